"""Units, currencies and measure words."""

from .speech import table

UNITS = table(
    """
    km,KM,Km,㎞=公里 m=米 dm=分米 cm,CM,㎝=厘米 mm,MM,㎜=毫米 μm,µm,um=微米 nm=纳米 ft=英尺 inch=英寸 mi=英里
    km²,km2,㎢=平方千米 m²,m2,㎡=平方米 cm²,cm2,㎠=平方厘米 mm²,mm2=平方毫米 ha=公顷
    m³,m3,㎥=立方米 cm³,cm3=立方厘米 km³=立方千米 L=升 mL,ml,ML,㎖=毫升 μL,µL=微升 dL,dl=分升
    t=吨 kg,KG,Kg,㎏=千克 g=克 mg,㎎=毫克 μg,µg,ug=微克 ng=纳克 lb,lbs=磅 oz=盎司 ct=克拉
    h,hr,hrs=小时 min,mins=分钟 s,sec=秒 ms=毫秒 μs,µs=微秒 ns=纳秒 s²=二次方秒
    ℃,°C,ºC,°c=摄氏度 ℉,°F=华氏度 °,º=度 ′=分 ″=秒
    Hz,HZ,hz=赫兹 kHz,KHz,khz=千赫兹 MHz,mhz=兆赫兹 GHz,ghz=吉赫兹 dB,db=分贝 rpm=转每分钟 fps,FPS=帧每秒
    V=伏 kV,KV,kv=千伏 mV=毫伏 mA=毫安 mAh,mah=毫安时 Ah=安时 Ω,Ω=欧姆 kΩ=千欧 MΩ=兆欧 μF,uF=微法 pF=皮法
    W=瓦 kW,KW,kw=千瓦 MW=兆瓦 GW=吉瓦 mW=毫瓦 Wh=瓦时 kWh,KWh,kwh=千瓦时 MWh=兆瓦时 GWh=吉瓦时 hp=马力
    J=焦耳 kJ,KJ=千焦 cal=卡 kcal,Kcal=千卡 eV=电子伏 N=牛 kN=千牛 N·m,Nm=牛米 lm=流明 lx=勒克斯
    Pa=帕 hPa=百帕 kPa,KPa=千帕 MPa=兆帕 mmHg=毫米汞柱 mol=摩尔 mmol=毫摩尔 μmol,umol=微摩尔
    kph,kmh=公里每小时 mph=英里每小时 px=像素 bit=比特 bps=比特每秒 Kbps,kbps=千比特每秒 Mbps=兆比特每秒
    pct=个百分点 bp,BP=个基点 Gbps=吉比特每秒
    MB=兆 GB=GB KB,kB=KB TB=TB
    """
)
# What may follow a slash, beside the units.
PER = {**UNITS, "d": "天", "l": "升", "H": "小时", "S": "秒", "m": "米", "min": "分钟"}

CURRENCIES = table(
    """
    ¥,￥,RMB,CNY,RMB¥,CN¥=元 $,US$,USD=美元 €,EUR=欧元 £,￡,GBP=英镑 ₩,￦,KRW=韩元 JPY,JP¥=日元 HK$,HKD=港元
    NT$,TWD,NTD=新台币 A$,AU$,AUD=澳元 C$,CA$,CAD$=加元 S$,SGD=新加坡元 CHF=瑞士法郎 ₽,RUB=卢布 ₹,INR=卢比
    ฿,THB=泰铢 ₫,VND=越南盾 ₿,BTC=比特币
    """
)

# Words before which a number is a count.
MEASURES = (
    "[个位名人口只条张本件次遍趟回场台辆架艘部座栋幢间家所套双对副把支枝根棵株朵颗粒片块份杯瓶碗盒箱包袋桶罐"
    "盘顿餐种类项批组群队排行列层页篇首封句段节门道题笔枚匹头尾幅集款版轮局球票步声下倍成折岁天周年夜晚日秒分"
    "点刻时元角毛米里尺寸丈斤两克吨磅升亩度瓦伏站处户例起宗代届期册卷字滴圈堂手胎孩室厅卫床核金银铜胜负平"
    "万亿千百兆勺匙枪箭拳脚口杆环罚板帧国省死伤男女挺股尊扇盏顶面则桩截串束捆堆摞锅盆壶筐车船]"
    "|小时|星期|礼拜|世纪|公[里斤分顷升尺]|[厘毫微纳][米升克秒]|立方|英[里尺寸镑亩]|海里|[美欧日港韩澳加]元"
    "|[美港][金币]|摄氏|华氏|加仑|盎司|卢[布比]|法郎|光年|连[胜败冠]|赫兹|像素|助攻|篮板|大(?![道街])"
)
# Words before which a number is a rank or a name, so that 2 is 二 and 一 keeps its tone.
RANKS = "月|[日号楼级班路期线档版两]|代(?!人)|年级|世纪|[层栋幢][0-9]|单元|季度|等|分之|次[方元]|手[房车货]|环路?[内外]"


def alternatives(symbols: dict[str, str]) -> str:
    """A pattern for any of the keys, longest first."""
    return "|".join(symbol.replace("$", r"\$") for symbol in sorted(symbols, key=len, reverse=True))

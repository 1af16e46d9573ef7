"""The role of a bare whole number: a year or a span of years, a name or an amount. Ordered tables tell them apart."""

from pinjie.han import is_han

from .numerals import dialled, digits, ordinal
from .speech import Case, Token, by_table
from .units import MEASURES

CODE_CUES = (
    "(?:电话|手机|座机|热线|传真|分机|拨打?|致电|呼叫|号码|尾号|[编账帐卡单学工证房间座货型代序区票牌班]号|[证密代编号件取]码"
    "|邮编|身份证|房间|车牌|航班|车次|QQ|qq|微信|ID|id|[Tt]el|TEL|端口号?|状态码|错误码?"
    "|(?:群|会议|取[餐票药货件]|排队|预约|挂|就诊|病历|住院|流水|序列|批|追踪|跟踪|快递|会员|设备|柜|箱|门牌|许可|注册|备案|档案|案|书|刊|税)号"
    "|(?:[提取收][货餐票件]|兑[换奖]|激活|邀请|优惠|校验|确认|识别|安全|动态|授权|核销|口令|序列|注册|推荐|配对|开[门锁箱]|条形?|区|识)码"
    "|(?:[Qq]{2}|微信|抖音|[Ii][Dd])[群号]|口令|PIN码?|pin码)[是为：: ]{0,2}"
)
PLACES = "房间|室(?![内外])|教室|会议室|宿舍|病房|包[间厢]|货架|柜|[车座展摊]位"  # that a code may name
PHONE_CUES = "电话|手机|座机|热线|传真|客服|拨|致电|号码|联系|[Tt]el|TEL"
_SPAN_BEFORE = (
    "(?:长达|历时|距今|持续|超过|将近|已有|拥有|经过|[历已]经|经历|延续|绵延|屹立|矗立|传承|流传|沉睡|封印|尘封|埋藏|修[炼行]|苦修"
    "|[跨穿]越|横跨|[相时间]隔|相[差距]|统治|享国|国祚|[立建][国城校厂县]|存[在续活]|保存|等待|领先|落后|整整|足足|前后|长眠"
    "|[寿树]龄|寿命|周期|半衰期|历史|为期|需要|每|共|(?<![到入来])了)(?:[达约近有了]|[长可]达|大约)?"
)
_SPAN_AFTER = (
    "年(?:的?(?:历史|时[间光]|寿命|树龄|修为|道行|功力|光阴|岁月|基业|传承|文[明化]|古[树城镇刹])"
    "|之久|多|以上|不[倒腐衰变朽]|一遇)"
)
_PRICE_BEFORE = "[价费额量数分薪]：?|价格|工资|收入|[售卖花仅需要省减满]|共计|总计|合计"


def is_counted(token: Token) -> bool:
    """Whether a measure word follows."""
    return token.precedes(MEASURES) or (token[0].endswith("0") and token.precedes("[多余几来]"))


_PART_OF_YEAR = r"年 ?\d{1,2} ?月|年[初底末度]"
_DATED = "年(?:(?:买|生|建|出|拍)的|毕业|入[职学伍]|出生|款|[上下]半年|的时候|[春夏秋冬][天季]|年[初底])"
# Before 年, a number names a year, digit by digit, or is a length of time, which is left to be read as an amount.
_YEARS = (
    Case("a count of years", None, follows="民国|第"),
    Case("a year with a zero before it", digits, "0.*"),
    Case("a year of the era", digits, follows="[公西]元前?"),
    Case("a year of a reign, none of which passed 61", None, "[1-5].|6[01]", precedes=_PART_OF_YEAR),
    Case("a year with its month", digits, precedes=_PART_OF_YEAR),
    Case("a recent year, even in 超过2019年的水平", digits, "(?:19|20)(?!00).."),
    Case("a span", None, follows=_SPAN_BEFORE),
    Case("an age", None, precedes=_SPAN_AFTER),
    Case("a span too long to be a year", None, "(?:2[2-9]|[3-9].)..", when=lambda t: not t.follows("[于在到至]")),
    Case("a short year", digits, "[6-9][1-9]", precedes="年(?:出?生|的|毕业)"),
    Case("a short year of this century", digits, "[12][1-9]", "^|[^有过近]", _DATED),
    Case("a year that is not round", digits, "..(?!00).."),
    Case("a rough span", None, follows="[有约近了共]"),
    Case("years ago", None, precedes="年[前间]|年来(?![到自])"),
    Case("a round year", digits, "(?:1[1-9]|2[01])00|..[1-9]"),
    Case("an early year", digits, "...", follows="[于在前]"),
)


_NAMED = f"{PLACES}|号?房(?![子屋])|次(?:列车|航班)|路(?:公交|车)|热线|端口|错误|页面"
_TERMS = "高校|大学|院校|工程|工作|加班|晚会|大促|购物|浏览器|[、和/](?:211|985)"
_SERIES = (
    r"(?<![\d])[A-Za-z]-?|波音|空客|骁龙|麒麟|天玑|锐龙|酷睿|至强|昇腾|英伟达|显卡|诺基亚|荣耀|佳能|尼康|索尼"
    "|宝马|奔驰|奥迪|保时捷|标致|法拉利|迈凯伦|菲亚特|蔚来|极氪|坦克|领克"
)
_PRODUCTS = (
    "显卡|芯片|处理器|主板|客机|飞机|不锈钢|[钢铝]材|铝合金|[纯足]?银(?![行两子元币])|足金|胶水?|电[池芯]|感冒灵|胃泰|邮箱|医院"
    "|大[楼厦]|便利店|小游戏|安全卫士|杀毒|型|系列|Ti|阵[型形]"
)
_BUILDING = r"[\d一二三四五六七八九十A-Z] ?(?:[栋幢座楼层]|单元|号楼|号院|[弄巷]\d+号)|[路街道]\d+号|门牌号?[是为：:]?"
_SHARE = r"(?:60[0135]|68[89]|30[01]|00[0-3])..."  # the codes of China's exchanges
_MARKET = "股|基金|涨|跌|[持建加减清满]仓|[买卖][入出了]|持有|代码|净值|ETF|[开收]盘"
_SLANG = "520|521|1314|5201314|618|315|886|404|555+|23{2,}|9494|7758258"
_AMOUNT_BEFORE = f"[是为达有约共了+=×*/÷]|[等大小高低]于|{_PRICE_BEFORE}"
_OPERATOR = "[-+=×*/÷]"
_EMERGENCY = "打#|#报|报警|急救|火警|救护|接警|民警|电话"
_YEAR = r"(?:1[89]|20)\d\d"


def _is_free(token: Token) -> bool:
    """Whether nothing beside a number says that it is an amount."""
    return not (token.follows(_AMOUNT_BEFORE) and not token.follows(r"\d{5}/")) and not token.precedes("[+=×*÷]")


def _is_term(token: Token) -> bool:
    """Whether 985 or its like stands among words, and not in a sum, a score or a price."""
    is_amount = token.follows(f"{_OPERATOR}|[为达约共]|[等大小高低]于|[考花用赚卖]了|{_PRICE_BEFORE}")
    return not (is_amount or token.precedes("[+=×*÷]")) and (is_han(token.before[-1:]) or is_han(token.after[:1]))


# A number that is a name is read digit by digit. One that no case names is an amount.
_CODES = (
    Case("a day or an hour", ordinal, "0.", precedes="[月日点时]|号(?![线楼])", when=lambda t: not t.follows("编")),
    Case("a padded digit", digits, "0."),
    Case("a padded number", dialled, "0..+"),
    Case("a generation", digits, "[5-9][05]", precedes="后(?![面来])"),
    Case("a weapon or a brand", digits, "[5-9][1-9]", precedes="式|消毒|同城"),
    Case("a small number", None, "..?"),
    Case("a room, a route or a port", dialled, precedes=_NAMED),
    Case("a road", dialled, "...", precedes="[国省县乡]道|高速|公路"),
    Case("a bus", dialled, "..(?<!0)0|..[1-9]", precedes="路(?![人大兵军])"),
    Case("a share with its exchange", dialled, ".{5,6}", near=r"(?i:S[HZ]|BJ|HK)#|#\.(?i:S[HZS]|BJ|HK)"),
    Case("a share after its name", dialled, ".{6}(?<!0000)", "[^\\d][(（]", "[)）,，]"),
    Case("a term with 幺", dialled, "211", precedes=_TERMS),
    Case("a term", digits, "985|996|315|618|360|520", precedes=_TERMS),
    Case("a labelled code", dialled, follows=CODE_CUES, when=lambda t: t.follows("[号码编是为：:]|拨打?|致电")),
    Case("a year's edition", digits, _YEAR, precedes="[届级版款]|赛季|财年|学年", when=is_counted),
    Case("a product", digits, ".{3,5}(?<!00)", precedes=_PRODUCTS),
    Case("a count", None, when=lambda t: is_counted(t) and not (t.follows("(?<![A-Za-z])[A-Z]") and t.precedes("次"))),
    Case("a code", dialled, follows=CODE_CUES),
    Case("a flat", dialled, "...|....", _BUILDING, when=lambda t: not t.precedes(_OPERATOR)),
    Case("an extension", dialled, ".{3,5}", r"\d{4} ?[转轉]"),
    Case("another telephone number", dialled, ".{5,}(?<!0000)", when=lambda t: t.earlier(PHONE_CUES) and _is_free(t)),
    Case("a share", dialled, f"{_SHARE}(?<!000)", when=lambda t: t.near(_MARKET) or (_is_free(t) and _is_term(t))),
    Case("a fund", dialled, ".{6}(?<!00)", near=_MARKET, when=_is_free),
    Case("a kind of university", dialled, "211", when=_is_term),
    Case("a kind of university or of work", digits, "985|996", when=_is_term),
    Case("slang or a festival", digits, _SLANG, when=lambda t: _is_free(t) and any(map(is_han, t.before + t.after))),
    Case("praise or laughter", digits, "6{3,}|23{3,}", when=lambda t: not t.follows(f"^|[是为达于]|{_PRICE_BEFORE}")),
    Case("a resolution", dialled, "360|480|720|1080|1440|2160", precedes="[pP](?![A-Za-z])"),
    Case("a hotline", dialled, ".{5,}", near="电话|热线|客服|拨|咨询|投诉"),
    Case("a well-known line", dialled, "12306|10086|12315|12345", when=lambda t: is_han(t.after)),
    Case("an emergency line", dialled, "11[0249]|12[02]|911|999", near=_EMERGENCY),
    Case("a long model number", dialled, ".{4,}(?<!000)", _SERIES, when=lambda t: t.left.isalpha()),
    Case("a model", digits, ".+(?<!000)", _SERIES, when=lambda t: t.left.isalpha() or not t[0].endswith("00")),
    Case("a serial number", dialled, ".{13,}(?<!000)"),
    Case("a year's season", digits, _YEAR, precedes="[届级版款]|赛季|财年|学年"),
    Case("an amount", None, follows=_AMOUNT_BEFORE),
    Case("an operand", None, precedes="[x×*+=次]"),
    Case("a year with no 年", digits, f"{_YEAR}(?<!00)", when=lambda t: t.before or t.after),
)


def as_code(written: str, token: Token) -> str | None:
    """The digits one by one, if the number is a year or a name."""
    if token.precedes("年"):
        return by_table(_YEARS, written, token) if 1 < len(written) < 5 else None
    return by_table(_CODES, written, token)

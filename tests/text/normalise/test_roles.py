"""Numbers by their role, each kind with its look-alikes. The expected values are model-labelled."""

import re

import pytest

from pinjie_text.normalise import Rules

ROLES = {
    # Addresses and roads
    "住在12栋1103": "住在十二栋幺幺零三",
    "2单元602": "二单元六零二",
    "3楼200人": "三楼两百人",
    "中山路128-1号": "中山路一百二十八杠一号",
    "商场3F": "商场三楼",
    "地下B2层": "地下B二层",
    "沿217省道": "沿二幺七省道",
    "坐302路": "坐三零二路",
    # Shares
    "某某酒业（600987）": "某某酒业六零零九八七",
    "300123.SZ": "三零零幺二三点SZ",
    "601234涨了": "六零幺二三四涨了",
    "人口有600987人": "人口有六十万零九百八十七人",
    # A second telephone number
    "电话3456789，备用3456790": "电话三四五六七八九备用三四五六七九零",
    "电话88886666/88887777": "电话八八八八六六六六八八八八七七七七",
    "电话8888-2143或8888-5678": "电话八八八八二幺四三或八八八八五六七八",
    "拨0571-88881234转8012": "拨零五七幺八八八八幺二三四转八零幺二",
    "这部手机卖12999": "这部手机卖一万两千九百九十九",
    # Models and products
    "Nova2.5-7B": "Nova二点五七B",
    "Nova-3.1-70B": "Nova三点一七十B",
    "保时捷911": "保时捷九一一",
    "304不锈钢": "三零四不锈钢",
    # A hyphen is no minus
    "富含ω-6": "富含欧米伽六",
    "白介素-6": "白介素六",
    "结果是-3": "结果是负三",
    "停在-1楼": "停在负一楼",
    # Terms
    "他天天996": "他天天九九六",
    "985和211毕业": "九八五和二幺幺毕业",
    "考了985分": "考了九百八十五分",
    "趁618买的": "趁六一八买的",
    "花了618": "花了六百一十八",
    # Years
    "沉睡了1024年": "沉睡了一千零二十四年",
    "屹立1400年不倒": "屹立一千四百年不倒",
    "统治289年": "统治二百八十九年",
    "到了1024年": "到了一零二四年",
    "23年买的房": "二三年买的房",
    # Sport
    "9秒58": "九秒五八",
    "成绩1'23\"45": "成绩一分二十三秒四五",
    "90+3'绝杀": "九十加三分钟绝杀",
    "3v3篮球": "三对三篮球",
    # Separators and stamps
    "1 000 000元": "一百万元",
    "1，000元": "一千元",
    "100，200，300": "一百两百三百",
    "12-25 08:30": "十二月二十五日八点三十分",
    "NT$1,200": "新台币一千二百元",
}
DATES = {
    "113/05/20": ("民国一百一十三年五月二十日", "民国一百一十三年五月二十日"),
    "民國99.5.20": ("民国九十九年五月二十日", "民国九十九年五月二十日"),
    "99/05/20": ("九九年五月二十日", "民国九十九年五月二十日"),
    "113年5月": ("一一三年五月", "一百一十三年五月"),
    "西元113年": ("西元一一三年", "西元一一三年"),
    "2024/05/20": ("二零二四年五月二十日", "二零二四年五月二十日"),
}


def said(text, **options):
    return re.sub(r"\W", "", "".join(sentence.normalized for sentence in Rules(**options)(text)))


@pytest.mark.parametrize(("written", "spoken"), ROLES.items())
def test_a_number_is_read_by_its_role(written, spoken):
    assert said(written) == spoken


@pytest.mark.parametrize(("written", "spoken"), DATES.items())
def test_taiwan_counts_years_from_the_republic(written, spoken):
    assert (said(written), said(written, region="tw")) == spoken

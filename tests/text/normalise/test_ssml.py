import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinjie.errors import PinjieError, PinjieWarning
from pinjie.phonology import is_legal
from pinjie_text.normalise import Rules


def read(body):
    return list(Rules()(f"<speak>{body}</speak>"))


def syllables(body):
    return [syllable for utterance in read(body) for syllable in utterance.syllables]


def test_spans_index_the_source():
    source = '\ufeff <?xml version="1.0" encoding="GBK"?>\r\n<speak xml:lang="zh">\r\n'
    source += " 𠮷&#x597D;\r\n<s>有12個<![CDATA[人]]></s></speak>"
    got = [s for utterance in Rules()(source) for s in utterance.syllables]
    assert [(s.char, source[s.start : s.end]) for s in got] == [
        ("𠮷", "𠮷"),
        ("好", "&#x597D;"),
        ("有", "有"),
        ("十", "12"),
        ("二", "12"),
        ("个", "個"),
        ("人", "人"),
    ]


def test_p_and_s_end_sentences_and_layout_does_not():
    body = "\n  <p>\n <s>一</s><s>二。三</s></p>\n 四\n <prosody rate='fast'>\n 五\n </prosody>\n"
    assert [utterance.normalized for utterance in read(body)] == ["一", "二。", "三", "四五"]


def test_breaks():
    first, second = read(
        '<break time="1s"/>一<break time="250ms"/>二<break strength="weak"/>三<break strength="none"/>'
        '四。<break time="2s"/><break time="0.5s"/>五'
    )
    assert (first.lead, second.lead) == (1, 0)
    assert [(s.break_level, s.marks["pause"]) for s in first.syllables] == [(3, 0.25), (2, 0.15), (0, 0), (4, 2.5)]
    assert first.syllables[2].marks["break"] == 0


@pytest.mark.parametrize(
    ("alphabet", "ph"), [("sapi", "lv 4 - se 4"), ("py", "lu:4 se4"), ("pinyin", "lü4se4"), ("pinyin", "lǜsè")]
)
def test_phoneme(alphabet, ph):
    got = syllables(f'<phoneme alphabet="{alphabet}" ph="{ph}">綠色</phoneme>')
    assert [(s.text, s.char, s.lexical) for s in got] == [("綠", "绿", "lv4"), ("色", "色", "se4")]


def test_phoneme_on_erhua_and_on_latin():
    got = syllables('<phoneme ph="huar1">花儿</phoneme><phoneme ph="xi1 kou3">SQL</phoneme>')
    assert [(s.char, s.lexical) for s in got] == [("花儿", "huar1"), ("SQL", "xi1"), ("", "kou3")]


@pytest.mark.parametrize(
    ("body", "spoken"),
    [
        ('<say-as interpret-as="digits">120</say-as>', "一二零"),
        ('<say-as interpret-as="cardinal">2024</say-as>年', "两千零二十四年"),
        ('<say-as interpret-as="ordinal">2</say-as>', "第二"),
        ('第<say-as interpret-as="ordinal">2</say-as>', "第二"),
        ('<say-as interpret-as="telephone">110</say-as>', "幺幺零"),
        ('<say-as interpret-as="date" format="dmy">1/2/2024</say-as>', "二零二四年二月一日"),
        ('<say-as interpret-as="date">20240105</say-as>', "二零二四年一月五日"),
        ('<say-as interpret-as="time">16:09</say-as>', "十六点零九分"),
        ('<say-as interpret-as="duration">2:30</say-as>', "两分三十秒"),
        ('<say-as interpret-as="characters">a-12号</say-as>', "a杠一二号"),
        ('<say-as interpret-as="currency">$5</say-as>', "五美元"),
        ('<sub alias="世卫组织">WHO</sub>说', "世卫组织说"),
        ('<prosody rate="slow">2</prosody>个', "两个"),
        ("1&lt;2", "一小于二"),
    ],
)
def test_what_is_said(body, spoken):
    assert "".join(utterance.normalized for utterance in read(body)) == spoken


def test_characters_spells_a_word():
    assert [s.lexical for s in syllables('<say-as interpret-as="characters">bad</say-as>')] == ["bi4", "ei1", "di4"]


def test_nested_prosody_combines():
    outer, inner, after = syllables(
        '<prosody rate="50%" pitch="+2st" volume="-6dB" contract="yes">一'
        '<prosody rate="+50%" pitch="+100%" volume="loud" contract="no">二</prosody></prosody>三'
    )
    assert outer.marks == {"speed": 0.5, "pitch": 2, "volume": -6, "contract": True}
    assert inner.marks == {"speed": 0.75, "pitch": 14, "volume": -3, "contract": False}
    assert after.marks == {}


def test_the_rest_of_the_standard_is_read_through_with_a_warning():
    with pytest.warns(PinjieWarning, match='<x:style>.*no voice is called "a"'):
        assert len(syllables('<voice name="a"><x:style>你好</x:style></voice>')) == 2


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("<speak>好。好。\n你好<s>好</speak>", "line 2, column 9: mismatched tag: <s> must be closed"),
        ("<speak>好", "line 1, column 9: <speak> is never closed"),
        ("<speak>A & B</speak>", "line 1, column 11: .*&amp;"),
        ("<speak>&nbps;</speak>", "column 8: undefined entity"),
        ("<speak>\ud800</speak>", "column 8: not well-formed"),
        ('<?xml version="1.0"?><p/>', "must be <speak>"),
        ("<speak>好。好。\n 好<brake/></speak>", 'line 2, column 3: .*Did you mean "break"'),
        ('<speak><break tim="1s"/></speak>', 'Did you mean "time"'),
        ('<speak><break time="soon"/></speak>', "500ms"),
        ('<speak><break time="21s"/></speak>', "0 to 20 s"),
        ('<speak><phoneme ph="hng9">行</phoneme></speak>', '"hng9" is not a Mandarin syllable'),
        ('<speak><phoneme ph="hang2">银行</phoneme></speak>', "1 syllable.* 2 character"),
        ("<speak><sub>好</sub></speak>", 'needs the attribute "alias"'),
        ('<speak><sub alias="好"><s/></sub></speak>', "only text"),
        ('<speak><say-as interpret-as="digit">1</say-as></speak>', 'Did you mean "digits"'),
        ('<speak><prosody pitch="-100%">好</prosody></speak>', "out of range"),
        ('<!DOCTYPE speak [<!ENTITY a "好">]><speak>&a;</speak>', "column 1: a DTD"),
        ("<speak>" + "<p>" * 32 + "</p>" * 32 + "</speak>", "32 levels"),
        pytest.param("<speak>" + "好" * 350_000 + "</speak>", "1 MB", id="size"),
    ],
)
def test_a_mistake_is_named_before_anything_is_read(source, message):
    with pytest.raises(PinjieError, match=message):
        next(Rules()(source))


def test_the_deepest_document_is_read():
    assert len(syllables("<p>" * 31 + "好" + "</p>" * 31)) == 1


TAGS = ["s", "prosody rate='90%'", "sub alias='有2个'", "sub alias='行{hang2}'", "phoneme ph='hang2'"]
TAGS += [f"say-as interpret-as='{kind}'" for kind in ("characters", "date", "time", "cardinal", "telephone")]
LEAVES = [*"行儿12:-/ \n。a(){}<", "&amp;", "<break/>", "hang2", "\r\n", "<![CDATA[&#]]>"]
BODIES = st.recursive(
    st.lists(st.sampled_from(LEAVES), max_size=5).map("".join),
    lambda inner: st.builds(lambda a, t, b: f"{a}<{t}>{b}</{t.split()[0]}>{a}", inner, st.sampled_from(TAGS), inner),
    max_leaves=5,
)


@pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")
@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(BODIES)
def test_any_document_is_read_or_refused_with_its_place(body):
    source = f"<speak>{body}</speak>"
    try:
        got = syllables(body)
    except PinjieError as error:
        assert str(error).startswith("SSML line ") and "\n" not in str(error)
        return
    assert [s.start for s in got] == sorted(s.start for s in got)
    for s in got:
        assert s.text and s.text == source[s.start : s.end]
        assert not s.lexical or is_legal(s.lexical)


def test_a_huge_attribute_is_refused_in_one_short_line():
    with pytest.raises(PinjieError, match=r'"x" is not a Mandarin syllable$'):
        read(f'<phoneme ph="a{" " * 500_000}x">啊</phoneme>')


AZURE = '<speak xmlns:mstts="https://www.w3.org/2001/mstts">{}</speak>'
BY_VOICE = '<speak><voice name="zh-CN-XiaoxiaoNeural">{}</voice></speak>'
quiet = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")


def whole(source):
    return [syllable for utterance in Rules()(source) for syllable in utterance.syllables]


@quiet
@pytest.mark.parametrize(
    ("document", "attributes", "expected"),
    [
        (AZURE, 'rate="50%" pitch="100%" volume="0%"', (1.5, 12, 0)),
        (BY_VOICE, 'rate="30.00%" pitch="0%" volume="-50%"', (1.3, 0, -6.02)),
        (AZURE, 'rate="0.5" volume="50"', (0.5, 0, -6.02)),
        ('<speak><voice name="Zhiyu">{}</voice></speak>', 'rate="50%" pitch="50%"', (0.5, -12, 0)),
        ("<speak>{}</speak>", 'rate="500%" pitch="+30st"', (4, 24, 0)),
    ],
)
def test_percentages_mean_what_the_dialect_means(document, attributes, expected):
    marks = whole(document.format(f"<prosody {attributes}>好</prosody>"))[0].marks
    assert (marks.speed, marks.pitch, marks.volume) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ('你好<speak>电话<say-as interpret-as="telephone">114</say-as></speak>&2个', "你好电话幺幺四和两个"),
        ("<speak>你好</speak><speak/><speak>世界</speak>", "你好世界"),
        ('<?xml version="1.0"?> <!DOCTYPE speak PUBLIC "-//W3C//DTD" "a.dtd"> <speak>好</speak>', "好"),
        ("<!-- 问候 --><speak>你&nbsp;好</speak><!-- 完 -->", "你 好"),
        ('<speak><s onlangfailure="ignoretext"><say-as interpret-as="score">2:1</say-as></s></speak>', "二比一"),
        ('<speak><say-as interpret-as="id">a_19</say-as></speak>', "a下划线一九"),
        ('<speak><say-as interpret-as="currency" language="zh-CN">¥4.01</say-as></speak>', "四点零一元"),
        ('<speak>涨<prosody rate="slow">2</prosody>0<mark name="a"/>%</speak>', "涨百分之二十"),
    ],
)
def test_other_services(source, expected):
    assert "".join(utterance.normalized for utterance in Rules()(source)) == expected


@pytest.mark.parametrize(
    ("body", "expected", "warning"),
    [
        ('马<soundEvent src="a.wav"/>跑', "马跑", "<soundEvent>"),
        ("<par><media><speak>好</speak></media></par>", "好", "<par>"),
        ('<phoneme alphabet="ipa" ph="kæt">cat</phoneme>', "cat", '"ipa"'),
        ('<phoneme alphabet="sapi" ph="k ae t">cat</phoneme>', "cat", '"sapi"'),
        ('<say-as interpret-as="foo">好</say-as>', "好", '"foo" is not known'),
        ('<say-as interpret-as="date" format="mdy">2024-09-22</say-as>', "二零二四年九月二十二日", "not a date"),
        ('<prosody rate="500%" contour="a">好</prosody>', "好", "contour.*limit of 4 times"),
    ],
)
def test_what_cannot_be_done_is_read_with_one_warning(body, expected, warning):
    with pytest.warns(PinjieWarning, match=warning) as caught:
        assert "".join(utterance.normalized for utterance in read(body)) == expected
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("alphabet", "ph", "text", "expected"),
    [
        ("sapi", "hua r 1", "花儿", "huar1"),
        ("sapi", "ㄕˊ ㄐㄧㄢ", "時間", "shi2 jian1"),
        ("x-amazon-pinyin", "bo2-de0", "薄的", "bo2 de5"),
        ("x-pinyin", "hang2", "行", "hang2"),
    ],
)
def test_other_alphabets(alphabet, ph, text, expected):
    got = syllables(f'<phoneme type="ruby" alphabet="{alphabet}" ph="{ph}">{text}</phoneme>')
    assert " ".join(s.lexical for s in got) == expected


@quiet
@pytest.mark.parametrize("tag", ["<emphasis>{}</emphasis>", '<mark name="1"/>{}', '<prosody pitch="high">{}</prosody>'])
@pytest.mark.parametrize("word", ["银行", "一点儿", "2024年", "3.5%", "頭髮", "coffee"])
def test_markup_inside_a_word_leaves_its_reading(voice, tag, word):
    def spoken(body):
        return [s.spoken for u in voice.read(f"<speak>{body}</speak>") for s in u.syllables]

    for at in range(1, len(word)):
        assert spoken(word[:at] + tag.format(word[at:])) == spoken(word)


def test_a_break_with_no_unit_is_in_milliseconds():
    assert [s.marks.pause for s in syllables('一<break time="750"/>二<break time="20s"/>')] == [0.75, 20]

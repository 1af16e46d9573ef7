import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinjie import PinjieError
from pinjie.voice.reading import open_document

pytestmark = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")
CUES = [((1, 3.2), "去银行"), ((66.5, 69), "42")]


def cues(text):
    return [(block.cue, block.text.strip()) for block in open_document(text).blocks]


@pytest.mark.parametrize(
    "text",
    [
        "1\n00:00:01,000 --> 00:00:03,200\n去银\n行\n\n2\n00:01:06,500 --> 00:01:09,000\n42\n",
        "\ufeff1\r\n0:00:01.0-->0:00:03.2 X1:4\r\n\r\n{\\an8}<font color=red>去银行</font>"
        "\r\n2\r\n00:01:06,5 --> 00:01:09\r\n42",
        "00:00:01,000 --> 00:00:03,200\n♪ 去银行 ♪\n\n00:01:06,500 --> 00:01:09,000\n42\n\n",
        "WEBVTT\nKind: captions\n\nSTYLE\n::cue {}\n\n开头\n00:01.000 --> 00:03.200 align:start\n"
        "<v 张三>去<c.a>银</c>行\n\n"
        "NOTE 注\n释\n\n结尾\n01:06.500 --> 01:09.000\n&#52;2",
        "WEBVTT\n\n00:01.000 --> 00:03.200\n \n去<00:00:01.500><c>银行</c>\n\n00:03.200 --> 00:03.210\n去银行\n \n\n"
        "01:06.500 --> 01:09.000\n去银行\n4<00:01:07.000><c>2</c>",
    ],
)
def test_cues_as_tools_write_them(text):
    assert cues(text) == CUES


def test_speakers_are_apart_and_translations_are_left_out(said):
    cue = "00:00:01,000 --> 00:00:02,000\n{}\n\n".format
    assert said(cue("- 你好\n- 再见") + cue("买了\niPhone")) == "你好|再见|买了iPhone"
    assert said(cue("你好\nHello.") + cue("Bye\n再见") + cue("OK")) == "你好|再见|OK"


@pytest.mark.parametrize(
    ("text", "message"), [("你好", "no subtitles"), ("1\n00:00:01,000 --> 00:0x\n你好", ":2: cannot read these times")]
)
def test_mistakes_are_named(text, message):
    with pytest.raises(PinjieError, match=message):
        open_document(text, "srt")


@pytest.mark.parametrize("end", ["\r\r\n", "\n\n", "\r\n\r\n"])
def test_doubled_line_ends(end):
    text = "1\n00:00:01,000 --> 00:00:03,200\n去银\n行\n\n2\n00:01:06,500 --> 00:01:09,000\n42\n".replace("\n", end)
    assert cues(text) == cues(text.encode()) == CUES


def ass(*events, fields="Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text"):
    return "\n".join([f"[Script Info]\n[V4+ Styles]\nFormat: Name, Fontname\n[Events]\nFormat: {fields}", *events])


def event(text, start="0:00:01.00", end="0:00:03.20"):
    return f"Dialogue: 0,{start},{end},Default,,0,0,0,,{text}"


@pytest.mark.parametrize(
    "text",
    [
        ass(
            event(r"{\pos(1,2)}去{译注}银\N{\k20}行"),
            event(r"{\blur3}去银行"),
            event(r"{\an7\p1}m 0 0 l 9 9{\c&H0&}l 1 1{\p0}"),
            "Comment: 0,0:00:04.00,0:00:05.00,Default,,0,0,0,,不要",
            event(r"4\h2", "0:01:06.50", "0:01:09.00"),
        ),
        ass("Dialogue: 0:00:03.20,0:00:01.00,去银行", "Dialogue: 0:01:09.00,0:01:06.50,42", fields="End, Start, Text"),
        "[ti:歌]\n[00:01.00]去银行\n[00:03.20]\n[01:06.50]42\n[01:09.00]",
        "[offset:+500]\r\n[00:01.5]<00:01.50>去<00:02.00>银[00:02.50]行\r\n[00:03:70]\r\n[01:07]42\r\n[01:09.500]\r\n",
        "[01:06.50]42\n[00:03.20][01:09.00]\n[00:01.00]去银行",
    ],
)
def test_ass_and_lrc_as_tools_write_them(text):
    assert cues(text) == CUES


def test_lines_with_no_time_are_not_lost(said):
    assert said("[00:01.00]甲：\n你好。\n[00:05.00]再见") == "甲：你好。|再见"


def test_a_chorus_is_said_each_time(said):
    assert said("[00:01.00][00:09.00]小河\n[00:05.00]门口") == "小河|门口|小河"


def test_a_translation_with_cues_of_its_own_is_left_out(said):
    later = ("0:00:04.00", "0:00:05.00")
    assert (
        said(ass(event("早, 各位"), event("再见", *later), event("おはよう"), event("Bye", *later))) == "早, 各位|再见"
    )
    assert said("[00:01.00]River\n[00:01.00]小河\n[00:05.00]Door\n[00:05.00]门口") == "小河|门口"


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ("你好", "ass", "no subtitles"),
        (ass(event("好", "1秒")), "ass", ":6: cannot read"),
        ("你好", "lrc", "no lyrics"),
    ],
)
def test_mistakes_in_ass_and_lrc_are_named(text, format, message):
    with pytest.raises(PinjieError, match=message):
        open_document(text, format)


@settings(max_examples=60)
@given(
    lines=st.dictionaries(st.integers(0, 359_999), st.text("小河流，,。", max_size=9).map("好{}".format), min_size=1),
    end=st.sampled_from(["\n", "\r\n", "\r\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_what_is_written_as_ass_or_lrc_comes_back(lines, end, encoding):
    clock = {at: f"{at // 6000:02}:{at // 100 % 60:02}.{at % 100:02}" for at in lines}
    lrc = "\n".join(f"[{clock[at]}]{words}" for at, words in lines.items())
    events = ass(*(event(words, f"0:{clock[at]}", "1:00:00.00") for at, words in lines.items()))
    for text, expected in ((lrc, sorted(lines.items())), (events, list(lines.items()))):
        document = open_document(text.replace("\n", end).encode(encoding))
        found = [(round(b.cue[0] * 100), b.text, document.source[b.start : b.end]) for b in document.blocks]
        assert found == [(at, words, words) for at, words in expected]

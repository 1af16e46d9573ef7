import json
import re
from itertools import pairwise

import pytest

from pinjie.voice.reading import open_document

TEXT = """他说：“好，好，我知道了。”然后走了。
根据国务院关于进一步加强和改进新时期中小学思想政治理论课教师队伍建设工作的若干意见的有关规定我们制定了本方案。
苹果、香蕉、梨，都是3.5元/斤！Hello world, this is a test."""


@pytest.fixture
def timings(cli, tmp_path):
    def write(text, name):
        assert cli("say", text, "-o", tmp_path / "a.pcm", "--timings", tmp_path / name).status == 0
        return (tmp_path / name).read_text("utf-8")

    return write


def test_cues_can_be_read(timings, voice):
    cues = [(*block.cue, block.text) for block in open_document(timings(TEXT, "a.srt")).blocks]
    assert all(4 <= len(text) <= 16 and 5 / 6 <= end - start <= 7 for start, end, text in cues)
    assert all(a[1] <= b[0] for a, b in pairwise(cues))
    assert "".join(text for *_, text in cues).replace(" ", "") == "".join(TEXT.split())
    word_ends = {s.end for u in voice.read(TEXT) for s in u.syllables if s.word_end}
    assert all(TEXT.index(text) + len(text.rstrip("，。！”,.：、")) in word_ends for *_, text in cues)


@pytest.mark.parametrize(
    "text",
    [
        "去**银**行{hang2}[取钱](http://a.cn)[甲]吧",
        '<speak>去<sub alias="银行">银行</sub><break time="0s"/>取钱[甲]吧</speak>',
    ],
)
def test_lyrics_show_the_text_without_its_markup(timings, text):
    assert re.sub(r"\[00:0\d\.\d\d\]|\n", "", timings(text, "a.lrc")) == "去银行取钱［甲］吧"


def test_marks_have_their_times(timings):
    text = '<speak><mark name="a"/>你<break time="1s"/><bookmark mark="b"/>好。<mark name="c"/></speak>'
    found = json.loads(timings(text, "a.json"))
    first, last = (syllable["time"] for syllable in found["syllables"])
    assert found["marks"] == [{"name": n, "time": t} for n, t in zip("abc", (first[0], *last), strict=True)]


def test_words_are_timed_as_they_were_written(cli, voice, tmp_path):
    text = "2024年3月，我们买了3.5公斤苹果。二〇一九年，涨了5%。"
    assert cli("say", text, "-o", tmp_path / "a.wav", "--timings", tmp_path / "a.json").status == 0
    found = json.loads((tmp_path / "a.json").read_text("utf-8"))
    expected = ["2024年", "3月", "我们", "买", "了", "3.5公斤", "苹果", "二〇一九年", "涨", "了", "5%"]
    assert [word["text"] for word in found["words"]] == [word.text for word in voice.say(text).words] == expected
    for word in found["words"]:
        inside = [s["time"] for s in found["syllables"] if word["start"] <= s["start"] < word["end"]]
        assert word["text"] == text[word["start"] : word["end"]] and word["time"] == [inside[0][0], inside[-1][1]]

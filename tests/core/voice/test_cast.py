import asyncio
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import pinjie

STORY = (
    "天黑了，老人站在渡口等船。他问：“今天还有船吗？我要到对岸去看女儿。”\n"
    "“没有了，”船夫说，“明天早上再来吧。”所谓“明天”，其实是三天以后。"
)
SAID = "今天还有船吗我要到对岸去看女儿没有了明天早上再来吧"


@pytest.fixture(scope="module")
def mei(home):
    return pinjie.load_voice("mei")


@pytest.fixture(scope="module")
def both(mei):
    return mei.with_dialogue("liu")


@pytest.fixture(scope="module")
def story(both):
    return list(both.stream(STORY))


def by(name, chunks):
    return [c for c in chunks if c.selections and c.selections[0].trellis.bank.folder.name == name]


def chars(chunks):
    return "".join(syllable.char for chunk in chunks for syllable in chunk.syllables)


def test_each_voice_speaks_its_own_spans(story):
    assert chars(by("liu", story)) == SAID
    assert chars(by("mei", story)) == "天黑了老人站在渡口等船他问船夫说所谓明天其实是三天以后"


def test_the_voices_have_one_loudness(story, both, tmp_path, ebur128):
    for name in ("mei", "liu"):
        pinjie.Speech.join(by(name, story), both.rate).save(tmp_path / f"{name}.wav")
    assert ebur128(tmp_path / "mei.wav")[0] == pytest.approx(ebur128(tmp_path / "liu.wav")[0], abs=1)


def assert_sounds_only_in_its_syllables(speech):
    timed = np.zeros(len(speech.samples), bool)
    for syllable in speech.syllables:
        start, end = (round(time * speech.rate) for time in syllable.time)
        assert np.abs(speech.samples[start:end]).max() > 0.01
        timed[max(start - speech.rate // 50, 0) : end + speech.rate // 50] = True
    assert np.abs(speech.samples[~timed]).max() < 0.01


def test_timings_stay_right_across_the_changes(story, both):
    assert_sounds_only_in_its_syllables(pinjie.Speech.join(story, both.rate))


def test_a_voice_at_another_rate_is_resampled(mei):
    at_16_khz = Path(__file__).parents[2] / "release/0.2.0/stored/audio-bank"
    speech = mei.with_dialogue(at_16_khz).say("他说：“你好。”走了。")
    assert {selection.trellis.bank.rate for selection in speech.selections} == {
        16000,
        speech.rate,
    } and speech.rate == mei.rate
    assert_sounds_only_in_its_syllables(speech)


def test_text_that_arrives_gives_the_same_samples(both, story):
    async def pieces():
        for char in STORY:
            yield char

    async def spoken():
        return [chunk async for chunk in both.astream(pieces())]

    with ThreadPoolExecutor(1) as thread:
        awaited = thread.submit(asyncio.run, spoken()).result()
    for chunks in (both.stream(iter(STORY)), awaited):
        assert np.array_equal(*(pinjie.Speech.join(each, both.rate).samples for each in (chunks, story)))


def test_the_flag_the_profile_and_jobs_agree(cli, tmp_path):
    (mine := tmp_path / "story.yaml").write_text("extends: mei\ndialogue: liu\nspeed: 1.5\n")
    flags = cli("say", STORY * 3, "-v", "mei", "--dialogue", "liu", "--speed", 1.5, "-o", tmp_path / "a.wav")
    command = [sys.executable, "-m", "pinjie", "say", STORY * 3, "-v", mine, "-j", "2", "-o", tmp_path / "b.wav"]
    subprocess.run(command, check=True)
    assert flags.status == 0 and (tmp_path / "a.wav").read_bytes() == (tmp_path / "b.wav").read_bytes()


def test_explain_takes_one_voice(cli):
    done = cli("explain", "他说：“你好。”", "--set", "dialogue=liu")
    assert done.status == 2 and "more than one voice" in done.err


def test_an_unknown_voice_is_refused(cli, tmp_path):
    done = cli("say", "你好", "--dialogue", "lui", "-o", tmp_path / "a.wav")
    assert done.status == 2 and '--dialogue: no voice is called "lui". Did you mean "liu"?' in done.err


def pitch_of_speakers(voice, attributes):
    speech = voice.say(f"<speak>他说<voice {attributes}>你好</voice>就走了</speak>")
    return ["low" if selection.trellis.bank.median_f0 < 165 else "high" for selection in speech.selections]


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ('name="liu"', "low"),
        ('name="nobody liu"', "low"),
        ('gender="male"', "low"),
        ('name="zh-CN-YunxiNeural"', "low"),
        ('name="Microsoft Server Speech Text to Speech Voice (zh-TW, YunJheNeural)"', "low"),
        ('name="cmn-CN-Wavenet-B"', "low"),
        ('name="zh-CN-liaoning-XiaobeiNeural"', "high"),
        ('name="zh-CN-XiaoyunNeural"', "high"),
        ('name="Zhiyu"', "high"),
    ],
)
def test_ssml_switches_by_name_or_gender(mei, attributes, expected):
    assert pitch_of_speakers(mei, attributes) == ["high", expected, "high"]


def test_a_voice_of_the_gender_that_is_asked_for_stays(home):
    liu = pinjie.load_voice("liu")
    assert {s.trellis.bank for s in liu.say('<speak><voice gender="male">你好</voice></speak>').selections} == {
        liu.bank
    }
    assert pitch_of_speakers(liu, 'gender="female"') == ["low", "high", "low"]


def test_ssml_never_opens_a_path(mei, tiny):
    with pytest.warns(pinjie.PinjieWarning, match="no voice is called"):
        speech = mei.say(f'<speak><voice name="{tiny}">你好</voice></speak>')
    assert [selection.trellis.bank for selection in speech.selections] == [mei.bank]

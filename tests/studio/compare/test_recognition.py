import json
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinjie import Speech
from pinjie_studio.compare import recognition


@pytest.fixture
def hears(as_whisper, monkeypatch):
    """Puts in a recogniser that gives these texts in turn. Returns the models that were asked for."""

    def put(*texts):
        waiting, models = list(texts), []

        class StandIn:
            def __init__(self, model):
                models.append(model)

            def transcribe(self, clips):
                return (waiting.pop(0) for _ in clips)

        as_whisper(StandIn)
        monkeypatch.setattr(sys, "stdin", None)
        return models

    return put


@pytest.mark.parametrize(
    ("said", "heard", "syllables", "characters"),
    [
        ("你好，世界。", "你好世界!", 0, 0),
        ("他在买书", "她在卖书", 0, 2),
        ("他在买书", "他买了书", 2, 2),
        ("这里有三十个学生", "這裡有30個學生。", 0, 0),
        ("二零二四年涨了百分之五", "2024年涨了5%", 0, 0),
        ("你好", "", 2, 2),
        ("你好", "谢谢" * 50, 2, 2),
        ("一", "<speak 1", 0, 0),
    ],
)
def test_what_counts_as_an_error(said, heard, syllables, characters):
    assert recognition.scored(said, heard)[2:] == (syllables, characters)


def plain_distance(a, b):
    if not a or not b:
        return len(a) + len(b)
    return min(
        plain_distance(a[1:], b[1:]) + (a[0] != b[0]), plain_distance(a[1:], b) + 1, plain_distance(a, b[1:]) + 1
    )


@given(st.text("abc", max_size=5), st.text("abc", max_size=5))
def test_edit_distance_is_that_of_its_definition(a, b):
    assert recognition.edit_distance(a, b) == plain_distance(a, b)


def test_level_rate_and_silence_do_not_tell_voices_apart():
    for rate, level, silence in ((16000, 0.9, 0), (24000, 0.01, 2)):
        tone = level * np.sin(2 * np.pi * 200 * np.arange(rate) / rate, dtype=np.float32)
        clip = recognition.prepared(Speech(np.pad(tone, silence * rate), rate))
        assert clip.dtype == np.float32 and np.abs(clip).max() == pytest.approx(0.7)
        assert len(clip) / 16000 == pytest.approx(1.5, abs=0.015) and not clip[:4000].any()
    assert not recognition.prepared(Speech(np.zeros(800, np.float32), 16000)).any()


def test_errors_reach_the_json_and_the_page(cli, hears, tmp_path):
    models = hears("他在买书", "共3本", "她在<b>买猪", "共三本")
    texts = ("-t", "他在买{mai3}书。", "-t", "共**3**本")
    page = tmp_path / "a.html"
    result = cli("compare", "liu", "liu", *texts, "--recognise", "--model", "my/own", "--json", "-o", page)
    report = json.loads(result.out)
    first, second = report["voices"].values()
    assert (first["syllable_error"], first["char_error"], first["syllable_error_margin"]) == (0, 0, None)
    assert (second["syllable_error"], second["char_error"]) == pytest.approx((100 / 7, 200 / 7), abs=0.001)
    # Either sentence alone differs by 25 or 0 points: a standard error of 12.5. Student's t for two values is 12.706.
    assert second["syllable_error_margin"] == pytest.approx(12.5 * 12.706, abs=0.01)
    assert report["heard"]["liu (2)"] == ["她在买猪", "共三本"] and models == ["my/own"]
    source = page.read_text("utf-8")
    assert "Syllables misheard" in source and source.count("Heard as") == 1 and "Heard as 她在买猪" in source


def test_a_blind_page_does_not_show_what_was_heard(cli, hears, tmp_path):
    hears("号", "号")
    result = cli("compare", "liu", "liu", "-t", "好", "--recognise", "--blind", "-o", tmp_path / "a.html")
    assert "Characters misheard" in result.out and "Heard as" not in (tmp_path / "a.html").read_text("utf-8")


def test_one_voice_is_scored_on_the_shipped_sentences(cli, hears):
    sentences = recognition.SENTENCES.read_text("utf-8").split()
    models = hears(*sentences)
    report = json.loads(cli("compare", "liu", "--recognise", "--json").out)
    assert len(set(report["sentences"])) == 40 and models == [None]
    assert report["voices"]["liu"]["char_error"] == 0


def test_text_with_no_characters_has_no_rate(cli, hears):
    hears("OK")
    assert (
        json.loads(cli("compare", "liu", "-t", "OK", "--recognise", "--json").out)["voices"]["liu"]["char_error"]
        is None
    )


def test_a_line_too_long_to_hear_is_refused_before_the_model_is_fetched(cli, hears):
    models = hears()
    result = cli("compare", "liu", "-t", '<speak>好<break time="20s"/>好<break time="20s"/>好</speak>', "--recognise")
    assert (result.status, models) == (2, []) and "one sentence on each line" in result.err


def test_without_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    result = cli("compare", "liu", "-t", "好", "--recognise")
    assert (result.status, result.err.count("\n")) == (2, 1) and "[asr]" in result.err

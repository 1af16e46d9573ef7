import io
import json
import sys

import numpy as np
import pytest
import soundfile
from praatio import textgrid

TEXT = "你好，世界。今天是2026年。"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "kind"), [("a.wav", "WAV"), ("a.flac", "FLAC"), ("a.OGG", "OGG"), ("a.mp3", "MP3")])
def test_formats(cli, voice, name, kind):
    result = cli("say", TEXT, "-o", name)
    assert (result.status, result.err, result.out) == (0, "", "")
    assert soundfile.info(name).format == kind
    assert soundfile.info(name).duration == pytest.approx(voice.say(TEXT).duration, abs=0.1)


def test_standard_input_to_standard_output(cli, voice, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("gb18030"))))
    samples, _ = soundfile.read(io.BytesIO(cli("say", "-o", "-").bytes))
    np.testing.assert_allclose(samples, voice.say(TEXT).samples, atol=1e-4)


def test_lines_keep_their_numbers(cli, tmp_path):
    (tmp_path / "in.txt").write_text("你好\n\n……\n世界和平\n", encoding="utf-8")
    result = cli("say", "-f", "in.txt", "--lines", "-o", "out")
    assert "number 2" in result.err
    files = sorted((tmp_path / "out").iterdir())
    assert [file.name for file in files] == ["0001.wav", "0002.wav", "0003.wav"]
    assert [bool(soundfile.read(file)[0].any()) for file in files] == [True, False, True]


@pytest.mark.parametrize("shared_samples", [2 << 20, 100_000])
def test_jobs_give_the_same_samples(cli, tmp_path, monkeypatch, shared_samples):
    """Whether or not a batch fits the memory that is shared with the workers, which is used many times over."""
    monkeypatch.setattr("pinjie.voice.workers._BUFFER_SAMPLES", shared_samples)
    monkeypatch.setattr("pinjie.voice.workers._BATCH_SYLLABLES", 20)
    for jobs in "12":
        assert cli("say", TEXT * 40, "-o", f"{jobs}.wav", "--jobs", jobs, "--timings", f"{jobs}.json").status == 0
    for suffix in ("wav", "json"):
        assert (tmp_path / f"1.{suffix}").read_bytes() == (tmp_path / f"2.{suffix}").read_bytes()


def test_json_timings_mark_the_sound(cli, tmp_path):
    cli("say", TEXT, "-o", "a.wav", "--timings", "a.json")
    samples, rate = soundfile.read("a.wav")
    syllables = json.loads((tmp_path / "a.json").read_text(encoding="utf-8"))["syllables"]
    assert all(TEXT[s["start"] : s["end"]] == s["text"] for s in syllables)
    spoken = np.zeros(len(samples), bool)
    for syllable in syllables:
        start, end = (round(time * rate) for time in syllable["time"])
        assert np.abs(samples[start:end]).max() > 0.02
        spoken[start:end] = True
    assert not samples[~spoken].any()


def test_subtitles_and_textgrids_keep_text_as_text(cli, tmp_path):
    for name in ("a.srt", "a.vtt", "a.TextGrid"):
        assert (
            cli("say", '他说<b>"好"&好-->的，再见。', "--format", "text", "-o", "a.wav", "--timings", name).status == 0
        )
    srt, vtt = ((tmp_path / name).read_text(encoding="utf-8") for name in ("a.srt", "a.vtt"))
    assert srt.startswith("1\n00:00:00,000 --> ") and srt.endswith("再见。\n")
    assert vtt.startswith("WEBVTT\n\n00:00:00.000 --> ") and "&lt;b&gt;" in vtt
    assert "<" not in srt + vtt
    assert textgrid.openTextgrid("a.TextGrid", False).getTier("syllables").entries[-1].label == "jian4"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([" ", "-o", "old.wav"], "empty"),
        (["……", "-o", "old.wav"], "nothing to say"),
        (["-f", "missing.txt", "-o", "old.wav"], "missing.txt"),
        (["你好", "-o", "no/folder.wav"], "cannot write no/folder.wav"),
        (["你好", "-o", "a.xyz"], ".flac"),
        (["你好", "-o", "old.wav", "--timings", "a.xyz"], ".srt"),
        (["你好", "-o", "old.wav", "--timings", "no/a.srt"], "cannot write"),
        (["你好", "-o", "old.wav", "-v", "defualt"], 'Did you mean "default"?'),
        (["你好", "-o", "old.wav", "--speed", "9"], "from 0.25 to 4"),
        (["你好", "-o", "old.wav", "--speed", "nan"], "from 0.25 to 4"),
        (["你好", "-o", "old.wav", "--set", "beam"], "KEY=VALUE"),
        (["你好", "-o", "old.wav", "--sped", "2"], "--speed"),
        (["你好", "-o", "old.wav", "--speed", "2", "--set", "vocoder=concat"], "psola"),
        (["你好", "-o", "old.wav", "--format", "markdwn"], 'Did you mean "markdown"?'),
        (["你好", "-o", "old.wav", "--sample-rate", "7999"], "8000"),
        (["你好", "-o", "a.opus", "--sample-rate", "44100"], "one of 8000, 12000"),
        (["你好", "-o", "old.wav", "--dub"], "needs subtitles"),
        (["你好", "-o", "old.wav", "--chapters"], "-o FOLDER"),
        (["……", "-o", "book", "--chapters"], "nothing to say"),
        (["你好", "--lines", "-o", "old.wav"], "not a folder"),
        (["<speak>你好</speak>\n<speak><p></speak>", "--lines", "-o", "out"], "SSML"),
    ],
)
def test_a_mistake_gets_one_line_and_loses_nothing(cli, tmp_path, arguments, message):
    (tmp_path / "old.wav").write_text("precious")
    result = cli("say", *arguments)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert message in result.err
    assert [(path.name, path.read_text()) for path in tmp_path.rglob("*.*")] == [("old.wav", "precious")]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems play through their own means")
def test_playing(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = cli("say", "你好")
    assert result.status == 2 and "-o FILE" in result.err
    for name, script in (("paplay", "exit 1"), ("aplay", "/bin/cat > played.wav")):
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    assert cli("say", TEXT).status == 0
    cli("say", TEXT, "-o", "saved.wav")
    np.testing.assert_array_equal(soundfile.read("played.wav")[0], soundfile.read("saved.wav")[0])


def test_read(cli):
    first, second = map(json.loads, cli("read", "你好，2点儿\n\n！", "--json").out.splitlines())
    assert first["normalized"] == "你好，两点儿"
    assert first["syllables"][3] == {
        "text": "点儿", "start": 4, "end": 6, "lexical": "dianr3", "spoken": "dianr3", "break": 4,
    }  # fmt: skip
    assert second["syllables"] == []
    assert cli("read", "<speak>\n你好\n</speak>").out == "你好\nni2 hao3 #4\n"


def test_lists(cli):
    assert {"default", "gu", "gu-single", "ibm", "mokhtari", "wu", "liu"} <= {
        line.split()[0] for line in cli("voices").out.splitlines()
    }
    listing = cli("plugins").out
    assert "viterbi  (pinjie_selection)" in listing and "beam: a whole number" in listing
    assert "failed to load" not in listing

"""A stand-in hears tones as words: 200 Hz is 一, 300 Hz is 這, and so on."""

import numpy as np
import pytest
import soundfile

from pinjie_corpus.readers.auto import Auto

WORDS = {200: "一", 300: "這", 400: "書"}


def tones(*pitches, pause=0.6):
    time = np.arange(4800) / 16000
    return np.concatenate([np.pad(0.3 * np.sin(2 * np.pi * hz * time), int(pause * 8000)) for hz in pitches])


@pytest.fixture
def model(as_whisper):
    class Model:
        calls, most = 0, 99

        def __init__(self, *_, **__):
            pass

        def words(self, samples):
            Model.calls += 1
            if Model.calls > Model.most:
                raise KeyboardInterrupt
            assert len(samples) <= 30 * 16000
            loud = np.convolve(abs(samples), np.ones(160) / 160, "same") > 0.2
            found, before = [], 0
            for start, end in np.flatnonzero(np.diff(np.r_[False, loud, False])).reshape(-1, 2):
                hz = round(abs(np.fft.rfft(samples[start:end], 16000)).argmax(), -2)
                found += [(before / 16000, end / 16000, WORDS[hz]), (end / 16000, end / 16000, ",")]
                before = end  # as Whisper's do, a word takes in the pause before it
            return found

    as_whisper(Model)
    return Model


def test_clips_are_heard_together_and_no_transcript_is_replaced(cli, model, tmp_path):
    for name, samples in {"a": tones(200, 300), "b": tones(400), "c": tones(200), "d": np.zeros(9000)}.items():
        soundfile.write(tmp_path / f"{name}.wav", samples, 16000)
    (tmp_path / "c.txt").write_text("我的", encoding="utf-8")
    result = cli("transcribe", tmp_path)
    assert "Wrote 2" in result.out and "d.wav: it holds no speech" in result.err and model.calls == 1
    assert {r.name: r.text for r in Auto()(tmp_path)} == {"a": "一，这。", "b": "书。", "c": "我的", "d": ""}
    assert cli("transcribe", tmp_path).status == 0 and model.calls == 1


def test_a_long_recording_gets_subtitles_and_resumes(cli, model, tmp_path):
    soundfile.write(tmp_path / "第一章.wav", tones(*[200, 400] * 5, pause=3.7), 16000)
    model.most = 1
    assert cli("transcribe", tmp_path).status == 130 and not list(tmp_path.glob("*.srt"))
    model.calls, model.most = 0, 99
    assert cli("transcribe", tmp_path).status == 0 and model.calls == 1
    (recording,) = Auto()(tmp_path)
    starts, _, texts = zip(*recording.cues, strict=True)
    assert texts == ("一，", "书，") * 5 and starts == pytest.approx(np.arange(10) * 4 + 1.85, abs=0.15)


def test_clips_that_the_model_passed_over_are_heard_again_alone(cli, model, tmp_path, monkeypatch):
    for name, pitch in {"a": 200, "b": 300, "c": 400}.items():
        soundfile.write(tmp_path / f"{name}.wav", tones(*[pitch] * 6, pause=0.1), 16000)
    alone = model.words

    def words(self, samples):
        """Among others, it misses all of the first clip, and times the second one's first word inside it."""
        found = [word for word in alone(self, samples) if word[2] != ","]
        return found if len(found) == 6 else [(*found[0][:2], "這"), *found[7:]]

    monkeypatch.setattr(model, "words", words)
    assert cli("transcribe", tmp_path).status == 0
    assert [r.text for r in Auto()(tmp_path)] == ["一" * 6, "这" * 6, "书" * 6] and model.calls == 3

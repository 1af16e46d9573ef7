import io
import json

import numpy as np
import pytest
import soundfile

import pinjie
from pinjie.signal import cepstra, f0
from pinjie_mokhtari import acoustics, normalise, segments
from pinjie_mokhtari.resynthesis import resynthesise
from pinjie_mokhtari.units import Units

PAPER = {
    "units": {"segmentation": "QAG1", "piece_ms": 0, "shortlist": "contours", "candidates": 1},
    "target_costs": {"inherit": False, "mokhtari-contours": 1},
    "join_costs": {"inherit": False},
    "vocoder": "concat",
}
TIME = np.arange(32000) / 16000
ODD = {
    "noise": np.random.default_rng(0).normal(0, 0.1, len(TIME)),
    "music": sum(np.sin(2 * np.pi * hz * TIME) for hz in (262, 330, 392, 1047)) * np.exp(-4 * (TIME % 0.5)) / 5,
    "50 ms": np.sin(2 * np.pi * 150 * TIME[:800]) / 3,
    "overloaded": np.sign(np.sin(2 * np.pi * 100 * TIME)) * 1e30,
}


@pytest.fixture(scope="module")
def corpus(tiny, tmp_path_factory):
    """The recordings of `tiny`, with no text."""
    bank, folder = pinjie.Bank(tiny), tmp_path_factory.mktemp("audio")
    for recording in bank.recordings:
        soundfile.write(
            folder / f"{recording['name']}.wav", bank.samples(recording["start"], recording["end"]), bank.rate
        )
    return folder


@pytest.fixture(scope="module")
def built(corpus, tmp_path_factory):
    from pinjie.cli import main

    folder = tmp_path_factory.mktemp("built") / "voice"
    main(["build", str(corpus), "-v", "mokhtari", "-o", str(folder), "-j", "1"])
    return folder


@pytest.fixture(scope="module")
def untold(built):
    return pinjie.load_voice(built)


def sources(voice, speech):
    """The name of the recording that each selected unit came from."""
    rows = np.concatenate([selection.rows for selection in speech.selections])
    return [voice.bank.recordings[n]["name"] for n in voice.bank.units["recording"][rows]]


def likeness(one, other, rate):
    """The correlation of two sounds' first cepstra, frame by frame, where the first is loud."""
    length = min(len(one), len(other))
    loud = cepstra.loudness(one[:length], rate) > -40
    a, b = (cepstra.mfcc(x[:length], rate)[loud, 1:6] for x in (one, other))
    return np.corrcoef((a - a.mean(axis=0)).ravel(), (b - b.mean(axis=0)).ravel())[0, 1]


def test_a_build_needs_no_transcripts(untold, corpus):
    assert len(untold.bank.labels) == 0
    assert len(untold.bank.recordings) == len(list(corpus.iterdir()))


def test_compound_segmentations_keep_the_boundaries_of_their_first_kind(built):
    tables = {name: pinjie.Bank(built / "bank", Units(name)).units for name in segments.KINDS}
    for compound, first in (("QSAG1", "QS"), ("QSAG2", "QS"), ("QAG12", "QAG1")):
        assert set(tables[first]["start"]) < set(tables[compound]["start"])
    assert all(np.percentile(units["end"] - units["start"], 2) >= 16 for units in tables.values())


@pytest.mark.parametrize("overrides", [{}, PAPER])
def test_a_recording_in_the_bank_is_made_of_its_own_units(built, corpus, overrides):
    voice = pinjie.load_voice(built, overrides=overrides)
    names = sources(voice, resynthesise(voice, *soundfile.read(corpus / "tiny-02.wav")))
    assert names.count("tiny-02") > 0.7 * len(names)


def test_a_banned_recording_is_made_of_others_with_its_timing_pitch_and_level(built, corpus):
    voice = pinjie.load_voice(built, overrides={"ban": ["tiny-02"]})
    samples, rate = soundfile.read(corpus / "tiny-02.wav")
    speech = resynthesise(voice, samples, rate)
    assert "tiny-02" not in sources(voice, speech)
    assert speech.duration == pytest.approx(len(samples) / rate, abs=0.01)
    assert likeness(samples, speech.samples, rate) > 0.8
    before, after = (f0.track(x[: len(samples)], rate) for x in (samples, speech.samples))
    both = (before > 0) & (after > 0)
    assert np.median(np.abs(f0.semitones(after[both], before[both]))) < 0.5
    levels = np.array([cepstra.loudness(x[: len(samples)], rate)[both] for x in (samples, speech.samples)])
    assert np.corrcoef(levels)[0, 1] > 0.7


def test_another_speaker_is_brought_to_the_banks_tract_and_pitch(untold):
    child = pinjie.load_voice("mei").say("今天的天气很好，我们一起去公园。", timbre=1.2, pitch=9, volume=-15)
    mapping = normalise.quick(untold.bank, child.samples, child.rate, acoustics.spectra(child.samples, child.rate))
    assert mapping.warp == pytest.approx(1 / 1.2, rel=0.06)
    hz = f0.track(resynthesise(untold, child.samples, child.rate).samples, untold.rate)
    assert np.median(hz[hz > 0]) == pytest.approx(untold.bank.median_f0, rel=0.1)


def test_text_sounds_like_its_guide_and_has_its_timings(untold):
    voice = pinjie.load_voice("guide")
    sentence = next(untold.read("我们明天去公园看朋友"))
    (phrase,) = untold.phrases(sentence)
    lattice = voice.lattice(phrase)
    guide = voice.render(voice.select(lattice))
    speech = untold.say("我们明天去公园看朋友")
    assert np.array([s.time for s in speech.syllables]) == pytest.approx(lattice.syllable_times(guide.edges), abs=0.02)
    assert likeness(guide.samples, speech.samples, voice.rate) > 0.5  # the guide is another speaker
    assert np.array_equal(speech.samples, untold.say("我们明天去公园看朋友").samples)


@pytest.mark.parametrize("speed", [0.25, 1.5, 3])
def test_speed_holds_for_short_pieces(untold, speed):
    usual, changed = (untold.say("世界上的事情", speed=s).syllables[-1].time[1] for s in (1, speed))
    assert usual / changed == pytest.approx(speed, rel=0.1)


def test_say_works_on_a_labelled_bank_with_other_plugins_parts(cli, tiny, tmp_path):
    parts = ["--set", "vocoder=psola", "--set", "join_costs.spectral=1", "--set", "target_costs.pitch=1"]
    files = ["-o", tmp_path / "a.wav", "--timings", tmp_path / "a.json"]
    assert cli("say", "你好，世界", "-v", "mokhtari", "--bank", tiny, *parts, *files).status == 0
    times = np.ravel([s["time"] for s in json.loads((tmp_path / "a.json").read_text("utf-8"))["syllables"]])
    assert len(times) == 8 and (np.diff(times) >= 0).all() and times[-1] <= soundfile.info(tmp_path / "a.wav").duration


def test_resynth_borrows_the_bank_of_a_voice_with_other_units(cli, tiny, corpus):
    result = cli("resynth", corpus / "tiny-00.wav", "--bank", tiny, "--set", "vocoder=psola", "-o", "-")
    made, rate = soundfile.read(io.BytesIO(result.bytes))
    assert likeness(soundfile.read(corpus / "tiny-00.wav")[0], made, rate) > 0.9


@pytest.mark.parametrize("name", ODD)
def test_what_is_not_speech_gives_a_result(untold, name):
    speech = resynthesise(untold, ODD[name], 16000)
    assert speech.duration == pytest.approx(len(ODD[name]) / 16000, abs=0.01)
    assert 0 < np.abs(speech.samples).max() <= 1


@pytest.mark.parametrize(
    ("samples", "rate", "cause"),
    [
        (np.zeros(16000), 16000, "silent"),
        (np.zeros(0), 16000, "too short"),
        (np.full(16000, np.nan), 16000, "finite"),
        (np.zeros(601 * 400), 400, "10 minutes"),
        (None, 0, "as audio"),
    ],
)
def test_a_recording_that_cannot_be_used_is_named_and_nothing_is_lost(cli, built, tmp_path, samples, rate, cause):
    recording, out = tmp_path / "in.wav", tmp_path / "out.wav"
    recording.write_text("no audio") if samples is None else soundfile.write(recording, samples, rate, "FLOAT")
    out.write_text("kept")
    result = cli("resynth", recording, "-v", built, "-o", out)
    assert (result.status, result.err.count("\n"), out.read_text()) == (2, 1, "kept")
    assert cause in result.err


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("units.guide=mokhtari", "needs a guide itself"),
        ("units.guide=nobody", "units.guide"),
        ("units.segmentation=QAG3", "QSAG1"),
        ("units.piece_ms=1", "at least 20"),
        ("units=syllable", "units: mokhtari"),
    ],
)
def test_a_mistake_in_the_profile_is_named(cli, tiny, tmp_path, setting, cause):
    result = cli("say", "你好", "-v", "mokhtari", "--bank", tiny, "--set", setting, "-o", tmp_path / "a.wav")
    assert result.status == 2 and cause in result.err


def test_the_plot_marks_a_quasi_syllable_for_each_ba(voice):
    pytest.importorskip("matplotlib")
    from pinjie_mokhtari import plot

    speech = voice.say("爸爸爸爸")
    (cuts,) = plot.figure(speech.samples, speech.rate).axes[2].collections
    starts = [line[0, 0] for line in cuts.get_segments()][:-1]
    assert starts == pytest.approx([s.time[0] for s in speech.syllables], abs=0.06)


@pytest.mark.parametrize("samples", [np.zeros(8000), ODD["50 ms"], ODD["music"]], ids=["silence", "50 ms", "music"])
def test_anything_can_be_plotted(cli, tmp_path, samples):
    pytest.importorskip("matplotlib")
    soundfile.write(tmp_path / "in.wav", samples, 16000)
    assert cli("gestures", tmp_path / "in.wav", "-o", tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "--start" in cli("gestures", tmp_path / "in.wav", "--start", 9, "-o", tmp_path / "a.png").err

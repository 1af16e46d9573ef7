import numpy as np
import pytest

import pinjie
from pinjie.frames import ENVELOPE_HZ
from pinjie.signal import cepstra, envelopes, f0
from pinjie.signal.filters import smooth
from pinjie_vocoders import polish

TEXT = "今天天气非常好，我们一起去公园看花。"


def measure(speech):
    """Length in seconds, mean pitch in semitones, and the mean envelope on a log-frequency axis."""
    pitch = f0.track(speech.samples, speech.rate, 55, 400)
    power = cepstra.power_spectra(speech.samples, speech.rate, 5)[pitch > 0]
    hz = np.geomspace(600, 5000, 213)  # steps of 1%
    envelope = np.interp(hz, np.linspace(0, speech.rate / 2, power.shape[1]), np.log(power + 1e-12).mean(axis=0))
    return speech.duration, 12 * np.log2(pitch[pitch > 0]).mean(), envelope - smooth(envelope, 101)


def formant_scale(before, after):
    return 1.01 ** max(range(-25, 26), key=lambda n: np.corrcoef(before[30:-30], np.roll(after, -n)[30:-30])[0, 1])


@pytest.mark.parametrize("vocoder", ["hnm", "psola"])
@pytest.mark.parametrize("control", [{"speed": 1.5}, {"speed": 0.5}, {"pitch": 4}, {"timbre": 1.15}, {"timbre": 0.87}])
def test_each_control_changes_its_own_measure_alone(vocoder, control):
    voice = pinjie.load_voice(overrides={"vocoder": vocoder})
    plain, changed = measure(voice.say(TEXT)), measure(voice.say(TEXT, **control))
    assert plain[0] / changed[0] == pytest.approx(control.get("speed", 1), rel=0.02)
    assert changed[1] - plain[1] == pytest.approx(control.get("pitch", 0), abs=0.4)
    assert formant_scale(plain[2], changed[2]) == pytest.approx(control.get("timbre", 1), abs=0.03)


@pytest.mark.parametrize("vocoder", ["hnm", "psola", "mlsa"])
def test_extreme_controls_give_sound(vocoder):
    voice = pinjie.load_voice(overrides={"vocoder": vocoder})
    for speed, pitch, timbre in ((0.25, -24, 0.5), (4, 24, 2), (4, -24, 2)):
        samples = voice.say("嗯，这点儿的", speed=speed, pitch=pitch, timbre=timbre).samples
        assert np.abs(samples).max() <= 1 and samples.std() > 0.002


def recorded_run(tiny, vocoder):
    """What a vocoder makes of syllables that were recorded in a row, and that recording."""
    voice = pinjie.load_voice(bank=tiny, overrides={"vocoder": vocoder, "join_costs.spectral": 100})
    speech = voice.say("今天的天气很好")
    rows, units = speech.selections[0].rows, voice.bank.units
    recorded = voice.bank.samples(units["start"][rows[0]], units["end"][rows[-1]])
    return speech.samples[: len(recorded)], recorded


def test_concat_leaves_the_signal_alone(tiny):
    made, recorded = recorded_run(tiny, "concat")
    np.testing.assert_allclose(made[120:-120], recorded[120:-120], atol=1e-6)


def test_psola_with_nothing_imposed_gives_back_the_recording(tiny):
    made, recorded = recorded_run(tiny, {"use": "psola", "pitch": 0, "duration": 0, "energy": 0})
    inner = slice(2400, -2400)
    assert max(np.corrcoef(np.roll(made, lag)[inner], recorded[inner])[0, 1] for lag in range(-200, 200)) > 0.98


def test_sharpening_makes_no_hiss_of_the_edge_of_a_recordings_band():
    envelope = np.where(ENVELOPE_HZ < 11000, -40, -100).astype(np.float32)[None]
    added = polish.sharpen(envelope, np.array([True]), 2) - envelope
    assert added[0, ENVELOPE_HZ > 8600].max() <= 2 * envelopes.PRESENCE_DB.max() + 0.1

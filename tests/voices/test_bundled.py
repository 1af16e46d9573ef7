"""The banks lan and shan."""

import numpy as np
import pytest
from scipy.signal import lfilter

import pinjie
from pinjie.phonology import SYLLABLE_IDS, SYLLABLES
from pinjie.signal import f0

TEXT = "今天的天气很好，我们一起去公园看看那些刚开的花。他说这个办法虽然简单，却能解决大家的问题。"
HUMS = {"m", "n", "ng", "hm", "hng", "ê"}


@pytest.fixture(scope="module", params=["lan", "shan"])
def bundled(request, home):
    return pinjie.load_voice(request.param)


def lufs(speech):
    """By ITU-R BS.1770, whose filters are given for 48 kHz."""
    x = pinjie.signal.filters.resample(speech.samples, speech.rate, 48000)
    x = lfilter([1.53512486, -2.69169619, 1.19839281], [1, -1.69065929, 0.73248077], x)
    x = lfilter([1, -2, 1], [1, -1.99004745, 0.99007225], x)
    blocks = np.lib.stride_tricks.sliding_window_view(x * x, 19200)[::4800].mean(axis=1)
    blocks = blocks[blocks > 1e-7]
    return -0.691 + 10 * np.log10(blocks[blocks > blocks.mean() / 10].mean())


def test_the_default_is_lan(voice):
    assert voice.bank.folder.name == "lan"


def test_it_is_called_synthetic_and_names_its_teacher(bundled, cli):
    (line,) = [line for line in cli("voices").out.splitlines() if line.startswith(bundled.bank.folder.name + " ")]
    assert all(words in line for words in ("Synthetic", "Kokoro", "other synthesisers", "CC-BY-SA-4.0"))


def test_it_has_a_sound_unit_of_every_syllable(bundled):
    have = set(bundled.bank.units["syllable"][bundled.bank.usable].tolist())
    assert [base for base in SYLLABLES if SYLLABLE_IDS[base] not in have and base not in HUMS] == []


def test_what_it_lacks_is_still_said(bundled):
    speech = bundled.say("hm1 hng4 m2 ng3，zhuair4 qiongr2 nver4。")
    for syllable in speech.syllables:
        start, end = (round(time * speech.rate) for time in syllable.time)
        assert speech.samples[start:end].std() > 0.005, syllable.spoken
    assert len(speech.syllables) == 7


def test_it_is_as_loud_as_other_speech(bundled):
    assert lufs(bundled.say(TEXT)) == pytest.approx(-19, abs=1.2)


def test_one_is_a_woman_and_one_a_man(bundled):
    speech = bundled.say(TEXT)
    hz = f0.track(speech.samples, speech.rate, 70, 450)
    low, high = {"lan": (200, 270), "shan": (110, 160)}[bundled.bank.folder.name]
    assert low < np.median(hz[hz > 0]) < high

import numpy as np
import pytest

import pinjie
from pinjie.phonology import SYLLABLES, split
from pinjie.signal import FRAME_RATE, f0
from pinjie_selection.clarity import surprise


def speak(voice, pinyins):
    syllables = [pinjie.Syllable(p, 0, 0, "", lexical=p, spoken=p, break_level=1) for p in pinyins]
    return list(voice.speak(pinjie.Utterance(syllables)))


@pytest.mark.parametrize(("small", "endings"), [(False, ("1", "2", "3", "4", "5", "r1")), (True, ("2", "r4"))])
def test_every_legal_syllable_sounds(voice, tiny, small, endings):
    voice = pinjie.load_voice(bank=tiny) if small else voice
    wanted = [base + ending for base in SYLLABLES for ending in endings]
    levels = {
        s.spoken: chunk.samples[round(s.time[0] * chunk.rate) : round(s.time[1] * chunk.rate)].std()
        for at in range(0, len(wanted), 12)
        for chunk in speak(voice, wanted[at : at + 12])
        for s in chunk.syllables
    }
    assert [pinyin for pinyin in wanted if not levels[pinyin] > 0.01] == []


@pytest.mark.parametrize(
    ("pinyin", "initial", "final"), [("nen4", "n", "en"), ("chuai1", "ch", "uai"), ("hua1r", "h", "er")]
)
def test_what_the_bank_lacks_is_spliced(pinyin, initial, final):
    voice = pinjie.load_voice("liu")
    [chunk] = speak(voice, [pinyin.replace("1r", "r1")])
    head, tail = (split(SYLLABLES[n]) for n in voice.bank.units["syllable"][chunk.selections[0].rows])
    assert (head[0], tail[1]) == (initial, final)


@pytest.mark.parametrize("prosody", ["rules", "trees"])
def test_the_four_tones_are_heard(prosody):
    speech = pinjie.load_voice(overrides={"prosody": prosody}).say("他说搭的，他说答{da2}的，他说打的{de5}，他说大的。")
    starts, ends = np.rint(np.array([s.time for s in speech.syllables[2::4]]).T * FRAME_RATE).astype(int)
    hz = f0.contours(f0.track(speech.samples, speech.rate, 100, 450), starts, ends, 9)
    level, rising, low, falling = f0.semitones(hz, 100)[:, 2:-1]
    assert np.ptp(level) < 2 and level.mean() > low.mean() + 4
    assert rising[-1] > rising.min() + 1.5
    assert falling[0] > falling[-1] + 2.5


def test_a_unit_that_sounds_like_another_class_is_confusable():
    x = np.random.default_rng(0).normal(size=(60, 3)) + 8 * np.repeat(np.eye(3), 20, axis=0)
    x[0] = x[30]
    costs = surprise(x, np.repeat(["in", "ing", "ian"], 20))
    assert costs[0] > 1 > 10 * costs[1:].max()

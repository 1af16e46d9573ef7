import numpy as np
import pytest

import pinjie
from pinjie.phonology import SYLLABLES
from pinjie.signal import FRAME_RATE, cepstra, f0

TEXT = "今天的天气很好，我们一起去公园看看那些刚开的花。他说这个办法虽然简单，却能解决大家的问题。"


def load(*overrides, voice="default", **keywords):
    return pinjie.load_voice(voice, overrides=overrides, **keywords)


def rows(speech):
    return np.concatenate([selection.rows for selection in speech.selections])


def contours(speech):
    """(syllables, 6) semitones, measured on the samples over the voiced part of each."""
    hz = f0.track(speech.samples, speech.rate, 80, 450)
    start, end = np.rint(np.array([s.time for s in speech.syllables]) * FRAME_RATE).astype(int).T
    return 12 * np.log2(f0.contours(hz, start + (end - start) * 2 // 5, end - 3, 6).clip(1) / 190)


def spectra(speech):
    return cepstra.mfcc(speech.samples, speech.rate)[:, 1:]


def test_mei_has_every_syllable_in_every_tone(mei):
    assert {f"{base}{tone}" for base in SYLLABLES for tone in range(1, 6)} <= set(mei.labels["pinyin"].tolist())


def test_mei_is_called_synthetic(cli):
    (line,) = [line for line in cli("voices").out.splitlines() if line.startswith("mei ")]
    assert "ynthetic" in line and "CC-BY-SA-4.0" in line


def test_there_is_a_choice_and_the_joins_sway_it(voice):
    speech = voice.say(TEXT)
    assert np.median([len(c) for s in speech.selections for c in s.lattice.candidates]) >= 20
    assert (rows(speech) != rows(load("join_costs.inherit=false").say(TEXT))).mean() >= 0.2


def test_what_is_drawn_is_nearer_to_the_units_than_to_the_guide():
    made = spectra(load(voice="mei").say(TEXT))
    units = spectra(load("transforms.guide-draw=null", voice="mei").say(TEXT))
    guide = spectra(load(voice="guide", bank="mei").say(TEXT))
    assert np.abs(made - units).mean() < 0.8 * np.abs(made - guide).mean()


def test_the_guide_has_the_joins_and_the_units_have_the_middles():
    speech = load("transforms.guide-draw.tolerance_db=99", voice="mei").say("妈妈慢慢拿来牛奶")
    (selection,), edges = speech.selections, np.rint(speech.edges[0] * FRAME_RATE).astype(int)
    cuts = edges[1:-1][selection.trellis.bank.units["next"][selection.rows[:-1]] != selection.rows[1:]]
    assert len(cuts) > 3 and selection.guided[cuts].min() > 0.9
    assert np.median(selection.guided[(edges[:-1] + edges[1:]) // 2]) == 0


def test_the_guide_leaves_alone_what_the_default_bank_has(voice):
    speech = voice.say(TEXT)
    assert np.array_equal(speech.samples, load("transforms.inherit=false").say(TEXT).samples)
    assert not any(selection.guided.any() for selection in speech.selections)


def test_a_built_voice_is_mixed_with_the_guide_less_than_mei_is(other, adapted):
    def share(*overrides):
        voice = pinjie.load_voice(other, overrides=[f"guide={adapted}", *overrides])
        return np.concatenate([selection.guided for selection in voice.say(TEXT).selections]).mean()

    assert 0 < share() < share("transforms={inherit: false, guide-draw: {}}")


@pytest.mark.parametrize("transform", ["guide-draw", "guide-fill"])
def test_the_guide_says_what_a_bank_lacks(other, adapted, transform):
    voice = pinjie.load_voice(other, overrides={"guide": adapted, "transforms": {"inherit": False, transform: {}}})
    assert "weng" not in {pinyin[:-1] for pinyin in voice.bank.labels["pinyin"].tolist()}
    (selection,) = voice.say("翁").selections
    assert len(selection.rows) == 2 and selection.guided.min() == 1


def test_the_cost_alone_brings_units_nearer_to_the_guide():
    plain = ("transforms.inherit=false", "join_costs.inherit=false", "target_costs.inherit=false")
    guide = spectra(load(voice="guide").say(TEXT))
    by_guide, by_length = (spectra(load(*plain, f"target_costs.{name}=1").say(TEXT)) for name in ("guide", "duration"))
    assert np.abs(by_guide - guide).mean() < 0.9 * np.abs(by_length - guide).mean()


@pytest.mark.parametrize(
    "overrides",
    [
        ["prosody=trees"],
        ["prosody.rhythm=1"],
        ["vocoder=concat"],
        ["vocoder=mlsa"],
        ["search.beam=3", "join_costs.gu-spectral=1", "constraints.gu-sentence-end={}"],
    ],
)
def test_each_part_works_with_others(overrides):
    speech = load(*overrides).say("你好，小孩儿们。")
    assert 1 < speech.duration < 3 and 0.05 < np.abs(speech.samples).max() < 1


def test_what_another_prosody_model_left_in_data_stays():
    voice = load("prosody=rules", voice="mei")
    [sentence] = voice.read("你好吗")
    sentence.prosody = voice.profile.component("prosody")(voice.bank, sentence)
    sentence.prosody.data = ["a", "b", "c"]
    [speech] = voice.speak(sentence)
    [selection] = speech.selections
    assert selection.guided.max() > 0 and selection.lattice.utterance.prosody.data == ["a", "b", "c"]


def test_on_a_bank_with_no_guide_its_parts_change_nothing():
    added = load("prosody=guide", "target_costs.guide=3", "transforms.guide-draw={}", voice="liu")
    assert np.array_equal(added.say(TEXT).samples, load(voice="liu").say(TEXT).samples)


@pytest.mark.parametrize("words", ["你明天来", "他已经走了", "你们都想去吗", "这是你的书"])
def test_a_question_ends_higher_than_a_statement(voice, words):
    asked, stated = (contours(voice.say(words + mark))[-1].mean() for mark in "？。")
    assert asked > stated + 1.5


def test_a_long_sentence_keeps_its_tones(voice):
    speech = voice.say("妈麻马骂" * 10 + "。")
    measured = contours(speech)[:-4].reshape(-1, 4, 6)
    level, rise = measured.mean(axis=2), measured[:, :, -1] - measured[:, :, 2]
    assert (level[:, 0] > level[:, 2] + 1.5).all()  # the first tone lies above the third
    assert (rise[:, 1] > rise[:, 3] + 1).all() and (rise[:, 3] < 0).all()  # the second turns up; the fourth falls
    assert abs(level[-3:].mean() - level[1:4].mean()) < 2


def test_a_neutral_tone_is_short_and_erhua_changes_the_vowel(voice):
    full, light = (np.diff(voice.say(f"他的ge1{second}很高").syllables[3].time) for second in ("ge1", "ge5"))
    assert light < 0.9 * full
    ends = [
        spectra(s)[int(s.syllables[1].time[1] * FRAME_RATE) - 14] for s in map(voice.say, ("一点", "一点儿", "第二"))
    ]
    assert np.linalg.norm(ends[1] - ends[2]) < np.linalg.norm(ends[0] - ends[2])


@pytest.mark.parametrize("name", ["default", "fast"])
@pytest.mark.parametrize(("bank", "from_hz"), [("mei", 0), ("lan", 600)])
def test_each_control_changes_its_own_measure_alone(name, bank, from_hz):
    """Brightness is taken from `from_hz` up. Below 600 Hz, lan has only two harmonics, which move with its pitch."""
    voice = load(voice=name, bank=bank)

    def measures(**controls):
        speech = voice.say("妈妈明年要来我们那里", **controls)
        hz = f0.track(speech.samples, speech.rate, 80, 450)
        power = cepstra.power_spectra(speech.samples, speech.rate, 5)[hz > 0].mean(axis=0)
        bands = np.linspace(0, speech.rate / 2, len(power))
        return np.array(
            [speech.duration, np.median(hz[hz > 0]), np.average(bands, weights=power**0.5 * (bands >= from_hz))]
        )

    plain = measures()
    assert measures(speed=2) / plain == pytest.approx([0.5, 1, 1], rel=0.05)
    assert (measures(speed=4) / plain)[0] == pytest.approx(0.25, rel=0.05)
    assert measures(pitch=4) / plain == pytest.approx([1, 2 ** (4 / 12), 1], rel=0.05)
    duration, pitch, brightness = measures(timbre=1.2) / plain
    assert (duration, pitch) == pytest.approx((1, 1), rel=0.02) and brightness > 1.05

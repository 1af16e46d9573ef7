import numpy as np
import pytest

import pinjie

TEXT = "你好，世界。再见。"


def profile(tmp_path, keys):
    (path := tmp_path / "mine.yaml").write_text(f"extends: default\n{keys}\n", "utf-8")
    return path


def test_a_profile_gives_the_samples_of_the_flags(cli, tmp_path):
    mine = profile(tmp_path, "speed: 1.3\npitch: -2\ntimbre: 1.1\nvolume: -3")
    flags = ("--speed", 1.3, "--pitch", -2, "--timbre", 1.1, "--volume", -3)
    held, given, plain = (cli("say", TEXT, "-o", "-", *more).bytes for more in (("-v", mine), flags, ()))
    assert held == given != plain


def test_controls_apply_on_top_of_the_profile_as_far_as_their_ranges_go(voice, tmp_path):
    mine = pinjie.load_voice(profile(tmp_path, "speed: 2\npitch: 3\ntimbre: 0.5\nvolume: -6"))
    assert np.array_equal(mine.say(TEXT, speed=0.5, pitch=-3, timbre=2, volume=6).samples, voice.say(TEXT).samples)
    assert np.array_equal(mine.say(TEXT, speed=4).samples, mine.say(TEXT, speed=2).samples)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("speed: 9", "mine.yaml:2: speed must be from 0.25 to 4, not 9"),
        ("pitch: high", "mine.yaml:2: pitch must be a number"),
        ("pauses: 1", "mine.yaml:2: pauses must be a mapping"),
        ("pauses:\n  coma: 1", 'mine.yaml:3: a profile has no key "pauses.coma". Did you mean "comma"?'),
        ("pauses:\n  scene: -1", "mine.yaml:3: pauses.scene must be from 0 to 20"),
    ],
)
def test_a_mistake_is_named_with_its_line(cli, tmp_path, keys, message):
    done = cli("say", TEXT, "-o", tmp_path / "a.wav", "-v", profile(tmp_path, keys))
    assert done.status == 2 and message in done.err


PAUSES = "pauses: {comma: 0.1, sentence: 0.3, paragraph: 0.9, heading: 1.5, scene: 2.5, lead: 0.7}"
BOOK = "第一章\n好，好。好。\n好。\n※※※\n好。\n第二章\n好。"


def gaps(speech):
    """Before the first syllable, and wherever there is one between two."""
    times = [0, *(time for syllable in speech.syllables for time in syllable.time)]
    return [round(b - a, 2) for a, b in zip(times[::2], times[1::2], strict=False) if b - a > 0.02]


def test_each_kind_of_pause_has_its_own_length(voice, tmp_path):
    assert gaps(voice.say(BOOK)) == [1.2, 0.22, 0.45, 0.8, 2, 1.2, 1.2]
    mine = pinjie.load_voice(profile(tmp_path, PAUSES))
    assert gaps(mine.say(BOOK)) == gaps(mine.say(iter(BOOK))) == [0.7, 1.5, 0.1, 0.3, 0.9, 2.5, 1.5, 1.5]
    assert gaps(mine.say(BOOK, speed=2)) == [0.7, 0.75, 0.05, 0.15, 0.45, 1.25, 0.75, 0.75]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# 好\n\n好。\n\n---\n\n好。", [1.2, 2]),
        ("<speak><p><s>好</s><s>好</s></p><p>好</p></speak>", [0.45, 0.8]),
        ('<speak><p>好<break time="100ms"/></p><p>好</p></speak>', [0.1]),
    ],
)
def test_markup_gives_the_structure(voice, text, expected):
    assert gaps(voice.say(text)) == expected


def test_a_stream_at_another_rate_keeps_its_sound_and_times(voice):
    own, chunks = voice.say(TEXT), list(voice.stream(TEXT, sample_rate=16000))
    other = pinjie.Speech.join(chunks, 16000)
    assert {chunk.rate for chunk in chunks} == {16000}
    np.testing.assert_allclose([s.time for s in other.syllables], [s.time for s in own.syllables], atol=1e-3)
    expected = np.interp(np.arange(len(other.samples)) / 16000, np.arange(len(own.samples)) / own.rate, own.samples)
    assert np.corrcoef(other.samples, expected)[0, 1] > 0.95
    with pytest.raises(pinjie.PinjieError, match="sample rate must be from"):
        voice.stream(TEXT, sample_rate=100)

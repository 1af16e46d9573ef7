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

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pinjie

TEXT = "今天的天气很好，俩人一点儿也不累。"  # the small banks lack some of these syllables


@pytest.mark.parametrize("small", [False, True])
def test_it_speaks_every_syllable_on_small_banks(tiny, small):
    speech = pinjie.load_voice("ibm", bank=tiny if small else None).say(TEXT)
    assert len(speech.syllables) == 14
    for syllable in speech.syllables:
        start, end = (round(time * speech.rate) for time in syllable.time)
        assert np.abs(speech.samples[start:end]).max() > 0.005


def test_it_leaves_the_recordings_as_they_are(tiny):
    voice = pinjie.load_voice("ibm", bank=tiny)
    speech, units = voice.say("我们去台湾"), voice.bank.units
    recorded = [voice.bank.samples(units["start"][row], units["end"][row]) for row in speech.selections[0].rows]
    assert np.diff(speech.edges[0]) * voice.rate == pytest.approx([len(unit) for unit in recorded])
    for at, unit in zip(speech.edges[0], recorded, strict=False):
        said = speech.samples[round(at * voice.rate) :][: len(unit)]
        assert 20 * np.log10(said.std() / unit.std()) == pytest.approx(0, abs=1)


def test_the_listener_can_still_change_the_speed(tiny):
    voice = pinjie.load_voice("ibm", bank=tiny)
    assert voice.say("你好世界", speed=2, pitch=3).duration == pytest.approx(
        voice.say("你好世界").duration / 2, rel=0.05
    )


def test_the_mix_in_the_docs_speaks_with_every_part(tiny, tmp_path):
    page = (Path(__file__).parents[2] / "docs/papers/ibm.md").read_text(encoding="utf-8")
    (mix := tmp_path / "mix.yaml").write_text(re.search(r"```yaml\n(.*?)```", page, re.S)[1], encoding="utf-8")
    speech = pinjie.load_voice(mix, bank=tiny).say("今天我们去公园")
    names = {name for _, name in speech.selections[0].shares(1)}
    assert names == {
        *("tone", "ibm-pitch", "ibm-duration", "ibm-phone", "gu-spectral"),
        *("gu-sentence-start", "gu-sentence-end", "gu-articulator-motion"),
    }
    assert speech.samples.std() > 0.01


def test_every_part_of_both_systems_works_on_another_kind_of_unit(tiny):
    parts = {
        "target_costs": dict.fromkeys(("ibm-pitch", "ibm-duration", "ibm-phone", "ibm-cvuv", "gu-context"), 1),
        "join_costs": dict.fromkeys(("ibm-pitch-transition", "ibm-duration-transition", "ibm-seam", "gu-spectral"), 1),
        "constraints": {name: {} for name in ("gu-sentence-start", "gu-sentence-end", "gu-articulator-motion")},
    }
    assert pinjie.load_voice("mokhtari", bank=tiny, overrides=parts).say("你好世界").samples.std() > 0.01


def test_trained_models_need_neither_sklearn_nor_scipy(tiny):
    pinjie.load_voice("ibm", bank=tiny).say("你好")
    code = f"import pinjie, sys; pinjie.load_voice('ibm', bank={str(tiny)!r}).say('你好'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "pinjie_ibm.trees" in modules
    assert not {"sklearn", "scipy"} & set(modules)

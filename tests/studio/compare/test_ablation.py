import csv
import json

import numpy as np
import pytest
from scipy import stats

from pinjie.profile import load_profile
from pinjie_studio.compare.variants import variants
from pinjie_studio.interval import Tally, paired_margin

TEXT = ("-t", "今天的天气很好。", "-t", "我们都是学生。", "-t", "你好，朋友。")
PROFILE = """extends: default
target_costs: {inherit: false, tone: 2, pitch: 1, duration: 0}
join_costs: {inherit: false, spectral: 1}
constraints: {gu-sentence-end: {}}
"""


@pytest.fixture
def compare(cli, tiny, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=my|<b>.yaml").write_text(PROFILE)
    return lambda *arguments: cli("compare", "=my|<b>.yaml", *arguments, *TEXT, "--bank", tiny)


def test_the_interval_of_a_plain_mean_is_that_of_students_paired_test():
    one, other = np.random.default_rng(0).normal(size=(2, 12))
    low, high = stats.ttest_rel(one, other).confidence_interval()
    means, totals = (
        [Tally(np.column_stack([x, np.ones(12)]), is_total=is_total) for x in (one, other)]
        for is_total in (False, True)
    )
    assert paired_margin(*means) == pytest.approx((high - low) / 2)
    assert paired_margin(*totals) == pytest.approx(12 * (high - low) / 2)


def test_a_voice_differs_from_itself_by_zero(compare):
    report = json.loads(compare("=my|<b>.yaml", "--held-out", "0.3", "--json").out)
    [differences] = report["differences"].values()
    assert {"held_out", "output_distance", "spectral_step"} <= differences.keys()
    assert all(own == {"mean": 0, "interval": [0, 0]} for own in differences.values())


def test_each_cost_and_rule_is_left_out_in_turn(compare):
    report = json.loads(compare("--leave-one-out", "--json").out)
    first, *others = report["voices"]
    assert others == [*(f"without {name}" for name in ("tone", "pitch", "spectral", "gu-sentence-end")), "random units"]
    each, floor = report["each"][first], report["voices"]["random units"]
    assert len(each["seconds"]) == 3 and sum(each["seconds"]) == pytest.approx(report["voices"][first]["seconds"], 1e-3)
    assert len(each["held_out"]) == len(report["held_out"]) >= 4
    assert report["voices"][first]["held_out"] < floor["held_out"] == pytest.approx(1, abs=0.25)
    assert floor["output_distance"] > 0 < floor["changed_units"]


def test_a_grid_takes_any_yaml():
    vary = ["vocoder=psola,{use: hnm, noise: 0}", "description=it's,'a,b'"]
    found = variants([("liu", load_profile("liu"))], vary, False)
    assert len(found) == 1 + 4 + 1
    cell = found["vocoder={use: hnm, noise: 0} description='a,b'"].data
    assert (cell["vocoder"], cell["description"]) == ({"use": "hnm", "noise": 0}, "a,b")


def test_text_stays_text_in_every_table(compare, tmp_path, opened):
    for name in ("t.csv", "t.md", "t.html"):
        assert compare("--vary", "target_costs.tone=0", "--held-out", "0", "-o", name).status == 0
    first, varied, floor = csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
    assert (first["voice"], varied["voice"]) == ("'=my|<b>.yaml", "target_costs.tone=0")
    value, difference, low, high = (float(floor[f"pitch_misfit{end}"]) for end in ("", "_difference", "_low", "_high"))
    assert low < difference < high and difference == pytest.approx(value - float(first["pitch_misfit"]), abs=2e-4)
    assert "\n| =my\\|\\<b\\>.yaml | " in (tmp_path / "t.md").read_text("utf-8")
    page = opened(tmp_path / "t.html")
    assert page.locator(".figures tbody th").first.inner_text() == "=my|<b>.yaml"
    assert page.locator("[aria-label='Pitch misfit (semitones)'] .dots").last.get_attribute("d").count("M") == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--vary", "join_costs.spectral"), "KEY=A,B"),
        (("--vary", "join_costs.spectral=1,,2"), "KEY=A,B"),
        (("--vary", "join_costs.spectrall=1,2"), 'Did you mean "spectral"'),
        (("--vary", "a=" + ",".join("1" * 17), "--vary", "b=" + ",".join("1" * 16)), "272 variants"),
        (("--leave-one-out", "--figures", "pitch_stepp"), 'Did you mean "pitch_step"'),
        (("--leave-one-out", "-o", "nowhere/t.csv"), "folder does not exist"),
    ],
)
def test_mistakes_take_one_line(compare, arguments, words):
    result = compare(*arguments)
    assert (result.status, result.err.count("\n")) == (2, 1) and words in result.err

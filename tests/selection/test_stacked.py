"""Costs that take a whole lattice, and shortlists."""

from dataclasses import dataclass

import numpy as np
import pytest

import pinjie
from pinjie.registry import registry
from pinjie.testing import check

TEXT = "这样的科技改变了世界，小孩儿也都知道。"
STACKED = [
    f"{kind.replace('-', '_')}s.{name}"
    for kind in ("target-cost", "join-cost")
    for name in registry().entries(kind)
    if getattr(registry().get(kind, name), "broadcasts", False)
]


def assert_tables_hold_each_position(voice):
    for selection in voice.say(TEXT).selections:
        trellis, counts = selection.trellis, [len(rows) for rows in selection.lattice.candidates]
        of_units, of_joins = trellis.tables()
        for n, count in enumerate(counts):
            assert of_units[n, :count] == pytest.approx(trellis.target(n), abs=1e-3)
            assert (of_units[n, count:] == pytest.approx(of_units[n, count - 1])) or count == max(counts)
            if n:
                assert of_joins[n - 1, : counts[n - 1], :count] == pytest.approx(trellis.join(n), abs=1e-2)


@pytest.mark.parametrize("cost", STACKED)
def test_a_cost_gives_a_whole_lattice_what_it_gives_each_position(cost, tiny):
    alone = ["target_costs.inherit=false", "join_costs.inherit=false", f"{cost}=1"]
    assert_tables_hold_each_position(pinjie.load_voice(bank=None if "guide" in cost else tiny, overrides=alone))


def test_tables_hold_plain_costs_and_rules_too(tiny):
    assert_tables_hold_each_position(pinjie.load_voice("ibm", bank=tiny, overrides=["constraints.gu-sentence-end={}"]))


def test_a_shortlist_holds_usable_units_of_the_syllable_in_the_wanted_tone_first():
    whole, short = (pinjie.load_voice(overrides={"units.shortlist": count, "ban": ["lan0100"]}) for count in (None, 5))
    for phrase in (phrase for sentence in short.read("这是中国的一个地方") for phrase in short.phrases(sentence)):
        lattice = short.lattice(phrase)
        for target, few, many in zip(
            lattice.targets, lattice.candidates, whole.lattice(phrase).candidates, strict=True
        ):
            assert len(set(few.tolist())) == 5 and np.isin(few, many).all() and short.bank.usable[few].all()
            in_tone = short.bank.units["tone"] == target.context.tone
            assert in_tone[few].sum() >= min(in_tone[many].sum(), 4)


def test_a_cost_that_does_not_broadcast_as_it_claims_fails_its_check():
    @dataclass
    class Relative:
        """Its mean is taken over all that it is given."""

        broadcasts = True

        def __call__(self, bank, target, rows):
            return bank.feature("duration")[rows] - np.mean(target.duration)

    with pytest.raises(AssertionError, match="whole lattice"):
        check("target-cost", Relative)

"""Units that are shorter or longer than a syllable."""

import importlib
from dataclasses import dataclass
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import pinjie
from pinjie import Bank, Prosody, Utterance, load_voice
from pinjie.phonology import SYLLABLES
from pinjie.registry import registry
from pinjie.selection import lattice_of
from pinjie.testing.banks import SENTENCES


@dataclass
class Words:
    """Each word of two syllables that the bank has, and else single syllables. So its units overlap."""

    def table(self, bank):
        labels = bank.labels
        singles = list(zip(labels["start"], labels["end"], strict=True))
        pairs = [(a["start"], b["end"]) for a, b in pairwise(labels) if not a["word_end"] and b["word_end"]]
        return np.array(sorted(singles + pairs))

    def __call__(self, bank, utterance):
        first, last = (np.searchsorted(bank.labels[column], bank.units[column]) for column in ("start", "end"))
        names = np.array([" ".join(bank.labels["pinyin"][a : b + 1]) for a, b in zip(first, last, strict=True)])
        spoken, edges, candidates = [syllable.spoken for syllable in utterance.syllables], [0], []
        while (at := edges[-1]) < len(spoken):
            for end in (min(at + 2, len(spoken)), at + 1):
                if len(rows := np.flatnonzero((names == " ".join(spoken[at:end])) & bank.usable)):
                    break
            edges.append(end)
            candidates.append(rows if len(rows) else np.flatnonzero(bank.usable)[:3])
        return lattice_of(utterance, edges, candidates)


@pytest.fixture(scope="module", autouse=True)
def words():
    hook = pinjie.hookimpl(lambda register: register("words", Words))
    registry().add(SimpleNamespace(pinjie_units=hook), "test")
    yield
    registry.cache_clear()


@pytest.mark.parametrize("units", ["half-syllable", "words"])
def test_a_recording_in_the_bank_is_said_with_its_own_units(tiny, units):
    # The bank has each sentence twice. One take is banned, so that the recording is known.
    ban = [f"tiny-{n:02}" for n in range(1, 16, 2)]
    # These are the costs of a fit. `trailing` and `clarity` judge a unit whatever its target, and may prefer another.
    costs = {"inherit": False, "tone": 1.5, "context": 1.2, "pitch": 0.6, "duration": 0.4}
    voice = load_voice(bank=tiny, overrides={"units": units, "ban": ban, "target_costs": costs})
    for n, sentence in enumerate(SENTENCES):
        for selection in voice.say(sentence).selections:
            assert set(voice.bank.units["recording"][selection.rows]) == {2 * n}
            shares = [selection.shares(position) for position in range(len(selection.rows))]
            assert not any(cost for own in shares for (kind, name), cost in own.items() if kind == "join-cost")
            assert not any(own["target-cost", "tone"] or own["target-cost", "context"] for own in shares)


def test_every_true_successor_follows_where_units_overlap(tiny):
    bank = Bank(tiny, Words())
    units, rows = bank.units, np.arange(len(bank))
    true = (units["end"][:, None] == units["start"]) & (units["recording"][:, None] == units["recording"])
    assert np.array_equal(bank.follows(rows[:, None], rows), true) and true.sum(axis=1).max() == 2
    assert np.array_equal(units["next"], np.where(true.any(axis=1), true.argmax(axis=1), -1))


def test_a_target_has_its_stretch_of_the_prosody(tiny):
    voice = load_voice(bank=tiny)
    syllables = next(voice.read("阿姨爱")).syllables
    pitch = np.linspace([0, 7, 14], [7, 14, 21], 8).T
    phrase = Utterance(syllables, prosody=Prosody(np.array([0.2, 0.2, 0.4]), pitch, np.zeros(3), np.zeros(3)))
    lattice = lattice_of(phrase, [0, 2, 2.25, 3], [np.zeros(1, int)] * 3)
    lattice._belongs_to(phrase)
    assert [target.duration for target in lattice.targets] == pytest.approx([0.4, 0.1, 0.3])
    assert [target.stretch for target in lattice.targets] == [(0, 2), (2, 2.25), (2.25, 3)]
    assert [target.pitch[-1] for target in lattice.targets] == pytest.approx([14, 15.75, 21])
    assert (SYLLABLES[lattice.targets[0].context.syllable], SYLLABLES[lattice.targets[0].context.right]) == ("a", "ai")


def test_the_guide_holds_half_a_unit_against_half_a_syllable():
    """The guide made `mei`, so the right half lies nearer than the other half of the same recording."""
    voice = load_voice(bank="mei", overrides=["units=half-syllable"])
    [selection], cost = voice.say("他想去上海").selections, registry().get("target-cost", "guide")()
    for target, row in zip(selection.lattice.targets, selection.rows, strict=True):
        own, other_half = cost(voice.bank, target, np.array([row, row ^ 1]))
        assert own < other_half


def test_a_missing_syllable_is_made_of_halves_that_share_its_sounds(tiny):
    voice = load_voice(bank=tiny, overrides=["units=half-syllable"])
    [selection] = voice.say("狼").selections
    head, tail = (SYLLABLES[n] for n in voice.bank.units["syllable"][selection.rows])
    assert head == "lao" and tail.endswith("ang")
    assert (
        len(voice.say("".join(f"啊{{{name}1}}" for name in SYLLABLES if name != "ê")).syllables) == len(SYLLABLES) - 1
    )


def test_an_edited_table_is_cut_again(tiny, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    source = "from pinjie_selection.syllables import Syllables\nclass Few(Syllables):\n    def table(self, bank):\n"
    assert len(Bank(tiny)) > 20
    for count in (5, 20):
        (tmp_path / "few_units.py").write_text(f"{source}        return super().table(bank)[:{count}]\n")
        bank = Bank(tiny, importlib.reload(importlib.import_module("few_units")).Few())
        assert len(bank) == len(bank.feature("duration")) == count

"""The contract checks catch the mistakes that they are there for."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from pinjie import Alignment, Prosody, Recording, Sound, Syllable, Utterance
from pinjie.registry import registry
from pinjie.testing import check

COUNTER = itertools.count()


def component(**methods):
    """`call` stands for `__call__`."""
    methods = {name.replace("call", "__call__"): staticmethod(method) for name, method in methods.items()}
    return dataclass(type("Faulty", (), {"__doc__": "Faulty.", **methods}))


def setting(**fields):
    def call(utterance):
        for syllable, (name, value) in itertools.product(utterance.syllables, fields.items()):
            setattr(syllable, name, value)

    return component(call=call)


def in_hertz(bank, utterance):
    ones = np.ones(len(utterance.syllables))
    return Prosody(ones, np.full((len(ones), 8), 200.0), ones, ones)


def ignoring_bans(bank, utterance):
    lattice = registry().get("units", "syllable")()(bank, utterance)
    return replace(lattice, candidates=[np.arange(len(bank))] * len(lattice.targets))


def at_one_speed(bank, selection):
    return Sound(np.full(bank.rate, 0.1, np.float32), np.linspace(0, 1, len(selection.rows) + 1))


FAULTS = [
    ("normaliser", component(call=lambda text: [Utterance([])]), "iterator"),
    ("normaliser", component(call=lambda text: iter([Utterance([Syllable("你", 1, 2, "你")], "你")])), "`start`"),
    ("segmenter", setting(pos="n"), "`word`"),
    ("g2p", setting(lexical="hao3"), "already set"),
    ("boundaries", setting(break_level=1), "never lower"),
    ("sandhi", setting(spoken="hǎo"), "pinyin with a tone"),
    ("prosody", component(call=in_hertz), "not in Hz"),
    ("units", component(table=registry().get("units", "syllable")().table, call=ignoring_bans), "usable"),
    ("feature", component(analyse=lambda samples, rate, f0: f0[1:]), "a row for each frame"),
    ("feature", component(call=lambda bank: np.array([None])), "Python objects"),
    ("target-cost", component(call=lambda bank, target, rows: np.full(len(rows), np.nan)), "NaN"),
    ("target-cost", component(call=lambda bank, target, rows: rows - rows.mean()), "which others"),
    ("target-cost", component(call=lambda bank, target, rows: rows + next(COUNTER)), "same result"),
    ("join-cost", component(call=lambda bank, left, right: np.zeros((len(right), len(left)))), "shape"),
    ("constraint", component(unit=lambda bank, target, rows: rows * 0.0), "bool"),
    ("constraint", component(), "`unit` or `join`"),
    ("search", component(call=lambda trellis: [int(rows[-1]) for rows in trellis.lattice.candidates]), "indices"),
    ("transform", component(call=lambda frames, selection: replace(frames, edges=frames.edges * 2)), "`edges`"),
    ("vocoder", component(call=at_one_speed), "`speed`"),
    ("writer", component(), "`write`, `narrate`"),
    ("writer", component(write=lambda *_: None), "write to `path`"),
    ("writer", component(narrate=lambda *_: None), "write to `out`"),
    ("recogniser", component(), "`model`"),
    ("corpus-reader", component(accepts=lambda f: False, call=lambda f: [Recording("a", f)] * 2), "name of its own"),
    ("aligner", component(call=lambda takes: [Alignment([], np.zeros((0, 3)))] * len(takes)), "`problem`"),
    ("trainer", component(call=lambda data, out: "Done."), "write the model"),
    ("script", component(call=lambda: ["你好\n"]), "newline"),
    ("command", print, "click.Command"),
    ("search", dataclass(type("Undocumented", (), {})), "docstring"),
]


@pytest.mark.parametrize(("kind", "faulty", "words"), FAULTS, ids=[f"{kind}: {words}" for kind, _, words in FAULTS])
def test_a_breach_is_named(kind, faulty, words, tmp_path):
    with pytest.raises(AssertionError, match=f"the {kind} .* breaks its contract: .*{words}"):
        check(kind, faulty, data=tmp_path)


def test_a_misspelt_kind_gets_the_nearest():
    with pytest.raises(ValueError, match='"join-cost"'):
        check("join_cost", "spectral")


def test_a_component_is_checked_with_one_thread_of_linear_algebra_as_core_calls_it():
    """With more, the last bits of a product differ between calls on some processors, and a sound component fails."""
    counts = set()

    @dataclass
    class Counting:
        """Notes how many threads it has."""

        def __call__(self, bank, target, rows):
            counts.update(library["num_threads"] for library in threadpool_info() if library["user_api"] == "blas")
            return rows.astype(float)

    with threadpool_limits(4, "blas"):
        check("target-cost", Counting)
    assert counts <= {1}

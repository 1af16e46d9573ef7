"""The hooks. A plugin implements any of them and calls `register(name, component)`.

A component is a dataclass: its typed fields are its options and its docstring is its help. Give the class itself,
or "module:Class" so that it is imported only when a profile uses it. A component must be safe to call from several
threads. Each docstring below is the contract of one kind.
"""

from typing import Any, Protocol

import pluggy

hookspec = pluggy.HookspecMarker("pinjie")
hookimpl = pluggy.HookimplMarker("pinjie")


class Register(Protocol):
    """What each hook is given."""

    def __call__(self, name: str, component: Any, /) -> None: ...


@hookspec
def pinjie_normalisers(register: Register) -> None:
    """`(text) -> Iterator[Utterance]`: lazily, one for each sentence, of a few hundred syllables at most.

    Sets `Utterance.normalized` and each syllable's span, `char` and `punctuation`, and `lexical` where the text
    itself fixes the reading. An utterance may have no syllables.
    """


@hookspec
def pinjie_segmenters(register: Register) -> None:
    """`(utterance) -> None`: sets each syllable's `word`, `word_end` and `pos`."""


@hookspec
def pinjie_g2p(register: Register) -> None:
    """`(utterance) -> None`: sets `lexical` where it is empty, and may merge or drop syllables.

    `--lexicon` sets the option `lexicon`.
    """


@hookspec
def pinjie_boundaries(register: Register) -> None:
    """`(utterance) -> None`: sets each syllable's `break_level`, never below what it is."""


@hookspec
def pinjie_sandhi(register: Register) -> None:
    """`(utterance) -> None`: sets each syllable's `spoken`."""


@hookspec
def pinjie_prosody(register: Register) -> None:
    """`(bank, utterance) -> Prosody`: duration, pitch, energy and pause for each syllable of a sentence."""


@hookspec
def pinjie_units(register: Register) -> None:
    """What a unit is. Two methods:

    `table(bank) -> array (units, 2)`: each unit's first frame and the frame past its last, in order of time.
    Core adds the other columns of `bank.units` and caches the table, under the attribute `table_key` if there is
    one and else under all the options.
    `(bank, utterance) -> Lattice`: targets and candidate rows for one phrase, which has its prosody and no
    pause inside it. Candidates come from `bank.usable`.
    """


@hookspec
def pinjie_features(register: Register) -> None:
    """What `bank.feature(name)` computes on first use and caches: an array, or a dict of arrays. One of:

    `(bank) -> array`: a row for each unit, or a learned model.
    `analyse(samples, rate, f0) -> array`: a track, with a row for each 5 ms frame of one recording.
    Raise the class attribute `version` when the result changes.
    """


@hookspec
def pinjie_target_costs(register: Register) -> None:
    """`(bank, target, rows) -> Costs`, of shape (len(rows),): how badly each candidate fits one position."""


@hookspec
def pinjie_join_costs(register: Register) -> None:
    """`(bank, left, right) -> Costs`, of shape (len(left), len(right)): how badly each pair joins.

    With a fourth parameter called `target`, it also gets the right-hand position. Core makes the cost zero for
    neighbours in a recording, unless the class sets `acoustic = False`.
    """


@hookspec
def pinjie_constraints(register: Register) -> None:
    """A rule, whose breach costs a large finite penalty. Either method or both, true where the rule is broken:

    `unit(bank, target, rows) -> bool array (len(rows),)`
    `join(bank, left, right) -> bool array (len(left), len(right))`, which may also take `target`.
    """


@hookspec
def pinjie_searches(register: Register) -> None:
    """`(trellis) -> list[int]`: for each position, the index of the chosen one among its candidates."""


@hookspec
def pinjie_transforms(register: Register) -> None:
    """`(frames, selection) -> Frames`: changes a phrase before a parametric vocoder renders it.

    `Frames.at` changes durations, and the timings follow.
    """


@hookspec
def pinjie_vocoders(register: Register) -> None:
    """Makes the sound of a phrase at the bank's rate, with each target's `speed` and `shift`. One of:

    `(bank, selection) -> Sound`, in the time domain.
    `frames(bank, selection) -> Frames` and `render(frames, rate) -> samples`, with transforms between them.
    """


@hookspec
def pinjie_corpus_readers(register: Register) -> None:
    """A layout of recordings. Two methods:

    `accepts(folder) -> bool`, asked when the reader is `auto`, in order of the class attribute `priority`
    (highest first, 0 by default).
    `(folder) -> Iterable[Recording]`.
    """


@hookspec
def pinjie_aligners(register: Register) -> None:
    """`(takes) -> list[Alignment]`: where each take's syllables are, in the order of the takes."""


@hookspec
def pinjie_trainers(register: Register) -> None:
    """`(data, out) -> str`: `pinjie train NAME DATA -o OUT` learns a model, writes it and prints the report.

    Both arguments are paths. Each option becomes a flag.
    """


@hookspec
def pinjie_scripts(register: Register) -> None:
    """`() -> Iterable[str]`: the lines that `pinjie script NAME` writes. Each option becomes a flag."""


@hookspec
def pinjie_voices(register: Register) -> None:
    """A path, in place of a class: a YAML profile, a built voice's folder, or a bank's folder."""


@hookspec
def pinjie_commands(register: Register) -> None:
    """A `click.Command`, in place of a class: `pinjie NAME`."""

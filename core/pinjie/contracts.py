"""What each kind of component must be able to do, as protocols that a type checker holds a plugin to.

A component need not inherit from its protocol. It is a dataclass: its typed fields are its options and its docstring
is its help. It must be safe to call from several threads. Where a kind has several shapes, the kind is their union,
and `isinstance` tells apart those whose methods have different names.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeAlias, runtime_checkable

if TYPE_CHECKING:  # every run imports this module, and must not wait for numpy
    from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
    from contextlib import AbstractContextManager
    from pathlib import Path
    from typing import BinaryIO

    from click import Context as ClickContext
    from numpy import ndarray

    from pinjie.bank import Bank
    from pinjie.corpus import Alignment, Recording, Take
    from pinjie.document import Block, Document, Source
    from pinjie.frames import Frames
    from pinjie.output import Tags, Track
    from pinjie.selection.lattice import Costs, Lattice, Rows, Sound, Target
    from pinjie.selection.trellis import Selection, Trellis
    from pinjie.utterance import Prosody, Syllable, Utterance
    from pinjie.voice.controls import Controls
    from pinjie.voice.pipeline import Voice
    from pinjie.voice.speech import Speech

__all__ = [
    "Aligner",
    "BankFeature",
    "Boundaries",
    "Command",
    "Constraint",
    "CorpusReader",
    "Declared",
    "DocumentReader",
    "DocumentWriter",
    "Feature",
    "Follower",
    "G2p",
    "JoinConstraint",
    "JoinCost",
    "Narrator",
    "Normaliser",
    "ParametricVocoder",
    "PlainJoinCost",
    "ProsodyModel",
    "Recogniser",
    "Requirements",
    "Sandhi",
    "Script",
    "Search",
    "Segmenter",
    "SoundWriter",
    "TargetCost",
    "TargetedJoinConstraint",
    "TargetedJoinCost",
    "TimingWriter",
    "TrackFeature",
    "Trainer",
    "Transform",
    "UnitConstraint",
    "Units",
    "Vocoder",
    "VoicePath",
    "WaveformVocoder",
    "Writer",
    "declared",
]

Requirements: TypeAlias = tuple[tuple[str, ...], ...]
"""Each is the kind and name of a component, then the plugin that has it: ("feature", "mfcc", "pinjie_selection")."""


class Declared(NamedTuple):
    """The attributes that a component may have beside its methods, and what holds for one that lacks them."""

    requires: Requirements = ()  # any kind: what it asks other plugins for, which is checked when it is loaded
    version: int = 1  # any kind: raise it when results change, and what was cached is computed again
    priority: float = 0  # a reader: `auto` asks from the highest down
    extensions: tuple[str, ...] = ()  # a document reader: those that `auto` gives it, such as ".md"
    follow: Callable[[], Follower] | None = None  # a document reader: without it, text is read once it has all come
    table_key: str | None = None  # units: what the table is cached under, in place of all the options
    needs_labels: bool = True  # units: whether a bank must be built with transcripts
    acoustic: bool = True  # a join cost: whether it is zero for neighbours in a recording
    broadcasts: bool = False  # a cost: whether it can take all of a phrase's positions in one call
    optional: bool = False  # a transform: whether a vocoder in the time domain may skip it
    attaches: str | None = None  # a trainer: the model that `pinjie build` has it make for each new bank
    needs_model: str | None = None  # a cost or a transform: the bank's model without which it does nothing


def declared(component: object) -> Declared:
    """What a component, or its class, says of itself."""
    return Declared._make(getattr(component, name, default) for name, default in Declared._field_defaults.items())


# From a file to text.


class DocumentReader(Protocol):
    """Finds what is to be said in one format. `--format NAME` names it."""

    def accepts(self, source: Source, /) -> bool:
        """Whether `source.head` shows this format. Asked from the highest `priority` down."""

    def __call__(self, source: Source, /) -> Document:
        """Its blocks, in the order of the source."""


class Follower(Protocol):
    """Reads one text as it arrives. However the text is cut, its blocks must say what those of the whole text do."""

    left_out: set[str]

    def feed(self, piece: str, /) -> list[Block]:
        """The blocks that no later piece can change. Their places count in all the pieces so far."""

    def pause(self) -> list[Block]:
        """The text has fallen silent: what is held back, though more may come."""

    def close(self) -> list[Block]:
        """The text has ended: all that is left."""


# From text to an utterance.


class Normaliser(Protocol):
    """Cuts a text into sentences, and spells out what is not written in characters."""

    def __call__(self, text: str, /) -> Iterator[Utterance]:
        """Lazily, one for each sentence, of a few hundred syllables at most. An utterance may have none.

        Sets `Utterance.normalized` and each syllable's span, `char` and `punctuation`, and `lexical` where the text
        itself fixes the reading.
        """


class Segmenter(Protocol):
    """Finds the words of a sentence."""

    def __call__(self, utterance: Utterance, /) -> None:
        """Set each syllable's `word`, `word_end` and `pos`."""


class G2p(Protocol):
    """Gives each character its reading. `--lexicon` and `--region` set its options of those names."""

    def __call__(self, utterance: Utterance, /) -> None:
        """Set `lexical` where it is empty. It may merge or drop syllables."""


class Boundaries(Protocol):
    """Finds the prosodic words and phrases."""

    def __call__(self, utterance: Utterance, /) -> None:
        """Set each syllable's `break_level`, never below what it is."""


class Sandhi(Protocol):
    """Changes tones by their neighbours."""

    def __call__(self, utterance: Utterance, /) -> None:
        """Set each syllable's `spoken`."""


class ProsodyModel(Protocol):
    """Decides how a sentence is said."""

    def __call__(self, bank: Bank, utterance: Utterance, /) -> Prosody:
        """Duration, pitch, energy and pause for each syllable."""


# From an utterance to a selection.


class Units(Protocol):
    """Says what a unit is."""

    def table(self, bank: Bank, /) -> ndarray:
        """(units, 2): each unit's first frame and the frame past its last, in order of time.

        Units may overlap. Core adds the other columns of `bank.units`, and caches the table until this method's
        file is edited or the class attribute `version` is raised.
        """

    def __call__(self, bank: Bank, utterance: Utterance, /) -> Lattice:
        """Targets, and candidates from `bank.usable`, for a phrase that has its prosody and no pause inside it."""


class BankFeature(Protocol):
    """A feature that is computed from the whole bank."""

    def __call__(self, bank: Bank, /) -> ndarray | dict[str, ndarray]:
        """A row for each unit, or a learned model."""


@runtime_checkable
class TrackFeature(Protocol):
    """A feature that is measured on each recording. Core joins the tracks of the whole bank."""

    def analyse(self, samples: ndarray, rate: int, f0: ndarray, /) -> ndarray:
        """A row for each 5 ms frame of one recording."""


Feature: TypeAlias = BankFeature | TrackFeature
"""What `bank.feature(name)` computes and caches. Raise the class attribute `version` when the result changes."""


class TargetCost(Protocol):
    """Says how badly a unit fits a position."""

    def __call__(self, bank: Bank, target: Target, rows: Rows, /) -> Costs:
        """(len(rows),): a cost for each candidate."""


class PlainJoinCost(Protocol):
    """A join cost that looks at the two units alone."""

    def __call__(self, bank: Bank, left: Rows, right: Rows, /) -> Costs:
        """(len(left), len(right)): a cost for each pair."""


class TargetedJoinCost(Protocol):
    """A join cost that also gets the right-hand position, in a parameter that must be called `target`."""

    def __call__(self, bank: Bank, left: Rows, right: Rows, /, target: Target) -> Costs:
        """(len(left), len(right)): a cost for each pair."""


JoinCost: TypeAlias = PlainJoinCost | TargetedJoinCost
"""Says how badly two units join. It is zero for neighbours in a recording, unless the class sets `acoustic = False`."""


@runtime_checkable
class UnitConstraint(Protocol):
    """A rule about which units may fill a position."""

    def unit(self, bank: Bank, target: Target, rows: Rows, /) -> ndarray:
        """(len(rows),) of bool: true where the rule is broken."""


@runtime_checkable
class JoinConstraint(Protocol):
    """A rule about which units may follow each other."""

    def join(self, bank: Bank, left: Rows, right: Rows, /) -> ndarray:
        """(len(left), len(right)) of bool: true where the rule is broken."""


class TargetedJoinConstraint(Protocol):
    """A rule about joins that also gets the right-hand position, in a parameter that must be called `target`."""

    def join(self, bank: Bank, left: Rows, right: Rows, /, target: Target) -> ndarray:
        """(len(left), len(right)) of bool: true where the rule is broken."""


Constraint: TypeAlias = UnitConstraint | JoinConstraint | TargetedJoinConstraint
"""A rule whose breach costs a large finite penalty. It may have both `unit` and `join`."""


class Search(Protocol):
    """Chooses a path through the candidates."""

    def __call__(self, trellis: Trellis, /) -> list[int]:
        """For each position, the index of the chosen one among its candidates."""


# From a selection to sound.


class Transform(Protocol):
    """Changes a phrase before a parametric vocoder renders it."""

    def __call__(self, frames: Frames, selection: Selection, /) -> Frames:
        """`Frames.at` changes durations, and the timings follow."""


class WaveformVocoder(Protocol):
    """A vocoder that works in the time domain, and so takes no transforms."""

    def __call__(self, bank: Bank, selection: Selection, /) -> Sound:
        """The sound of a phrase."""


@runtime_checkable
class ParametricVocoder(Protocol):
    """A vocoder in two steps, between which the profile's transforms run."""

    def frames(self, bank: Bank, selection: Selection, /) -> Frames:
        """The parameters of a phrase."""

    def render(self, frames: Frames, rate: int, /) -> ndarray:
        """Their samples, as float32 with full scale at 1."""


Vocoder: TypeAlias = WaveformVocoder | ParametricVocoder
"""Makes the sound of a phrase at the bank's rate, with each target's `speed` and `shift`."""


# From speech to a file, and back to text.


@runtime_checkable
class SoundWriter(Protocol):
    """An audio format, for files and for the server."""

    media_type: str
    streams: bool  # it can write to a file that cannot seek, whose bytes are sent as they come

    @property
    def rates(self) -> Sequence[int]:
        """Those that the format has, or none if it takes any."""

    def open(self, file: BinaryIO, track: Track, /) -> AbstractContextManager[Callable[[ndarray], object]]:
        """Gives a function that takes each block of mono float32 samples. Leaving ends the format, not the file."""


@runtime_checkable
class TimingWriter(Protocol):
    """A format for `--timings`."""

    def write(self, path: Path, syllables: Sequence[Syllable], shown: Block, duration: float, /) -> None:
        """Write when the syllables were spoken. `shown` is all their text, without markup."""


@runtime_checkable
class DocumentWriter(Protocol):
    """Decides what is said when, and into which file, as for an audiobook."""

    def narrate(self, document: Document, narrator: Narrator, out: Path | None, /) -> None:
        """Have the narrator speak the document and save it."""


Writer: TypeAlias = SoundWriter | TimingWriter | DocumentWriter
"""A format's name is its extension. It is made with no arguments, so its options need defaults."""


class Narrator(Protocol):
    """A voice, with all that the command line says of how to use it."""

    voice: Voice
    controls: Controls
    rate: int  # of what is saved

    def fingerprint(self) -> str:
        """Differs whenever the same text would sound different."""

    def read(self, document: Document, /) -> Iterator[Utterance]:
        """Its sentences, for `voice.speak`."""

    def speak(self, documents: Iterable[Document], /) -> Generator[tuple[int, Speech], None, None]:
        """Each chunk in order, with the number of its document. Close it, since it may hold workers."""

    def save(self, chunks: Iterable[Speech], out: Path | None, tags: Tags = ..., /) -> None:
        """Write a file by its extension, and any timings that were asked for. None plays, and - is standard output."""


class Recogniser(Protocol):
    """Hears Mandarin in mono float32 samples at 16 kHz, of 30 seconds at most.

    It has three options: `model` and `threads`, where None leaves the choice to it; and `digits`, without which
    numbers are written in characters, as they were said.
    """

    def transcribe(self, clips: Iterable[ndarray], /) -> Iterator[str]:
        """What is said in each clip, heard alone. The characters may be Traditional."""

    def words(self, samples: ndarray, /) -> list[tuple[float, float, str]]:
        """Each word's or mark's start and end in seconds, and its text. A word may take in the pause beside it."""


# From recordings to a voice.


class CorpusReader(Protocol):
    """Reads one layout of recordings."""

    def accepts(self, folder: Path, /) -> bool:
        """Asked when the reader is `auto`, from the highest `priority` down."""

    def __call__(self, folder: Path, /) -> Iterable[Recording]:
        """Every recording, with `problem` set where it cannot be used."""


class Aligner(Protocol):
    """Finds the syllables in recordings. It gets them all at once, so that it can train on them."""

    def __call__(self, takes: list[Take], /) -> list[Alignment]:
        """Where each take's syllables are, in the order of the takes."""


class Trainer(Protocol):
    """`pinjie train NAME DATA -o OUT`. Each option becomes a flag."""

    def __call__(self, data: Path, out: Path, /) -> str:
        """Learn a model, write it to `out`, and return the report to print. `Bank(data)` opens a voice's bank."""


class Script(Protocol):
    """`pinjie script NAME`. Each option becomes a flag."""

    def __call__(self) -> Iterable[str]:
        """The lines to record."""


# Two kinds are registered as values, not as classes.


class VoicePath(Protocol):
    """The path of a YAML profile, a built voice's folder or a bank's folder."""

    def __fspath__(self) -> str:
        """As `pathlib.Path` has it."""


class Command(Protocol):
    """`pinjie NAME`: a `click.Command`."""

    def invoke(self, context: ClickContext, /) -> object:
        """As `click.Command` has it."""

"""The hooks. A plugin implements any of them and calls `register(name, component)`.

Give the component's class itself, or "module:Class" so that it is imported only when a profile uses it. Each hook's
annotation names the protocol in `pinjie.contracts` that its components keep.
"""

from typing import TYPE_CHECKING, Any, Protocol

import pluggy

from pinjie import contracts

hookspec = pluggy.HookspecMarker("pinjie")
hookimpl = pluggy.HookimplMarker("pinjie")

if TYPE_CHECKING:
    from typing_extensions import TypeVar  # type checkers bring it; `typing` has defaults only from Python 3.13

    Component = TypeVar("Component", contravariant=True, default=Any)
else:
    from typing import TypeVar

    Component = TypeVar("Component", contravariant=True)


class Register(Protocol[Component]):
    """What each hook is given. A bare `Register` takes a component of any kind."""

    def __call__(self, name: str, component: Component | str, /) -> None: ...


@hookspec
def pinjie_document_readers(register: Register[type[contracts.DocumentReader]]) -> None:
    """From a file in some format to blocks of text."""


@hookspec
def pinjie_normalisers(register: Register[type[contracts.Normaliser]]) -> None:
    """From text to sentences of syllables."""


@hookspec
def pinjie_segmenters(register: Register[type[contracts.Segmenter]]) -> None:
    """Words and their parts of speech."""


@hookspec
def pinjie_g2p(register: Register[type[contracts.G2p]]) -> None:
    """From characters to readings."""


@hookspec
def pinjie_boundaries(register: Register[type[contracts.Boundaries]]) -> None:
    """Prosodic words and phrases."""


@hookspec
def pinjie_sandhi(register: Register[type[contracts.Sandhi]]) -> None:
    """Tones as they are spoken."""


@hookspec
def pinjie_prosody(register: Register[type[contracts.ProsodyModel]]) -> None:
    """Duration, pitch, energy and pauses."""


@hookspec
def pinjie_units(register: Register[type[contracts.Units]]) -> None:
    """What a unit is, and which are candidates for a position."""


@hookspec
def pinjie_features(register: Register[type[contracts.Feature]]) -> None:
    """What is measured on a bank, once."""


@hookspec
def pinjie_target_costs(register: Register[type[contracts.TargetCost]]) -> None:
    """How badly a unit fits a position."""


@hookspec
def pinjie_join_costs(register: Register[type[contracts.JoinCost]]) -> None:
    """How badly two units join."""


@hookspec
def pinjie_constraints(register: Register[type[contracts.Constraint]]) -> None:
    """Rules that a selection should not break."""


@hookspec
def pinjie_searches(register: Register[type[contracts.Search]]) -> None:
    """A path through the candidates."""


@hookspec
def pinjie_transforms(register: Register[type[contracts.Transform]]) -> None:
    """Changes to a phrase's frames."""


@hookspec
def pinjie_vocoders(register: Register[type[contracts.Vocoder]]) -> None:
    """From a selection to sound."""


@hookspec
def pinjie_writers(register: Register[type[contracts.Writer]]) -> None:
    """From speech to a file."""


@hookspec
def pinjie_recognisers(register: Register[type[contracts.Recogniser]]) -> None:
    """From speech to text."""


@hookspec
def pinjie_corpus_readers(register: Register[type[contracts.CorpusReader]]) -> None:
    """Layouts of recordings and transcripts."""


@hookspec
def pinjie_aligners(register: Register[type[contracts.Aligner]]) -> None:
    """Where each syllable lies in a recording."""


@hookspec
def pinjie_trainers(register: Register[type[contracts.Trainer]]) -> None:
    """The subcommands of `pinjie train`."""


@hookspec
def pinjie_scripts(register: Register[type[contracts.Script]]) -> None:
    """The subcommands of `pinjie script`."""


@hookspec
def pinjie_voices(register: Register[contracts.VoicePath]) -> None:
    """Names for profiles, built voices and banks."""


@hookspec
def pinjie_commands(register: Register[contracts.Command]) -> None:
    """The subcommands of `pinjie`."""

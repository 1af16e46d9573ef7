"""Checks a component against the contract of its kind."""

import dataclasses
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pinjie.errors import PinjieWarning, did_you_mean
from pinjie.parallel import single_threaded
from pinjie.profile import options_of
from pinjie.registry import registry

from . import documents, output, selection, sound, text, tools
from .rig import Breach, Rig, need

_CHECKS: dict[str, Callable[[Any, Rig], None]] = {
    "document-reader": documents.document_reader,
    "normaliser": text.normaliser,
    "segmenter": text.segmenter,
    "g2p": text.g2p,
    "boundaries": text.boundaries,
    "sandhi": text.sandhi,
    "prosody": selection.prosody,
    "units": selection.units,
    "feature": selection.feature,
    "target-cost": selection.target_cost,
    "join-cost": selection.join_cost,
    "constraint": selection.constraint,
    "search": selection.search,
    "transform": sound.transform,
    "vocoder": sound.vocoder,
    "writer": output.writer,
    "recogniser": output.recogniser,
    "corpus-reader": tools.corpus_reader,
    "aligner": tools.aligner,
    "trainer": tools.trainer,
    "script": tools.script,
    "voice": tools.voice,
    "command": tools.command,
}


def check(
    kind: str,
    component: Any,
    *,
    voice: str | Path = "default",
    bank: str | Path | None = None,
    data: str | Path | None = None,
) -> None:
    """Run a component on sample input, and raise AssertionError where it breaks the contract of its kind.

    `component` is a registered name, a class, or an instance with its options. The profile `voice` gives the parts
    around it, and `bank` replaces the tiny bank. `data` is what a trainer learns from, or a reader's sample.
    """
    __tracebackhide__ = True
    if kind not in _CHECKS:
        raise ValueError(f'no kind is called "{kind}".{did_you_mean(kind, _CHECKS)}')
    name = component if isinstance(component, str) else None
    component = component if name is None else registry().get(kind, name)
    component = component() if isinstance(component, type) else component
    try:
        if kind not in ("voice", "command"):
            _declared(type(component))
        with warnings.catch_warnings(), single_threaded():  # as core calls every component
            warnings.simplefilter("ignore", PinjieWarning)  # the samples are awkward on purpose
            _CHECKS[kind](component, Rig(voice, bank, None if data is None else Path(data)))
    except Breach as breach:
        called = name or (str(component) if kind in ("voice", "command") else type(component).__name__)
        raise AssertionError(f'the {kind} "{called}" breaks its contract: {breach}') from None


def _declared(component: type) -> None:
    # A dataclass with no docstring is given its signature as one.
    written = component.__doc__ and not component.__doc__.startswith(f"{component.__name__}(")
    need(dataclasses.is_dataclass(component), "it must be a dataclass, whose fields are its options")
    need(written, "it must have a docstring, which is its help")
    need("use" not in options_of(component), 'no option may be called "use", which profiles keep for its name')

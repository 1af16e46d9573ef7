"""What is wrong with a stage's result, in words, so that the component is blamed and not a later one."""

import numpy as np

from pinjie.errors import PinjieError
from pinjie.phonology import is_legal
from pinjie.registry import registry
from pinjie.selection.lattice import Lattice
from pinjie.utterance import PITCH_POINTS, SENTENCE_BREAK, Prosody, Utterance

_READINGS = {"g2p": "lexical", "sandhi": "spoken"}


def refuse(kind: str, name: str, fault: str) -> None:
    """Raise the fault, if there is one."""
    if fault:
        raise PinjieError(f'the {kind} "{name}" of the plugin {registry().entries(kind)[name].plugin} {fault}')


def unless(value: object, wanted: type) -> str:
    return "" if isinstance(value, wanted) else f"returned {type(value).__name__}, not {wanted.__name__}"


def of_utterance(stage: str, utterance: Utterance) -> str:
    for syllable in utterance.syllables if stage in _READINGS else ():
        if not (isinstance(reading := getattr(syllable, _READINGS[stage]), str) and is_legal(reading)):
            return f"read {syllable.char or syllable.text} as {reading!r}, which is not pinyin with a tone, such as yi1"
    for syllable in utterance.syllables if stage == "boundaries" else ():
        if syllable.break_level not in range(SENTENCE_BREAK + 1):
            return f"set a break of {syllable.break_level!r}, not 0 to {SENTENCE_BREAK}"
    return ""


def of_prosody(prosody: Prosody, count: int) -> str:
    shapes = {"duration": (count,), "pitch": (count, PITCH_POINTS), "energy": (count,), "pause": (count,)}
    for name, shape in shapes.items():
        if np.shape(values := getattr(prosody, name)) != shape or not np.isfinite(values).all():
            return f"returned a `{name}` that is not finite numbers of shape {shape}"
    return "" if np.min(prosody.duration) > 0 else "returned a duration that is not above 0"


def of_lattice(lattice: Lattice, syllables: int, units: int) -> str:
    if not 0 < len(lattice.targets) == len(lattice.candidates) or not all(map(len, lattice.candidates)):
        return "returned a position with no target or no candidate"
    if (len(lattice.targets) if lattice.spans is None else len(lattice.spans)) != syllables:
        return f"returned neither a position nor a span for each of {syllables} syllables"
    rows = np.concatenate(lattice.candidates)
    is_sound = rows.dtype.kind in "iu" and rows.min() >= 0 and rows.max() < units
    return "" if is_sound else "returned candidates that are not rows of `bank.units`"


def of_path(path: list[int], lattice: Lattice) -> str:
    if np.shape(path) != (len(lattice.candidates),):
        return f"chose {np.size(path)} units for {len(lattice.candidates)} positions"
    for index, rows in zip(path, lattice.candidates, strict=True):
        if not (isinstance(index, int | np.integer) and -len(rows) <= index < len(rows)):
            return f"chose {index}, which is no index among {len(rows)} candidates"
    return ""

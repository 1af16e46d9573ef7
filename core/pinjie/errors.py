"""What Pinjie raises and warns."""

import difflib
from collections.abc import Iterable
from contextvars import ContextVar

__all__ = ["NOTHING_TO_SAY", "PinjieError", "PinjieWarning", "did_you_mean", "warned_kinds"]

NOTHING_TO_SAY = "there is nothing to say: the text has no Chinese characters, numbers or letters"


class PinjieError(Exception):
    """A mistake that the user can fix. The message is one line that names the cause; the command line exits 2."""


class PinjieWarning(UserWarning):
    """Something was skipped or replaced, and the work went on."""


WARNED: ContextVar[set[str] | None] = ContextVar("warned", default=None)


def warned_kinds() -> set[str]:
    """The kinds of trouble that the text being read has warned of. A normaliser adds to it, to warn only once.

    It gets a document a block at a time, so it cannot keep this itself. Ask before yielding the first sentence.
    """
    return set() if (kinds := WARNED.get()) is None else kinds


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The sentence that suggests the nearest of `known`, with a leading space, or nothing."""
    nearest = difflib.get_close_matches(name, list(known), n=1, cutoff=0.5)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""

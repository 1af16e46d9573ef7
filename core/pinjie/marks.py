"""A syllable's mark-up, from SSML or a lexicon."""

from collections.abc import Mapping
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class _Mark(Generic[T]):
    """An attribute of `Marks` that reads and writes one of its keys."""

    def __init__(self, key: str, default: T) -> None:
        self._key, self._default = key, default

    def __get__(self, marks: dict[str, Any] | None, owner: type) -> T:
        return self._default if marks is None else marks.get(self._key, self._default)

    def __set__(self, marks: dict[str, Any], value: T) -> None:
        if value is None:
            marks.pop(self._key, None)
        else:
            marks[self._key] = value


class Marks(dict[str, Any]):
    """Pinjie's own marks are typed attributes. It is also a dict, of those that are set and of plugins' keys."""

    __slots__ = ()

    pause = _Mark[float | None]("pause", None)  # seconds after the syllable, in place of the prosody model's
    speed = _Mark[float]("speed", 1.0)  # a factor
    pitch = _Mark[float]("pitch", 0.0)  # semitones
    volume = _Mark[float]("volume", 0.0)  # dB
    break_level = _Mark[int | None]("break", None)  # NO_BREAK forbids a break after the syllable
    sandhi = _Mark[bool]("sandhi", True)  # false keeps the tone as it is written
    contract = _Mark[bool | None]("contract", None)  # asks for contraction, or forbids it
    voice = _Mark[str | None]("voice", None)  # the name of another voice, or "female" or "male"
    quoted = _Mark[bool]("quoted", False)  # it is dialogue; set only if the profile has a voice for that


class MarksField:
    """A field of a dataclass that always holds `Marks`, though it may be given a plain dict or nothing."""

    def __get__(self, syllable: Any, owner: type) -> Marks:
        # A dataclass asks its class for the default. None stands for no marks.
        return None if syllable is None else syllable._marks  # type: ignore[return-value]

    def __set__(self, syllable: Any, marks: Mapping[str, Any] | None) -> None:
        syllable._marks = marks if isinstance(marks, Marks) else Marks(marks or ())

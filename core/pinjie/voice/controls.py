"""What a listener sets: the speed, pitch, volume and timbre, and the length of each kind of pause."""

from dataclasses import dataclass

from pinjie.errors import PinjieError
from pinjie.profile.profile import Profile
from pinjie.utterance import INTONATION_BREAK, PAUSE_S, SENTENCE_BREAK, SENTENCE_PAUSE_S, Syllable, usual_pauses

RANGES = {"speed": (0.25, 4.0), "pitch": (-24.0, 24.0), "volume": (-60.0, 24.0), "timbre": (0.5, 2.0)}
_LONGEST_PAUSE_S = 20


def limited(control: str, value: float) -> float:
    low, high = RANGES[control]
    return min(max(value, low), high)


@dataclass(frozen=True)
class Controls:
    """What the listener changes."""

    speed: float = 1.0  # a factor
    pitch: float = 0.0  # semitones
    volume: float = 0.0  # dB
    timbre: float = 1.0  # scales formant frequencies: above 1 is a shorter vocal tract

    def __post_init__(self) -> None:
        for name, (low, high) in RANGES.items():
            if not low <= getattr(self, name) <= high:
                raise PinjieError(f"{name} must be from {low:g} to {high:g}, not {getattr(self, name):g}")


def controls_of(profile: Profile) -> Controls:
    return Controls(**{name: profile._number((name,), *RANGES[name]) for name in RANGES if name in profile.data})


def combined(first: Controls, second: Controls) -> Controls:
    """One on top of the other, as far as the ranges go."""
    return Controls(
        speed=limited("speed", first.speed * second.speed),
        pitch=limited("pitch", first.pitch + second.pitch),
        volume=limited("volume", first.volume + second.volume),
        timbre=limited("timbre", first.timbre * second.timbre),
    )


@dataclass(frozen=True)
class Pauses:
    """A profile's `pauses`, in seconds. None leaves one to the prosody model."""

    comma: float | None = None  # the other marks inside a sentence keep their proportion to it
    sentence: float | None = None
    paragraph: float = 0.8
    heading: float = 1.2
    scene: float = 2.0
    lead: float = 0.0

    @classmethod
    def of(cls, profile: Profile) -> "Pauses":
        given = profile.data.get("pauses", {})
        return cls(**{name: profile._number(("pauses", name), 0, _LONGEST_PAUSE_S) for name in given})

    def after(self, last: Syllable, predicted: float) -> float:
        """The pause after a phrase."""
        if last.break_level == SENTENCE_BREAK and self.sentence is not None:
            return self.sentence
        if last.break_level == INTONATION_BREAK and self.comma is not None:
            return float(usual_pauses([last])[0]) * self.comma / PAUSE_S["，"]
        return predicted

    def before(self, follows: str, speed: float) -> float:
        """What is left of a longer pause. A sentence's own has been sent before it is known what comes next."""
        if follows == "sentence":
            return 0.0
        if follows == "start":
            return self.lead
        sent = SENTENCE_PAUSE_S if self.sentence is None else self.sentence
        return max(getattr(self, follows) - sent, 0) / speed

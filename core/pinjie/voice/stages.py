"""The stages from a sentence that has been read to its samples: prosody, units, search and vocoder."""

import copy
import functools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Self, cast

import numpy as np

from pinjie import contracts
from pinjie.bank.bank import Bank
from pinjie.errors import PinjieError
from pinjie.frames import Frames
from pinjie.output.audiofile import bend_peaks
from pinjie.profile.profile import Profile
from pinjie.registry import registry
from pinjie.selection import scaling
from pinjie.selection.lattice import Lattice, Sound
from pinjie.selection.trellis import PENALTY, Selection, Term, Trellis
from pinjie.threads import single_threaded
from pinjie.utterance import Prosody, Utterance
from pinjie.voice import breaches
from pinjie.voice.controls import RANGES, Controls, Pauses, combined, controls_of, limited
from pinjie.voice.idle import warn_of_idle_settings
from pinjie.voice.phrasing import phrases
from pinjie.voice.speech import Speech

_SECTIONS = {"target-cost": "target_costs", "join-cost": "join_costs"}
_LONGEST_SILENCE_S = 20  # in one chunk
_RAMP_S = 0.005
_KEPT_BYTES = 24 << 20
PLAIN = Controls()


class Stages:
    """A profile's components and its bank. `Voice` adds the reading of text."""

    def __init__(self, profile: Profile, *, keep: bool = False) -> None:
        self.profile = profile
        self._controls, self._pauses = controls_of(profile), Pauses.of(profile)
        self._prosody: contracts.ProsodyModel = profile.component("prosody")
        self._units: contracts.Units = profile.component("units")
        self._search: contracts.Search = profile.component("search")
        self._vocoder: contracts.Vocoder = profile.component("vocoder")
        self._transforms: dict[str, contracts.Transform] = profile.components("transforms")
        self._is_parametric = isinstance(self._vocoder, contracts.ParametricVocoder)
        needed = [name for name, transform in self._transforms.items() if not contracts.declared(transform).optional]
        if needed and not self._is_parametric:
            profile.fail(
                ("vocoder",),
                f'the vocoder "{profile.data["vocoder"]["use"]}" works on samples, so it cannot take the transform '
                f'"{needed[0]}". Use {" or ".join(_parametric_vocoders())}.',
            )
        self._costs = [
            (kind, name, cost, profile.weight(section, name))
            for kind, section in _SECTIONS.items()
            for name, cost in profile.components(section).items()
        ]
        self._rules: dict[str, contracts.Constraint] = profile.components("constraints")
        self.bank = Bank(profile.bank_folder(), self._units, ban=profile.banned(), keep=keep, models=profile.models())
        self.rate = self.bank.rate
        # Freeing one large block makes glibc keep that much memory at hand. Otherwise it returns each phrase's
        # arrays to the system, and faulting them in again takes a fifth of the time.
        np.empty(_KEPT_BYTES, np.uint8)
        if not keep:  # a bank that is being built is not ready to speak
            warn_of_idle_settings(self)

    def with_weights(self, weights: Mapping[tuple[str, str], float]) -> Self:
        """A copy that shares this voice's bank and components. Keys are like ("join_costs", "spectral")."""
        for section, name in weights:
            if section not in _SECTIONS.values() or name not in self.profile.data.get(section, {}):
                raise PinjieError(f'the voice has no cost "{section}.{name}"')
        other = copy.copy(self)
        other.__dict__.pop("_terms", None)
        other.profile = self.profile.with_overrides({f"{s}.{name}": w for (s, name), w in weights.items()})
        other._costs = [(k, name, cost, other.profile.weight(_SECTIONS[k], name)) for k, name, cost, _ in self._costs]
        return other

    @single_threaded()
    def phrases(self, sentence: Utterance) -> Iterator[Utterance]:
        """A sentence's runs between pauses, with prosody: the sentence's own if it has any, else the model's."""
        if not sentence.syllables:
            return iter(())
        if (prosody := sentence.prosody) is None:
            prosody, count = self._prosody(self.bank, sentence), len(sentence.syllables)
            self._refuse("prosody", breaches.unless(prosody, Prosody) or breaches.of_prosody(prosody, count))
        return phrases(sentence, prosody)

    @single_threaded()
    def lattice(self, phrase: Utterance) -> Lattice:
        """The targets and candidates for one phrase."""
        lattice, sizes = self._units(self.bank, phrase), (len(phrase.syllables), len(self.bank))
        self._refuse("units", breaches.unless(lattice, Lattice) or breaches.of_lattice(lattice, *sizes))
        lattice._belongs_to(phrase)
        return lattice

    @single_threaded()
    def select(self, lattice: Lattice) -> Selection:
        """The best path through a lattice."""
        trellis = Trellis(self.bank, lattice, *self._terms)
        path = self._search(trellis)
        self._refuse("search", breaches.of_path(path, lattice))
        return Selection(trellis, np.array([rows[n] for rows, n in zip(lattice.candidates, path, strict=True)]))

    @single_threaded()
    def render(self, selection: Selection) -> Sound:
        """The sound of a selection, through the transforms and the vocoder."""
        if not self._is_parametric:
            sound = cast(contracts.WaveformVocoder, self._vocoder)(self.bank, selection)
            self._refuse("vocoder", breaches.unless(sound, Sound))
            return sound
        vocoder = cast(contracts.ParametricVocoder, self._vocoder)
        frames = vocoder.frames(self.bank, selection)
        self._refuse("vocoder", breaches.unless(frames, Frames))
        for name, transform in self._transforms.items():
            frames = transform(frames, selection)
            breaches.refuse("transform", name, breaches.unless(frames, Frames))
        selection.guided = frames.guided
        return Sound(vocoder.render(frames, self.rate), frames.edges)

    def speak(self, sentence: Utterance, controls: Controls = PLAIN) -> Iterator[Speech]:
        """Each phrase in this voice. A silence of more than 20 seconds comes as chunks of its own."""
        controls = combined(self._controls, controls)
        sentence = replace(sentence, lead=sentence.lead + self._pauses.before(sentence.follows, controls.speed))
        if not sentence.syllables:
            yield from self._silence(round(sentence.lead * self.rate))
        for phrase in self.phrases(sentence):
            lattice = self.lattice(phrase)
            volumes = _apply(controls, lattice, phrase)
            selection = self.select(lattice)
            selection.timbre = controls.timbre
            sound = self.render(selection)
            self.bank._release()
            yield from self._finish(phrase, selection, sound, volumes)

    def _refuse(self, kind: str, fault: str) -> None:
        breaches.refuse(kind, self.profile.data[kind]["use"], fault)

    def _silence(self, length: int) -> Iterator[Speech]:
        """The chunks share their samples, so that hours of them take no memory, even on their way from a worker."""
        block = np.zeros(min(length, _LONGEST_SILENCE_S * self.rate), np.float32)
        for left in range(length, 0, -_LONGEST_SILENCE_S * self.rate):
            yield Speech(block if left >= len(block) else block[:left], self.rate)

    def _finish(self, phrase: Utterance, selection: Selection, sound: Sound, volumes: list[float]) -> Iterator[Speech]:
        assert phrase.prosody is not None
        pause = float(phrase.prosody.pause[-1])
        if phrase.syllables[-1].marks.pause is None:
            pause = self._pauses.after(phrase.syllables[-1], pause) / selection.lattice.targets[-1].speed
        before, after = round(phrase.lead * self.rate), round(pause * self.rate)
        lead, tail = (length if length <= _LONGEST_SILENCE_S * self.rate else 0 for length in (before, after))
        samples = np.zeros(lead + len(sound.samples) + tail, np.float32)
        spoken = samples[lead : lead + len(sound.samples)]
        spoken[:] = sound.samples
        if any(volumes):
            _apply_volumes(spoken, sound.edges, volumes, self.rate)
        bend_peaks(spoken)
        edges = sound.edges + lead / self.rate
        for syllable, (start, end) in zip(
            phrase.syllables, selection.lattice.syllable_times(edges).tolist(), strict=True
        ):
            syllable.time = (start, end)
        yield from self._silence(before - lead)
        yield Speech(samples, self.rate, phrase.syllables, [selection], [edges])
        yield from self._silence(after - tail)

    @functools.cached_property
    def _terms(self) -> tuple[list[Term], list[Term]]:
        """The terms for units and for joins, each scaled to this bank."""
        lattices = functools.cache(lambda: [self.lattice(p) for s in scaling.probe() for p in self.phrases(s)])
        units: list[Term] = []
        joins: list[Term] = []
        for kind, name, cost, weight in self._costs:
            if weight:
                term = Term(kind, name, cost, acoustic=contracts.declared(cost).acoustic)
                term.broadcasts = contracts.declared(cost).broadcasts
                term.factor = weight / scaling.spread(self.bank, term, (self._prosody, self._units), lattices)
                (units if kind == "target-cost" else joins).append(term)
        for name, rule in self._rules.items():
            if isinstance(rule, contracts.UnitConstraint):
                units.append(Term("constraint", name, rule.unit, PENALTY))
            if isinstance(rule, contracts.JoinConstraint):
                joins.append(Term("constraint", name, rule.join, PENALTY))
        return units, joins


def _parametric_vocoders() -> list[str]:
    classes = {name: registry().get("vocoder", name) for name in registry().entries("vocoder")}
    return [
        name for name, cls in classes.items() if isinstance(cls, type) and issubclass(cls, contracts.ParametricVocoder)
    ]


def _apply_volumes(samples: np.ndarray, edges: np.ndarray, volumes_db: list[float], rate: int) -> None:
    """Give each position its volume, in place, with a short ramp at each edge."""
    knots = np.column_stack([edges[:-1] + _RAMP_S, edges[1:] - _RAMP_S]).ravel() * rate
    samples *= np.interp(np.arange(len(samples)), knots, np.repeat(10 ** (np.array(volumes_db) / 20), 2))


def _apply(controls: Controls, lattice: Lattice, phrase: Utterance) -> list[float]:
    """Give each target the controls and its syllable's marks, and return its volume."""
    volumes = []
    for target in lattice.targets:
        marks = phrase.syllables[target.place].marks
        target.speed, target.shift, volume = controls.speed, controls.pitch, controls.volume
        if marks:
            target.speed = limited("speed", target.speed * marks.speed)
            target.shift = limited("pitch", target.shift + marks.pitch)
            volume = min(volume + marks.volume, RANGES["volume"][1])  # mark-up may ask for silence
        volumes.append(volume)
    return volumes

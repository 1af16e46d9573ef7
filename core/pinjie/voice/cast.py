"""The other voices that speak in a text: that of its dialogue, and those that SSML names."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from pinjie.errors import PinjieError
from pinjie.profile.named import voices
from pinjie.profile.profile import load_profile
from pinjie.selection.scaling import probe
from pinjie.signal.loudness import lufs
from pinjie.utterance import Syllable, Utterance
from pinjie.voice.controls import Controls, Pauses, combined, limited
from pinjie.voice.stages import Stages

_BY_GENDER = {"female": "lan", "male": "shan"}
_LOWEST_FEMALE_HZ = 165  # of a voice's median pitch


def voice_of_gender(gender: str, speaking: Stages) -> str | None:
    """The name of the voice that stands in for a "female" or "male" one, or None if the one that is speaking does."""
    is_female = speaking.bank.median_f0 * 2 ** (speaking._controls.pitch / 12) >= _LOWEST_FEMALE_HZ
    return None if is_female == (gender == "female") else _BY_GENDER[gender]


class Cast:
    """Loads each on first use, with the narrator's controls, pauses and loudness."""

    def __init__(self, narrator: Stages) -> None:
        self._narrator = narrator
        self._loaded: dict[Path, Stages] = {}
        self._paths: dict[str, Path] = {}  # by name

    def voice(self, path: Path) -> Stages:
        if path not in self._loaded:
            guest, narrator = Stages(load_profile(path)), self._narrator
            level = Controls(volume=limited("volume", round(_loudness(narrator) - _loudness(guest), 1)))
            guest._controls = combined(combined(guest._controls, level), narrator._controls)
            guest._pauses = narrator._pauses
            self._loaded[path] = guest
        return self._loaded[path]

    def _named(self, name: str) -> Stages:
        if name not in self._paths:
            self._paths = voices()
        if name not in self._paths:
            raise PinjieError(f'no voice is called "{name}". `pinjie voices` lists them.')
        return self.voice(self._paths[name])

    def parts(self, sentence: Utterance, dialogue: Stages | None) -> Iterator[tuple[Stages | None, Utterance]]:
        """Each run of a sentence that one voice speaks. None is the narrator."""

        def speaker(syllable: Syllable) -> Stages | None:
            name = syllable.marks.voice
            if name in _BY_GENDER:
                name = voice_of_gender(name, self._narrator)
            if name and name != self._narrator.profile.name:
                return self._named(name)
            return dialogue if syllable.marks.quoted else None

        runs = [(voice, list(run)) for voice, run in groupby(sentence.syllables, speaker)]
        if len(runs) < 2:
            yield runs[0][0] if runs else None, sentence
            return
        for n, (voice, run) in enumerate(runs):
            yield voice, Utterance(run) if n else replace(sentence, syllables=run, prosody=None)


def _loudness(voice: Stages) -> float:
    """On the same few sentences for every voice, and without the controls, which a profile sets on purpose."""
    plain = copy.copy(voice)
    plain._controls, plain._pauses = Controls(), Pauses()
    return lufs((chunk.samples for sentence in probe() for chunk in Stages.speak(plain, sentence)), voice.rate)

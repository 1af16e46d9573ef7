"""Pairs of one word, said in full and contracted: mined from a bank, or read from a folder."""

import functools
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

import pinjie
from pinjie import Bank, Frames, PinjieError, PinjieWarning
from pinjie.audiofile import FORMATS
from pinjie.frontend import Frontend
from pinjie.parallel import run
from pinjie.profile import load_profile
from pinjie.signal import FRAME_RATE, f0, harmonic
from pinjie.signal.cepstra import loudness
from pinjie.signal.dtw import distances, dtw
from pinjie.signal.filters import highpass, resample
from pinjie.utterance import PHRASE_BREAK
from pinjie_wu.questions import PER_SYLLABLE, Disyllable
from pinjie_wu.vectors import PITCH, Word, dip, power, speaker_of, vectors

_MAX_RATIO = 2.5  # beyond it, one of the two is usually misaligned
_PARTNERS = 3  # the most pairs that one quick saying is in
_PER_WORD = 16  # and that one speaker's word has
_RATE = 16000
_MAX_SECONDS = 5
_SILENCE_DB = 30  # below a recording's peak


@dataclass
class Pair:
    """A word in both forms."""

    text: str
    full: Word
    quick: Word

    @functools.cached_property
    def aligned(self) -> tuple[np.ndarray, np.ndarray]:
        """For each frame of the full form, by DTW: the mean of its quick frames, and how many of them are its share."""
        x, y = self.full.vectors, self.quick.vectors
        i, j = dtw(distances(x[:, :PITCH], y[:, :PITCH]))[0].T
        targets = np.add.reduceat(y[j], np.searchsorted(i, np.arange(len(x)))) / np.bincount(i)[:, None]
        return targets, np.bincount(i, 1 / np.bincount(j)[j])


class Saying(NamedTuple):
    """One two-syllable word of a corpus, contracted or not."""

    sounds: Disyllable
    frequency: float
    frames: int
    dip_db: float


@dataclass
class Source:
    """What one bank or folder gives."""

    pairs: list[Pair]
    sayings: list[Saying] = field(default_factory=list)


def read(path: Path, ratio: float) -> Source:
    """From a folder of pairs, a built voice or a bank."""
    if (path / "full").is_dir() and (path / "contracted").is_dir():
        return Source(_recorded(path))
    if (path / "voice.yaml").is_file() or (path / "manifest.json").is_file():
        return _mined(Bank(load_profile(path).bank_folder()), ratio)
    raise PinjieError(
        f"{path} has no folders full/ and contracted/, and is not a built voice. "
        "To mine pairs from a corpus, align it first with `pinjie build`."
    )


def _words(bank: Bank) -> Iterator[tuple[str, Word, float]]:
    """Each sound two-syllable word with no pause in it, and its dip."""
    labels, speaker, track = bank.labels, speaker_of(bank), bank.feature("hnm")
    same = labels["recording"][1:] == labels["recording"][:-1]
    joined = np.r_[same & (labels["start"][1:] == labels["end"][:-1]), False]
    starts_word = np.r_[True, labels["word_end"][:-1] | ~same]
    sound = (labels["fault"] == "") & (labels["end"] - labels["start"] >= PER_SYLLABLE) & (labels["char"] != "")
    opens = starts_word & ~labels["word_end"] & joined & sound
    for n in np.flatnonzero(opens[:-1] & (labels["word_end"] & sound)[1:]):
        first, second = labels[n : n + 2]
        paused = not joined[n + 1]
        place = (not joined[n - 1], paused or bool(second["break_level"] >= PHRASE_BREAK), paused)
        frames, boundary = harmonic.unpack(track[first["start"] : second["end"]]), int(first["end"] - first["start"])
        word = Word(Disyllable(str(first["pinyin"]), str(second["pinyin"]), *place), vectors(frames, speaker), boundary)
        yield str(first["char"] + second["char"]), word, dip(10 * np.log10(power(frames.envelope)), boundary)


def _mined(bank: Bank, ratio: float) -> Source:
    frontend, source = Frontend(load_profile()), Source([])

    @functools.cache
    def frequency(text: str) -> float:
        return next((s.frequency for sentence in frontend(text) for s in sentence.syllables if s.word == text), 0.0)

    # A word before a pause is long for another reason, so it pairs only with its like.
    groups: dict[tuple[str, bool], list[Word]] = defaultdict(list)
    for text, word, dip_db in _words(bank):
        source.sayings.append(Saying(word.sounds, frequency(text), len(word.vectors), dip_db))
        groups[text, word.sounds.before_pause].append(word)
    for (text, _), words in groups.items():
        found: list[tuple[int, Pair]] = []
        for n, quick in enumerate(words):
            # Each starts from its own place in the list, so that the full forms are shared out.
            slower = (
                w
                for w in words[n:] + words[:n]
                if ratio <= len(w.vectors) / len(quick.vectors) <= max(_MAX_RATIO, 1.5 * ratio)
            )
            found += zip(range(_PARTNERS), (Pair(text, full, quick) for full in slower), strict=False)
        source.pairs += [pair for _, pair in sorted(found, key=lambda ranked: ranked[0])[:_PER_WORD]]
    return source


def _analyse(samples: np.ndarray, rate: int) -> Frames:
    samples = highpass(resample(samples, rate, _RATE), _RATE, 60)
    return harmonic.unpack(harmonic.analyse(samples, _RATE, f0.track(samples, _RATE)))


def _load(path: Path) -> Frames | str:
    """A recording without the silence at its ends, or what is wrong with it."""
    import soundfile

    try:
        if soundfile.info(path).duration > _MAX_SECONDS:
            return f"is longer than {_MAX_SECONDS} s"
        channels, rate = soundfile.read(path, dtype="float32", always_2d=True)
    except soundfile.LibsndfileError:
        return "is missing" if not path.exists() else "is not readable audio"
    if len(channels) < rate / 10 or not np.isfinite(channels).all() or not np.ptp(channels):
        return "holds no word"
    samples = highpass(resample(channels.mean(axis=1), rate, _RATE), _RATE, 60)
    level = loudness(samples, _RATE)
    first, last = np.flatnonzero(level > level.max() - _SILENCE_DB)[[0, -1]]
    if last - first < 4 * PER_SYLLABLE:
        return "holds no word"
    return _analyse(samples[first * _RATE // FRAME_RATE : (last + 1) * _RATE // FRAME_RATE], _RATE)


def _recorded(folder: Path) -> list[Pair]:
    full, quick = (
        {path.stem: path for path in sorted((folder / form).glob("[!.]*")) if path.suffix.lower() in FORMATS}
        for form in ("full", "contracted")
    )
    for name in sorted(full.keys() ^ quick.keys()):
        _skip(full.get(name) or quick[name], "has no partner of the same name")
    paths = [forms[name] for name in full if name in quick for forms in (full, quick)]
    loaded = dict(zip(paths, run(_load, paths, "Analysing pairs"), strict=True))
    good = {path: frames for path, frames in loaded.items() if isinstance(frames, Frames)}
    for path in paths:
        if path not in good:
            _skip(path, str(loaded[path]))
    names = [name for name in full if full[name] in good and quick.get(name) in good]
    if not names:
        return []
    speaker = np.concatenate([good[full[name]].envelope for name in names]).mean(axis=0)
    voice, pairs = pinjie.load_voice(), []
    for name in names:
        text = re.split(r"[-_. \d]", name)[0]
        if sum(len(sentence.syllables) for sentence in voice.read(text)) != 2:
            _skip(full[name], "is not named after a word of two syllables")
            continue
        speech = voice.say(text)
        words = (_divided(good[forms[name]], speaker, speech) for forms in (full, quick))
        pairs.append(Pair(text, *words))
    return pairs


def _divided(frames: Frames, speaker: np.ndarray, spoken: pinjie.Speech) -> Word:
    """A recording, with its syllables' boundary found by DTW against the same word from the default voice."""
    first, second = spoken.syllables
    assert second.time is not None
    guide = _analyse(spoken.samples[: round(second.time[1] * spoken.rate)], spoken.rate)
    a, b = (vectors(f, f.envelope.mean(axis=0))[:, :13] for f in (guide, frames))
    path = dtw(distances(a - a.mean(axis=0), b - b.mean(axis=0)))[0]
    boundary = int(path[np.searchsorted(path[:, 0], second.time[0] * FRAME_RATE), 1])
    boundary = min(max(boundary, len(frames) // 4), len(frames) * 3 // 4)
    return Word(Disyllable(first.spoken, second.spoken), vectors(frames, speaker), boundary)


def _skip(path: Path, reason: str) -> None:
    warnings.warn(f"skipped {path}: it {reason}", PinjieWarning, stacklevel=1)

"""Writes transcripts for the recordings that lack them, by speech recognition."""

import contextlib
import hashlib
import json
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from opencc import OpenCC

from pinjie import PinjieError, PinjieWarning
from pinjie.paths import atomic, cache_dir
from pinjie.progress import progress
from pinjie.registry import registry
from pinjie.signal import FRAME_RATE, cepstra, f0
from pinjie_corpus.audio.decoding import Unusable, duration
from pinjie_corpus.audio.stretches import CLIP_S, RATE, is_long, stretches
from pinjie_corpus.readers.common import has_transcript
from pinjie_corpus.readers.finding import HAN, audio_files
from pinjie_corpus.readers.sidecars import transcript_files

_PEAK = 0.7
_SILENT_DB = -65
_LEAST_VOICED = 10  # frames: the model makes words up for silence and noise
_HEARD_DB = 30  # below a clip's loudest frame
_MARGIN_S = 0.4  # kept at each end of a clip's speech
_GAP = np.zeros(RATE // 2, np.float32)  # between the clips that are heard together
_FASTEST = 10  # characters a second: more is a model that repeats itself
_SLOWEST = 1.2  # and fewer is one that left words out
_CHARACTER_S = 0.4  # a word that seems longer than this for each character has taken in a pause
_CUE_PAUSE_S = 0.5
_CUE_CHARACTERS = 20  # from here a comma ends a cue, and from twice this, anything does
_USUAL_STRETCH_S = 22
_FULL_WIDTH = str.maketrans(",?!;", "，？！；")
_SIMPLIFY = OpenCC("t2s")

Word = tuple[float, float, str]
Listen = Callable[[np.ndarray], list[Word]]


class Cue(NamedTuple):
    """One subtitle. Times are seconds."""

    start: float
    end: float
    text: str


class _Clip(NamedTuple):
    path: Path
    samples: np.ndarray


def transcribe(corpus: Path, reader: Any, recogniser: str, model: str | None, threads: int | None = None) -> str:
    """Write a .txt beside each clip that `reader` finds no text for, and an .srt beside each long recording.

    Returns a line for the user. No file is ever replaced.
    """
    hearer, subrip = registry().get("recogniser", recogniser), registry().get("writer", "srt")()
    if not corpus.exists():
        raise PinjieError(f"there is no folder or recording at {corpus}")
    if not (audio := set(audio_files(corpus).values())):
        raise PinjieError(f"{corpus} holds no recordings")
    lacking = audio - transcript_files(corpus).keys()
    clips: list[Path] = []
    talks: list[Path] = []
    for recording in reader(corpus):
        if recording.path in lacking and not has_transcript(recording):
            with _skipping(recording.path):
                (talks if is_long(recording.path) else clips).append(recording.path)
    if not clips and not talks:
        return f"No recording in {corpus} is left to transcribe"
    listen = hearer(model=model, threads=threads, digits=False).words
    written = 0
    for batch in _batches(progress(clips, "Transcribing")):
        for clip, text in zip(batch, _hear_together(batch, listen), strict=True):
            written += _write(clip.path, ".txt", text and text + "\n")
    for path in talks:
        with _skipping(path):
            notes = _notes_for(path, f"{recogniser} {model}")
            written += _write(path, ".srt", subrip.text(_hear_talk(path, listen, notes)))
            notes.unlink(missing_ok=True)
    return f"Wrote {written} transcripts beside the recordings. Correct what is misheard, then run `pinjie build`"


@contextlib.contextmanager
def _skipping(path: Path) -> Iterator[None]:
    try:
        yield
    except Unusable as problem:
        warnings.warn(f"skipped {path}: {problem}", PinjieWarning, stacklevel=1)


def _write(recording: Path, suffix: str, text: str) -> bool:
    if not text:
        warnings.warn(f"skipped {recording}: no Mandarin was made out in it", PinjieWarning, stacklevel=1)
        return False
    if (path := recording.with_suffix(suffix)).exists():  # written meanwhile, or for a.wav before a.flac
        return False
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8")
    return True


def _has_speech(samples: np.ndarray) -> bool:
    if len(samples) < RATE // 10 or cepstra.loudness(samples, RATE).max() < _SILENT_DB:
        return False
    return bool(np.count_nonzero(f0.track(samples, RATE)) >= _LEAST_VOICED)


def _levelled(samples: np.ndarray) -> np.ndarray:
    return (samples * (_PEAK / np.abs(samples).max())).astype(np.float32)


def _batches(paths: Iterable[Path]) -> Iterator[list[_Clip]]:
    """Clips that fit in 30 seconds together: the model takes as long over one short clip as over all that."""
    batch: list[_Clip] = []
    for path in paths:
        with _skipping(path):
            samples = np.concatenate([np.zeros(0, np.float32), *(part for _, part in stretches(path))])
            if not _has_speech(samples):
                raise Unusable("it holds no speech")
            level = cepstra.loudness(samples, RATE)
            heard = np.flatnonzero(level > level.max() - _HEARD_DB) / FRAME_RATE
            samples = samples[round(max(heard[0] - _MARGIN_S, 0) * RATE) : round((heard[-1] + _MARGIN_S) * RATE)]
            if batch and sum(len(clip.samples) + len(_GAP) for clip in batch) + len(samples) > CLIP_S * RATE:
                yield batch
                batch = []
            batch.append(_Clip(path, _levelled(samples)))
    if batch:
        yield batch


def _hear_together(clips: Sequence[_Clip], listen: Listen) -> list[str]:
    """Each clip's text. A word goes to the clip that has most of the sound in its time."""
    parts = [np.concatenate([clip.samples, _GAP]) for clip in clips]
    samples, edges = np.concatenate(parts)[: -len(_GAP)], np.cumsum([0, *map(len, parts)])
    texts, owner = [""] * len(clips), 0
    for start, end, word in listen(samples):
        within = edges.clip(round(start * RATE), round(end * RATE))
        sound = [np.square(part).sum() for part in np.split(samples, within)[1:-1]]
        if _is_spoken(word) and any(sound):
            owner = max(int(np.argmax(sound)), owner)
        texts[owner] += word
    texts = [_tidy(text, len(clip.samples) / RATE) for clip, text in zip(clips, texts, strict=True)]
    if len(clips) > 1:
        for n in _passed_over(clips, texts):
            texts[n] = _hear_together([clips[n]], listen)[0]
    return [re.sub("[，、；]$", "。", text) for text in texts]


def _passed_over(clips: Sequence[_Clip], texts: Sequence[str]) -> list[int]:
    """The clips to hear again alone.

    The model may pass over a sentence among others. That clip then gets no words, or the first few of the next one's.
    """
    again = set()
    for n, (clip, text) in enumerate(zip(clips, texts, strict=True)):
        seconds = len(clip.samples) / RATE - 2 * _MARGIN_S
        if not text:
            again.add(n)
        elif sum(map(str.isalnum, text)) < _SLOWEST * seconds:
            again.update(range(n, min(n + 2, len(clips))))
    return sorted(again)


def _is_spoken(word: str) -> bool:
    return any(map(str.isalnum, word))


def _tidy(text: str, seconds: float) -> str:
    """In Simplified characters with Chinese marks; or nothing, if it cannot be what was said."""
    text = _SIMPLIFY.convert(" ".join(text.replace("\ufffd", "").split())).translate(_FULL_WIDTH)
    text = re.sub(rf"(?<={HAN.pattern}) (?={HAN.pattern})", "，", text).lstrip("，。？！； ")
    return text if 0 < len(HAN.findall(text)) <= _FASTEST * (seconds + 1) else ""


def _notes_for(path: Path, model: str) -> Path:
    """Where what has been heard of a long recording waits, so that a run that is stopped can go on."""
    identity = repr((str(path.resolve()), path.stat().st_size, path.stat().st_mtime_ns, model))
    return cache_dir() / "transcripts" / f"{hashlib.sha256(identity.encode()).hexdigest()[:24]}.json"


def _hear_talk(path: Path, listen: Listen, notes: Path) -> list[Cue]:
    try:
        heard = [[Cue(*cue) for cue in cues] for cues in json.loads(notes.read_bytes())]
    except (OSError, ValueError, TypeError):
        heard = []
    about = round(duration(path, np.inf) / _USUAL_STRETCH_S)
    for number, (start, samples) in enumerate(progress(stretches(path), f"Transcribing {path.name}", about)):
        if number < len(heard):
            continue
        heard.append(list(_cues(listen(_levelled(samples)), start)) if _has_speech(samples) else [])
        with contextlib.suppress(OSError, PinjieError):  # with no cache, it only cannot resume
            notes.parent.mkdir(parents=True, exist_ok=True)
            with atomic(notes) as temporary:
                temporary.write_text(json.dumps(heard), encoding="utf-8")
    return [cue for cues in heard for cue in cues]


def _cues(words: Sequence[Word], offset: float) -> Iterator[Cue]:
    """The words in subtitles, each of which ends at a full stop or a pause, or when it is long."""
    cues: list[Cue] = []
    for start, end, word in words:
        if not _is_spoken(word):
            cues[-1:] = [cue._replace(text=cue.text + word) for cue in cues[-1:]]
            continue
        start = max(start, end - _CHARACTER_S * len(word))
        if cues and not _is_finished(cues[-1].text) and start - cues[-1].end < _CUE_PAUSE_S:
            cues[-1] = Cue(cues[-1].start, end, cues[-1].text + word)
        else:
            cues.append(Cue(start, end, word))
    for cue in cues:
        if text := _tidy(cue.text, cue.end - cue.start):
            yield Cue(offset + cue.start, offset + cue.end, text)


def _is_finished(text: str) -> bool:
    is_long_enough = len(text) >= _CUE_CHARACTERS and not text[-1].isalnum()
    return text[-1] in "。？！?!" or is_long_enough or len(text) >= 2 * _CUE_CHARACTERS

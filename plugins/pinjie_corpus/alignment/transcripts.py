"""From a recording's transcript to the syllables that an aligner looks for."""

import bisect
import difflib
import itertools
import re
import warnings

from pinjie import PinjieError, PinjieWarning, Recording, Syllable
from pinjie.han import is_han
from pinjie.phonology import SYLLABLE_IDS, canonical, is_legal
from pinjie.utterance import INTONATION_BREAK, SENTENCE_BREAK
from pinjie.voice import Frontend

_MAX_CHARACTERS = 1_000_000  # far more than four hours of speech, even in pinyin
_BREAK = re.compile(r"#([1-4])")

NO_TRANSCRIPT = "it has no transcript"
NOTHING_TO_SAY = "its transcript has nothing to say"
NO_TONES = "the pinyin of its transcript has no tones"


def without_breaks(text: str) -> str:
    """The text that syllables count their places in."""
    return _BREAK.sub("", text)


def read(recording: Recording, frontend: Frontend) -> list[Syllable]:
    """What a recording says. Raises PinjieError if its transcript is of no use."""
    if len(recording.text) > _MAX_CHARACTERS:
        raise PinjieError(f"its transcript has more than {_MAX_CHARACTERS:,} characters, which is the limit")
    pieces = _BREAK.split(recording.text)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PinjieWarning)  # what cannot be read shows as a poor alignment
        syllables = [s for sentence in frontend(without_breaks(recording.text)) for s in sentence.syllables]
    if syllables and len(pieces) > 1:
        _mark_breaks(syllables, pieces)
    if recording.pinyin:
        syllables = _as_given(syllables, recording.pinyin)
    elif not syllables:
        raise PinjieError(NOTHING_TO_SAY if recording.text else NO_TRANSCRIPT)
    elif len(syllables) > 1 and all(word in SYLLABLE_IDS for word in re.findall(r"\w+", recording.text.lower())):
        raise PinjieError(NO_TONES)
    else:
        _offer_readings(syllables)
    syllables[-1].break_level = SENTENCE_BREAK
    return syllables


def is_foreign(syllable: Syllable) -> bool:
    """Whether it stands for Latin letters that are not pinyin. A speaker says those with English sounds."""
    if not re.search("[A-Za-zＡ-Ｚａ-ｚ]", syllable.text) or is_han(syllable.char):
        return False
    try:
        return canonical(syllable.text)[:-1] != syllable.spoken[:-1]
    except ValueError:
        return True


def _mark_breaks(syllables: list[Syllable], pieces: list[str]) -> None:
    """The corpus's own marks, #1 to #4, replace the predicted breaks."""
    starts = [syllable.start for syllable in syllables]
    for syllable in syllables:
        syllable.break_level = 0
    for place, level in zip(itertools.accumulate(map(len, pieces[::2])), pieces[1::2], strict=False):
        syllables[max(bisect.bisect_left(starts, place) - 1, 0)].break_level = int(level)


def _as_given(read: list[Syllable], pinyin: tuple[str, ...]) -> list[Syllable]:
    """A syllable for each of the corpus's own readings, with what the text says of it wherever the two match up."""
    if wrong := [syllable for syllable in pinyin if not is_legal(syllable)]:
        raise PinjieError(f'"{wrong[0]}" in its transcript is not a Mandarin syllable')
    result = [Syllable(spoken, 0, 0, "", lexical=spoken) for spoken in pinyin]
    ours, theirs = [s.spoken[:-1] for s in read], [spoken[:-1] for spoken in pinyin]
    for _, our_start, our_end, start, end in difflib.SequenceMatcher(None, ours, theirs, autojunk=False).get_opcodes():
        stretch = read[our_start:our_end]
        if len(stretch) == end - start:
            result[start:end] = stretch
        elif stretch and end > start:
            result[end - 1].break_level = stretch[-1].break_level
    for syllable, spoken in zip(result, pinyin, strict=True):
        syllable.spoken, syllable.alternatives = spoken, ()
    return result


def _offer_readings(syllables: list[Syllable]) -> None:
    """Make `alternatives` all that might have been said: other readings, with and without third-tone sandhi."""
    readings = [[s.lexical or s.spoken, *s.alternatives] for s in syllables]
    for syllable, own, following in zip(syllables, readings, [*readings[1:], []], strict=True):
        offered = own[1:]
        if syllable.char in ("一", "幺") and syllable.text.isdigit():
            offered += ["yi1", "yao1"]
        if syllable.break_level < INTONATION_BREAK and any(reading[-1] == "3" for reading in following):
            offered += [reading[:-1] + tone for reading in own if reading[-1] == "3" for tone in "23"]
        syllable.alternatives = tuple(r for r in dict.fromkeys(offered) if r != syllable.spoken and is_legal(r))

"""Cuts speech into subtitles that can be read.

The limits are those usual for Chinese, as in Netflix's style guide: 16 characters on a line, and from about a second
to seven on the screen. Within them, the cuts with the least cost in all are found by dynamic programming.
"""

import html
import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from pinjie import Syllable
from pinjie.document import Block
from pinjie.utterance import INTONATION_BREAK, SENTENCE_BREAK

MAX_CHARACTERS = 16
MIN_S, MAX_S = 1.0, 7.0
_FEWEST_CHARACTERS = 4
_LONG_SILENCE_S = 1.0
_MAX_UNSPOKEN = 6  # characters after a word that are shown with it
_OPENING = "“‘（《「『【〈("
_INLINE_PINYIN = re.compile(r"\{[a-zü:\d\sāáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜ]+\}")

# What a cut costs after each level of break, and what other faults cost beside that.
_CUT_COSTS = (14.0, 8.0, 5.0, 1.0, 0.0)
_CUT_IN_A_WORD, _CUT_WITH_NO_PUNCTUATION = 40.0, 3.0
_TOO_BRIEF, _TOO_FEW, _TWO_SENTENCES, _SPANS_A_SILENCE = 20.0, 10.0, 6.0, 100.0
_UNEVEN = 2.0  # for a full line. It grows as the square, so that cues of like length are preferred

Cue = tuple[float, float, str]  # its start and end in seconds, and its text


class _Token(NamedTuple):
    """The syllables that share a span, as they were written."""

    start: float
    end: float
    text: str
    last: Syllable


def time_of(syllable: Syllable) -> tuple[float, float]:
    """When a syllable that has been spoken starts and ends."""
    assert syllable.time is not None
    return syllable.time


def _tokens(syllables: Sequence[Syllable], shown: Block) -> list[_Token]:
    groups: list[list[Syllable]] = []
    for syllable in syllables:
        if groups and groups[-1][0].start <= syllable.start < groups[-1][-1].end:
            groups[-1].append(syllable)
        else:
            groups.append([syllable])
    places = [shown.indices(group[0].start, group[-1].end) for group in groups]
    text, firsts, tokens = shown.text, sorted(first for first, _ in places), []
    following = dict(zip(firsts, [*firsts[1:], len(text)], strict=True))

    def plain(written: str) -> str:
        written = html.unescape(re.sub("<[^<>]*>", "", written)) if shown.ssml else written
        return re.sub(r"\s+", " ", written.replace("\u200b", ""))

    for group, (first, last) in zip(groups, places, strict=True):
        before = text[max(first - _MAX_UNSPOKEN, 0) : first]
        after = plain(_INLINE_PINYIN.sub("", text[last : following[first]])).rstrip(_OPENING)[:_MAX_UNSPOKEN]
        written = before[len(before.rstrip(_OPENING)) :] + plain(text[first:last]) + after
        tokens.append(_Token(time_of(group[0])[0], time_of(group[-1])[1], written, group[-1]))
    return tokens


def _cut_cost(token: _Token) -> float:
    last = token.last
    if last.break_level == SENTENCE_BREAK:
        return 0
    if last.punctuation:
        return _CUT_COSTS[INTONATION_BREAK]
    return _CUT_COSTS[last.break_level] + _CUT_WITH_NO_PUNCTUATION + (0 if last.word_end else _CUT_IN_A_WORD)


def _best_cuts(tokens: list[_Token], starts: list[float]) -> list[int]:
    """The index of each cue's first token. `starts` has each token's time, and then the end of the speech."""
    best, previous = [0.0], [0]
    for end, last in enumerate(tokens, 1):
        size, inside, choice = len(last.text.rstrip()) - len(last.text), _cut_cost(last), (math.inf, 0)
        for first in range(end - 1, -1, -1):
            token = tokens[first]
            size += len(token.text)
            if first < end - 1:
                if size > MAX_CHARACTERS or last.end - token.start > MAX_S:
                    break
                inside += _TWO_SENTENCES * (token.last.break_level == SENTENCE_BREAK)
                inside += _SPANS_A_SILENCE * (not -0.01 < starts[first + 1] - token.end < _LONG_SILENCE_S)
            faults = _TOO_BRIEF * (starts[end] - token.start < MIN_S) + _TOO_FEW * (size < _FEWEST_CHARACTERS)
            choice = min(choice, (best[first] + inside + faults + _UNEVEN * (size / MAX_CHARACTERS) ** 2, first))
        best.append(choice[0])
        previous.append(choice[1])
    cuts = [len(tokens)]
    while cuts[-1]:
        cuts.append(previous[cuts[-1]])
    return cuts[::-1]


def cues(syllables: Sequence[Syllable], shown: Block, duration: float) -> list[Cue]:
    """The cues of some speech, in the words of `shown`: all its text, without markup."""
    tokens = _tokens(syllables, shown)
    starts = [*(token.start for token in tokens), duration]
    cuts, found = _best_cuts(tokens, starts), []
    for first, end in pairwise(cuts):
        stays_until = min(starts[first] + MIN_S, starts[end])  # a brief cue lingers in the pause after it
        text = "".join(token.text for token in tokens[first:end]).strip()
        found.append((starts[first], max(tokens[end - 1].end, stays_until), text))
    return found

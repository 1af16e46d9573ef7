"""The places where a break may fall, and what the boundary trees may ask about each."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from pinjie import Syllable
from pinjie_text.words.dictionary import WORDS_KEPT, dictionary
from pinjie_text.words.segment import coarse, halves, is_chinese, spell, word_spans


@dataclass(slots=True)
class Piece:
    """A lexical word, or a part of one that is long or only guessed."""

    text: str
    pos: str
    size: int  # syllables
    inside: int  # 0 at the end of a word; otherwise the length of what was divided here, negative if it was guessed
    commonness: float  # the logarithm of its count
    size_text: str  # `size` and `inside` as categories spell them
    inside_text: str


@dataclass(slots=True)
class Question:
    """What is known at one junction."""

    categories: tuple[str, ...]  # a model learns a weight for each value
    numbers: tuple[float, ...]


class Shape(NamedTuple):
    """A kind of question, and where a model's file has the weights for each of its categories.

    The further categories add much to the time and nothing to the scores, so the trainer leaves their weights empty.
    They are asked only of a model that has some.
    """

    main: tuple[int, ...]
    further: tuple[int, ...]
    numbers: int


WORD_SHAPE = Shape(main=(0, 1, 5, 6, 7, 10, 11, 12, 15), further=(2, 3, 4, 8, 9, 13, 14, 16), numbers=10)
PHRASE_SHAPE = Shape(main=(0, 1, 2, 4, 5, 7, 8, 9, 12, 13), further=(3, 6, 10, 11), numbers=9)
_EDGE = Piece("_", "_", 0, 0, 0.0, "0", "0")
_LONGEST = 4  # syllables; longer Latin words and prosodic words count as this long
_FAR = 9  # syllables from either end of a clause


def _piece(text: str, pos: str, inside: int) -> Piece:
    entry = dictionary().word(text)
    occurrences, listed_pos = (entry.occurrences, entry.pos) if entry else (0, "x")
    size = len(text)
    return Piece(text, coarse(pos or listed_pos), size, inside, math.log1p(occurrences), str(size), str(inside))


@lru_cache(maxsize=WORDS_KEPT)
def _divide(word: str, pos: str, inside: int = 0) -> tuple[Piece, ...]:
    guessed = pos == "x"
    if len(word) < (2 if guessed else 3) or (len(word) == 3 and pos[:2] in ("nr", "ns", "nz")):
        return (_piece(word, pos, inside),)
    at = halves(word) if len(word) > 2 else 1
    return _divide(word[:at], "", -len(word) if guessed else len(word)) + _divide(word[at:], "", inside)


def pieces(clause: list[Syllable]) -> tuple[list[Piece], list[int]]:
    """The pieces of a clause, and the index of the last syllable of each."""
    found: list[Piece] = []
    lasts, text = [], spell(clause)
    for start, end in word_spans(clause):
        if is_chinese(text[start]):
            last = start - 1
            for piece in _divide(text[start:end], clause[start].pos):
                last += piece.size
                found.append(piece)
                lasts.append(last)
        else:
            size = min(end - start, _LONGEST)
            found.append(Piece("A", "n", size, 0, 0.0, str(size), "0"))
            lasts.append(end - 1)
    return found, lasts


def word_questions(row: list[Piece], junctions: Iterable[int], further: bool = False) -> Iterator[Question]:
    """For the junctions after these pieces, of which the last piece is none."""
    padded = [_EDGE, *row, _EDGE, _EDGE]
    sizes = [piece.size for piece in padded]
    reached = list(accumulate(sizes))
    for at in junctions:
        before, left, right, after = padded[at : at + 4]
        pair, done = left.size_text + right.size_text, reached[at + 1]
        categories: tuple[str, ...] = (
            left.text,
            right.text,
            f"{left.pos} {right.text}",
            left.text[-1] + right.text[0],
            f"{left.pos} {right.pos} {pair}",
            f"{before.size_text if before.size < 2 else '2'}{pair}{after.size_text if after.size < 2 else '2'}",
            f"{left.inside_text} {pair}",
            f"{before.inside_text} {right.inside_text} {pair}",
            f"{after.text if after.size == 1 else ''} {pair}",
        )
        if further:
            categories += (
                f"{left.text} {right.size}",
                f"{left.size} {right.text}",
                f"{left.text} {right.pos}",
                f"{left.pos} {pair}",
                f"{right.pos} {pair}",
                f"{before.pos}{before.size} {left.pos} {pair}",
                f"{right.pos} {after.pos}{after.size} {pair}",
                f"{before.text if before.size == 1 else ''} {pair}",
            )
        numbers = (*sizes[at : at + 5], left.inside, left.commonness, right.commonness, done, reached[-1] - done)
        yield Question(categories, numbers)


def phrase_questions(row: list[Piece], ends: Sequence[int], further: bool = False) -> Iterator[Question]:
    """For the junction after each prosodic word but the last. `ends` are the pieces that those words end with."""
    if not ends:
        return
    # The first and last piece and the size of each prosodic word, with an edge before the first word.
    firsts = [_EDGE, row[0], *[row[end + 1] for end in ends], _EDGE]
    lasts = [_EDGE, *[row[end] for end in ends], row[-1]]
    reached = list(accumulate([piece.size for piece in row]))
    total = reached[-1]
    sizes = [0, *[b - a for a, b in pairwise([0, *[reached[end] for end in ends], total])], 0]
    rhythm = "".join([str(size if size < _LONGEST else _LONGEST) for size in sizes])
    for at, end in enumerate(ends):
        left, right = at + 1, at + 2
        last, first, done = lasts[left], firsts[right], reached[end]
        categories: tuple[str, ...] = (
            last.text,
            first.text,
            last.text[-1],
            f"{last.pos} {first.pos}",
            f"{firsts[left].pos} {last.pos} {sizes[left]}",
            f"{lasts[left - 1].pos} {last.pos}",
            f"{first.pos} {firsts[right + 1].pos}",
            lasts[right].text[-1],
            rhythm[left : left + 3],
            last.inside_text,
        )
        if further:
            categories += (
                first.text[0],
                f"{first.pos} {lasts[right].pos} {sizes[right]}",
                f"{min(done, _FAR)} {min(total - done, _FAR)}",
                rhythm[at : at + 3],
            )
        yield Question(categories, (*sizes[at : at + 4], done, total - done, at, len(ends) - at, last.inside))

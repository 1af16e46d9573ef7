"""The places where a break may fall, and what the boundary trees may ask about each."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from pinjie import Syllable
from pinjie_text.dictionary import dictionary
from pinjie_text.segment import coarse, halves, is_han, words


class Piece(NamedTuple):
    """A lexical word, or a part of one that is long or only guessed."""

    text: str
    pos: str
    size: int  # syllables
    inside: int  # 0 at the end of a word; otherwise the length of what was divided here, negative if it was guessed
    commonness: float  # the logarithm of its count


class Question(NamedTuple):
    """What is known at one junction: categories, whose weights a model learns, and numbers."""

    categories: tuple[str, ...]
    numbers: tuple[float, ...]


WORD_SHAPE = (17, 10)  # how many categories and numbers each kind of question has
PHRASE_SHAPE = (14, 9)
_EDGE = Piece("_", "_", 0, 0, 0.0)


def _piece(text: str, pos: str, inside: int) -> Piece:
    entry = dictionary().word(text)
    occurrences, listed_pos = entry[:2] if entry else (0, "x")
    return Piece(text, coarse(pos or listed_pos), len(text), inside, math.log1p(occurrences))


@lru_cache(maxsize=8192)
def _divide(word: str, pos: str, inside: int = 0) -> tuple[Piece, ...]:
    guessed = pos == "x"
    if len(word) < (2 if guessed else 3) or (len(word) == 3 and pos[:2] in ("nr", "ns", "nz")):
        return (_piece(word, pos, inside),)
    at = halves(word) if len(word) > 2 else 1
    return _divide(word[:at], "", -len(word) if guessed else len(word)) + _divide(word[at:], "", inside)


def pieces(clause: list[Syllable]) -> tuple[list[Piece], list[int]]:
    """The pieces of a clause, and the index of the last syllable of each."""
    found: list[Piece] = []
    lasts, end = [], -1
    for word in words(clause):
        if is_han(word[0].char):
            for piece in _divide("".join([syllable.char[0] for syllable in word]), word[0].pos):
                end += piece.size
                found.append(piece)
                lasts.append(end)
        else:
            end += len(word)
            found.append(Piece("A", "n", min(len(word), 4), 0, 0.0))
            lasts.append(end)
    return found, lasts


def word_questions(row: list[Piece]) -> Iterator[Question]:
    """For the junction after each piece but the last."""
    padded = [_EDGE, *row, _EDGE, _EDGE]
    done, total = 0, sum([piece.size for piece in row])
    for at in range(len(row) - 1):
        before, left, right, after, beyond = padded[at : at + 5]
        done += left.size
        sizes = f"{left.size}{right.size}"
        shape = f"{min(before.size, 2)}{sizes}{min(after.size, 2)}"
        yield Question(
            (
                left.text,
                right.text,
                f"{left.text} {right.size}",
                f"{left.size} {right.text}",
                f"{left.text} {right.pos}",
                f"{left.pos} {right.text}",
                left.text[-1] + right.text[0],
                f"{left.pos} {right.pos} {sizes}",
                f"{left.pos} {sizes}",
                f"{right.pos} {sizes}",
                shape,
                f"{left.inside} {sizes}",
                f"{before.inside} {right.inside} {sizes}",
                f"{before.pos}{before.size} {left.pos} {sizes}",
                f"{right.pos} {after.pos}{after.size} {sizes}",
                f"{after.text if after.size == 1 else ''} {sizes}",
                f"{before.text if before.size == 1 else ''} {sizes}",
            ),
            (
                before.size,
                left.size,
                right.size,
                after.size,
                beyond.size,
                left.inside,
                left.commonness,
                right.commonness,
                done,
                total - done,
            ),
        )


def phrase_questions(row: list[Piece], ends: Sequence[int]) -> Iterator[Question]:
    """For the junction after each prosodic word but the last. `ends` are the pieces that those words end with."""
    starts = [0, *(end + 1 for end in ends), len(row)]
    groups = [[_EDGE], *(row[a:b] for a, b in pairwise(starts)), [_EDGE]]
    sizes = [sum([piece.size for piece in group]) for group in groups]
    done, total = 0, sum(sizes)
    for at in range(len(ends)):
        before, left, right, after = groups[at : at + 4]
        last, first = left[-1], right[0]
        done += sizes[at + 1]
        yield Question(
            (
                last.text,
                first.text,
                last.text[-1],
                first.text[0],
                f"{last.pos} {first.pos}",
                f"{left[0].pos} {last.pos} {sizes[at + 1]}",
                f"{first.pos} {right[-1].pos} {sizes[at + 2]}",
                f"{before[-1].pos} {last.pos}",
                f"{first.pos} {after[0].pos}",
                right[-1].text[-1],
                f"{min(done, 9)} {min(total - done, 9)}",
                f"{min(sizes[at], 4)}{min(sizes[at + 1], 4)}{min(sizes[at + 2], 4)}",
                f"{min(sizes[at + 1], 4)}{min(sizes[at + 2], 4)}{min(sizes[at + 3], 4)}",
                f"{last.inside}",
            ),
            (*sizes[at : at + 4], done, total - done, at, len(ends) - at, last.inside),
        )

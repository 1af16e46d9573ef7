"""The page's corrections as a lexicon. It speaks with the same file that it offers for download."""

import functools
import re
import tempfile
from pathlib import Path
from typing import Any

from pinjie import PinjieError, Voice
from pinjie.textfile import read_text
from pinjie_server.refusal import invalid

FILE_NAME = "lexicon.txt"
LONGEST_WORD = 100
_HEADING = "# pinjie lexicon 1"
_PINYIN = re.compile(r"[a-zê]+[1-5](?: [a-zê]+[1-5])*")

Entries = dict[str, str]
"""Each word's pinyin, oldest first."""


def entries_of(pairs: Any) -> Entries:
    """A request's corrections: a list of [word, pinyin]."""
    if not isinstance(pairs, list) or not all(map(_is_entry, pairs)):
        raise invalid("corrections", 'corrections must be a list of pairs, such as ["银行", "yin2 hang2"].')
    return dict(pairs)


def _is_entry(pair: Any) -> bool:
    match pair:
        case [str(word), str(pinyin)]:
            return 0 < len(word) <= LONGEST_WORD and word.isprintable() and bool(_PINYIN.fullmatch(pinyin))
    return False


def lexicon_text(voice: Voice, entries: Entries) -> str:
    """A voice has one lexicon, so this one starts with all of the voice's own."""
    own = voice.profile.lexicon()
    lines = [_HEADING, *(read_text(own).splitlines() if own else ()), *map("\t".join, entries.items())]
    return "\n".join(lines) + "\n"


def with_entries(voice: Voice, entries: Entries) -> Voice:
    """A copy of the voice that knows these words."""
    return _with_lexicon(voice, lexicon_text(voice, entries)) if entries else voice


@functools.lru_cache(maxsize=4)
def _with_lexicon(voice: Voice, text: str) -> Voice:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, FILE_NAME)
        path.write_text(text, encoding="utf-8")
        try:
            return voice.with_lexicon(path)
        except PinjieError as error:  # its message may name the server's files
            raise invalid("corrections", "This voice cannot take these corrections as a lexicon.") from error

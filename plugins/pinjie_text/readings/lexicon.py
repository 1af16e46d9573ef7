"""A user's lexicon: lines of a word, its pinyin and, optionally, `contract=yes` or `contract=no` and a note."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from pinjie import PinjieError, Syllable
from pinjie.han import HAN_RANGES, is_han
from pinjie.textfile import read_text
from pinjie_text.normalise import simplify
from pinjie_text.normalise.pinyin import has_erhua, parse_readings
from pinjie_text.quoting import brief
from pinjie_text.readings.initial import ERHUA
from pinjie_text.words.dictionary import dictionary
from pinjie_text.words.segment import set_word, tag, words

VERSION = 1
_LONGEST = 100  # characters in a word
_HEADINGS = {"pinyin", "reading", "pronunciation", "拼音", "读音", "讀音", "注音"}
# A tab, a comma, a wide gap, or the start of what cannot be pinyin.
_BETWEEN_CELLS = re.compile(rf"[\t,;]|  +| (?=[\[、-ㄩ{HAN_RANGES}])|(?=\()")
_FLAGS = {"yes": True, "true": True, "no": False, "false": False}


class Entry(NamedTuple):
    """One line. It may have no readings, if it only sets `contract`."""

    readings: tuple[str, ...]
    contract: bool | None
    reason: str


def _key(word: str) -> str:
    """What two spellings of a word have in common. Between Chinese characters, punctuation does not count."""
    key = re.sub(r"[\s\u200b\ufeff-]", "", simplify(unicodedata.normalize("NFKC", word)).lower().replace("〇", "零"))
    bare = re.sub(r"\W", "", key)
    return bare if bare and all(map(is_han, bare)) else key


def _readings(word: str, written: list[str]) -> tuple[str, ...]:
    """For a Chinese word, one for each character; an 儿 that the pinyin folds into its neighbour gets its own."""
    readings: list[str] = []
    for is_erhua, group in groupby(written, lambda field: field.lower() in ("r", ERHUA)):
        fields = list(group)
        readings += [ERHUA] * len(fields) if is_erhua else parse_readings(" ".join(fields))
    if readings and not re.search(r"[0-9\u0300-\u030c]", unicodedata.normalize("NFD", "".join(written))):
        raise ValueError(f'"{" ".join(written)}" has no tones. Write them as in hang2 or háng; 5 is the neutral tone')
    if readings and all(map(is_han, word)):
        for at in range(len(word) - 1):
            lacks_syllable = at < len(readings) < len(word) and word[at + 1] == "儿" and readings[at] != ERHUA
            if lacks_syllable and has_erhua(readings[at]):
                readings[at : at + 1] = [readings[at][:-2] + readings[at][-1], ERHUA]
        if len(readings) != len(word):
            raise ValueError(f"the characters and the syllables differ in number: {len(word)} and {len(readings)}")
    return tuple(readings)


def _entry(word: str, fields: list[str], reason: str) -> Entry:
    contract, written = None, []
    for field in fields:
        name, is_flag, value = field.lower().partition("=")
        if not is_flag:
            written.append(field)
        elif name == "contract" and value in _FLAGS:
            contract = _FLAGS[value]
        else:
            raise ValueError(f'"{field}" is not known. After the pinyin may come contract=yes or contract=no')
    if not written and contract is None:
        raise ValueError("it has no pinyin. Write the word, a tab, then its pinyin")
    if not word or len(word) > _LONGEST:
        raise ValueError(f"a word has from 1 to {_LONGEST} characters")
    return Entry(_readings(word, written), contract, reason)


def _is_note(cell: str) -> bool:
    """Whether a cell after the pinyin is a remark: it is no option, and not more syllables with their tones."""
    if re.match(r"[A-Za-z]+=", cell) or cell.lower() in ("r", ERHUA):
        return False
    # What looks like pinyin stays, even if it is misspelt, so that the mistake is reported.
    return not re.match(r"[A-Za-zü:]{1,6}[0-5](?![0-9])|[A-Za-z]*[À-ǹ]", cell)


def _fields(line: str) -> tuple[str, list[str]]:
    """The word, then its syllables and options. Editors turn tabs into spaces, and spreadsheets into commas."""
    line = unicodedata.normalize("NFKC", line).replace('"', "").strip()
    line = re.sub(r"(^|\s)#.*", "", line).strip(",; \t")
    word, *rest = line.split("\t", 1) if "\t" in line else re.split(r"[\s,;:=]+", line, maxsplit=1)
    cells = [cell.strip() for cell in _BETWEEN_CELLS.split(re.sub(r"\s*=\s*", "=", "".join(rest).strip()))]
    fields: list[str] = []
    in_note = False
    for cell in filter(None, cells):
        in_note = bool(fields) and (in_note or _is_note(cell))
        fields += [field for field in cell.split() if not in_note or field.lower().startswith("contract=")]
    return word.strip(), fields


class Lexicon:
    """The entries of one file. Of two for the same word, the later wins."""

    def __init__(self, path: Path) -> None:
        self._entries: dict[str, Entry] = {}
        text = read_text(path)
        if (declared := re.match(r"#\s*pinjie lexicon (\d+)", text)) and declared[1] != str(VERSION):
            raise PinjieError(f"{path}:1: this lexicon has version {declared[1]}; this Pinjie reads {VERSION}")
        for number, line in enumerate(text.split("\n"), 1):
            word, fields = _fields(line)
            if not word or (not self._entries and fields and fields[0].lower() in _HEADINGS):
                continue
            try:
                key = _key(word[: 2 * _LONGEST])
                self._entries[key] = _entry(key, fields, f"lexicon {path.name}:{number}: {word}")
            except ValueError as error:
                cause = "".join(c if c.isprintable() else "?" for c in f'entry "{brief(word)}": {error}')
                raise PinjieError(f"{path}:{number}: {cause}") from error
        self._prefixes = {key[:end] for key in self._entries for end in range(1, len(key) + 1)}
        self._has_foreign = not all(is_han(char) for key in self._entries for char in key)

    def _matches(self, keys: list[str], fits: Callable[[int, int, str], bool]) -> Iterator[tuple[int, int, str]]:
        """From left to right, the longest stretch of keys that spells an entry."""
        start = 0
        while start < len(keys):
            spelled, found = "", None
            for end in range(start + 1, len(keys) + 1):
                spelled += keys[end - 1]
                if spelled not in self._prefixes:
                    break
                if spelled in self._entries and fits(start, end, spelled):
                    found = start, end, spelled
            if found:
                yield found
                _, start, _ = found
            else:
                start += 1

    def apply(self, syllables: list[Syllable]) -> None:
        """Give the entries' readings to syllables that have none, and make each entry a word."""
        if self._has_foreign:
            self._respell(syllables)

        def fits(start: int, end: int, word: str) -> bool:
            first, last = syllables[start], syllables[end - 1]
            inner = syllables[start : end - 1]
            if len(word) != end - start or any(set(s.punctuation) & set("。；！？、") for s in inner):
                return False
            if len(word) < 5 and any(s.punctuation.strip() for s in inner):
                return False
            # 行长 is not in 银行|长期.
            cuts_both = start and not syllables[start - 1].word_end and not last.word_end
            return not (cuts_both and first.frequency and last.frequency and any(s.word_end for s in inner))

        for start, end, word in list(self._matches([s.char if is_han(s.char) else "\0" for s in syllables], fits)):
            entry = self._entries[word]
            for at, syllable in enumerate(syllables[start:end]):
                if entry.readings and syllable.reason in ("", "normaliser"):
                    syllable.lexical, syllable.reason = entry.readings[at], entry.reason
                if entry.contract is not None:
                    syllable.marks["contract"] = entry.contract
            if any(syllable.word_end for syllable in syllables[start : end - 1]):
                _make_word(syllables, start, end)

    def _respell(self, syllables: list[Syllable]) -> None:
        """Entries with letters, digits or symbols match whole tokens as they were written, and replace them."""
        tokens = [list(token) for _, token in groupby(syllables, lambda syllable: syllable.start)]
        keys = [token[0].char if is_han(token[0].text[:1]) else _key(token[0].text) or "\0" for token in tokens]

        def fits(start: int, end: int, word: str) -> bool:
            return not all(map(is_han, word)) and not any(t[-1].punctuation.strip() for t in tokens[start : end - 1])

        for start, end, word in reversed(list(self._matches(keys, fits))):
            entry, old = self._entries[word], [syllable for token in tokens[start:end] for syllable in token]
            flag = {} if entry.contract is None else {"contract": entry.contract}
            text = _as_written(tokens[start:end])
            new = [
                Syllable(text, old[0].start, old[-1].end, "", lexical=reading, reason=entry.reason)
                for reading in entry.readings
            ]
            if new:
                new[0].char = "".join(char for char in text if not is_han(char))
                new[-1].punctuation, new[-1].break_level = old[-1].punctuation, old[-1].break_level
                for syllable in new:
                    syllable.marks = {k: v for k, v in old[-1].marks.items() if k != "pause" or syllable is new[-1]}
                set_word(new, text, "eng")
                tokens[start:end] = [new]
            for syllable in new or old:
                syllable.marks.update(flag)
        syllables[:] = [syllable for token in tokens for syllable in token]


def _as_written(tokens: list[list[Syllable]]) -> str:
    """The text of some tokens, with spaces for what lay between them."""
    start, text = tokens[0][0].start, ""
    for token in tokens:
        text = text.ljust(token[0].start - start) + token[0].text
    return text


def _make_word(syllables: list[Syllable], start: int, end: int) -> None:
    """Make a stretch one word, and what it leaves of its neighbours words too."""
    if start:
        syllables[start - 1].word_end = True
    for syllable in syllables[start:end]:
        syllable.word_end = syllable is syllables[end - 1]
    for word in words(syllables):
        spelled = "".join(syllable.char[:1] for syllable in word)
        if is_han(spelled) and any(syllable.word != spelled for syllable in word):
            tag(word, spelled, dictionary())
            if word[0] is syllables[start] and word[0].pos == "x":
                set_word(word, spelled, "nz")

"""Corrects a reading: in one place by inline pinyin, or everywhere by an entry for the lexicon."""

import re
from itertools import groupby, product

from pinjie import Syllable, Voice
from pinjie.han import HAN_RANGES
from pinjie.phonology import canonical, parse
from pinjie_server.lexicon import LONGEST_WORD, Entries, entries_of, with_entries
from pinjie_server.reading import read
from pinjie_server.refusal import Refusal, invalid, quoted

_HAN = re.compile(f"[{HAN_RANGES}]+")
_INLINE = re.compile(r"\{[^{}]*\}|[(（][^()（）]*[)）]")
_IS_INLINE = "inline pinyin"


def corrected(voice: Voice, entries: Entries, text: str, index: int, written: str, word: str) -> tuple[str, Entries]:
    """The text and entries with which syllable `index` is read as `written`: in every `word`, or else only there."""
    try:
        reading = canonical(written.strip()[:20])
    except ValueError:
        message = f"{quoted(written)} is not a Mandarin syllable. Write it as hang2 or háng."
        raise Refusal(400, "not_a_syllable", message, "reading") from None
    reader = with_entries(voice, entries)
    syllables = _syllables(reader, text)
    if index >= len(syllables):
        raise invalid("syllable", f"The text has only {len(syllables)} syllables.")
    inline = _with_inline(reader, text, syllables, index, reading)
    if not word:
        if inline is None:
            message = "Inline pinyin cannot correct this syllable. Correct its word everywhere, or change the text."
            raise Refusal(400, "not_correctable", message, "syllable")
        return inline, entries
    if inline and syllables[index].reason == _IS_INLINE:  # it would outrank the entry
        text, syllables = inline, _syllables(reader, inline)
    first, end = _span_of(word, syllables, index)
    start, stop = syllables[first].start, syllables[end - 1].end
    if inline:  # the new reading may change the tone of 一 or 不, and part 儿 from its syllable
        again = _syllables(reader, inline)
        readings = _fixed(again[first : end + len(again) - len(syllables)])
    else:
        readings = _fixed(syllables[first:end])
    readings[index - first] = reading
    others = {other: pinyin for other, pinyin in entries.items() if other != word}
    entries = others | entries_of([[word, " ".join(readings)]])
    if [s.lexical for s in _syllables(with_entries(voice, entries), text) if start <= s.start < stop] != readings:
        message = f"An entry for {quoted(word)} does not reach this syllable. Give a longer word, or change the text."
        raise Refusal(400, "entry_has_no_effect", message, "word")
    return text, entries


def words_as_typed(syllables: list[Syllable]) -> list[str]:
    """The word of each syllable. A token such as 2025 is never divided."""
    words: list[str] = []
    word, count = "", 0
    for token in _tokens(syllables):
        word, count = word + token[0].text, count + len(token)
        if token[-1].word_end:
            words += [word] * (count - len(words))
            word = ""
    return words + [word] * (count - len(words))


def is_chinese(syllable: Syllable) -> bool:
    """Whether it was typed as a character, which inline pinyin can follow."""
    return bool(_HAN.fullmatch(syllable.text)) and len(syllable.text) == len(syllable.char)


def _syllables(voice: Voice, text: str) -> list[Syllable]:
    return [syllable for sentence in read(voice, text) for syllable in sentence.syllables]


def _tokens(syllables: list[Syllable]) -> list[list[Syllable]]:
    return [list(token) for _, token in groupby(syllables, lambda syllable: syllable.start)]


def _fixed(word: list[Syllable]) -> list[str]:
    """A word's pinyin for a lexicon, where the tones of 一 and 不 are final."""
    return [s.spoken if s.char in ("一", "不") and s is not word[-1] else s.lexical for s in word]


def _span_of(word: str, syllables: list[Syllable], index: int) -> tuple[int, int]:
    """The whole tokens around a syllable that spell `word`, as a range of syllables."""
    tokens, wanted = _tokens(syllables), "".join(word.split())
    at, reach = len(_tokens(syllables[: index + 1])) - 1, min(len(wanted), LONGEST_WORD)
    texts = ["".join(token[0].text.split()) for token in tokens]
    for first, end in product(range(max(at - reach + 1, 0), at + 1), range(at + 1, at + reach + 1)):
        if "".join(texts[first:end]) == wanted:
            return sum(map(len, tokens[:first])), sum(map(len, tokens[:end]))
    message = f"{quoted(word)} is not the text at this syllable. Copy it from the text, with any number whole."
    raise Refusal(400, "word_not_here", message, "word")


def _with_inline(voice: Voice, text: str, syllables: list[Syllable], index: int, reading: str) -> str | None:
    """The text with the reading after its character, or None if that has no effect."""
    chosen = syllables[index]
    if not is_chinese(chosen):
        return None
    first = last = index
    end = chosen.end
    if chosen.reason == _IS_INLINE:  # one pair of braces can cover several syllables: 银行{yin2 hang2}
        while first and _run_on(syllables[first - 1], syllables[first]):
            first -= 1
        while last + 1 < len(syllables) and _run_on(syllables[last], syllables[last + 1]):
            last += 1
        braces = _INLINE.match(text, syllables[last].end)
        end = braces.end() if braces else syllables[last].end
    pieces = []
    for s in syllables[first : last + 1]:
        if s is chosen and len(s.text) == 2 and not parse(reading)[2]:  # 儿 becomes a syllable of its own
            pieces.append(f"{s.text[0]}{{{reading}}}{s.text[1]}{{er5}}")
        else:
            pieces.append(f"{s.text}{{{reading if s is chosen else s.lexical}}}")
    result = text[: syllables[first].start] + "".join(pieces) + text[end:]
    again = _syllables(voice, result)
    same_words = "".join(s.char for s in again) == "".join(s.char for s in syllables)
    return result if same_words and index < len(again) and again[index].lexical == reading else None


def _run_on(left: Syllable, right: Syllable) -> bool:
    return left.reason == right.reason == _IS_INLINE and left.end == right.start

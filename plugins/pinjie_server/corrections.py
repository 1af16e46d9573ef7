"""Writes a corrected reading into the text, as inline pinyin."""

import re

from pinjie import Syllable, Voice
from pinjie.han import HAN_RANGES
from pinjie.phonology import canonical, parse
from pinjie_server.reading import read
from pinjie_server.refusal import Refusal, invalid, quoted

_HAN = re.compile(f"[{HAN_RANGES}]+")
_INLINE = re.compile(r"\{[^{}]*\}|[(（][^()（）]*[)）]")


def _syllables(voice: Voice, text: str) -> list[Syllable]:
    return [syllable for sentence in read(voice, text) for syllable in sentence.syllables]


def corrected(voice: Voice, text: str, index: int, written: str) -> str:
    """The text in which syllable number `index` is read as `written`."""
    try:
        reading = canonical(written.strip()[:20])
    except ValueError:
        message = f"{quoted(written)} is not a Mandarin syllable. Write it as hang2 or háng."
        raise Refusal(400, "not_a_syllable", message, "reading") from None
    syllables = _syllables(voice, text)
    if index >= len(syllables):
        raise invalid("syllable", f"The text has only {len(syllables)} syllables.")
    chosen = syllables[index]
    # One token can give several syllables (2024), and one pair of braces can cover several (银行{yin2 hang2}).
    group = [s for s in syllables if (s.start, s.end) == (chosen.start, chosen.end)]
    end = chosen.end
    if chosen.reason == "inline pinyin":
        first = last = index
        while first and _run_on(syllables[first - 1], syllables[first]):
            first -= 1
        while last + 1 < len(syllables) and _run_on(syllables[last], syllables[last + 1]):
            last += 1
        group = syllables[first : last + 1]
        braces = _INLINE.match(text, group[-1].end)
        end = braces.end() if braces else group[-1].end
    if all(_HAN.fullmatch(s.char) for s in group):
        pieces = []
        for s in group:
            chars = s.text if _HAN.fullmatch(s.text) and len(s.text) == len(s.char) else s.char
            if s is not chosen:
                pieces.append(f"{chars}{{{s.lexical}}}" if s.reason == "inline pinyin" else chars)
            elif len(chars) == 2 and not parse(reading)[2]:  # 儿 becomes a syllable of its own
                pieces.append(f"{chars[0]}{{{reading}}}{chars[1]}{{er5}}")
            else:
                pieces.append(f"{chars}{{{reading}}}")
        result = text[: group[0].start] + "".join(pieces) + text[end:]
        again = _syllables(voice, result)
        same_words = "".join(s.char for s in again) == "".join(s.char for s in syllables)
        if same_words and index < len(again) and again[index].lexical == reading:
            return result
    message = "Inline pinyin cannot correct this syllable. Change the text itself."
    raise Refusal(400, "not_correctable", message, "syllable")


def _run_on(left: Syllable, right: Syllable) -> bool:
    return left.reason == right.reason == "inline pinyin" and left.end == right.start

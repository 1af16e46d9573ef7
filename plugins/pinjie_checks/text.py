"""The contracts of the frontend's stages."""

from collections.abc import Iterator
from typing import Any

from pinjie import Utterance
from pinjie.phonology import is_legal
from pinjie.utterance import NO_BREAK, PHRASE_BREAK, SENTENCE_BREAK

from .rig import WRITTEN, Rig, changed, need, steady

_MOST_SYLLABLES = 1000


def _column(utterance: Utterance, name: str) -> list[Any]:
    return [getattr(syllable, name) for syllable in utterance.syllables]


def _need_pinyin(utterance: Utterance, name: str) -> None:
    for syllable, pinyin in zip(utterance.syllables, _column(utterance, name), strict=True):
        need(is_legal(pinyin), f'`{name}` must be pinyin with a tone, such as "hao3", not "{pinyin}" ({syllable.char})')


def normaliser(normalise: Any, rig: Rig) -> None:
    need(isinstance(normalise("你好"), Iterator), "it must return an iterator, so that long text is streamed")
    need(any(u.syllables for u in normalise("你好")), "it must find syllables in 你好")
    for text in (*WRITTEN, "", " \n", "……", "𠮷😀好", "天地" * _MOST_SYLLABLES):
        utterances = steady(lambda text=text: list(normalise(text)))  # type: ignore[misc]
        need(all(isinstance(u, Utterance) for u in utterances), "it must yield utterances")
        for utterance in utterances:
            need(len(utterance.syllables) <= _MOST_SYLLABLES, "it must cut a long run with no punctuation")
            need(utterance.normalized or not utterance.syllables, "it must set `Utterance.normalized`")
        syllables = [syllable for utterance in utterances for syllable in utterance.syllables]
        for s in syllables:
            spans = 0 <= s.start < s.end <= len(text) and s.text == text[s.start : s.end]
            need(spans, f"a syllable's `text` must be the input from `start` to `end`, not {s.text!r} at {s.start}")
            need(s.char or s.lexical, "it must give each syllable a `char`, or else its reading in `lexical`")
            need(not s.lexical or is_legal(s.lexical), f'`lexical` must be empty or pinyin, not "{s.lexical}"')
        need([s.start for s in syllables] == sorted(s.start for s in syllables), "spans must follow the text's order")


def segmenter(segment: Any, rig: Rig) -> None:
    for given in rig.before("segmenter"):
        result = changed(segment, given)
        need(_column(result, "char") == _column(given, "char"), "it must leave the syllables and their `char` alone")
        need(all(_column(result, "word")), "it must set each syllable's `word`")
        need(all(isinstance(pos, str) for pos in _column(result, "pos")), "`pos` must be a string")
        need(result.syllables[-1].word_end, "the last syllable must end a word")
        for syllable, after in zip(result.syllables, result.syllables[1:], strict=False):
            need(syllable.word_end or syllable.word == after.word, "`word` may change only after a `word_end`")


def g2p(read: Any, rig: Rig) -> None:
    for given in rig.before("g2p"):
        given.syllables[0].lexical = "zhuai3"
        result = changed(read, given)
        need(_column(result, "lexical")[:1] == ["zhuai3"], "it must keep a reading that is already set")
        _need_pinyin(result, "lexical")


def boundaries(predict: Any, rig: Rig) -> None:
    for given in rig.before("boundaries"):
        given.syllables[0].break_level = max(given.syllables[0].break_level, PHRASE_BREAK)
        result = changed(predict, given)
        need(_column(result, "lexical") == _column(given, "lexical"), "it must leave the syllables and readings alone")
        for old, new in zip(_column(given, "break_level"), _column(result, "break_level"), strict=True):
            need(type(new) is int and NO_BREAK <= new <= SENTENCE_BREAK, f"a break is an int from 0 to 4, not {new!r}")
            need(new >= old, "it must never lower a `break_level`")


def sandhi(apply: Any, rig: Rig) -> None:
    for given in rig.before("sandhi"):
        result = changed(apply, given)
        need(_column(result, "lexical") == _column(given, "lexical"), "it must leave `lexical` alone")
        _need_pinyin(result, "spoken")

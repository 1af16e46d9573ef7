"""The polyphones of passages, each with what the frontend knows of it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from pinjie.progress import progress
from pinjie_text.normalise import Rules, simplify
from pinjie_text.readings.context import Context
from pinjie_text.readings.g2p import question_at, settled
from pinjie_text.readings.initial import DATA, usual
from pinjie_text.readings.network import MOST_READINGS, Question, categories, windows
from pinjie_text.readings.rulebook import Rulebook
from pinjie_text.words.segment import Jieba

from .texts import Passage

Readings = dict[str, list[str]]

# Words whose sense decides whether their last syllable is neutral.
_BY_SENSE = """
地道 东西 大意 地方 大方 精神 人家 老子 孙子 对头 地下 兄弟 买卖 本事 实在 自在 运气 大爷 点心 把手 拉手 合计 下水
""".split()  # noqa: SIM905
_LEFT_TO_RULES = "一不儿"
_OFTEN_NEUTRAL = "的地得了着子头吧啊哪呢啦"


class Site(NamedTuple):
    """One polyphone. `place` is in the passage's text, and `label` may be ""."""

    passage: Passage
    place: int
    label: str
    question: Question
    codes: np.ndarray
    categories: tuple[str, ...]


@cache
def grammar() -> Rulebook:
    """The written rules."""
    rules = Rulebook()
    rules.add(DATA / "grammar.rules")
    return rules


def polyphones(passages: Iterable[Passage]) -> Readings:
    """The characters and words that are labelled in more than one way, or otherwise than they are usually read."""
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for text, place, label, source in passages:
        word, char = simplify(text[place - 1 : place + 1]), simplify(text[place])
        if word in _BY_SENSE and source != "public":
            counts[word][label] += 1
        elif char not in _LEFT_TO_RULES and usual(char) and (label[-1] != "5" or char in _OFTEN_NEUTRAL):
            counts[char].update([label, usual(char)])
    found = {key: [label for label, _ in labels.most_common(MOST_READINGS)] for key, labels in sorted(counts.items())}
    return {key: labels for key, labels in found.items() if len(labels) > 1}


def sites(passages: list[Passage], readings: Readings) -> Iterator[Site]:
    """Each labelled polyphone, and each other one that the context model would be asked about."""
    normalise, segment = Rules(), Jieba()
    asked = {key[-1] for key in readings}
    for passage in progress(passages, "Reading"):
        for utterance in filter(lambda utterance: utterance.syllables, normalise(passage.text)):
            segment(utterance)
            context = Context(utterance.syllables)
            for at, syllable in context.cells:
                is_labelled = syllable.start == passage.place
                if syllable.char not in asked or syllable.lexical or (passage.source == "word" and not is_labelled):
                    continue
                by_dictionary = context.readings[at].pinyin
                by_rules, _ = grammar().apply(context, at, by_dictionary)
                question = question_at(context, at, by_rules, readings)
                if is_labelled:
                    word = context.chars[at - 1 : at + 1]
                    question = Question(at, word if word in readings else syllable.char, by_dictionary, by_rules)
                    is_foreign_label = len(question.key) > 1 and passage.source == "public"  # these give full tones
                    if is_foreign_label or passage.label not in readings.get(question.key, ()):
                        continue
                elif question is None or settled(context, at):
                    continue
                label = passage.label if is_labelled else ""
                codes = windows(context, [at])[0]
                yield Site(passage, syllable.start, label, question, codes, categories(context, question))

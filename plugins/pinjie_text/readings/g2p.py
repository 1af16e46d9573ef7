"""Characters to pinyin."""

import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from pinjie import PinjieWarning, Syllable, Utterance
from pinjie.phonology import parse
from pinjie_text.readings.context import Context
from pinjie_text.readings.initial import DATA, ERHUA, alternatives
from pinjie_text.readings.network import Network, Question
from pinjie_text.readings.phrases import listed_phrases, phrase_at
from pinjie_text.readings.rulebook import Rulebook
from pinjie_text.readings.surnames import SURNAMES, surname_at
from pinjie_text.readings.taiwan import read_as_in_taiwan
from pinjie_text.readings.traditional import FORMS, by_form
from pinjie_text.regions import check_region
from pinjie_text.words.dictionary import dictionary
from pinjie_text.words.segment import is_chinese, words

_IDIOM = 4  # a listed word of this many characters is never there by chance
_PARTICLES = "的地得了着"  # which a word may only seem to hold, as 打的 does. Other listed neutral tones are certain


def _give(syllable: Syllable, pinyin: str, reason: str) -> None:
    syllable.lexical, syllable.reason = pinyin, reason
    syllable.alternatives = alternatives(syllable.char, pinyin)


def _absorb(previous: Syllable, syllable: Syllable) -> None:
    """Keep what followed a syllable that is merged or dropped."""
    previous.punctuation += syllable.punctuation
    previous.word_end = previous.word_end or syllable.word_end
    previous.break_level = max(previous.break_level, syllable.break_level)
    previous.marks.update({key: syllable.marks[key] for key in ("pause", "break") if key in syllable.marks})


def _takes_erhua(previous: Syllable, er: Syllable) -> bool:
    base, _, has_erhua = parse(previous.lexical)
    adjacent = previous.end == er.start or previous.start == er.start
    return adjacent and not (previous.punctuation or has_erhua or base in ("e", "er", "m", "n", "ng", "hm", "hng"))


def _merge(previous: Syllable, er: Syllable) -> None:
    previous.char += er.char
    if previous.start != er.start:
        previous.text += er.text
    previous.end = er.end
    previous.lexical = f"{previous.lexical[:-1]}r{previous.lexical[-1]}"
    previous.alternatives = tuple(f"{o[:-1]}r{o[-1]}" for o in previous.alternatives if o[:-1] not in ("e", "er"))
    previous.reason += "; erhua"
    _absorb(previous, er)


def finish(utterance: Utterance) -> None:
    """Merge erhua into its syllable, and drop what has no reading."""
    kept: list[Syllable] = []
    for syllable in utterance.syllables:
        if syllable.lexical == ERHUA:
            if kept and _takes_erhua(kept[-1], syllable):
                _merge(kept[-1], syllable)
                continue
            syllable.lexical = "er2"
        if syllable.lexical:
            kept.append(syllable)
            continue
        # The message is the same each time, so that it is shown once.
        warnings.warn("skipped a rare character that has no known reading", PinjieWarning, stacklevel=2)
        if kept:
            _absorb(kept[-1], syllable)
    utterance.syllables[:] = kept


@dataclass
class Pinyin:
    """Read each word as pypinyin lists it, with no regard to its context."""

    lexicon: Path | None = field(default=None, metadata={"help": "Your own readings: lines of word, tab, pinyin."})
    region: str = field(default="cn", kw_only=True, metadata={"help": "Whose readings: cn (mainland) or tw (Taiwan)."})

    def __post_init__(self) -> None:
        check_region(self.region)
        self._lexicon = None
        if self.lexicon is not None:
            from pinjie_text.readings.lexicon import Lexicon

            self._lexicon = Lexicon(self.lexicon)

    def __call__(self, utterance: Utterance) -> None:
        if self._lexicon:
            self._lexicon.apply(utterance.syllables)
        for syllable in utterance.syllables:
            if syllable.lexical:
                syllable.marks["sandhi"] = False
        unread = [at for at, s in enumerate(utterance.syllables) if not s.lexical] if self.region == "tw" else []
        self._read(utterance.syllables)
        if unread:
            read_as_in_taiwan(utterance.syllables, unread)
        finish(utterance)

    def _read(self, syllables: list[Syllable]) -> None:
        known = dictionary()
        for word in words(syllables):
            spelled = "".join([syllable.char[:1] for syllable in word])
            entry = known.word(spelled) if is_chinese(spelled) else None
            listed = entry.pinyin.split() if entry else []
            for at, syllable in enumerate(word):
                if not syllable.lexical and syllable.char:
                    syllable.lexical = "".join(listed[at : at + 1] or known.character(syllable.char).readings[:1])
                    syllable.reason = f"dictionary: {spelled if listed else syllable.char}"
                    syllable.alternatives = alternatives(syllable.char, syllable.lexical)


def settled(context: Context, at: int) -> tuple[str, str] | None:
    """The reading of a character in a listed phrase or as a surname, and the reason. No shipped rule changes it."""
    if phrase := phrase_at(context, at):
        return phrase.pinyin, f"phrase: {phrase.text}"
    if pinyin := surname_at(context, at):
        return pinyin, "surname"
    return None


@dataclass
class Tbl(Pinyin):
    """Read words from dictionaries, then correct polyphones by ordered rules from transformation-based learning."""

    rules: Path | None = field(default=None, metadata={"help": "Rules from `pinjie train g2p`, for the shipped ones."})

    def __post_init__(self) -> None:
        super().__post_init__()
        self._shipped, self._own = Rulebook(), Rulebook()
        for name in self._shipped_files():
            self._shipped.add(DATA / name, check=False)
        if self.rules is not None:
            self._own.add(self.rules)
        self._in_question = {*self._shipped.lines, *self._own.lines, *listed_phrases(), *SURNAMES, *FORMS}

    def _shipped_files(self) -> list[str]:
        return ["grammar.rules"] if self.rules else ["grammar.rules", "polyphones.rules"]

    def _read(self, syllables: list[Syllable]) -> None:
        self._apply_rules(syllables, Context(syllables))

    def _apply_rules(self, syllables: list[Syllable], context: Context) -> list[tuple[int, Syllable]]:
        """Read each character, and return the cells that no list, written form or user has settled."""
        unsettled = []
        for at, syllable in context.cells:
            if syllable.lexical:
                continue
            char, initial = syllable.char, context.readings[at]
            pinyin, reason, fixed = initial.pinyin, "", None
            if char in self._in_question:
                if char in FORMS and (written := by_form(syllable, syllables, pinyin)):
                    fixed = written, f"written {syllable.text}"
                fixed = fixed or settled(context, at)
                pinyin, reason = fixed or self._shipped.apply(context, at, pinyin)
                if char in self._own.lines:
                    pinyin, own_reason = fixed = self._own.apply(context, at, pinyin)
                    reason = own_reason or reason
            _give(syllable, pinyin, reason or f"dictionary: {initial.listed_in or char}")
            if not fixed:
                unsettled.append((at, syllable))
        return unsettled


def question_at(context: Context, at: int, pinyin: str, readings: Mapping[str, Collection[str]]) -> Question | None:
    """What to ask the context model about a character that the rules read as `pinyin`, if anything."""
    initial, key = context.readings[at], context.chars[at - 1 : at + 1]
    if key not in readings:
        key = key[1]
        if key not in readings or (initial.listed_in and pinyin[-1] == "5" and key not in _PARTICLES):
            return None
    if len(initial.listed_in) >= _IDIOM or pinyin not in readings[key]:
        return None
    return Question(at, key, initial.pinyin, pinyin)


@dataclass
class Sense(Tbl):
    """Read words from dictionaries, then choose each polyphone's reading by a small model of its context."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._network = Network(DATA / "senses.npz")
        self._asked = {key[-1] for key in self._network.readings}

    def _shipped_files(self) -> list[str]:
        return ["grammar.rules"]

    def _read(self, syllables: list[Syllable]) -> None:
        context, network = Context(syllables), self._network
        asked = {
            question: syllable
            for at, syllable in self._apply_rules(syllables, context)
            if syllable.char in self._asked
            and (question := question_at(context, at, syllable.lexical, network.readings))
        }
        if asked:
            for (question, syllable), pinyin in zip(asked.items(), network.choose(context, list(asked)), strict=True):
                if pinyin != syllable.lexical:
                    _give(syllable, pinyin, f"{network.explain(context, question)}; not {syllable.lexical}")

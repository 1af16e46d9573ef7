"""Transformation-based learning of G2P rules, after section 4.1 of the IBM paper."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, product
from pathlib import Path
from typing import NamedTuple

from pinjie import PinjieError, PinjieWarning
from pinjie.paths import atomic
from pinjie.phonology import canonical
from pinjie.progress import progress
from pinjie.textfile import read_text
from pinjie_text.normalise import Rules, simplify
from pinjie_text.readings.context import EDGE, FEATURES, Context
from pinjie_text.readings.g2p import settled
from pinjie_text.readings.initial import DATA, ERHUA
from pinjie_text.readings.rulebook import FORMAT, Rulebook
from pinjie_text.words.dictionary import dictionary
from pinjie_text.words.segment import Jieba

MARK = "▁"
Conditions = tuple[tuple[str, str], ...]

# Each template names the features that a rule tests, and the evidence that it needs beyond the minimum: the more
# rules a template can make, the more of them fit by chance. A template without the word leaves listed words alone.
TEMPLATES: dict[str, float] = {
    "word": 0,
    "char-1 listed": 0.1,
    "char+1 listed": 0.1,
    "char-1 char+1": 0.3,
    "char-2 char-1": 0.3,
    "char+1 char+2": 0.3,
    "word word-1": 0.2,
    "word word+1": 0.2,
    "char-like-1 listed": 1.1,
    "char-like+1 listed": 1.1,
    "word word-like-1": 1.15,
    "word word-like+1": 1.15,
    "word pos-1": 1.2,
    "word pos+1": 1.2,
    "word pos-1 pos+1": 1.4,
    "word pos-2 pos-1": 2.4,
    "word pos+1 pos+2": 2.4,
    "word char+2": 2.2,
    "word char-2": 2.2,
    "word before": 2.3,
    "word after": 2.3,
    "word near": 3.5,
    "listed": -0.1,
    "listed place": 0.05,
    "listed pos": 0.15,
    "listed place pos": 0.25,
    "listed tag-1": 1.1,
    "listed tag+1": 1.1,
    "listed near": 3.4,
}
_TESTED = {"place", *" ".join(TEMPLATES).split()}
# Labels have errors too. It takes this much more to overrule a dictionary, or to change a character that is a
# frequent word by itself, where a wrong rule would fire often.
_OVERRULE = 0.6
_BREAKAGE = 1.5  # a right reading counts for more, as labelled sets hold more rare readings than text does
_FREQUENT, _PARTICLE = 300, 2000  # in a million words


class Example(NamedTuple):
    """A marked character: its reading from the dictionaries and grammar, its label, and the conditions it meets."""

    initial: str
    label: str
    conditions: dict[Conditions, float]
    weight: int  # how many times it counts against a rule that breaks it


class Learned(NamedTuple):
    """A rule, with the numbers of examples that it mended and broke."""

    source: str
    target: str
    conditions: Conditions
    mended: int
    broken: int


def _files(data: Path) -> list[Path]:
    if not data.is_dir():
        return [data.with_suffix(".sent") if data.suffix == ".lb" else data]
    found = [p for p in sorted(data.iterdir()) if p.suffix in (".sent", ".tsv") and not p.name.startswith(".")]
    return [path for path in found if not path.stem.endswith(("check", "test"))]


def _rows(path: Path) -> list[tuple[int, str]]:
    return [(number, line.strip()) for number, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]


def _paired(path: Path) -> Iterator[tuple[str, list[str]]]:
    """Where each example is, and its fields: a sentence, a reading and perhaps a weight."""
    rows = _rows(path)
    if path.suffix != ".sent":
        yield from ((f"{path}:{number}", line.split("\t")) for number, line in rows)
        return
    labels = _rows(path.with_suffix(".lb"))
    if len(labels) != len(rows):
        raise PinjieError(f"{path} has {len(rows)} sentences, but its .lb file has {len(labels)} readings")
    yield from ((f"{path}:{number}", [line, label]) for (number, line), (_, label) in zip(rows, labels, strict=True))


def read_examples(path: Path) -> Iterator[tuple[str, int, str, int]]:
    """Each sentence, the place of its marked character, that character's reading, and its weight."""
    for where, (sentence, *fields) in _paired(path):
        parts = sentence.split(MARK)
        if len(parts) != 3 or len(parts[1]) != 1:
            raise PinjieError(f"{where}: mark one character in each sentence, as in 一{MARK}行{MARK}字")
        if not fields:
            raise PinjieError(f"{where}: after the sentence come a tab and the marked character's reading")
        reading, *rest = fields
        weight = "".join(rest).strip() or "1"
        if not re.fullmatch("[1-9][0-9]?", weight):
            raise PinjieError(f'{where}: a weight is a whole number from 1 to 99, not "{weight}"')
        try:
            label = ERHUA if reading == ERHUA else canonical(reading)
        except ValueError as error:
            raise PinjieError(f"{where}: {error}") from error
        yield "".join(parts), len(parts[0]), label, int(weight)


def locate(sentence: str, place: int) -> tuple[Context, int, str] | None:
    """The context of the character at `place`, its row there and its dictionary reading."""
    for utterance in Rules()(sentence):
        if any(syllable.start == place for syllable in utterance.syllables):
            Jieba()(utterance)
            context = Context(utterance.syllables)
            for at, syllable in context.cells:
                if syllable.start == place and syllable.end == place + 1 and context.readings[at].pinyin:
                    return context, at, context.readings[at].pinyin
    return None


def _per_million(char: str) -> float:
    return 1e6 * dictionary().character(char).occurrences / dictionary().total


def conditions_at(context: Context, at: int) -> dict[Conditions, float]:
    """Every instance of every template that holds at a character, with the template's handicap."""
    values = {name: [(name, value) for value in FEATURES[name](context, at)] for name in _TESTED}
    # What is near tells the topic, and particles are near everything.
    values["near"] = [(name, char) for name, char in values["near"] if char != EDGE and _per_million(char) < _PARTICLE]
    is_listed = bool(context.readings[at].listed_in)
    if is_listed:
        values["listed"] = []
    is_frequent = values["place"] == [("place", "alone")] and _per_million(context.chars[at]) > _FREQUENT
    return {
        conditions: handicap + _OVERRULE * (is_listed or is_frequent)
        for template, handicap in TEMPLATES.items()
        for conditions in product(*(values[name] for name in template.split()))
    }


def example(grammar: Rulebook, context: Context, at: int, reading: str, label: str, weight: int = 1) -> Example:
    """No rule may undo a word's neutral tone: labelled sets often give the character's full tone there."""
    if fixed := settled(context, at):
        initial, _ = fixed
        return Example(initial, label, {}, weight)
    initial, _ = grammar.apply(context, at, reading)
    is_neutral = context.readings[at].listed_in and initial == label[:-1] + "5" != label
    return Example(initial, label, {} if is_neutral else conditions_at(context, at), weight)


def learn(examples: list[Example], min_gain: float) -> tuple[list[Learned], int]:
    """Greedily, the rules for one character, and the errors that they leave. Sets of examples are bit masks."""
    meets: dict[Conditions, int] = defaultdict(int)
    reads: dict[str, int] = defaultdict(int)
    wants: dict[str, int] = defaultdict(int)
    firsts, rows = 0, list(accumulate((example.weight for example in examples), initial=0))
    for row, example in zip(rows, examples, strict=False):
        bits = ((1 << example.weight) - 1) << row
        firsts |= 1 << row
        reads[example.initial] |= bits
        wants[example.label] |= bits
        for conditions in example.conditions:
            meets[conditions] |= bits
    state = [example.initial for example in examples]
    rules: list[Learned] = []
    while True:
        wrong = [(now, example) for now, example in zip(state, examples, strict=True) if now != example.label]
        candidates = {(now, e.label, c): handicap for now, e in wrong for c, handicap in e.conditions.items()}
        best, best_score = None, min_gain - 0.5
        for (source, target, conditions), handicap in candidates.items():
            changed = meets[conditions] & reads[source]
            mended, broken = (changed & wants[target] & firsts).bit_count(), (changed & wants[source]).bit_count()
            score = mended - _BREAKAGE * broken - handicap
            if score > best_score and mended > broken:
                best, best_score = Learned(source, target, conditions, mended, broken), score
        if best is None:
            return rules, len(wrong)
        rules.append(best)
        changed = meets[best.conditions] & reads[best.source]
        reads[best.source] &= ~changed
        reads[best.target] |= changed
        state = [best.target if changed >> row & 1 else now for row, now in zip(rows, state, strict=False)]


def _line(char: str, rule: Learned) -> str:
    conditions = " ".join(f"{name}={value}" for name, value in rule.conditions)
    return f"{char} {rule.source}>{rule.target} {conditions}  # +{rule.mended} -{rule.broken}"


class _Outcome(NamedTuple):
    char: str
    examples: int
    per_million: float
    dominant: float
    before: float
    after: float

    @property
    def is_key(self) -> bool:
        """The paper's criteria: it is frequent, the dictionaries often misread it, and no one reading dominates."""
        return self.per_million >= 100 and self.before < 98 and self.dominant < 95


def _report(outcomes: list[_Outcome], files: list[Path], rules: int) -> str:
    total = sum(outcome.examples for outcome in outcomes)
    before = sum(outcome.examples * outcome.before for outcome in outcomes) / total
    after = sum(outcome.examples * outcome.after for outcome in outcomes) / total
    key = sorted((outcome for outcome in outcomes if outcome.is_key), key=lambda outcome: -outcome.per_million)
    lines = [
        f"Learned {rules} rules from {total} examples of {len(outcomes)} characters"
        f" in {', '.join(path.name for path in files)}.",
        f"Right on these examples: {before:.1f}% before, {after:.1f}% after.",
        f"{len(key)} key polyphones (100 or more in a million characters, under 98% right, dominant reading under 95%)",
    ]
    if key:
        lines.append("    examples  per million  dominant  before   after")
    lines += [f"{c}  {n:8}  {rate:11.0f}  {top:7.1f}%  {old:5.1f}%  {new:5.1f}%" for c, n, rate, top, old, new in key]
    return "\n".join(lines)


@dataclass
class TrainG2p:
    """Learn ordered rules for polyphones, for the option `rules` of the G2P `tbl`.

    DATA is a file in which each line is a sentence with one character marked as in 一▁行▁字, a tab and its reading;
    or a .sent file of such sentences with their readings in a .lb file beside it; or a folder of .sent and .tsv
    files, without those whose names end in check or test.
    """

    also: tuple[Path, ...] = field(default=(), metadata={"help": "More data, in any of the same forms."})
    min_gain: int = field(default=1, metadata={"help": "The fewest errors that a rule must mend, net."})

    def __post_init__(self) -> None:
        if self.min_gain < 1:
            raise ValueError("min_gain must be 1 or more")

    def __call__(self, data: Path, out: Path) -> str:
        files = [path for given in (data, *self.also) for path in _files(given)]
        marked: dict[str, list[tuple[Context, int, str, str, int]]] = defaultdict(list)
        rows = [row for path in files for row in read_examples(path)]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", PinjieWarning)  # of emoji and the like, which do not matter here
            for sentence, place, label, weight in progress(rows, "Reading"):
                if found := locate(sentence, place):
                    context, at, reading = found
                    marked[context.chars[at]].append((context, at, reading, label, weight))
        if not marked:
            raise PinjieError(f"{data} holds no sentence with a marked Chinese character")
        occurrences = Counter(simplify("".join(sentence for sentence, *_ in rows)))
        grammar = Rulebook()
        grammar.add(DATA / "grammar.rules")
        lines, outcomes = [], []
        for char in progress(sorted(marked), "Learning"):
            examples = [example(grammar, *row) for row in marked.pop(char)]
            rules, errors = learn(examples, self.min_gain)
            lines += [_line(char, rule) for rule in rules]
            size, labels = len(examples), Counter(e.label for e in examples)
            shares = max(labels.values()), sum(e.initial == e.label for e in examples), size - errors
            rate = 1e6 * occurrences[char] / occurrences.total()
            outcomes.append(_Outcome(char, size, rate, *(100 * share / size for share in shares)))
        note = f"# Learned from {', '.join(path.name for path in files)}. After each rule: examples mended and broken."
        with atomic(out) as temporary:
            temporary.write_text("\n".join([FORMAT, note, *lines, ""]), encoding="utf-8")
        return _report(outcomes, files, len(lines))

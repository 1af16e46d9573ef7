"""Sums up the CSV files that the listening test exports."""

import csv
import io
import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pinjie import PinjieError, PinjieWarning
from pinjie.textfile import read_text
from pinjie_studio import terminal
from pinjie_studio.interval import half_width

_COLUMNS = ("listener", "sentence", "a", "b", "score")
_TRIAL_COLUMNS = ("session", "trial", "changes")
_KEY_COLUMNS = ("code", "voice")
_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 20
_FORMULA = r"\s*[=+\-@＝＋－＠]|['\t\r\n]"  # compare.js has the same pattern


class Rating(NamedTuple):
    listener: str
    sentence: str
    a: str
    b: str
    score: int  # from -3 to 3: how much better b is than a


def as_text_cell(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula."""
    return f"'{text}" if re.match(_FORMULA, text) else text


def key_file(voices: Mapping[str, str]) -> str:
    """The CSV that says which voice each code of a blind page stands for."""
    text = io.StringIO()
    rows = [(code, as_text_cell(name)) for code, name in voices.items()]
    csv.writer(text).writerows([_KEY_COLUMNS, *rows])
    return "\ufeff" + text.getvalue()


def _table(text: str) -> tuple[int, str] | None:
    """The index of the line of headings, and what parts the cells. A spreadsheet may put a title above them."""
    for at, line in enumerate(text.split("\n", _MOST_TITLE_LINES)[:_MOST_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            cells = {cell.strip('" ').lower() for cell in line.split(delimiter)}
            if cells.issuperset(_COLUMNS) or cells.issuperset(_KEY_COLUMNS):
                return at, delimiter
    return None


def _rows(path: Path) -> list[tuple[int, dict[str, str]]]:
    """Each row with its line, without the apostrophes that kept a spreadsheet from running its cells."""
    text = read_text(path)
    if (table := _table(text)) is None:
        raise PinjieError(f"{path} is not from a listening test: it needs the columns {', '.join(_COLUMNS)}")
    skipped, delimiter = table
    reader = csv.reader(io.StringIO(text.split("\n", skipped)[-1]), delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        headings = [cell.strip().lower() for cell in next(reader)]
        for cells in reader:
            plain = [re.sub(f"^'(?={_FORMULA})", "", cell.strip()) for cell in cells]
            if any(plain) and [cell.lower() for cell in plain] != headings:  # joined files repeat their headings
                row = dict.fromkeys(headings, "") | dict(zip(headings, plain, strict=False))
                rows.append((skipped + reader.line_num, row))
    except csv.Error as error:
        raise PinjieError(f"{path}:{skipped + reader.line_num}: {error}") from error
    return rows


def _score(cell: str, where: str) -> int:
    """A spreadsheet may write -2 as −2, －２ or -2,0."""
    plain = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if not (match := re.fullmatch(r"([-+]?0*[0-3])(?:[.,]0+)?", plain)):
        raise PinjieError(f'{where}: a score must be a whole number from -3 to 3, not "{cell:.20}"')
    return int(match[1])


def _warn_of_lookalikes(kind: str, names: set[str]) -> None:
    """Names that differ only in case, width or a closing stop were probably meant to be one."""
    seen: dict[str, str] = {}
    for name in sorted(names):
        other = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip(".。"), name)
        if other != name:
            message = f'"{other:.40}" and "{name:.40}" count as two {kind}. If they are one, spell them alike'
            warnings.warn(message, PinjieWarning, stacklevel=1)


def read(paths: Iterable[Path]) -> list[Rating]:
    """The ratings of these files, with the names from any key among them. A trial counts once, as last rated."""
    names: dict[str, str] = {}
    trials: dict[Any, Rating] = {}
    changes: dict[Any, int] = {}
    for path in dict.fromkeys(path.resolve() for path in paths):
        for line, row in _rows(path):
            if not row.keys() >= set(_COLUMNS):
                names[row["code"]] = row["voice"]
                continue
            if not (row["sentence"] or row["a"] or row["b"]):
                message = f"{path.name}:{line}: skipped a row that names no sentence and no voice, such as a total"
                warnings.warn(message, PinjieWarning, stacklevel=1)
                continue
            score = _score(row["score"], f"{path}:{line}")
            if not (row["a"] and row["b"]):
                raise PinjieError(f"{path}:{line}: a rating must name both voices, under a and b")
            if row.get("blind", "").lower() == "no":
                message = f"{path.name}: this listener had played the voices by name before the test"
                warnings.warn(message, PinjieWarning, stacklevel=1)
            session, number, count = (unicodedata.normalize("NFKC", row.get(key, "")) for key in _TRIAL_COLUMNS)
            trial = (session, number) if session and number else (path, line)
            listener = row["listener"].strip() or row.get("session") or str(path)
            changed = int(digits[0]) if (digits := re.match(r"[0-9]{1,9}", count)) else 0
            if changed >= changes.get(trial, 0):
                trials[trial], changes[trial] = Rating(listener, row["sentence"], row["a"], row["b"], score), changed
    if not trials:
        raise PinjieError("these files hold no ratings")
    _warn_of_lookalikes("listeners", {rating.listener for rating in trials.values()})
    _warn_of_lookalikes("voices", {voice for rating in trials.values() for voice in (rating.a, rating.b)})
    return [
        rating._replace(a=names.get(rating.a, rating.a), b=names.get(rating.b, rating.b)) for rating in trials.values()
    ]


def summarise(ratings: Iterable[Rating]) -> list[dict[str, Any]]:
    """For each pair of voices, how much better the better one was rated."""
    pairs: dict[tuple[str, str], list[Rating]] = defaultdict(list)
    for rating in ratings:
        turned = rating if rating.a <= rating.b else rating._replace(a=rating.b, b=rating.a, score=-rating.score)
        pairs[turned.a, turned.b].append(turned)
    return [_pair(own) for _, own in sorted(pairs.items())]


def _means(ratings: list[Rating], by: str) -> list[float]:
    groups: dict[str, list[int]] = defaultdict(list)
    for rating in ratings:
        groups[getattr(rating, by)].append(rating.score)
    return [float(np.mean(scores)) for scores in groups.values()]


def _pair(ratings: list[Rating]) -> dict[str, Any]:
    listeners, sentences = _means(ratings, "listener"), _means(ratings, "sentence")
    # Ratings by one listener are not independent, nor are those of one sentence: take the wider interval.
    half = max((h for h in map(half_width, (listeners, sentences)) if h is not None), default=None)
    mean, scores = float(np.mean(listeners)), np.array([rating.score for rating in ratings])
    voice, against = ratings[0].b, ratings[0].a
    if mean < 0:
        voice, against, mean, scores = against, voice, -mean, -scores
    return {
        "voice": voice,
        "against": against,
        "mean": round(mean, 3),
        "interval": None if half is None else [round(max(mean - half, -3), 3), round(min(mean + half, 3), 3)],
        "better": int((scores > 0).sum()),
        "same": int((scores == 0).sum()),
        "worse": int((scores < 0).sum()),
        "listeners": len(listeners),
        "sentences": len(sentences),
    }


def table(pairs: list[dict[str, Any]]) -> str:
    counts = ("better", "same", "worse", "listeners", "sentences")
    rows = [["voice", "against", "mean", "95% interval", *counts]]
    for pair in pairs:
        interval = "{:+.2f} to {:+.2f}".format(*pair["interval"]) if pair["interval"] else "-"
        rows.append([pair["voice"], pair["against"], f"{pair['mean']:+.2f}", interval, *(str(pair[c]) for c in counts)])
    legend = "+1 is slightly better, +2 better and +3 much better. An interval that holds 0 shows no preference."
    return f"{terminal.table(rows, left=(0, 1))}\n\n{legend}"

"""The account of a selection as text that fits a terminal."""

import re

from pinjie_studio import terminal
from pinjie_studio.explain.account import Json, guide_share, sums, terms, verdict

_WORDS = ("text", "unit", "join", "margin", "recorded")  # the other columns hold numbers
_REPEATED = 2  # the first columns, which say what a row is about

Column = tuple[str, list[str]]
"""A heading and its cells."""


def explain_table(explained: Json, width: int | None) -> str:
    """Columns that do not fit in `width` go on in another table below."""
    columns = _columns(explained)
    parts = [columns[: _REPEATED + 1]]
    for column in columns[_REPEATED + 1 :]:
        if width and max(map(terminal.width, _drawn([*parts[-1], column]).split("\n"))) > width:
            parts.append(columns[:_REPEATED])
        parts[-1].append(column)
    return "\n\n".join(map(_drawn, parts))


def _columns(explained: Json) -> list[Column]:
    costs, positions, whole = terms(explained), explained["positions"], guide_share(explained)
    headings = ["text", "unit", "of", "join", "cost", "next join", "in all", "margin"]
    headings += [*(heading for *_, heading in costs), "from guide", "recorded"]
    rows = []
    for position in positions:
        text, count, join = f"{position['text']} {position['pinyin']}", str(position["candidates"]), position["join"]
        guide = _share(position["guide"])
        for unit in (position["chosen"], *position["runners_up"]):
            shares = [_number(unit[section].get(name)) for section, name, _ in costs]
            ranking = [*map(_number, sums(unit)), verdict(unit)]
            rows.append(
                [text, unit["unit"], count, join, *ranking, *shares, guide, f"{unit['pinyin']} {unit['context']}"]
            )
            text, count, join, guide = "  or", "", "", ""
    totals = (sum(p["chosen"][section].get(name, 0) for p in positions) for section, name, _ in costs)
    rows.append(["total", "", "", "", _number(explained["cost"]), "", "", "", *map(_number, totals), _share(whole), ""])
    return [(heading, cells) for heading, *cells in zip(headings, *rows, strict=True) if any(cells)]


def _number(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def _share(value: float | None) -> str:
    return "" if value is None else f"{value:.0%}"


def _drawn(columns: list[Column]) -> str:
    """Each word of a heading gets a line, so that a long name needs no wide column."""
    headings = [re.split(r" |(?<=-)", heading) for heading, _ in columns]
    depth = max(map(len, headings))
    stacked = [[""] * (depth - len(lines)) + lines + cells for lines, (_, cells) in zip(headings, columns, strict=True)]
    left = [n for n, (heading, _) in enumerate(columns) if heading in _WORDS]
    return terminal.table(list(zip(*stacked, strict=True)), left)

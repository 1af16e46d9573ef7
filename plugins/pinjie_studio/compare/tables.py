"""The results as a table: for a terminal, a spreadsheet or a paper."""

import csv
import io
import re

from pinjie_studio import terminal
from pinjie_studio.compare.figures import FIGURES
from pinjie_studio.compare.ratings import as_text_cell
from pinjie_studio.compare.results import Cell, Results

_FIGURES_ACROSS = 3  # in a terminal


def shown(key: str, cell: Cell) -> str:
    if cell.value is None:
        return "-"
    digits = FIGURES[key].digits
    margin = "" if cell.margin is None else f" ±{cell.margin:.{digits}f}"
    return f"{cell.value:.{digits}f}{margin}{' *' * cell.is_clear}"


def _by_voice(results: Results, keys: list[str]) -> list[list[str]]:
    rows = ([name, *(shown(key, own[key]) for key in keys)] for name, own in results.cells.items())
    return [["", *(FIGURES[key].heading for key in keys)], *rows]


def _aligned(rows: list[list[str]]) -> str:
    """With the stars in a column of their own."""
    return terminal.table([[row[0], *(c if c.endswith("*") else f"{c}  " for c in row[1:])] for row in rows])


def as_text(results: Results) -> str:
    """A column for each voice, or in an ablation a row, with a few figures at a time."""
    keys = results.worth_showing()
    if results.is_ablation:
        blocks = [_by_voice(results, keys[at : at + _FIGURES_ACROSS]) for at in range(0, len(keys), _FIGURES_ACROSS)]
    else:
        blocks = [list(map(list, zip(*_by_voice(results, keys), strict=True)))]
    return "\n\n".join([*map(_aligned, blocks), *([results.legend()] if len(results.cells) > 1 else [])])


def as_markdown(results: Results) -> str:
    heading, *rows = _by_voice(results, results.worth_showing())
    for row in rows:
        row[0] = re.sub(r"[\\`*\[\]<>|&~$]|\b_|_\b", r"\\\g<0>", " ".join(row[0].split()))
    lines = [f"| {' | '.join(row)} |" for row in (["Voice", *heading[1:]], *rows)]
    lines.insert(1, "|---" + "|--:" * (len(heading) - 1) + "|")
    return "\n".join([*lines, "", results.legend(), ""])


def as_csv(results: Results) -> str:
    """A row for each voice. Each figure has its value, its difference from the first row, and that one's interval."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["voice", *(key + end for key in results.first for end in ("", "_difference", "_low", "_high"))])
    for name, own in results.cells.items():
        numbers = (n for cell in own.values() for n in (cell.value, cell.difference, *(cell.interval or (None, None))))
        writer.writerow([as_text_cell(name), *numbers])
    return "\ufeff" + text.getvalue()

"""The results on the page: their table, and a plot of each figure's differences from the first voice."""

from pinjie_studio.compare.figures import FIGURES
from pinjie_studio.compare.results import Cell, Results
from pinjie_studio.compare.tables import shown
from pinjie_studio.page import Html, tag

_WIDTH, _LABELS, _ROW, _MARGIN = 380, 150, 20, 14  # pixels
_LONGEST_LABEL = 24
_MOST_DOTS = 200  # in a row
_TOTALS = ("seconds", "broken_rules")  # whose difference is on another scale than a sentence's


def _table(results: Results) -> Html:
    keys, cells = results.worth_showing(), results.cells
    if results.is_ablation:
        head = [tag("th", FIGURES[key].heading, class_="n", title=FIGURES[key].meaning) for key in keys]
        rows = [
            [tag("th", name), *(tag("td", shown(key, own[key]), class_="n") for key in keys)]
            for name, own in cells.items()
        ]
    else:
        head = [*(tag("th", name, class_="n") for name in cells), tag("th")]
        rows = [
            [
                tag("th", FIGURES[key].heading),
                *(tag("td", shown(key, own[key]), class_="n") for own in cells.values()),
                tag("td", FIGURES[key].meaning, class_="hint"),
            ]
            for key in keys
        ]
    body = tag("tbody", (tag("tr", row) for row in rows))
    return tag("table", tag("thead", tag("tr", tag("th"), head)), body, class_="figures")


def _dots(cell: Cell, first: Cell) -> list[float]:
    pairs = zip(cell.each[:_MOST_DOTS], first.each, strict=False)
    return [own - other for own, other in pairs if own is not None and other is not None]


def _plot(results: Results, key: str) -> Html | None:
    rows = {name: own[key] for name, own in results.cells.items() if own[key].difference is not None}
    dots = {name: _dots(cell, results.first[key]) for name, cell in rows.items()}
    scale = 1 / len(results.sentences) if key in _TOTALS else 1
    bars = {name: [scale * end for end in cell.interval or ()] for name, cell in rows.items()}
    values = [0.0, *(value for own in (*dots.values(), *bars.values()) for value in own)]
    low, high, bottom = min(values), max(values), _ROW * len(rows)
    if low == high:
        return None

    def x(value: float) -> float:
        return round(_LABELS + _MARGIN + (value - low) / (high - low) * (_WIDTH - _LABELS - 2 * _MARGIN), 1)

    marks = [tag("path", d=f"M{x(0)} 0V{bottom}", class_="zero")]
    ticks = [0, *(end for end in (low, high) if abs(x(end) - x(0)) > 2 * _MARGIN)]
    marks += [tag("text", f"{tick:+.3g}" if tick else "0", x=x(tick), y=bottom + _MARGIN) for tick in ticks]
    for n, (name, cell) in enumerate(rows.items()):
        y, kind = _ROW * n + _ROW // 2, "clear" if cell.is_clear else "unclear"
        label = name if len(name) <= _LONGEST_LABEL else f"…{name[1 - _LONGEST_LABEL :]}"
        marks.append(tag("text", label, tag("title", name), x=_LABELS, y=y + 4, class_="axis"))
        marks.append(tag("path", d="".join(f"M{x(dot)} {y}h0" for dot in dots[name]), class_="dots"))
        if bars[name]:
            marks.append(tag("path", d=f"M{x(bars[name][0])} {y}H{x(bars[name][1])}", class_=kind))
        marks.append(tag("path", d=f"M{x(scale * (cell.difference or 0))} {y - 5}v10", class_=kind))
    heading = FIGURES[key].heading
    picture = tag("svg", marks, viewBox=f"0 0 {_WIDTH} {bottom + _ROW}", role="img", aria_label=heading)
    return tag("figure", tag("figcaption", heading, title=FIGURES[key].meaning), picture)


def figure_sections(results: Results) -> list[Html]:
    hint = f"{results.legend()} These show what changed. Only listening shows which is better."
    key = "A dot is one sentence. The bar is the 95% interval over them all, and is blue where it leaves out zero."
    plots = tag("div", (_plot(results, figure) for figure in results.worth_showing()), class_="plots")
    return [
        tag(
            "section", tag("h2", "Figures"), tag("div", _table(results), class_="scroll"), tag("p", hint, class_="hint")
        ),
        tag("section", tag("h2", f"Differences from {next(iter(results.cells))}"), tag("p", key, class_="hint"), plots),
    ]

"""The account of a selection as one HTML file."""

from itertools import groupby

from pinjie import Bank, Speech
from pinjie_studio.explain.account import Json, guide_share, sums, terms, verdict
from pinjie_studio.explain.plot import phrase_plot
from pinjie_studio.page import Html, audio_uri, document, note, tag
from pinjie_studio.sounds import pitch_track

_COLOURS = ("#3b6ea5", "#e39b34", "#4f9d69", "#c8553d", "#8365b0", "#3fa7b5", "#c873a6", "#8c8c3a", "#7a6a5c")
_NEXT_JOIN = "#aab1ba"
_KEY = {"cut": "cut", "natural": "neighbours in a recording", "pitch": "pitch as made", "own": "the units' own pitch"}


def explain_page(explained: Json, speech: Speech, bank: Bank) -> str:
    positions, f0 = explained["positions"], pitch_track(speech, bank)
    units = [unit for position in positions for unit in (position["chosen"], *position["runners_up"])]
    dearest = max(max(sums(position["chosen"])[-1] for position in positions), 1e-9)
    phrases = []
    for phrase, numbered in groupby(enumerate(positions), lambda pair: pair[1]["phrase"]):
        own = dict(numbered)
        plot = phrase_plot(speech.samples, f0, speech.selections[phrase], speech.edges[phrase], own)
        heading = tag("h2", tag("button", "▶", class_="play", data_phrase=True), f"Phrase {phrase + 1}")
        table = _table(explained, own, dearest)
        phrases.append(tag("section", heading, tag("div", plot, class_="scroll"), tag("div", table, class_="scroll")))
    recorded = (
        tag("data", id=f"unit-{row}", value=audio_uri(bank.samples(*_span(bank, row)), bank.rate))
        for row in sorted({unit["row"] for unit in units})
    )
    return document("Pinjie: explain", [_summary(explained, speech), phrases, recorded], "explain.js")


def _span(bank: Bank, row: int) -> tuple[int, int]:
    return int(bank.units["start"][row]), int(bank.units["end"][row])


def _summary(explained: Json, speech: Speech) -> Html:
    positions = explained["positions"]
    joins = [position["join"] for position in positions if position["join"] != "start"]
    facts = {
        "voice": explained["voice"],
        "bank": explained["bank"],
        "units": len(positions),
        "joins cut": f"{joins.count('cut')} of {len(joins)}",
        "cost": f"{explained['cost']:.2f}",
        "broken rules": sum(len(position["chosen"]["broken"]) for position in positions),
    }
    if (share := guide_share(explained)) is not None:
        facts["sound from the guide"] = f"{share:.0%}"
    # The guide's prosody, unlike the others, times each initial.
    phrase = speech.selections[0].lattice.utterance
    is_guided = bool(phrase and phrase.prosody and phrase.prosody.initial is not None)
    key = _KEY | {"wanted": "the guide's pitch" if is_guided else "target pitch"}
    return tag(
        "header",
        tag("h1", "Why these units"),
        tag("p", explained["text"], class_="text", lang="zh"),
        tag("dl", (tag("div", tag("dt", name), tag("dd", value)) for name, value in facts.items())),
        tag("audio", id="speech", controls=True, src=audio_uri(speech.samples, speech.rate)),
        map(note, explained["notes"]),
        tag("p", (tag("span", tag("i", class_=kind), words) for kind, words in key.items()), class_="key"),
        tag(
            "p",
            "Click a syllable in a picture to hear it as made, or ▶ in a table to hear a unit as recorded. "
            "Grey rows are runners-up. A unit's cost and its join to the next unit make its cost in all, and the "
            "margin is how much more that is than the chosen unit's.",
            class_="hint",
        ),
    )


def _table(explained: Json, positions: dict[int, Json], dearest: float) -> Html:
    costs = terms(explained)
    colours = [f"background:{_COLOURS[n % len(_COLOURS)]}" for n in range(len(costs))]
    headings = [
        [tag("th", words) for words in ("Text", "Join", "Unit")],
        tag("th", "Recorded as", class_="recorded"),
        [
            tag("th", tag("i", style=colour), heading, tag("small", f"× {explained['weights'][s][n]:g}"), class_="n")
            for (s, n, heading), colour in zip(costs, colours, strict=True)
        ],
        tag("th", "Cost", class_="n"),
        tag("th", tag("i", style=f"background:{_NEXT_JOIN}"), "Next join", class_="n"),
        [tag("th", "In all", class_="n"), tag("th", "Margin"), tag("th", "Shares", class_="shares")],
    ]
    groups = []
    for number, position in positions.items():
        units, rows = [position["chosen"], *position["runners_up"]], []
        for n, unit in enumerate(units):
            shares = [unit[section].get(name) for section, name, _ in costs]
            scale = 100 / max(dearest, sums(unit)[-1])
            bars = (
                tag("i", style=f"{colour};width:{max(share or 0, 0) * scale:.1f}%")
                for share, colour in zip(
                    [*shares, unit["next_join"]], [*colours, f"background:{_NEXT_JOIN}"], strict=True
                )
            )
            about = tag("small", f"{position['pinyin']}, of {position['candidates']}")
            drawn = None if position["guide"] is None else tag("small", f" guide {position['guide']:.0%}")
            lead = [
                tag("th", tag("b", position["text"], lang="zh"), about, rowspan=len(units)),
                tag("td", position["join"], drawn, rowspan=len(units), class_=position["join"]),
            ]
            cells = [
                tag("td", tag("button", "▶", class_="play", data_unit=unit["row"]), unit["unit"]),
                tag("td", unit["pinyin"], " ", tag("span", unit["context"], lang="zh"), class_="recorded"),
                (tag("td", "" if share is None else f"{share:.2f}", class_="n") for share in (*shares, *sums(unit))),
                tag("td", verdict(unit), class_="broken" if unit["broken"] else None),
                tag("td", tag("div", bars, class_="bar"), class_="shares"),
            ]
            rows.append(tag("tr", None if n else lead, cells, class_="runner-up" if n else "chosen"))
        start, end = position["time"]
        groups.append(tag("tbody", rows, id=f"position-{number}", data_start=str(start), data_end=str(end)))
    return tag("table", tag("thead", tag("tr", headings)), groups, class_="units")

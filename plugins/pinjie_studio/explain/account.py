"""The account of a selection: what `pinjie explain --json` prints, and its other forms show."""

from typing import Any

import numpy as np

from pinjie import Bank, Selection, Speech, Voice
from pinjie.signal import FRAME_RATE
from pinjie_studio.sounds import bank_name, continues, few_candidates

Json = dict[str, Any]
SECTIONS = {"target-cost": "target_costs", "join-cost": "join_costs"}


def account(voice: Voice, text: str, speech: Speech, runners_up: int) -> Json:
    """docs/reference/studio.md describes the fields."""
    positions = [
        {"phrase": phrase, **position}
        for phrase, (selection, edges) in enumerate(zip(speech.selections, speech.edges, strict=True))
        for position in _positions(selection, edges, runners_up)
    ]
    profile, bank = voice.profile, bank_name(voice.bank)
    weights = {s: {name: profile.weight(s, name) for name in profile.data.get(s, {})} for s in SECTIONS.values()}
    return {
        "format": "pinjie-explanation",
        "version": 1,
        "text": text,
        "voice": profile.name,
        "bank": bank,
        "weights": {section: {n: w for n, w in named.items() if w} for section, named in weights.items()},
        "cost": round(sum(position["chosen"]["cost"] for position in positions), 4),
        "notes": few_candidates(bank, [position["candidates"] for position in positions]),
        "positions": positions,
    }


def _positions(selection: Selection, edges: np.ndarray, runners_up: int) -> list[Json]:
    lattice, natural = selection.lattice, continues(selection)
    assert lattice.utterance is not None
    spans = lattice.syllable_times(np.arange(len(edges))).tolist()
    positions = []
    for n, rows in enumerate(lattice.candidates):
        under = [s for s, (a, b) in zip(lattice.utterance.syllables, spans, strict=True) if a < n + 1 and b > n]
        chosen, *others = _contenders(selection, n, runners_up)
        positions.append(
            {
                "text": "".join(s.char or s.text for s in under),
                "pinyin": " ".join(s.spoken for s in under),
                "time": [round(t, 3) for t in edges[n : n + 2].tolist()],
                "join": "start" if n == 0 else "natural" if natural[n - 1] else "cut",
                "candidates": len(rows),
                "guide": _guide_share(selection, edges - edges[0], n),
                "chosen": chosen,
                "runners_up": others,
            }
        )
    return positions


def _guide_share(selection: Selection, edges: np.ndarray, n: int) -> float | None:
    """How much of a position's sound is the guide's, and not the unit's. None if no guide drew on the phrase."""
    if selection.guided is None:
        return None
    start, end = np.rint(edges[n : n + 2] * FRAME_RATE).astype(int)
    shares = selection.guided[start:end]
    return round(float(shares.mean()), 2) if len(shares) else 0.0


def guide_share(explained: Json) -> float | None:
    """The same over the whole speech."""
    drawn = [(p["guide"], p["time"][1] - p["time"][0]) for p in explained["positions"] if p["guide"] is not None]
    return sum(share * seconds for share, seconds in drawn) / sum(seconds for _, seconds in drawn) if drawn else None


def _contenders(selection: Selection, n: int, runners_up: int) -> list[Json]:
    """The chosen unit, then those that would cost least in its place, between the same neighbours."""
    trellis, path, rows = selection.trellis, selection.rows, selection.lattice.candidates[n]
    shares = trellis.target_shares(n, rows)
    if n:
        for key, costs in trellis.join_shares(n, path[n - 1 : n], rows).items():
            shares[key] = shares.get(key, 0) + costs[0]
    onward = trellis.join_shares(n + 1, rows, path[n + 1 : n + 2]) if n + 1 < len(path) else {}
    totals = sum([*shares.values(), *(costs[:, 0] for costs in onward.values())], np.zeros(len(rows)))
    chosen = int(np.argmax(rows == path[n]))
    contenders = []
    for at in [chosen, *[at for at in totals.argsort(kind="stable").tolist() if at != chosen][:runners_up]]:
        own = {key: float(costs[at]) for key, costs in shares.items()}
        # A rule for joins is charged to the later unit, but a runner-up would break it on either side.
        charged = [*own.items(), *((key, costs[at, 0]) for key, costs in onward.items() if at != chosen)]
        contender = _unit(trellis.bank, int(rows[at]))
        for kind, section in SECTIONS.items():
            contender[section] = {name: round(cost, 4) for (k, name), cost in own.items() if k == kind}
        contender["cost"] = round(sum(cost for (kind, _), cost in own.items() if kind in SECTIONS), 4)
        ahead = (float(costs[at, 0]) for (kind, _), costs in onward.items() if kind in SECTIONS)
        contender["next_join"] = round(sum(ahead), 4) if n + 1 < len(path) else None
        contender["broken"] = sorted({name for (kind, name), cost in charged if kind == "constraint" and cost})
        if at != chosen:
            contender["margin"] = round(float(totals[at] - totals[chosen]), 4)
        contenders.append(contender)
    return contenders


def _unit(bank: Bank, row: int) -> Json:
    number, start, end, label = (int(bank.units[column][row]) for column in ("recording", "start", "end", "label"))
    recording, labels = bank.recordings[number], bank.labels
    around = ""
    if label >= 0:
        near = [n for n in range(max(label - 2, 0), min(label + 3, len(labels))) if labels["recording"][n] == number]
        shown = [str(labels["char"][n]) or f"{labels['pinyin'][n]} " for n in near]
        around = "".join(f"[{char.strip()}]" if n == label else char for n, char in zip(near, shown, strict=True))
    return {
        "unit": bank.unit_name(row),
        "row": row,
        "recording": recording.name,
        "seconds": [round(recording.offset + (frame - recording.start) / FRAME_RATE, 3) for frame in (start, end)],
        "pinyin": str(labels["pinyin"][label]) if label >= 0 else "",
        "context": around.strip(),
    }


def terms(explained: Json) -> list[tuple[str, str, str]]:
    """The section, name and heading of each cost in use."""
    weights = explained["weights"]
    both = weights["target_costs"].keys() & weights["join_costs"].keys()
    return [
        (section, name, f"{name} (join)" if name in both and section == "join_costs" else name)
        for section, named in weights.items()
        for name in named
    ]


def sums(contender: Json) -> tuple[float, float | None, float]:
    """A unit's cost, its join to the next unit, and both: what contenders are ranked by."""
    return contender["cost"], contender["next_join"], contender["cost"] + (contender["next_join"] or 0)


def verdict(contender: Json) -> str:
    """Why a runner-up lost, or what is wrong with the chosen unit."""
    if contender["broken"]:
        return "breaks " + ", ".join(contender["broken"])
    return f"{contender['margin']:+.2f}" if "margin" in contender else ""

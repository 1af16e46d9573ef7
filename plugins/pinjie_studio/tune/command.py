"""`pinjie tune`."""

import json
import warnings
from pathlib import Path

import click
import numpy as np

from pinjie import PinjieError, PinjieWarning, Trellis, Voice
from pinjie.cli import voice_options
from pinjie.profile import Profile
from pinjie.progress import progress
from pinjie_studio import page, terminal
from pinjie_studio.explain.account import SECTIONS, Json
from pinjie_studio.interval import half_width
from pinjie_studio.sounds import bank_name, few_candidates
from pinjie_studio.tune import derive, heldout
from pinjie_studio.tune.fitting import Key, Problem, minimise
from pinjie_studio.tune.heldout import Phrase

_MOST_SYLLABLES = 3000
_COLUMNS = {"ones": "weights of 1", "before": "before", "tuned": "tuned"}


@click.command()
@voice_options
@click.option("-o", "--out", required=True, type=click.Path(path_type=Path), help="The new profile.")
@click.option(
    "--held-out",
    type=click.FloatRange(0, 0.5, min_open=True),
    default=0.3,
    show_default=True,
    metavar="SHARE",
    help=f"Of the bank, up to {_MOST_SYLLABLES} syllables. Half is for fitting, and half for checking.",
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="Draws the held-out recordings.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, not a table.")
def tune(profile: Profile, out: Path, held_out: float, seed: int, as_json: bool) -> None:
    """Fit a profile's weights to its bank.

    They are fitted against held-out recordings, and written as a new profile.
    """
    derive.check_target(profile, out)
    costs = [(kind, name) for kind, section in SECTIONS.items() for name in profile.data.get(section, {})]
    before = {key: weight for key in costs if (weight := profile.weight(SECTIONS[key[0]], key[1]))}
    if len(before) < 2:
        raise PinjieError(f"tuning needs two costs with a weight above 0, and {profile.name} has {len(before)}")
    ones = dict.fromkeys(before, 1.0)
    whole = Voice(profile)
    recordings = heldout.choose(whole.bank, held_out, _MOST_SYLLABLES, seed)
    whole.say("你好")  # what the bank caches on first use must come from all of it, and not depend on the draw
    names = {n: whole.bank.recordings[n].name for n in recordings}
    without = profile.with_overrides({"ban": [*profile.banned(), *names.values()]})
    even = Voice(_weighted(without, ones))
    fitted, checked = (
        [phrase for n in progress(half, "Holding out") for phrase in heldout.phrases(even, n)]
        for half in (recordings[::2], recordings[1::2])
    )
    weights = {"ones": ones, "before": before, "tuned": _fit(even, fitted, before, seed)}
    report = _report(even, names, weights, fitted, checked)
    bank = bank_name(whole.bank)
    page.save(out, derive.derived(_weighted(profile, weights["tuned"]), out, f"Weights tuned on {bank}"))
    click.echo(json.dumps(report, ensure_ascii=False, indent=1) if as_json else f"{_table(report)}\nWrote {out}.")
    notes = few_candidates(bank, [len(rows) for phrase in checked for rows in phrase.lattice.candidates])
    if report["gain"]["before"]["interval"][0] <= 0:
        notes.append("the tuned weights are not clearly better than the old ones on the recordings kept for checking")
    for note in notes:
        warnings.warn(note, PinjieWarning, stacklevel=1)


def _weighted(profile: Profile, weights: dict[Key, float]) -> Profile:
    by_section = {s: {name: w for (k, name), w in weights.items() if k == kind} for kind, s in SECTIONS.items()}
    return profile.with_overrides({section: named for section, named in by_section.items() if named})


def _fit(even: Voice, phrases: list[Phrase], start: dict[Key, float], seed: int) -> dict[Key, float]:
    terms: Trellis = even.select(phrases[0].lattice).trellis
    problems = [
        Problem.of(phrase, Trellis(even.bank, phrase.lattice, terms.unit_terms, terms.join_terms), list(start))
        for phrase in progress(phrases, "Costing")
    ]
    shares = heldout.shares(np.sum([phrase.chance() for phrase in phrases], axis=0))

    def distances(weights: np.ndarray) -> np.ndarray:
        return np.sum([problem.phrase.sums(problem.paths(weights)) for problem in problems], axis=0) @ shares

    free = np.any([problem.varies() for problem in problems], axis=0)
    found = minimise(distances, np.array(list(start.values())), free, seed)
    return {key: float(f"{weight:.3g}") for key, weight in zip(start, found, strict=True)}


def _spoken(voice: Voice, phrases: list[Phrase]) -> np.ndarray:
    """(recordings, parts): the sums for what the voice itself selects, with its own search and every candidate."""
    sums: dict[int, np.ndarray] = {}
    for phrase in progress(phrases, "Checking"):
        sums[phrase.recording] = sums.get(phrase.recording, 0) + phrase.chosen_by(voice)
    return np.array(list(sums.values()))


def _report(
    voice: Voice,
    names: dict[int, str],
    weights: dict[str, dict[Key, float]],
    fitted: list[Phrase],
    checked: list[Phrase],
) -> Json:
    chance = np.sum([phrase.chance() for phrase in checked], axis=0)
    shares = heldout.shares(chance)
    sums = {
        column: _spoken(voice.with_weights({(SECTIONS[kind], name): w for (kind, name), w in own.items()}), checked)
        for column, own in weights.items()
    }

    def distance(own: np.ndarray) -> Json:
        parts = zip(heldout.PARTS, own.sum(axis=0), chance, strict=True)
        ratios = {part: round(float(total / by_chance), 4) for part, total, by_chance in parts if by_chance}
        return {**ratios, "all": round(float(own.sum(axis=0) @ shares), 4)}

    def gain(own: np.ndarray) -> Json:
        each = (own - sums["tuned"]) @ shares * len(own)
        mean, half = float(each.mean()), half_width(each) or 0.0
        return {"mean": round(mean, 4), "interval": [round(mean - half, 4), round(mean + half, 4)]}

    return {
        "format": "pinjie-tuning",
        "version": 1,
        "recordings": {
            use: [names[n] for n in sorted({phrase.recording for phrase in phrases})]
            for use, phrases in (("fitted", fitted), ("checked", checked))
        },
        "weights": {
            column: {f"{SECTIONS[kind]}.{name}": weight for (kind, name), weight in own.items()}
            for column, own in weights.items()
        },
        "distance": {column: distance(own) for column, own in sums.items()},
        "gain": {column: gain(sums[column]) for column in ("ones", "before")},
    }


def _table(report: Json) -> str:
    weights, distance = report["weights"], report["distance"]
    rows = [["", *_COLUMNS.values()]]
    rows += [[key, *(f"{weights[column][key]:g}" for column in _COLUMNS)] for key in weights["tuned"]]
    rows.append([""] * len(rows[0]))
    rows += [[f"distance: {p}", *(f"{distance[column][p]:.3f}" for column in _COLUMNS)] for p in distance["tuned"]]
    fitted, checked = (len(names) for names in report["recordings"].values())
    lines = [
        terminal.table(rows),
        "",
        f"Fitted on {fitted} held-out recordings. Distances are from {checked} others, where chance is 1.",
    ]
    for column, words in (("ones", "weights of 1"), ("before", "the old weights")):
        mean, (low, high) = report["gain"][column].values()
        lines.append(f"Gain over {words}: {mean:.3f} (95% interval {low:.3f} to {high:.3f}).")
    return "\n".join(lines)

"""What a build tells its user."""

import textwrap
from collections import Counter

import numpy as np

from pinjie.phonology import SYLLABLES, parse
from pinjie.signal import FRAME_RATE
from pinjie_corpus.building.labelling import Labelled

# Interjections and dialect words, which a voice does not miss.
_RARE = "biang cei chua den din eng fiao hm hng kei len lo m n ng nia nou nun rua tei yai zhei ê"
_COMMON = sorted(set(SYLLABLES) - set(_RARE.split()))
_DOUBTFUL = -0.05  # a score above this shows as zero
_FEW_ROWS, _SOME_ROWS, _MANY_ROWS = 10, 20, 50  # to which a list is cut short
_WIDTH = 98


def _listed(title: str, rows: list[str], most: int | None) -> list[str]:
    shown = rows[:most]
    more = [f"  and {len(rows) - len(shown)} more, in report.txt"] if len(rows) > len(shown) else []
    return ["", title, *(f"  {row}" for row in shown), *more] if rows else []


def _coverage(labels: np.ndarray) -> tuple[list[str], int]:
    """The common syllables that no usable unit says, and how many syllables are there when tones count."""
    toned = {parse(pinyin)[:2] for pinyin in set(labels["pinyin"][labels["fault"] == ""].tolist())}
    bases = {base for base, _ in toned}
    return [base for base in _COMMON if base not in bases], len(toned)


def _summary(labelled: Labelled, labels: np.ndarray, missing: list[str], toned: int) -> list[str]:
    items, speaker = labelled.items, labelled.analyses.speaker
    faulty = labels["fault"] != ""
    faults = ", ".join(f"{count} {fault}" for fault, count in Counter(labels["fault"][faulty].tolist()).most_common())
    minutes = sum(len(item.take.f0) for item in items) / FRAME_RATE / 60
    files = {item.source.whole.name: item.duration for item in items}
    as_clips = f", as {len(items)} clips" if len(items) > len(files) else ""
    return [
        f"Used      {len(files)} recordings{as_clips}: {minutes:.1f} minutes, "
        f"of {sum(files.values()) / 60:.1f} before silence was trimmed",
        f"Skipped   {len(labelled.skipped)} files",
        f"Sound     {speaker.rate} Hz; pitch sought from {speaker.low_hz} to {speaker.high_hz} Hz",
        f"Units     {len(labels)} syllables; {faulty.sum()} kept out of selection" + (f" ({faults})" if faults else ""),
        f"Coverage  {len(_COMMON) - len(missing)} of {len(_COMMON)} syllables; {toned} with their tones",
    ]


def report(labelled: Labelled, *, whole: bool, models: dict[str, str]) -> str:
    """The report: all of it, or with its long lists cut short. `models` says what became of each model."""
    items = labelled.items
    labels = np.concatenate([item.labels for item in items])
    owners = np.repeat(np.arange(len(items)), [len(item.labels) for item in items])

    def unit(row: int) -> str:
        item, label = items[owners[row]], labels[row]
        seconds = item.offset + (label["start"] + label["end"]) / 2 / FRAME_RATE
        about = f"{label['pinyin']} {label['char']}".strip()
        return (
            f"{item.take.recording.name}@{seconds:.2f}  {about}  score {label['score']:.1f}  {label['fault']}".strip()
        )

    missing, toned = _coverage(labels)
    lines = _summary(labelled, labels, missing, toned)
    lines += [f"{name.capitalize():9} {outcome}" for name, outcome in models.items()]
    if not whole:
        lines.insert(1, f"Analysed  {labelled.analyses.analysed} new recordings")
    lines += _listed(
        "Skipped files", [f"{name}: {why}" for name, why in labelled.skipped.items()], None if whole else _MANY_ROWS
    )
    if labelled.advice and not whole:  # the file holds no path
        lines += ["", labelled.advice]
    lines += _listed("Left out of long recordings", labelled.left_out, None if whole else _SOME_ROWS)
    unlabelled = [f"{item.take.recording.name}: {item.problem}" for item in items if item.problem]
    if len(labels):
        lines += _listed("Kept without labels", unlabelled, None if whole else _FEW_ROWS)
        title = "Missing syllables (the guide says them; with no guide, they are spliced from parts)"
        lines += _listed(title, textwrap.wrap(" ".join(missing), _WIDTH), None)
    scores = np.where(np.isin(labels["fault"], ("foreign", "carrier")), 0, labels["score"])
    doubtful = [row for row in np.argsort(scores, kind="stable") if scores[row] < _DOUBTFUL]
    worst = doubtful[: _MANY_ROWS if whole else _FEW_ROWS]
    lines += _listed("Most doubtful alignments", [unit(row) for row in worst], None)
    if whole:
        bad = ~np.isin(labels["fault"], ("", "carrier"))
        lines += _listed("Kept out of selection", [unit(row) for row in np.flatnonzero(bad).tolist()], None)
    # File names are the user's text, and must not steer a terminal.
    return "".join("".join(c if c.isprintable() else "?" for c in line) + "\n" for line in lines)

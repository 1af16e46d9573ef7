"""What the teacher passes on: probabilities for the context model, and labelled sentences for the rules."""

import random
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pinjie_text.readings.network import MOST_READINGS
from pinjie_text.readings.training import MARK

from .polyphones import Teacher
from .sites import Readings, Site

_AGREED_FOR_STUDENT, _AGREED_FOR_RULES = 2500, 60  # of each reading, where the teacher agrees with the frontend
_REPEATS = {"own": 5}  # everyday language is what users hear, and the public sets are far larger
_SURE = 0.9  # for a rule to learn from a label that overrules the frontend

Lessons = tuple[list[Site], np.ndarray]  # with the probability of each reading


def _thinned(readings: Readings, sites: list[Site], targets: np.ndarray, most: int, sure: float) -> list[int]:
    """Of the sites with no label: those where the teacher surely overrules the frontend, and a sample of the rest."""
    rows, agreed = [], defaultdict(list)
    for row, (site, slot) in enumerate(zip(sites, targets.argmax(1), strict=True)):
        if site.label:
            continue
        if readings[site.question.key][slot] == site.question.by_rules:
            agreed[site.question.key, slot, site.categories[0][0] == "0"].append(row)
        elif targets[row, slot] >= sure:
            rows.append(row)
    chance = random.Random(0)
    return rows + [row for alike in agreed.values() for row in chance.sample(alike, min(len(alike), most))]


def with_labelled(readings: Readings, sites: list[Site], targets: np.ndarray, more: Iterable[Site]) -> Lessons:
    """These lessons, and sites whose labels are known."""
    added = [site for site in more for _ in range(_REPEATS.get(site.passage.source, 1))]
    slots = [readings[site.question.key].index(site.label) for site in added]
    return sites + added, np.concatenate([targets, np.eye(MOST_READINGS, dtype=np.float32)[slots]])


def for_the_student(teacher: Teacher, readings: Readings, sites: list[Site]) -> Lessons:
    """Each site with its label or, if it has none, the teacher's probabilities."""
    unlabelled = [site for site in sites if not site.label]
    targets = teacher.probabilities(unlabelled)
    rows = _thinned(readings, unlabelled, targets, _AGREED_FOR_STUDENT, 0)
    return with_labelled(readings, [unlabelled[row] for row in rows], targets[rows], (s for s in sites if s.label))


def write_for_rules(readings: Readings, sites: list[Site], targets: np.ndarray, out: Path) -> None:
    """The teacher's labels, for `pinjie train g2p`."""
    lines = []
    for row in _thinned(readings, sites, targets, _AGREED_FOR_RULES, _SURE):
        text, place, key = sites[row].passage.text, sites[row].place, sites[row].question.key
        lines.append(
            f"{text[:place]}{MARK}{text[place]}{MARK}{text[place + 1 :]}\t{readings[key][targets[row].argmax()]}"
        )
    out.write_text("\n".join(lines), encoding="utf-8")

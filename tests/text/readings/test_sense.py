"""The context model. The expected values are model-labelled."""

import re
from pathlib import Path

import pytest

from pinjie.profile import load_profile
from pinjie.voice import Frontend
from pinjie_text.readings.training import read_examples

HELD_OUT = Path(__file__).parents[3] / "data/polyphones/held-out-test.tsv"


def reader(*overrides):
    frontend = Frontend(load_profile(overrides=overrides))
    return lambda text: {s.start: s for sentence in frontend(text) for s in sentence.syllables}


@pytest.mark.parametrize(
    ("text", "at", "expected"),
    [
        ("你先把面和好", 4, "huo2"),
        ("他们和好了", 2, "he2"),
        ("水分子很小", 1, "fen1"),
        ("水分很多", 1, "fen4"),
        ("魔将提刀而来", 1, "jiang4"),
        ("他将提前到达", 1, "jiang1"),
    ],
)
def test_sense_decides(home, text, at, expected):
    assert reader()(text)[at].lexical == expected


def test_it_reads_unseen_sentences_better_than_the_rules(home):
    def share_right(read):
        right = [read(text)[place].lexical == label for text, place, label, _ in read_examples(HELD_OUT)]
        return sum(right) / len(right)

    assert share_right(reader()) > max(share_right(reader("frontend.g2p=tbl")), 0.85)


def test_it_says_what_decided(home):
    reason = reader()("你先把面和好")[4].reason
    clues = re.fullmatch(r"context model: \d+%, mostly by (.) and (.); not he2", reason)
    assert "面" in clues.groups()


def test_a_lexicon_outranks_it(home, tmp_path):
    (tmp_path / "words.tsv").write_text("和好\the2 hao3\n", encoding="utf-8")
    assert reader(f"frontend.g2p.lexicon={tmp_path / 'words.tsv'}")("你先把面和好")[4].lexical == "he2"


def test_your_rules_take_their_characters_from_it_and_may_name_a_class(home, tmp_path):
    (tmp_path / "own.rules").write_text("# pinjie g2p rules 1\n和 he2>he4 char-like-1=三\n", encoding="utf-8")
    read = reader(f"frontend.g2p.rules={tmp_path / 'own.rules'}")
    assert [read(text)[1].lexical for text in ("三和他", "四和他", "面和好", "魔将提刀")] == [
        "he4",
        "he4",
        "he2",
        "jiang4",
    ]

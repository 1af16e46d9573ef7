import pytest
from hypothesis import given
from hypothesis import strategies as st

from pinjie import phonology
from pinjie.context import SILENCE, contexts


@pytest.mark.parametrize(
    ("base", "parts"),
    [
        ("liu", ("l", "iou")),
        ("you", ("", "iou")),
        ("yuan", ("", "van")),
        ("jun", ("j", "vn")),
        ("dun", ("d", "uen")),
        ("wu", ("", "u")),
        ("shi", ("sh", "iii")),
        ("si", ("s", "ii")),
    ],
)
def test_split(base, parts):
    assert phonology.split(base) == parts


@pytest.mark.parametrize(
    ("written", "pinyin"),
    [("Lǜ", "lv4"), ("lu:4", "lv4"), ("lüe4", "lve4"), ("jv3", "ju3"), ("de", "de5"), ("huār", "huar1")],
)
def test_canonical(written, pinyin):
    assert phonology.canonical(written) == pinyin


def test_er_is_not_erhua():
    assert phonology.parse("er2") == ("er", 2, False)
    assert phonology.parse("dianr3") == ("dian", 3, True)


@given(st.text("aeiounghzrvü:āǎ01236 ", max_size=6))
def test_canonical_is_legal_or_refused(written):
    try:
        pinyin = phonology.canonical(written)
    except ValueError as error:
        assert written in str(error)
    else:
        assert phonology.is_legal(pinyin)


def test_contexts_stop_at_pauses():
    first, second, third, fourth = contexts(["ni2", "hao3", "shi4", "jie4"], [0, 3, 1, 4])
    assert (first.left, first.right_tone, first.word_length) == (SILENCE, 3, 2)
    assert (second.right, second.word_place, third.left, third.break_before) == (SILENCE, 1, SILENCE, 3)
    assert (fourth.word_place, fourth.phrase_place, fourth.clause_length) == (0, 1, 2)

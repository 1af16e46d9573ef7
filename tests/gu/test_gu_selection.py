"""The answers come from Gu and Wang's equations, rules and figure 3."""

import itertools

import numpy as np
import pytest

import pinjie
from pinjie import Lattice, Target
from pinjie.context import contexts
from pinjie.profile import load_profile
from pinjie_gu.contexts import BACK_DISTANCE, FRONT_DISTANCE, back_class, front_class
from pinjie_gu.costs import NearestContext, SingleUnit
from pinjie_gu.rules import ArticulatorMotion, SentenceEnd, SentenceStart
from pinjie_gu.spectral import SpectralDistance, nine_frames

CONTEXTS = list(itertools.product(("a", "yi", "wu", "an"), ("a", "yi", "wu", "ma", "sa", "ba")))
TAI, WAN = np.arange(24) * 3 + 1, np.arange(24, 48) * 3 + 1


@pytest.fixture
def figure_3(bank_of):
    """/tai/ and /wan/, each in all 24 contexts."""
    return bank_of([f"{x}1 {y}1 {z}1" for y in ("tai", "wan") for x, z in CONTEXTS])


def targets(text):
    described = contexts(text.split(), [0] * len(text.split()))
    return Lattice([Target(0.2, np.zeros(8), context=context) for context in described], []).targets


def test_nine_frames_are_10_ms_apart_at_the_start_middle_and_end():
    assert nine_frames(np.array([100]), np.array([140])).tolist() == [[102, 104, 106, 118, 120, 122, 134, 136, 138]]
    assert set(nine_frames(np.array([7]), np.array([9])).ravel()) <= {7, 8}


@pytest.mark.parametrize(("options", "wb", "wc"), [({}, 2, 1), ({"boundary": 0.5, "centre": 3}, 0.5, 3)])
def test_equations_1_to_3(figure_3, options, wb, wc):
    def frames(row):
        at = 40 * row + np.array([2, 4, 6, 18, 20, 22, 34, 36, 38])
        return dict(enumerate(figure_3.feature("mfcc")[at, 1:], 1))

    def equation_1(f, g):
        db = sum(np.linalg.norm(f[n + 6] - g[n]) for n in (1, 2, 3))
        dc = sum(np.linalg.norm(f[n] - g[n]) for n in (4, 5, 6))
        return wb * db + wc * dc

    expected = np.array([[equation_1(frames(left), frames(right)) for right in WAN[:3]] for left in TAI[:4]])
    assert SpectralDistance(**options)(figure_3, TAI[:4], WAN[:3]) == pytest.approx(expected, rel=1e-4)


def test_rule_1_starts_a_sentence_from_an_yy_zz(figure_3):
    first, second = targets("tai2 wan1")
    assert SentenceStart().unit(figure_3, first, TAI).tolist() == [x != "an" for x, _ in CONTEXTS]
    assert not SentenceStart().unit(figure_3, second, WAN).any()


def test_rule_2_ends_a_sentence_from_xx_yy_ba(figure_3):
    first, second = targets("tai2 wan1")
    assert SentenceEnd().unit(figure_3, second, WAN).tolist() == [z != "ba" for _, z in CONTEXTS]
    assert not SentenceEnd().unit(figure_3, first, TAI).any()


def test_rule_3_prohibits_the_links_of_figure_3(figure_3):
    broken = ArticulatorMotion().join(figure_3, TAI, WAN, targets("tai2 wan1")[1])
    a_wan_ba = CONTEXTS.index(("a", "ba"))
    assert broken[CONTEXTS.index(("an", "yi")), a_wan_ba]
    assert broken[CONTEXTS.index(("an", "ba")), a_wan_ba]
    closed_then_open = {("yi", "a"), ("ma", "a"), ("sa", "a"), ("ba", "a")}
    prohibited = closed_then_open | {("a", "yi"), ("a", "an")}
    assert broken.tolist() == [[(z, x) in prohibited for x, _ in CONTEXTS] for _, z in CONTEXTS]


# The paper: /a, o/ are open-mouth, /i/ and consonants closed-mouth, and the other cases mid-mouth.
STARTS = {"open": "a ai ao an o ou", "closed": "yi ye yao ba ma sa zhi ri ng", "mid": "e ei en er wu wo wan yu yue"}
ENDS = {"open": "ta jia wo bo hao", "closed": "yi tai bei gui an ming", "mid": "ge xie yue nv yu wu dou liu"}


def test_rule_3_takes_the_opening_from_the_neighbours_own_phoneme(bank_of):
    after, before = ([(size, base) for size in table for base in table[size].split()] for table in (STARTS, ENDS))
    bank = bank_of([f"tai1 {base}1" for _, base in after] + [f"{base}1 wan1" for _, base in before])
    left, right = np.arange(len(after)) * 2, (len(after) + np.arange(len(before))) * 2 + 1
    broken = ArticulatorMotion().join(bank, left, right, targets("tai2 wan1")[1])
    assert broken.tolist() == [[{z, x} == {"open", "closed"} for x, _ in before] for z, _ in after]


def test_rule_3_allows_what_a_speaker_has_said(bank_of):
    bank = bank_of(["ta1 shi4", "ta1 shi4"])
    broken = ArticulatorMotion().join(bank, np.array([0]), np.array([1, 3]), targets("ta1 shi4")[1])
    assert broken.tolist() == [[False, True]]


def test_the_profile_finds_the_cheapest_sequence_that_keeps_the_rules(figure_3):
    paper = {"target_costs.tone": 0, "target_costs.gu-context": 0}
    voice = pinjie.load_voice("gu", bank=figure_3.folder, overrides=paper)
    selection = voice.select(Lattice(targets("tai2 wan1"), [TAI, WAN]))
    mouth = {"a": "open", "wu": "mid"}
    allowed = [
        (left, right)
        for left, (x, after) in zip(TAI, CONTEXTS, strict=True)
        for right, (before, z) in zip(WAN, CONTEXTS, strict=True)
        if x == "an" and z == "ba" and {mouth.get(after, "closed"), mouth.get(before, "closed")} != {"open", "closed"}
    ]
    best = min(allowed, key=lambda pair: SpectralDistance()(figure_3, *np.array(pair)[:, None]).item())
    assert (tuple(selection.rows), selection.broken_rules()) == (best, [])


@pytest.mark.parametrize(
    ("base", "front", "back"),
    [
        *[("a", "a", "a"), ("yi", "i", "i"), ("wu", "u", "u"), ("an", "an", "a")],
        *[("ma", "a", "ma"), ("sa", "a", "sa"), ("ba", "a", "ba")],
        *[("tai", "i", "sa"), ("wan", "an", "u"), ("ge", "a", "ba"), ("ning", "an", "ma"), ("yue", "i", "i")],
        *[("hao", "u", "sa"), ("zhi", "i", "ba"), ("ng", "an", "ma")],
    ],
)
def test_any_syllable_has_a_class(base, front, back):
    assert (front_class(base), back_class(base)) == (front, back)


def test_the_distances_between_classes_are_symmetric():
    for table in (FRONT_DISTANCE, BACK_DISTANCE):
        assert (table == table.T).all()
        assert ((table == 0) == np.eye(len(table))).all()


def test_silence_counts_as_an_before_and_ba_after(bank_of):
    bank = bank_of(["tai2", "an1 tai1 ba1"])
    (alone,), rows = targets("tai2"), np.array([0, 2])
    assert NearestContext()(bank, alone, rows).tolist() == [0, 0]
    assert not (SentenceStart().unit(bank, alone, rows) | SentenceEnd().unit(bank, alone, rows)).any()


def test_a_missing_class_backs_off_to_the_nearest(bank_of):
    bank = bank_of(["an1 tai1 a1", "an1 tai1 shi1", "an1 tai1 wu1"])
    assert NearestContext()(bank, targets("tai2 bei3")[0], np.array([1, 4, 7])).argmin() == 1


def test_the_baseline_takes_the_nearest_context_and_then_the_best_aligned(bank_of):
    bank = bank_of(["a1 tai1 a1", "an1 tai1 ba1", "ren2 tai4 du4", "an1 tai1 sa1"], scores=[9, -3, -2, 8])
    assert SingleUnit()(bank, targets("a1 tai1 a1")[1], np.array([1, 4, 7, 10])).argsort().tolist() == [2, 1, 3, 0]


def test_gu_single_always_uses_the_same_unit_and_gu_does_not(tiny):
    def units(name):
        speech = pinjie.load_voice(name, bank=tiny).say("是我，我是，十是时事，老师")
        return {row for s in speech.selections for row in s.rows if labels["pinyin"][row][:-1] == "shi"}

    labels = pinjie.Bank(tiny).labels
    assert len(units("gu-single")) == 1 < len(units("gu"))


@pytest.mark.parametrize("name", ["gu", "gu-single"])
def test_the_profiles_speak_on_the_bundled_bank_and_keep_the_rules(name):
    speech = pinjie.load_voice(name).say("台湾科技，俩人一点儿也不累。")
    assert speech.samples.std() > 0.01
    assert not any(selection.broken_rules() for selection in speech.selections)


@pytest.mark.parametrize("name", ["gu", "gu-single"])
@pytest.mark.parametrize("bank", ["mei", "liu"])
def test_all_prosody_is_imposed_and_no_join_is_smoothed(name, bank):
    profile = load_profile(name, bank=bank)
    vocoder = profile.component("vocoder")
    assert (vocoder.pitch, vocoder.duration, vocoder.energy, vocoder.detail, vocoder.blend) == (1, 1, 1, 0, False)
    assert not profile.components("transforms")

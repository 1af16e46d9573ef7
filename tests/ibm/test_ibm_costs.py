"""Each cost on a case that is worked out by hand from the paper's definition."""

import numpy as np
import pytest

from pinjie import Context, Target
from pinjie.context import contexts
from pinjie.phonology import SYLLABLE_IDS, SYLLABLES
from pinjie_ibm.classes import FINAL_CLASS
from pinjie_ibm.cvuv import Mismatch
from pinjie_ibm.prosody import DurationTarget, DurationTransition, PitchTarget, PitchTransition, pitch_points
from pinjie_ibm.seam import FILTERS_HZ, Seam, states
from pinjie_ibm.similarity import PhoneSimilarity, distance_table


def target(text, position=0):
    spoken = text.split()
    return Target(0.2, np.zeros(8), context=contexts(spoken, [0] * (len(spoken) - 1) + [4])[position])


def sine(hz, size, amplitude=0.5):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(size) / 16000)


def test_pitch_is_four_points_on_a_log_scale(bank_of):
    bank = bank_of([[("ma1", 40, [12, 7, 0, -12])]])
    assert pitch_points(bank)[0] == pytest.approx([12, 7, 0, -12], abs=1e-4)


def test_duration_target_is_the_gaussian_of_its_leaf(bank_of):
    bank = bank_of([[("ma1", frames, 0)] for frames in (20, 40, 60)])
    # 0.1, 0.2 and 0.3 s have the mean 0.2 and the variance 0.02 / 3, to which 0.01² is added.
    edge = 0.1**2 / (2 * (0.02 / 3 + 0.0001))
    assert DurationTarget()(bank, target("ma1"), np.arange(3)) == pytest.approx([edge, 0, edge])
    assert DurationTarget("centroid")(bank, target("ma1"), np.arange(3)) == pytest.approx([0.1, 0, 0.1], abs=1e-6)


def test_pitch_target_is_the_gaussian_of_its_leaf(bank_of):
    bank = bank_of([[("ma1", 40, level)] for level in (1, 3, 5)])
    # The points move together: along that axis the outer units lie 2·√4 away, and the variance is 32/3 + 0.5².
    edge = 4**2 / (2 * (32 / 3 + 0.25))
    assert PitchTarget()(bank, target("ma1"), np.arange(3)) == pytest.approx([edge, 0, edge], abs=1e-4)
    assert PitchTarget("centroid")(bank, target("ma1"), np.arange(3)) == pytest.approx([4, 0, 4], abs=1e-4)


def test_the_tree_gives_each_context_its_own_leaf(bank_of):
    bank = bank_of([[("ma1", 40, 4)], [("ma3", 40, -4)]] * 4)
    cost = PitchTarget("centroid", leaf_size=4)
    assert cost(bank, target("ma1"), np.arange(2)) == pytest.approx([0, 16], abs=1e-4)
    assert cost(bank, target("ma3"), np.arange(2)) == pytest.approx([16, 0], abs=1e-4)
    too_few = PitchTarget("centroid", leaf_size=5)
    assert too_few(bank, target("ma1"), np.arange(2)) == pytest.approx([8, 8], abs=1e-4)


def test_a_mixture_prefers_either_habit_and_a_centroid_what_lies_between(bank_of):
    bank = bank_of([[("ma1", frames, 0)] for frames in (20, 40, 60, *[20, 60] * 40)])
    short, between, long = DurationTarget(components=2)(bank, target("ma1"), np.arange(3))
    assert between > max(short, long) + 2
    assert DurationTarget("centroid")(bank, target("ma1"), np.arange(3)).argmin() == 1


def test_pitch_transition_pairs_point_1_with_4_and_2_with_3(bank_of):
    said = [("ma1", 40, [9, 9, 3, 4]), ("ma1", 40, [5, 7, -9, -9])]  # the step is (5 - 4, 7 - 3)
    bank = bank_of([said, said, [("ma1", 40, [0, 0, 0, 0])], [("ma1", 40, [4, 8, 0, 0])]])
    arguments = bank, np.array([0, 4]), np.array([1, 5]), target("ma1 ma1", 1)
    # From (1, 4), the steps (1, 4), (0, 5), (5, 7) and (4, 8) lie this far, squared:
    squares = np.array([[0, 2], [25, 25]])
    assert PitchTransition("centroid")(*arguments) == pytest.approx(np.sqrt(squares), abs=1e-3)
    assert PitchTransition()(*arguments) == pytest.approx(squares / (2 * 0.25), abs=1e-3)


def test_duration_transition_is_on_the_difference(bank_of):
    bank = bank_of([[("ma1", 20, 0), ("ma1", 40, 0)], [("ma1", 20, 0), ("ma1", 80, 0)]])  # +0.1 s and +0.3 s
    arguments = bank, np.array([0, 1]), np.array([1, 3]), target("ma1 ma1", 1)
    off = np.array([[0.1, 0.3], [0.0, 0.2]]) - 0.2
    assert DurationTransition("centroid")(*arguments) == pytest.approx(np.abs(off), abs=1e-6)
    assert DurationTransition()(*arguments) == pytest.approx(off**2 / (2 * (0.01 + 0.0001)))


def test_isolated_syllables_teach_no_transition(bank_of):
    bank = bank_of([[("ma1", 20, 0)], [("ma1", 40, 5)], [("ma1", 60, 9)]])
    assert not PitchTransition()(bank, np.arange(3), np.arange(3), target("ma1 ma1", 1)).any()


def test_the_similarity_table_holds_distances_between_average_spectra():
    a, i, ia, u = (SYLLABLE_IDS[base] for base in ("a", "yi", "ya", "wu"))
    cepstra = np.array([[-1.0, 0], [1, 0], [3, 4]])
    table = distance_table(SYLLABLES, FINAL_CLASS, np.array([a, a, i]), cepstra)
    assert (table[a, a], table[a, i], table[i, a]) == (0, 5, 5)
    assert table[ia, i] == 5  # never heard, so it is like its class
    assert table[u, a] == pytest.approx(5 / 3)  # nor was its class, so it is the average of all
    assert (table[-1, a], table[-1, -1]) == (5, 0)  # silence


def test_phone_similarity_adds_both_sides(bank_of):
    hz = {"a1": 800, "yi1": 2400, "wu1": 900, "ma1": 300}
    around = [("a1", "a1"), ("yi1", "a1"), ("a1", "yi1"), ("yi1", "yi1"), ("wu1", "a1")]
    recordings = [[(left, 40, 0), ("ma1", 40, 0), (right, 40, 0)] for left, right in around]
    bank = bank_of(recordings, lambda pinyin, size: sine(hz[pinyin], size))
    same, left, right, both, near = PhoneSimilarity()(bank, target("a1 ma1 a1", 1), np.arange(1, 15, 3))
    assert same == 0 < near < left
    assert right > 0
    assert both == pytest.approx(left + right)


@pytest.mark.parametrize("band", range(4))
def test_each_filter_passes_its_centre_unchanged(band):
    audio = np.rint(sine(FILTERS_HZ[band][0], 2000) * 32768).astype(np.int16)
    times = np.array([1001, 1013])
    assert states(audio, 16000, times, False)[:, band] == pytest.approx(audio[times] / 32768, abs=1e-3)
    levels = states(audio, 16000, times, True)
    assert levels[:, band] == pytest.approx(10 * np.log10(0.5**2 / 2), abs=0.05)
    assert (levels.argmax(axis=1) == band).all()


def test_seam_is_the_distance_from_the_end_of_one_unit_to_the_start_of_the_next(bank_of):
    loud, soft = [("a1", 40, 0)] * 3, [("a2", 40, 0)] * 3
    bank = bank_of([loud, soft], lambda pinyin, size: sine(1000, size, 0.5 if pinyin == "a1" else 0.05))
    # 20 dB in each of four bands.
    assert Seam()(bank, np.array([0, 3]), np.array([2, 5])) == pytest.approx(np.array([[0, 40], [40, 0]]), abs=0.1)
    outputs = Seam("output")(bank, np.array([0]), np.array([2, 5]))[0]
    assert outputs[0] == pytest.approx(0, abs=1e-4)
    assert 0.1 < outputs[1] < 0.9


def test_cvuv_cost_counts_the_components_that_differ(bank_of):
    around = [("ta1", "shi4"), ("hua1", "chi4"), ("ta2", "shi4"), ("tan1", "shi4"), ("tan2", "bi3")]
    bank = bank_of([[(left, 40, 0), ("ma1", 40, 0), (right, 40, 0)] for left, right in around])
    arguments = bank, target("ta1 ma1 shi4", 1), np.arange(1, 15, 3)
    assert Mismatch()(*arguments).tolist() == [0, 0, 1, 1, 4]
    assert Mismatch(tone=3, phone=0.5)(*arguments).tolist() == [0, 0, 3, 0.5, 7]


@pytest.mark.parametrize("cost", [PitchTarget(), DurationTarget(), PhoneSimilarity(), Mismatch()])
def test_a_bank_of_one_unit_still_has_costs(bank_of, cost):
    bank = bank_of([[("ma1", 40, 0)]])
    assert cost(bank, Target(0.2, np.zeros(8), context=Context()), np.arange(1)).tolist() == [0]

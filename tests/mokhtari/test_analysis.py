import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import fft, signal

from pinjie_mokhtari import acoustics, descriptors, formants, segments, speaker, tract
from pinjie_mokhtari.analysis import Analysis

RATE = 16000
A, I, U = (730, 1090, 2440, 3400), (270, 2290, 3010, 3600), (300, 870, 2240, 3400)  # noqa: E741


def vowel(hz, seconds=0.2, f0=110):
    """Pulses through five resonators."""
    x = np.zeros(round(seconds * RATE))
    x[:: round(RATE / f0)] = 1
    x = signal.lfilter([1], [1, -0.95], x)
    for centre, width in zip((*hz, 4500), (70, 90, 120, 160, 200), strict=True):
        radius = np.exp(-np.pi * width / RATE)
        x = signal.lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * centre / RATE), radius**2], x)
    return ((x - x.mean()) / x.std() / 20).astype(np.float32)


def random_vowels(seed, count):
    return np.random.default_rng(seed).uniform((280, 1100, 2450, 3400), (800, 2150, 2950, 3900), (count, 4))


@pytest.fixture(scope="module")
def man():
    clips = [acoustics.spectra(vowel(hz), RATE) for hz in random_vowels(0, 60)]
    return speaker.learn([(power, np.full(len(power), 110.0)) for power in clips], 110)


def analysed(samples, model):
    frames = acoustics.measure(samples, RATE)
    return Analysis(frames, np.full(len(frames), 110.0), model)


@pytest.mark.parametrize("hz", [A, I, U])
def test_the_tracker_finds_known_formants(hz):
    assert formants.track(acoustics.spectra(vowel(hz), RATE)[20:21], 5000)[0, :4] == pytest.approx(hz, rel=0.08, abs=50)


def test_the_regression_finds_the_formants_of_new_vowels(man):
    wanted = random_vowels(1, 30)
    found = np.array([analysed(vowel(hz), man).formants[0][20] for hz in wanted])
    assert np.abs(found / wanted - 1).mean(axis=0).max() < 0.06
    assert all(np.corrcoef(found[:, n], wanted[:, n])[0, 1] > 0.95 for n in (0, 1))


def test_formants_of_noise_and_silence_keep_their_order(man):
    samples = np.r_[np.random.default_rng(0).normal(0, 0.1, 4000), np.zeros(4000)]
    sound = analysed(samples, man)
    assert (np.diff(sound.formants[0]) > 0).all()
    assert all(np.isfinite(values).all() for values in (*sound.areas, sound.movement, sound.acceleration))


def shape(hz):
    areas, lengths = tract.area_functions(np.array([hz], float), np.full((1, 4), 80.0))
    return areas[0], lengths[0]


@pytest.mark.parametrize("length_cm", [13.1, 17.5])
def test_a_uniform_tube_is_flat(length_cm):
    areas, found_cm = shape(np.array([1, 3, 5, 7]) * tract.SOUND_CM_S / (4 * length_cm))
    assert np.abs(areas).max() < 0.05
    assert found_cm == pytest.approx(length_cm, rel=0.01)


def test_a_is_narrow_in_the_pharynx_and_i_at_the_palate():
    (a, _), (i, i_cm), (u, u_cm) = shape(A), shape(I), shape(U)
    assert a.argmin() in (1, 2, 3) and np.exp(a[5:].mean() - a[:4].mean()) > 4
    assert i.argmin() in (4, 5) and np.exp(i[:3].mean() - i[4:7].mean()) > 4
    assert u[-1] < -0.5 and u_cm > i_cm  # rounded lips


@pytest.mark.parametrize("hz", [A, I, U])
def test_a_tube_of_that_shape_resonates_at_those_formants(hz):
    areas, length_cm = shape(hz)
    frequencies = np.arange(100, 4200, 2.0)
    phase = 2 * np.pi * frequencies * length_cm / len(areas) / tract.SOUND_CM_S
    pressure, flow = np.zeros(len(phase)), np.ones(len(phase))  # open lips; a closed glottis lets no air through
    for area in np.exp(areas[::-1]):
        pressure, flow = (
            np.cos(phase) * pressure + np.sin(phase) * flow / area,
            np.cos(phase) * flow - np.sin(phase) * pressure * area,
        )
    assert frequencies[np.flatnonzero(np.diff(np.sign(flow)))][:4] == pytest.approx(hz, rel=0.03)


def test_shapes_are_aligned_at_their_middles():
    areas = shape(A)[0][None]
    middles = (np.arange(8) + 0.5) / 8
    assert tract.aligned(areas, np.array([16.0]), 16, middles) == pytest.approx(areas, abs=1e-4)
    assert tract.aligned(areas, np.array([8.0]), 16, 0.25 + middles / 2) == pytest.approx(areas, abs=1e-4)


def test_the_hull_cuts_at_dips_of_more_than_the_threshold():
    curve = np.interp(np.arange(161), np.arange(0, 161, 20), [0, 20, 10, 18, 16.5, 19, 12, 15, 0])
    assert sorted(segments.hull_minima(curve, 2), key=lambda found: found[1]) == [(9, 40), (3, 120)]
    assert segments.hull_minima(np.arange(100.0), 2) == []


@given(st.lists(st.integers(0, 30), min_size=1, max_size=200), st.floats(20, 60))
def test_cuts_are_minima_that_leave_no_short_unit(values, piece):
    curve = np.array(values, float)
    cuts = sorted(cut for _, cut in segments.hull_minima(curve, 2))
    edges = np.array([0, *cuts, len(curve)])
    assert all(curve[cut] == curve[cut - 1 : cut + 2].min() for cut in cuts)
    assert not cuts or np.diff(edges).min() >= 16
    assert segments.merge(len(curve), [*cuts, *(cut + 5 for cut in cuts)]).tolist() == edges.tolist()
    pieces = segments.divide(edges, piece)
    assert set(edges) <= set(pieces) and 0 < np.diff(pieces).min() <= np.diff(pieces).max() <= np.ceil(piece)


def test_quasi_syllables_follow_the_swells_of_energy(man):
    swells = 0.55 - 0.45 * np.cos(2 * np.pi * 5 * np.arange(RATE) / RATE)
    assert analysed(vowel(A, 1) * swells, man).edges("QS", 0, 200) == pytest.approx([0, 40, 80, 120, 160, 200], abs=2)


def test_gestures_are_cut_at_changes_of_vowel_or_between_them(man):
    sound = analysed(np.concatenate([vowel(hz, 0.15, 200) for hz in (A, I, U, A)]), man)
    assert sound.edges("QAG2", 0, 120) == pytest.approx([0, 30, 60, 90, 120], abs=4)
    states = sound.edges("QAG1", 0, 120)[1:-1]
    assert {1, 2} <= set(states // 30) and (np.abs(states % 30 - 15) < 11).all()


def test_runs_leave_out_pauses_and_are_never_very_long():
    loudness = np.repeat([-70.0, -20, -70, -20, -70, -20, -70], [100, 50, 10, 50, 100, 50, 100])
    assert np.array(segments.speech_runs(loudness)) == pytest.approx(np.array([[100, 210], [310, 360]]), abs=5)
    assert segments.speech_runs(np.full(400, -100.0)) == []
    drone = np.diff(segments.speech_runs(np.full(30000, -20.0)))
    assert drone.sum() == 30000 and drone.max() <= 4000


def test_the_descriptor_is_duration_and_five_dct_terms_of_seven_contours(man):
    sound = analysed(np.r_[vowel(A), vowel(I)], man)
    sound.f0 = np.r_[np.linspace(100, 129, 30), np.zeros(20), np.linspace(150, 179, 30)]
    found = descriptors.contours(sound, np.array([5, 25]), np.array([25, 70]))
    tracks = [*sound.formants[0].T, 100.0 + np.arange(80), sound.frames[:, 0], sound.frames[:, 1]]
    assert found.shape == (2, 36)
    assert found[1] == pytest.approx([0.225, *np.ravel([fft.dct(t[25:70])[:5] / 90 for t in tracks])], abs=1e-3)

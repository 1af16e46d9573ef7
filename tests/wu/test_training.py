import itertools

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import pinjie
from pinjie.signal import FRAME_RATE
from pinjie_wu import hmm, train
from pinjie_wu.model import Model
from pinjie_wu.pairs import Pair, Saying
from pinjie_wu.questions import Disyllable
from pinjie_wu.sites import degree
from pinjie_wu.vectors import INPUTS, SIZE, Word

FIRSTS = ("ta1", "zhe4", "wo3", "xue2", "ke1", "bu4", "san1", "jiu4", "li3", "guo2")
SECONDS = ("ma1", "nian2", "men5", "nu3", "shi4", "fa1", "hao3", "xin1")
_rng = np.random.default_rng(0)
# A, R and the frames that are left of every four.
PLAIN, NASAL = (
    (np.eye(SIZE) * gain + _rng.normal(0, 0.04, (SIZE, SIZE)), _rng.normal(0, 0.3, SIZE), kept)
    for gain, kept in ((0.9, 3), (0.7, 2))
)


def synthetic(first, second, rng, nasal=NASAL, noise=0.05):
    """Steady stretches of four frames. A second syllable with a nasal initial has a transform of its own."""
    x = rng.normal(size=(2, 8, SIZE))
    rules = (PLAIN, nasal if second[0] in "mn" else PLAIN)
    y = [(part @ a + r).repeat(kept, axis=0) for part, (a, r, kept) in zip(x, rules, strict=True)]
    sounds, quick = Disyllable(first, second), np.concatenate(y)
    quick += rng.normal(0, noise, quick.shape)
    return Pair(first + second, Word(sounds, np.concatenate(x).repeat(4, axis=0), 32), Word(sounds, quick, len(y[0])))


def corpus(**options):
    rng = np.random.default_rng(1)
    return [synthetic(*word, rng, **options) for word in itertools.product(FIRSTS, SECONDS) for _ in range(2)]


@pytest.fixture(scope="module")
def voice(home):
    """mei, whose syllables' edges are exact, since its sound is made from them."""
    return pinjie.load_voice("mei")


@pytest.fixture(scope="module")
def learned():
    return train.fit(corpus())


@pytest.mark.parametrize(("second", "rule"), [("mei2", NASAL), ("sheng1", PLAIN), ("tuanr2", PLAIN)])
def test_known_transforms_are_recovered_for_unseen_words(learned, second, rule):
    word = synthetic("qiong2", second, np.random.default_rng(2)).full
    converted = learned.convert(word)
    for frames, (a, r, kept) in ((slice(0, 32), PLAIN), (slice(32, 64), rule)):
        assert np.sqrt(np.mean((converted.vectors[frames] - word.vectors[frames] @ a - r) ** 2)) < 0.05
        assert converted.ratios[frames].mean() == pytest.approx(kept / 4, abs=0.02)
    weights = learned.function_tree.value[learned.function_tree.leaf(word.sounds.answers()[5])].reshape(INPUTS, SIZE)
    assert np.abs(weights[:SIZE] - rule[0]).max() < 0.05
    assert np.abs(weights[-1] - rule[1]).max() < 0.05


def test_trees_back_off_where_context_does_not_matter():
    model = train.fit(corpus(nasal=PLAIN, noise=0.3))
    assert len(model.function_tree.left) == len(model.duration_tree.left) == 1
    assert model.duration_tree.value.item() == pytest.approx(0.75, abs=0.01)


def test_a_model_is_the_same_after_saving(learned, tmp_path):
    learned.save(tmp_path / "model")
    word = corpus()[0].full
    for ours, theirs in zip(learned.convert(word), Model.load(tmp_path / "model").convert(word), strict=True):
        assert ours == pytest.approx(theirs, abs=1e-4)


@given(st.integers(0, 10**6), st.integers(4, 9))
def test_viterbi_matches_brute_force(seed, frames):
    scores = np.random.default_rng(seed).normal(size=(4, frames))
    paths = [np.diff([0, *cuts, frames]) for cuts in itertools.combinations(range(1, frames), 3)]
    best = max(paths, key=lambda lengths: scores[np.arange(4).repeat(lengths), np.arange(frames)].sum())
    assert hmm.viterbi(scores).tolist() == best.tolist()


def test_the_hmm_finds_uneven_states():
    rng, sounds = np.random.default_rng(3), Disyllable("ta1", "men5")
    centres, lengths = rng.normal(size=(8, SIZE)), rng.integers(5, 12, (30, 8))
    words = [Word(sounds, centres.repeat(n, 0) + rng.normal(0, 0.2, (n.sum(), SIZE)), n[:4].sum()) for n in lengths]
    model = hmm.fit(words, [0.8 * word.vectors for word in words])
    assert np.array_equal([model.lengths(word) for word in words], lengths)


def test_where_to_contract_is_learned_from_sounds_and_place():
    rng, sayings = np.random.default_rng(4), []
    for first, second, last in list(itertools.product(FIRSTS, SECONDS, (False, True))) * 4:
        sounds = Disyllable(first, second, False, last, last)
        sayings.append(Saying(sounds, 50, rng.integers(70, 90) + 30 * last, rng.normal(3 if second[0] in "mn" else 12)))
    weights = train.tendency([sayings])
    nasal, fricative, final = (
        degree(Disyllable("de2", second, False, last, last), 40, weights, 0.5)
        for second, last in (("mi4", False), ("su4", False), ("mi4", True))
    )
    assert nasal > max(fricative, final)


WORDS = ("这样", "我们", "可以", "知道", "时候", "这样-2")


@pytest.fixture
def folder(voice, tmp_path):
    for form, speed in (("full", 0.9), ("contracted", 1.5)):
        (tmp_path / form).mkdir()
        for name in WORDS:
            voice.say(name[:2], speed=speed).save(tmp_path / form / f"{name}.wav")
    return tmp_path


def test_recorded_pairs_are_divided_where_their_syllables_meet(folder, voice):
    for pair in train.read(folder, 1.3).pairs:
        first, second = voice.say(pair.text, speed=0.9).syllables
        assert pair.full.sounds[:2] == (first.spoken, second.spoken)
        assert pair.full.boundary / FRAME_RATE == pytest.approx(second.time[0], abs=0.06)


@pytest.mark.filterwarnings("default")
def test_a_few_recorded_pairs_give_a_global_model_that_speaks(folder, cli):
    (folder / "full" / "没有.wav").write_text("not audio")
    soundfile.write(folder / "contracted" / "没有.wav", np.zeros(8000), 16000)
    for name in ("full/所以.wav", "full/好.wav", "contracted/好.wav"):
        (folder / name).write_bytes((folder / "full" / "这样.wav").read_bytes())
    result = cli("train", "contraction", folder, "-o", folder / "model.npz")
    assert result.status == 0
    assert "6 pairs of 5 words" in result.out
    for reason in ("too few to validate", "not readable", "holds no word", "no partner", "two syllables"):
        assert reason in result.err
    options = {"transforms.wu-contraction": {"model": str(folder / "model.npz"), "strength": 1}}
    quick, full = (
        v.say("他们").syllables[1].time[1] for v in (pinjie.load_voice("wu", overrides=options), pinjie.load_voice())
    )
    assert quick / full == pytest.approx(0.9 / 1.5, abs=0.06)


def test_too_few_pairs_leave_the_old_model_alone(folder, cli):
    for name in WORDS[2:]:
        for form in ("full", "contracted"):
            (folder / form / f"{name}.wav").unlink()
    (folder / "model").write_text("old")
    result = cli("train", "contraction", folder, "-o", folder / "model")
    assert (result.status, (folder / "model").read_text()) == (2, "old")
    assert "found 2, and training needs 5" in result.err


def test_a_corpus_must_be_built_first(tmp_path, cli):
    result = cli("train", "contraction", tmp_path, "-o", tmp_path / "model")
    assert result.status == 2
    assert "pinjie build" in result.err


def test_pairs_are_mined_from_a_bank(tiny):
    # The bank has each sentence at speeds 1 and 0.8.
    pairs = train.read(tiny, 1.2).pairs
    assert {"这样", "世界", "我们", "朋友"} <= {pair.text for pair in pairs}
    assert all(len(pair.full.vectors) >= 1.2 * len(pair.quick.vectors) for pair in pairs)
    assert all(pair.full.sounds.before_pause == pair.quick.sounds.before_pause for pair in pairs)
    assert not train.read(tiny, 2).pairs

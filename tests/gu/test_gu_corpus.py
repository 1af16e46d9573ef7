import numpy as np
import pytest
import soundfile

import pinjie
from pinjie import Recording, Syllable, Take
from pinjie.phonology import SYLLABLES
from pinjie_gu.segmentation import Dtw
from pinjie_gu.trisyllables import Reader, spoken


def test_the_script_has_409_syllables_and_9816_trisyllables(cli):
    items = dict(line.split("\t") for line in cli("script", "trisyllables").out.splitlines())
    alone = {name for name in items if "_" not in name}
    assert (len(alone), len(items) - len(alone)) == (409, 9816)
    assert {"a", "yi", "wu", "an", "ma", "sa", "ba", "lv", "shei"} <= alone
    assert {tuple(name.split("_")) for name in items.keys() - alone} == {
        (x, y, z) for x in ("a", "i", "u", "an") for y in alone for z in ("a", "i", "u", "ma", "sa", "ba")
    }
    assert (items["an_tai_i"], items["tai"]) == ("an1 tai1 yi1", "tai1")


@pytest.mark.parametrize(
    ("names", "accepted"),
    [
        (["tai.wav", "day2/An_tai_ba.FLAC", "notes.txt"], True),
        (["a.wav", "ba.wav"], False),
        (["ni_hao_ma.wav"], False),
        (["a_ba_a.wav", "001.wav", "002.wav"], False),
        ([".trash/a_ba_a.wav"], False),
    ],
)
def test_the_reader_knows_its_corpus(tmp_path, names, accepted):
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert Reader().accepts(tmp_path) == accepted


def take(name, lengths):
    """Steady made-up cepstra, one for each syllable, between 10 frames of silence."""
    pinyin = spoken(name)
    sounds = [np.r_[0, np.random.default_rng(list(p.encode())).normal(0, 3, 12)] for p in pinyin]
    silence = np.r_[-60, np.zeros(12)]
    mfcc = np.repeat([silence, *sounds, silence], [10, *lengths, 10], axis=0)
    recording = Recording(name, None, carriers=(0,))
    return Take(
        recording, [Syllable("", 0, 0, "", spoken=p) for p in pinyin], mfcc, 100.0 * (mfcc[:, 0] == 0), mfcc[:, 0]
    )


def test_dtw_finds_the_boundaries_of_warped_templates():
    alone = [take(name, [50]) for name in ("an", "wai", "yi")]
    *_, found, lacking = Dtw()([*alone, take("an_wai_i", [17, 80, 33]), take("an_wai_ba", [30, 30, 30])])
    assert found.frames[1, ::2] == pytest.approx([27, 107], abs=2)
    assert '"ba" has no usable recording alone' in lacking.problem


def test_another_kind_of_corpus_goes_to_the_fallback():
    other = take("an", [50])
    other.recording.carriers = ()
    (found,) = Dtw("single")([other])
    assert found.frames[0, 2] == 60


def test_a_built_voice_selects_middle_syllables_with_their_contexts(cli, voice, tmp_path):
    corpus, truth = tmp_path / "corpus", {}
    corpus.mkdir()
    names = [f"{x}_{y}_{z}" for y in ("tai", "wan") for x in ("a", "an") for z in ("u", "ba")]
    for name in ("a", "an", "wu", "ba", "tai", "wan", *names):
        speech = voice.say(" ".join(spoken(name)), speed=1 if "_" in name else 0.8)
        soundfile.write(corpus / f"{name}.wav", np.pad(speech.samples, (speech.rate // 5, 0)), speech.rate)
        truth[name] = [syllable.time[0] + 0.2 for syllable in speech.syllables[1:]]
    soundfile.write(corpus / "take2.wav", speech.samples, speech.rate)
    result = cli("build", corpus, "-o", tmp_path / "voice", "-v", "gu", "-j", 1)
    assert result.status == 0
    assert "take2.wav: its name is not in the script" in result.out

    built = pinjie.load_voice(tmp_path / "voice")
    units, errors = built.bank.units, []
    assert built.bank.usable.sum() >= len(names) - 1
    for row in np.flatnonzero(built.bank.usable):
        recording = built.bank.recordings[units["recording"][row]]
        said = tuple(f"{SYLLABLES[units[side][row]]}1" for side in ("left", "syllable", "right"))
        assert said == spoken(recording["name"])
        times = (np.array([units["start"][row], units["end"][row]]) - recording["start"]) / 200 + recording["offset"]
        errors.append(np.abs(times - truth[recording["name"]]))
    assert np.median(errors) < 0.03
    first, last = (built.bank.unit_name(row) for row in built.say("台湾").selections[0].rows)
    assert first.startswith("an_tai_")
    assert "_wan_ba@" in last

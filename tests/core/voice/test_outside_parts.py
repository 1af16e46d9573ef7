"""What core does for a plugin's component, and what it says when one breaks its contract."""

import warnings
from dataclasses import dataclass
from types import SimpleNamespace

import pytest

import pinjie
from pinjie import PinjieWarning, load_voice
from pinjie.registry import KINDS, registry


@pytest.fixture
def plugin():
    def add(kind, call, **methods):
        component = dataclass(type("Mine", (), {"__call__": call, **methods}))
        hook = pinjie.hookimpl(lambda register: register("mine", component))
        registry().add(SimpleNamespace(**{KINDS[kind]: hook}), "pinjie_mine")

    yield add
    registry.cache_clear()


def reading(table):
    def call(self, utterance):
        for syllable in utterance.syllables:
            syllable.lexical = table.get(syllable.char, syllable.lexical)

    return call


def test_an_outside_g2p_keeps_the_lexicon_and_erhua(plugin, tmp_path):
    plugin("g2p", reading({"和": "han4", "乐": "le4", "点": "dian3", "儿": "er2"}))
    (tmp_path / "names.tsv").write_text("乐乐\tyue4 yue4\n", "utf-8")
    (tmp_path / "v.yaml").write_text("extends: liu\nfrontend: {g2p: {lexicon: names.tsv}}")
    for given in ({"voice": tmp_path / "v.yaml"}, {"voice": "liu", "lexicon": tmp_path / "names.tsv"}):
        [sentence] = load_voice(**given, overrides=["frontend.g2p=mine"]).read("乐乐和儿子慢点儿")
        assert " ".join(s.lexical for s in sentence.syllables) == "yue4 yue4 han4 er2 zi5 man4 dianr3"


@pytest.mark.parametrize(
    ("kind", "key", "call", "words"),
    [
        ("g2p", "frontend.g2p", reading({"一": "i"}), "read 一 as 'i'"),
        ("sandhi", "frontend.sandhi", lambda self, utterance: None, "read 一 as ''"),
        ("boundaries", "frontend.boundaries", lambda self, u: setattr(u.syllables[0], "break_level", 9), "break of 9"),
        ("prosody", "prosody", lambda self, bank, utterance: None, "returned NoneType, not Prosody"),
        ("units", "units", lambda self, bank, utterance: pinjie.Lattice([], []), "no candidate"),
        ("search", "search", lambda self, trellis: [99] * len(trellis), "chose 99"),
        ("transform", "transforms.mine", lambda self, frames, selection: None, "not Frames"),
        ("vocoder", "vocoder", lambda self, bank, selection: [0.0], "returned list, not Sound"),
    ],
)
def test_a_breach_names_its_component(cli, plugin, tiny, tmp_path, kind, key, call, words):
    plugin(kind, call, table=lambda self, bank: [(0, 9)])
    setting = f"{key}={'{}' if kind == 'transform' else 'mine'}"
    result = cli("say", "一点儿", "--bank", tiny, "--set", setting, "-o", tmp_path / "a.wav")
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert f'the {kind} "mine" of the plugin pinjie_mine' in result.err and words in result.err


@pytest.mark.parametrize(
    ("voice", "settings", "words"),
    [
        ("ibm", ["prosody={tempo: 0.7}"], "prosody.tempo has no effect.*psola.*duration"),
        ("ibm", ["prosody.range=2"], "prosody.range has no effect.*pitch"),
        ("default", ["target_costs.duration={weight: 0, stretch: 3}"], "weight is 0"),
        ("default", ["target_costs.guide=2"], "the bank has no guide"),
        ("ibm", ["transforms.guide-draw.joins=0.5"], "skips transforms"),
    ],
)
def test_a_setting_with_no_effect_is_warned_of(tiny, voice, settings, words):
    with pytest.warns(PinjieWarning, match=words) as caught:
        load_voice(voice, bank=tiny, overrides=settings)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("voice", "settings"),
    [
        ("default", ["prosody.tempo=0.7", "target_costs.duration=0", "join_costs.spectral=null"]),
        ("ibm", ["prosody.tempo=0.7", "vocoder.duration=1"]),
        ("ibm", ["prosody.tempo=0.7", "target_costs.duration=0.01"]),
        ("ibm", ["prosody.pause=2"]),
    ],
)
def test_a_setting_with_an_effect_is_not(tiny, voice, settings):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        load_voice(voice, bank=tiny, overrides=settings)

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pinjie
from pinjie.bank import Traits
from pinjie.profile import load_profile, voices

STORED = Path(__file__).parents[1] / "release/0.2.0/stored"
CONDITIONS = ["isolated", "connected", "connected, recorded", "rendered", "with tune", "recorded, without tune"]


def declaring(tmp_path, traits):
    folder = shutil.copytree(STORED / "audio-bank", tmp_path / "bank")
    manifest = json.loads((folder / "manifest.json").read_bytes())
    (folder / "manifest.json").write_text(json.dumps(manifest | {"traits": traits}))
    return folder


def test_the_traits_of_a_released_bank_are_inferred():
    plain, guide = STORED / "audio-bank", STORED / "guided-bank/guide.npz"
    assert (pinjie.Bank(plain).traits, pinjie.Bank(plain).models) == (Traits("isolated", "recorded"), {})
    for bank in (pinjie.Bank(guide.parent), pinjie.Bank(plain, guide=guide)):
        assert (bank.traits, bank.models, bank.guide) == (Traits("connected", "recorded"), {"guide": guide}, guide)
    without = pinjie.Bank(guide.parent, models={"guide": False})
    assert (without.traits.speech, without.models, without.guide) == ("isolated", {}, None)


@pytest.mark.parametrize(
    ("traits", "model", "met"),
    [
        (Traits("isolated", "recorded"), False, ["isolated", "recorded, without tune"]),
        (Traits("connected", "recorded"), True, ["connected", "connected, recorded", "with tune"]),
        (Traits("connected", "rendered"), False, ["connected", "rendered"]),
    ],
)
def test_a_profile_chooses_by_traits_and_models(tmp_path, traits, model, met):
    folder = declaring(tmp_path, traits._asdict())
    if model:
        (folder / "tune.npz").touch()
    sections = "".join(f"  {each}:\n    constraints: {{'{each}': {{}}}}\n" for each in CONDITIONS)
    (tmp_path / "v.yaml").write_text(f"bank: ./bank\nwhen:\n{sections}")
    profile = load_profile(tmp_path / "v.yaml")
    assert list(profile.data["constraints"]) == met
    assert "with tune" not in profile.with_overrides(["models.tune=false"]).data["constraints"]


def test_the_vocoder_goes_by_the_declared_trait(tmp_path):
    bank = declaring(tmp_path, {"speech": "connected"})

    def said(**options):
        vocoder = {"inherit": False, "use": "hnm", **options}
        return pinjie.load_voice(bank=bank, overrides={"vocoder": vocoder}).say("你好").samples

    assert np.array_equal(said(), said(connected=True)) and not np.array_equal(said(), said(connected=False))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("when:\n  conected: {}", 'v.yaml:3: a bank has no trait "conected". Did you mean "connected"'),
        ("when:\n  guide: {}", "v.yaml:3: .* with MODEL"),
        ("when:\n  isolated: 3", "v.yaml:3: .* must be a mapping"),
        ("when:\n  isolated: {bank: liu}", 'v.yaml:3: "bank" cannot depend'),
        ("with_guide: {guide: false}", 'v.yaml:2: "models" cannot depend'),
        ("when: connected", "v.yaml:2: when must be a mapping"),
        ("models: guide", "v.yaml:2: models must be a mapping"),
        ("guide: 3", "v.yaml:2: models.guide must be"),
    ],
)
def test_a_mistake_names_its_line(tmp_path, text, cause):
    (tmp_path / "v.yaml").write_text(f"extends: default\n{text}")
    with pytest.raises(pinjie.PinjieError, match=cause):
        load_profile(tmp_path / "v.yaml")


@pytest.mark.parametrize("traits", [{"speech": "sung"}, {"origin": []}, "connected"])
def test_bad_traits_are_damage(tmp_path, traits):
    with pytest.raises(pinjie.PinjieError, match='no valid "traits"'):
        pinjie.load_voice(declaring(tmp_path, traits))


def test_no_shipped_profile_undoes_another_with_nulls():
    profiles = [path for path in voices().values() if path.suffix == ".yaml"]
    assert profiles and not [path.name for path in profiles if "null" in path.read_text("utf-8")]

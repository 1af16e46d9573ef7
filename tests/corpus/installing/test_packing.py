import json
import shutil
import zipfile

import numpy as np
import pytest

from pinjie import Bank, load_voice
from pinjie.profile import packs

TEXT = "今天的朋友很好。"


@pytest.fixture
def pack(cli, tiny, tmp_path, monkeypatch):
    """A voice with a lexicon and a licence of its own, packed."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(tiny, "mine/bank")
    (tmp_path / "mine/LICENSE").write_text("Ours.")
    (tmp_path / "名 字.tsv").write_text("朋友\tpeng1 you1\n", "utf-8")
    profile = "extends: [gu, wu]\nbank: ./bank\nban: [tiny-02]\nfrontend: {g2p: {lexicon: ../名 字.tsv}}\n"
    (tmp_path / "mine/voice.yaml").write_text(profile, "utf-8")
    result = cli("pack", "mine", "--licence", "CC0", "-o", "me.pinjie")
    assert (result.status, result.err) == (0, "") and "pinjie_gu" in result.out
    return tmp_path / "me.pinjie"


def rewritten(pack, changes):
    with zipfile.ZipFile(pack) as archive:
        files = {name: archive.read(name) for name in archive.namelist()} | changes
    with zipfile.ZipFile(pack, "w") as archive:
        for name, contents in files.items():
            archive.writestr(name, contents)


def test_the_same_samples_from_another_home(cli, pack, tmp_path, monkeypatch):
    wanted = load_voice("./mine").say(TEXT)
    assert "peng1" in [syllable.spoken for syllable in wanted.syllables]
    shutil.rmtree("mine")
    (tmp_path / "名 字.tsv").unlink()
    monkeypatch.setenv("PINJIE_HOME", str(tmp_path / "other"))
    assert np.array_equal(load_voice(pack).say(TEXT).samples, wanted.samples)
    assert "CC0" in cli("install", pack).out and "--force" in cli("install", pack).err
    pack.unlink()
    assert np.array_equal(load_voice("me").say(TEXT).samples, wanted.samples)
    assert (tmp_path / "other/data/voices/me/LICENSE").read_text() == "Ours."


def test_a_pack_that_is_replaced_is_unpacked_again(cli, pack):
    assert load_voice(pack).profile.banned() == ["tiny-02"]
    assert cli("pack", pack, "--set", "ban=[tiny-03]", "-o", pack).status == 0
    assert load_voice(pack).profile.banned() == ["tiny-03"]


def test_the_voice_for_dialogue_goes_with_it(cli, pack):
    text, settings = "他说：“你好。”", ["pitch=2", "dialogue=./mine"]
    wanted = load_voice("liu", overrides=settings).say(text)
    assert cli("pack", "liu", *(f"--set={setting}" for setting in settings), "-o", "two.pinjie").status == 0
    shutil.rmtree("mine")
    assert np.array_equal(load_voice("two.pinjie").say(text).samples, wanted.samples)


def test_a_bank_opens_from_whatever_a_trainer_is_given(pack, tiny, tmp_path):
    for data in (tmp_path / "mine", tmp_path / "mine/voice.yaml", pack):
        assert Bank(data).manifest.id == Bank(tiny).manifest.id


def contents(**fields):
    return {"pack.json": json.dumps({"format": "pinjie-voice", "version": 1} | fields)}


def test_bad_packs_are_refused_in_one_line(cli, pack, tmp_path, monkeypatch):
    good, middle = pack.read_bytes(), pack.stat().st_size // 2

    def refused(words):
        for result in (cli("say", "-v", pack, "好", "-o", "a.wav"), cli("install", pack)):
            assert (result.status, result.err.count("\n")) == (2, 1) and words in result.err
        pack.write_bytes(good)

    monkeypatch.setenv("PINJIE_HOME", str(tmp_path / "other"))
    for broken in (b"", good[:middle], good[:middle] + bytes(64) + good[middle + 64 :]):
        pack.write_bytes(broken)
        refused("is damaged")
    for changes, words in [
        (contents(version=2), "version 2"),
        ({"pack.json": "[]"}, "is damaged"),
        (contents(requires=[["join-cost", "leap", "pinjie_leap"]]), 'the plugin "pinjie_leap"'),
        *(({name: "x"}, "leads outside") for name in ("../x", "bank/../../x", "bank\\..\\x", "C:x", "/x")),
    ]:
        rewritten(pack, changes)
        refused(words)
    monkeypatch.setattr(packs, "MOST_BYTES", 1000)
    refused("the limit")
    assert not [path for path in (tmp_path / "other").rglob("*") if path.is_file() and path.name != "lock"]

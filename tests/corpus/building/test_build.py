import json
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass

import numpy as np
import pytest
import soundfile
import yaml

import pinjie
from pinjie_corpus.building import folder


def contents(root):
    return {str(path.relative_to(root)): path.read_bytes() for path in root.rglob("*") if path.is_file()}


def test_a_moved_voice_speaks_with_nothing_left_to_compute(built, tmp_path, monkeypatch):
    moved = shutil.copytree(built, tmp_path / "moved")
    monkeypatch.setenv("PINJIE_HOME", str(home := tmp_path / "home"))
    voice = pinjie.load_voice(moved)
    assert voice.bank.folder == moved / "bank"
    assert np.abs(voice.say("他想看海。").samples).max() > 0.05
    assert not (home / "cache/banks").exists()
    assert sorted(path.name for path in moved.iterdir()) == ["bank", "report.txt", "voice.yaml"]
    assert (voice.rate, voice.bank.manifest["licence"]) == (16000, "CC0")
    report = (moved / "report.txt").read_text(encoding="utf-8")
    assert "12 recordings" in report
    missing = report.split("spliced from parts)")[1].split("\n\n")[0].split()
    assert "niu" in missing and "shang" not in missing
    name = report.split("Most doubtful alignments")[1].split()[0]
    assert pinjie.load_voice(moved, overrides={"ban": [name]}).bank.banned.sum() == 1


def test_sentences_are_connected_speech_without_a_guide_too(built):
    bank = pinjie.load_voice(built).bank
    assert (bank.traits, bank.models) == (("connected", "recorded"), {})


def test_words_are_isolated_speech_even_in_one_long_recording():
    from pinjie.bank import LABEL
    from pinjie_corpus.building.assembly import traits_of

    labels = np.zeros(40, LABEL)
    labels["start"] = np.arange(40) * 50 + np.arange(40) // 2 * 100  # pairs, with half a second between them
    labels["end"] = labels["start"] + 50
    assert traits_of([labels]).speech == traits_of(np.split(labels, 20)).speech == "isolated"


def test_bad_files_are_named_and_skipped_and_only_new_ones_are_analysed(cli, copy, spoken, tmp_path):
    def add(name, samples, text):
        soundfile.write(copy / f"{name}.wav", samples, 16000)
        if text:
            (copy / f"{name}.txt").write_text(text, encoding="utf-8")

    assert "12 new" in cli("build", copy, "-o", tmp_path / "v", "-j", 1).out
    add("silent", np.zeros(16000), "你好")
    add("untold", spoken[0].samples, "")
    add("wrong", spoken[0].samples * 0.9, "今天不太想吃苹果")
    add("wordy", spoken[4].samples * 0.9, spoken[0].text * 9)
    add("loud", np.clip(spoken[1].samples * 40, -1, 1), spoken[1].text)
    add("corrupt", np.zeros(10), "你好")
    (copy / "corrupt.wav").write_bytes(b"not audio")
    result = cli("build", copy, "-o", tmp_path / "v", "-j", 1)
    assert result.status == 0 and "5 new" in result.out
    for name, reason in [
        ("silent", "it is silent"),
        ("untold", "it has no transcript"),
        ("wrong", "its transcript does not match"),
        ("wordy", "its transcript does not match"),
        ("corrupt", "it is corrupt"),
    ]:
        assert f"{name}.wav: {reason}" in result.out
    bank = pinjie.load_voice(tmp_path / "v").bank
    assert [recording["name"] for recording in bank.recordings] == ["loud", *(s.name for s in spoken)]
    assert not bank.usable[bank.units["recording"] == 0].any()


def test_nothing_usable_lists_the_layouts_and_leaves_nothing(cli, tmp_path):
    (tmp_path / "a.wav").write_bytes(b"")
    result = cli("build", tmp_path, "-o", tmp_path / "new/voice", "-j", 1)
    assert result.status == 2 and result.err.count("\n") == 1
    assert all(word in result.err for word in ("a.wav", "metadata.csv", "AISHELL-3", "TextGrid", "pinjie transcribe"))
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("name", ["notes.txt", "bank/statement.txt", "voice.yaml"])
def test_a_folder_that_is_no_voice_is_left_alone(cli, corpus, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    assert "not a built voice" in cli("build", corpus, "-o", tmp_path).err
    assert contents(tmp_path) == {name: b"mine"}


def test_a_failed_rebuild_leaves_the_voice(cli, built, corpus, tmp_path):
    voice = shutil.copytree(built, tmp_path / "v")
    (tmp_path / "empty").mkdir()
    assert cli("build", tmp_path / "empty", "-o", voice).status == 2
    assert cli("build", corpus, "-o", voice, "--set", "vocoder=hmn").status == 2
    with folder.staging(voice):
        assert "another build" in cli("build", corpus, "-o", voice).err
    assert contents(voice) == contents(built)


def test_a_rebuild_keeps_edits_and_adds_overrides(cli, built, corpus, tmp_path, monkeypatch):
    voice = shutil.copytree(built, tmp_path / "v")
    with (voice / "voice.yaml").open("a", encoding="utf-8") as file:
        file.write("ban: [s03]  # a cough\nsearch: viterbi\n")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "names.tsv").write_text("苹果\tping2 guo3\n", encoding="utf-8")
    (tmp_path / "mine.yaml").write_text("extends: default\n")
    arguments = ("-v", "mine.yaml", "--set", "search.beam=7", "--lexicon", "names.tsv", "-j", 1)
    assert cli("build", corpus, "-o", "v", *arguments).status == 0
    text = (voice / "voice.yaml").read_text(encoding="utf-8")
    assert "ban: [s03]  # a cough\n" in text
    assert yaml.safe_load(text)["search"] == {"use": "viterbi", "beam": 7}
    (tmp_path / "far").mkdir()
    bank = pinjie.load_voice(voice.rename(tmp_path / "far/v")).bank
    assert bank.banned.any() and bank.manifest["licence"] == "CC0"


def test_parameters_keep_no_audio_and_no_paths(cli, corpus, tmp_path):
    assert cli("build", corpus, "-o", tmp_path / "v", "--parameters", "--speaker", "A", "-j", 1).status == 0
    files = contents(tmp_path / "v/bank")
    assert sorted(files) == ["f0.npy", "labels.npy", "manifest.json", "parameters.npy", "recordings.json"]
    assert not any(corpus.name.encode() in data for data in contents(tmp_path / "v").values())
    assert len(pinjie.load_voice(tmp_path / "v").say("上海").samples)


def test_units_that_need_no_labels_take_bare_audio(cli, corpus, tmp_path, monkeypatch):
    from pinjie.registry import Entry, registry

    @dataclass
    class Blocks:
        needs_labels = False

    monkeypatch.setitem(registry()._entries["units"], "blocks", Entry("test", Blocks))
    bare = shutil.copytree(corpus, tmp_path / "bare", ignore=shutil.ignore_patterns("*.txt", "s0*"))
    assert cli("build", bare, "-o", tmp_path / "v", "-j", 1).status == 2
    for source, more, count in ((bare, (), 2), (corpus, ("--set", "build.aligner=null"), 12)):
        arguments = ("--set", "units=blocks", *more, "--parameters", "-j", 1)
        assert f"{count} recordings" in cli("build", source, "-o", tmp_path / "v", *arguments).out
        assert json.loads((tmp_path / "v/bank/manifest.json").read_bytes())["syllables"] == 0


def test_a_killed_build_resumes_to_the_same_bank(cli, built, copy, home, tmp_path):
    voice = shutil.copytree(built, tmp_path / "v")
    (voice / "bank/old").touch()
    before, known = contents(voice), set(home.glob("cache/corpora/*/*.npz"))
    command = [sys.executable, "-m", "pinjie", "build", copy, "-o", voice, "-j", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as build:
        while len(new := set(home.glob("cache/corpora/*/[!.]*.npz")) - known) < 7 and build.poll() is None:
            time.sleep(0.005)
        build.kill()
        build.communicate(timeout=60)  # returns once the workers have gone too
    assert contents(voice) == before | {".lock": b""}
    damaged = min(new)
    damaged.write_bytes(damaged.read_bytes()[:100])
    result = cli("build", copy, "-o", voice, "-j", 1)
    assert result.status == 0 and "12 new" not in result.out
    assert contents(voice) == contents(built)


def test_a_build_stopped_between_two_renames_gets_its_bank_back(built, tmp_path):
    voice = shutil.copytree(built, tmp_path / "v")
    (voice / ".building").mkdir()
    (voice / "bank").rename(voice / ".building/old")
    with folder.staging(voice):
        pass
    assert contents(voice) == contents(built)


def test_a_rename_that_is_refused_leaves_the_old_bank(built, tmp_path, monkeypatch):
    voice = shutil.copytree(built, tmp_path / "v")
    monkeypatch.setattr(folder, "_exchange", lambda *folders: False)
    with pytest.raises(OSError), folder.staging(voice) as staging:
        folder.publish(voice, staging / "absent", {})
    assert contents(voice) == contents(built)


def test_a_dask_cluster_builds_the_same_bank(cli, built, copy, tmp_path):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None, "processes": False}
    with distributed.LocalCluster(host="127.0.0.1", protocol="tcp", **settings) as cluster:
        result = cli("build", copy, "-o", tmp_path / "v", "--scheduler", cluster.scheduler_address)
        assert result.status == 0
        assert cluster.scheduler.n_tasks > 3
    assert (tmp_path / "v/bank/labels.npy").read_bytes() == (built / "bank/labels.npy").read_bytes()
    assert contents(tmp_path / "v/bank/features") == contents(built / "bank/features")


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [(None, "be a line out"), ("coqui", "not Mandarin"), ("ni hao", "needs its tones"), ("1 0 20 0 59", "column")],
)
def test_wrong_transcripts_never_replace_a_voice(cli, built, copy, spoken, tmp_path, wrong, cause):
    for row, other in zip(spoken, spoken[1:] + spoken[:1], strict=True):
        (copy / f"{row.name}.txt").write_text(wrong or other.text, encoding="utf-8")
    voice = shutil.copytree(built, tmp_path / "v")
    result = cli("build", copy, "-o", voice, "-j", 1)
    assert result.status == 2 and result.err.count("\n") == 1 and cause in result.err and "--force" in result.err
    assert contents(voice) == contents(built)
    if wrong is None:
        result = cli("build", copy, "-o", voice, "--force", "--parameters", "-j", 1)
        assert result.status == 0 and "may belong to other recordings" in result.err


def test_a_large_voice_is_packed_and_speaks_as_before(cli, built, corpus, tmp_path, monkeypatch):
    monkeypatch.setattr("pinjie_corpus.building.assembly._PACKED_FROM_S", 10)
    assert cli("build", corpus, "-o", tmp_path / "v", "-j", 1).status == 0
    assert not [*tmp_path.glob("v/bank/audio.npy"), *tmp_path.glob("v/bank/features/mfcc*")]
    monkeypatch.setenv("PINJIE_HOME", str(tmp_path / "home"))
    packed, plain = pinjie.load_voice(tmp_path / "v"), pinjie.load_voice(built)
    assert np.array_equal(packed.say("他想看牛。").samples, plain.say("他想看牛。").samples)
    assert not (tmp_path / "home/cache/banks").exists()
    np.testing.assert_allclose(packed.bank.feature("mfcc"), plain.bank.feature("mfcc"), atol=1)


def test_a_voice_is_built_without_the_guide_plugin(cli, corpus, tmp_path, monkeypatch):
    from pinjie.registry import registry

    for entries in registry()._entries.values():
        for name in [name for name, entry in entries.items() if entry.plugin == "pinjie_guide"]:
            monkeypatch.delitem(entries, name)
    result = cli("build", corpus, "-o", tmp_path / "v", "--parameters", "-j", 1)
    assert result.status == 0 and "Guide " not in result.out


def test_a_guide_is_adapted_where_it_can_be(cli, corpus, tmp_path, monkeypatch):
    from pinjie.registry import Entry, registry

    class Adapt:
        attaches = "guide"

        def __call__(self, bank, out):
            if pinjie.Bank(bank).manifest["speaker"] == "brief":
                raise pinjie.PinjieError("too little speech")
            out.write_text("adapted")
            return "made from 1 minute"

    monkeypatch.setitem(registry()._entries["trainer"], "adapted-guide", Entry("test", Adapt))
    build = ("build", corpus, "-o", tmp_path / "v", "--parameters", "-j", 1)
    assert "Guide     made from 1 minute" in cli(*build).out and (tmp_path / "v/bank/guide.npz").is_file()
    assert "Guide     none: too little speech" in cli(*build, "--speaker", "brief").out
    assert "Guide" not in cli(*build, "--no-guide").out and not (tmp_path / "v/bank/guide.npz").exists()

"""The cache folder holds nothing damaged and nothing that is of no use, and says when it cannot be written."""

import json
import os
import shutil

import numpy as np
import pytest

import pinjie
from pinjie import caching
from pinjie.bank import arrays
from pinjie.paths import cache_dir, remove

VALUES = np.arange(1.0, 300_000)


@pytest.fixture
def bank(tiny, tmp_path, monkeypatch):
    monkeypatch.setenv("PINJIE_HOME", str(tmp_path / "home"))
    return shutil.copytree(tiny, tmp_path / "bank")


def cached(bank, name="values", runs=None, **options):
    def compute():
        if runs is not None:
            runs.append(name)
        return VALUES

    return pinjie.Bank(bank, **options).cached(name, compute)


def rebuild(bank, new_id):
    manifest = json.loads((bank / "manifest.json").read_bytes())
    (bank / "manifest.json").write_text(json.dumps(manifest | {"id": new_id}))


@pytest.mark.parametrize("keep", [False, True])
@pytest.mark.parametrize(("zeroed", "seconds_later"), [(VALUES.nbytes // 2, 0), (50_000, 0), (8, 60)])
def test_a_file_that_is_partly_zeroed_is_computed_again(bank, tmp_path, keep, zeroed, seconds_later):
    """A power cut leaves a file's time as it was; another program changes it."""
    cached(bank, keep=keep)
    (path,) = tmp_path.rglob("values-*.npy")
    written = path.stat().st_mtime_ns
    with path.open("r+b") as file:
        file.seek(VALUES.nbytes // 2 + 10_000)
        file.write(bytes(zeroed - 10_000 * (zeroed > 10_000)))
    os.utime(path, ns=(written, written + seconds_later * 10**9))
    runs = []
    for _ in range(2):
        np.testing.assert_array_equal(cached(bank, runs=runs), VALUES)
    assert len(runs) == 1


def test_a_copy_of_the_cache_is_still_good(bank):
    cached(bank)
    (path,) = cache_dir().rglob("values-*.npy")
    os.utime(path, (0, path.stat().st_mtime + 60))
    cached(bank, runs=(runs := []))
    assert not runs


@pytest.mark.parametrize(("value", "count"), [(VALUES, 1), ({"a": VALUES, "b": VALUES}, 3)])
def test_files_are_flushed_before_they_get_their_names(tmp_path, monkeypatch, value, count):
    named = []
    monkeypatch.setattr(os, "fsync", lambda file: named.append(list(tmp_path.glob("value*"))))
    arrays.save(tmp_path / "value", value)
    assert named == [[]] * count and arrays.load(tmp_path / "value") is not None


def test_what_a_killed_run_left_is_swept(bank):
    folder = cache_dir() / "banks" / pinjie.Bank(bank).manifest.id
    (folder / ".hnm-0123456789.0a1b2c3d").mkdir(parents=True)
    (folder / ".hnm-0123456789.0a1b2c3d/0.npy").touch()
    (folder / ".hnm-0123456789.4e5f6a7b.npy").touch()
    cached(bank)
    assert not list(folder.glob(".*"))


def test_the_folder_of_a_rebuilt_or_deleted_bank_is_swept_and_no_other(bank, tmp_path):
    other = shutil.copytree(bank, tmp_path / "other")
    rebuild(other, "other")
    cached(other), cached(bank)
    rebuild(other, "other")  # as a reinstall does
    rebuild(bank, "rebuilt")
    cached(bank)
    assert sorted(os.listdir(cache_dir() / "banks")) == ["other", "rebuilt"]
    shutil.rmtree(other)
    cached(bank, "more")
    assert os.listdir(cache_dir() / "banks") == ["rebuilt"]


def test_a_folder_that_is_in_use_is_swept_later(bank, monkeypatch):
    cached(bank)
    shutil.rmtree(bank)
    with monkeypatch.context() as patch:
        patch.setattr(caching, "remove", lambda path: path.suffix != ".npy" and remove(path))
        caching.sweep()
    assert list(cache_dir().rglob("*.npy"))
    caching.sweep()
    assert not os.listdir(cache_dir() / "banks")


def test_a_cache_that_cannot_be_written_gets_one_warning(bank):
    cache_dir().parent.write_text("a file where the folder should be")
    with pytest.warns(pinjie.PinjieWarning, match="cannot write to the cache") as warned:
        assert all(np.array_equal(cached(bank, name), VALUES) for name in ("one", "two"))
    assert len(warned) == 1


def test_the_command_shows_and_clears(cli, bank):
    assert cli("cache").out.split() == ["0.0", "MB", "in", str(cache_dir())]
    cached(bank)
    assert cli("cache").out.split() == ["2.4", "MB", "banks", "2.4", "MB", "in", str(cache_dir())]
    assert "2.4 MB  cleared" in cli("cache", "--clear").out
    assert not os.listdir(cache_dir()) and np.array_equal(cached(bank), VALUES)

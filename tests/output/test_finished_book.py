"""Covers, tags, timings, loudness and stale files. ffmpeg is the judge of what was written."""

import json
import shutil
import struct
import subprocess
import zlib

import numpy as np
import pytest
import soundfile

from pinjie.output.levelling import levelled
from pinjie.signal.loudness import lufs

BOOK = "《渡口》\n作者：佚名\n第一章 船\n船来了。\n第二章 雨\n下雨了。\n第三章 晴\n天晴了。\n"
pytestmark = pytest.mark.skipif(not shutil.which("ffprobe"), reason="ffmpeg is not installed")


def png(shade):
    def chunk(kind, data):
        return len(data).to_bytes(4) + kind + data + zlib.crc32(kind + data).to_bytes(4)

    header, rows = struct.pack(">IIBBBBB", 8, 8, 8, 0, 0, 0, 0), zlib.compress((b"\0" + bytes([shade]) * 8) * 8)
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", rows) + chunk(b"IEND", b"")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.png").write_bytes(png(200))


def run(*command):
    done = subprocess.run([command[0], "-v", "error", *command[1:]], capture_output=True, check=True)
    assert not done.stderr
    return done.stdout


def probe(path):
    return json.loads(run("ffprobe", "-of", "json", "-show_chapters", "-show_format", "-show_streams", path))


def cover_of(path):
    assert [stream["disposition"]["attached_pic"] for stream in probe(path)["streams"]].count(1) == 1
    return run("ffmpeg", "-i", path, "-map", "0:v", "-c", "copy", "-f", "image2pipe", "-")


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize(
    "manifest",
    [
        '<item id="c" href="a.png" properties="cover-image"/>',
        '<meta name="cover" content="c"/><item id="c" href="a.png"/>',
    ],
)
def test_an_epubs_cover_is_the_books_unless_another_is_given(cli, make_epub, manifest):
    book = make_epub({"a": "<h1>船</h1><p>船来了。", "b": "<h1>雨</h1><p>下雨了。"}, {"OEBPS/a.png": png(9)}, manifest)
    assert cli("say", "-f", book, "-o", "a.m4b").status == 0
    assert cover_of("a.m4b") == png(9)
    assert [chapter["tags"]["title"] for chapter in probe("a.m4b")["chapters"]] == ["船", "雨"]
    assert cli("say", "-f", book, "-o", "a.mp3", "--cover", "mine.png").status == 0
    assert cover_of("a.mp3") == png(200)


@pytest.mark.parametrize("kind", ["mp3", "m4a", "aac", "wav", "flac", "ogg", "opus"])
def test_chapter_files_have_tags(cli, tmp_path, kind):
    done = cli("say", BOOK, "--chapters", "--only", 3, "-o", "book", "--extension", kind, "--cover", "mine.png")
    assert (done.status, done.err) == (0, "")
    found = probe(path := f"book/0003 第二章 雨.{kind}")
    tags = {k.lower(): v for part in (found["streams"][0], found["format"]) for k, v in part.get("tags", {}).items()}
    assert [tags[name] for name in ("title", "album", "artist", "track")] == ["第二章 雨", "渡口", "佚名", "3"]
    assert (tmp_path / "book/cover.png").read_bytes() == png(200)
    if kind in ("mp3", "m4a", "aac", "wav"):
        assert cover_of(path) == png(200)
    if kind in ("mp3", "wav"):
        decoded = run("ffmpeg", "-i", path, "-vn", "-f", "s16le", "-")
        assert len(soundfile.read(path)[0]) == len(decoded) // 2 > 24000


def test_a_cover_must_be_a_picture(cli, tmp_path):
    (tmp_path / "a.jpg").write_text("<html>")
    done = cli("say", BOOK, "-o", "a.m4b", "--cover", "a.jpg")
    assert done.status == 2 and "must be a JPEG or PNG" in done.err and not (tmp_path / "a.m4b").exists()


def test_a_damaged_cover_does_not_cost_the_book(cli, tmp_path):
    (tmp_path / "a.png").write_bytes(png(9)[:20])
    done = cli("say", BOOK, "-o", "a.m4b", "--cover", "a.png")
    assert done.status == 0 and "left out the cover" in done.err and len(probe("a.m4b")["chapters"]) == 4


def test_each_chapter_has_timings_from_its_own_start(cli, tmp_path):
    assert cli("say", BOOK, "--chapters", "-o", "book", "--timings", "lrc").status == 0
    assert cli("say", "第二章 雨\n下雨了。", "-o", "a.wav", "--timings", "a.lrc").status == 0
    assert (tmp_path / "book/0003 第二章 雨.lrc").read_bytes() == (tmp_path / "a.lrc").read_bytes()
    done = cli("say", BOOK, "--chapters", "-o", "book", "--timings", "a.lrc")
    assert done.status == 2 and "takes a format" in done.err


def test_stale_files_go_and_no_others(cli, tmp_path):
    folder, text = tmp_path / "book", BOOK.partition("佚名\n")[2] + "第四章 雪\n下雪了。"
    assert cli("say", text, "--chapters", "-o", folder, "--timings", "lrc").status == 0
    (folder / "0004 第四章 雪.lrc").write_text("corrected by hand")
    shutil.copy2(folder / "0002 第二章 雨.wav", folder / "0009 mine.wav")
    before = names(folder)
    assert cli("say", text, "--chapters", "-o", folder, "--only", 1).status == 0 and names(folder) == before
    done = cli("say", text.replace("第二章 雨\n下雨了。\n", ""), "--chapters", "-o", folder)
    assert done.status == 0 and "removed 0002 第二章 雨.lrc and 4 more" in done.err
    kept = ["0001 第一章 船.lrc", "0001 第一章 船.wav", "0002 第三章 晴.wav", "0003 第四章 雪.wav"]
    assert names(folder) == [*kept, "0004 第四章 雪.lrc", "0009 mine.wav"]


@pytest.mark.parametrize(("name", "wanted"), [("a.wav", -30), ("a.mp3", -14), ("a.m4b", -16), ("a.opus", -18)])
def test_loudness_is_as_asked_with_no_clipping(cli, ebur128, name, wanted):
    text = "第一章\n天黑了，老人站在渡口等船。他想到对岸去看女儿。\n第二章\n三天以后，船才慢慢地开过来。"
    assert cli("say", text, "-o", name, "--loudness", wanted).status == 0
    loudness, peak = ebur128(name)
    assert loudness == pytest.approx(wanted, abs=1) and peak < 0


@pytest.mark.parametrize("rate", [8000, 22050, 48000])
def test_the_meter_reads_the_standards_own_tone(rate):
    tone = np.sin(2 * np.pi * 997 * np.arange(3 * rate) / rate)
    assert lufs(np.array_split(tone, 7), rate) == pytest.approx(-3.01, abs=0.05)


def test_levelling_holds_down_the_highest_frequencies_too():
    samples = np.random.default_rng(0).normal(0, 0.01, 24000 * 3).astype(np.float32)
    samples[30000:30400] += np.resize([0.5, -0.5], 400) * np.hanning(400)
    assert np.abs(np.concatenate([*levelled([samples], 24000, -14)])).max() < 10 ** (-2.9 / 20)


def test_levelling_only_scales_what_is_quiet_and_leaves_silence():
    noise = np.random.default_rng(0).uniform(-0.2, 0.2, 25 * 8000).astype(np.float32)
    quieter = np.concatenate([*levelled([noise], 8000, -30)])
    np.testing.assert_allclose(quieter, noise * quieter.std() / noise.std(), atol=1e-4)
    assert not np.concatenate([*levelled([np.zeros(100, np.float32)], 8000, -16)]).any()

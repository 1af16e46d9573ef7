import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from pinjie.chapters import chapters
from pinjie.voice import Voice
from pinjie.voice.reading import open_document

BOOK = "楔子\n很久以前。\n第一章 渡口/夜\n船来了。\n第二章 雨\n下雨了。\n"
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffprobe"), reason="ffmpeg is not installed")


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def probe(path):
    command = ["ffprobe", "-v", "error", "-of", "json", "-show_chapters", "-show_format", "-show_streams", path]
    done = subprocess.run(command, capture_output=True, check=True)
    assert not done.stderr
    return json.loads(done.stdout)


def decoded(path):
    command = ["ffmpeg", "-v", "error", "-i", path, "-f", "f32le", "-"]
    return np.frombuffer(subprocess.run(command, capture_output=True, check=True).stdout, np.float32)


@pytest.mark.parametrize(
    ("text", "titles"),
    [
        (
            "渡口\n\n第一卷 春\n第1章 船\n第三章讲过这件事。\n第一节 甲\n文\n　　第 二 回 雨？\n文\n第一回合\n尾声\n文",
            ["渡口", "第1章 船", "第 二 回 雨？", "尾声"],
        ),
        ("第一章 船\n第二章 雨\n\n第一章 船\n文\n第二章 雨\n文", ["第一章 船", "第二章 雨"]),
        ("# 书\n文\n## 船\n### 甲\n文\n### 乙\n文\n## 雨\n文", ["书", "船", "雨"]),
        ("只有一段。", ["只有一段。"]),
    ],
)
def test_where_chapters_start(text, titles):
    found = chapters(open_document(text))
    assert [chapter.title for chapter in found] == titles
    assert [b.text for c in found for b in c.blocks] == [b.text for b in open_document(text).blocks if b.text.strip()]


def test_a_file_for_each_chapter(cli, voice, tmp_path):
    assert cli("say", BOOK, "--chapters", "-o", "book", "--extension", "flac").status == 0
    files = sorted((tmp_path / "book").iterdir())
    assert [file.name for file in files] == ["0001 楔子.flac", "0002 第一章 渡口 夜.flac", "0003 第二章 雨.flac"]
    expected = voice.say("第二章 雨\n下雨了。").samples
    np.testing.assert_allclose(soundfile.read(files[2])[0][: len(expected)], expected, atol=1e-4)


@needs_ffmpeg
def test_m4b_has_the_title_and_a_mark_where_each_chapter_sounds(cli, voice, make_epub):
    book = make_epub({"a": "<h1>渡口=;#</h1><p>船来了。", "b": "<h1>……</h1>……", "c": "<h1>夜雨</h1><p>下雨了。"})
    assert cli("say", "-f", book, "-o", "a.m4b").status == 0
    found = probe("a.m4b")
    assert [found["format"]["tags"][tag] for tag in ("title", "artist")] == ["渡口", "佚名"]
    assert [chapter["tags"]["title"] for chapter in found["chapters"]] == ["渡口=;#", "夜雨"]
    expected, start = voice.say("夜雨\n下雨了。").samples, round(float(found["chapters"][1]["start_time"]) * voice.rate)
    lags = np.correlate(decoded("a.m4b")[start - 500 : start + 8500], expected[:8000])
    assert abs(lags.argmax() - 500) < voice.rate / 1000


@pytest.mark.parametrize("out", [["--chapters", "-o", "book"], pytest.param(["-o", "book.m4b"], marks=needs_ffmpeg)])
def test_a_stopped_run_resumes(cli, tmp_path, monkeypatch, out):
    spoken, speak, stop_at = [], Voice.speak, ["下雨了。"]

    def watched(self, sentence, controls):
        if sentence.normalized in stop_at:
            raise KeyboardInterrupt
        spoken.append(sentence.normalized)
        return speak(self, sentence, controls)

    def run(*arguments):
        spoken.clear()
        return cli("say", *arguments, *out).status, [text for text in spoken if text.endswith("。")]

    monkeypatch.setattr(Voice, "speak", watched)
    assert run(BOOK) == (130, ["很久以前。", "船来了。"])
    assert not [*tmp_path.rglob(".*"), *tmp_path.glob("*.m4b")]
    assert run(BOOK, "--speed", "2")[1] == ["很久以前。", "船来了。"]
    stop_at.clear()
    assert run(BOOK.replace("船来", "船走"), "--speed", "2") == (0, ["船走了。", "下雨了。"])


@pytest.mark.parametrize(
    ("name", "asked", "rate"),
    [
        ("a.wav", 11000, 11000),
        ("a.opus", None, 24000),
        ("a.pcm", 8000, 8000),
        pytest.param("a.m4a", 44100, 44100, marks=needs_ffmpeg),
    ],
)
def test_formats_and_sample_rates(cli, voice, name, asked, rate):
    assert cli("say", "你好，世界。", "-o", name, *(["--sample-rate", asked] if asked else [])).status == 0
    if name == "a.m4a":
        samples, actual = decoded(name), int(probe(name)["streams"][0]["sample_rate"])
    else:
        samples, actual = soundfile.read(name) if name != "a.pcm" else (np.fromfile(name, "<i2") / 32767, rate)
    speech = voice.say("你好，世界。")
    assert actual == rate and len(samples) / rate == pytest.approx(speech.duration, abs=0.03)
    assert samples.std() == pytest.approx(speech.samples.std(), rel=0.15)


def test_without_ffmpeg_the_error_says_so(cli, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = cli("say", BOOK, "-o", "a.m4b")
    assert result.status == 2 and "needs the program ffmpeg" in result.err


@needs_ffmpeg
def test_jobs_give_the_same_book(tmp_path):
    text = "".join(f"第{n}章\n" + "今天的天气很好。" * 20 + "\n" for n in (1, 2))
    for jobs in "12":
        (tmp_path / jobs).mkdir()
        command = [sys.executable, "-m", "pinjie", "say", text, "-o", f"{jobs}/a.m4b", "-j", jobs]
        subprocess.run(command, check=True, timeout=120)
    assert (tmp_path / "1/a.m4b").read_bytes() == (tmp_path / "2/a.m4b").read_bytes()


@needs_ffmpeg
@pytest.mark.parametrize("name", ["a.m4a", "a.m4b"])
def test_a_small_mp4_has_the_32_bit_offsets_that_every_reader_knows(cli, tmp_path, name):
    assert cli("say", BOOK, "-o", name).status == 0
    index = (tmp_path / name).read_bytes().partition(b"mdat")[0]
    assert b"stco" in index and b"co64" not in index

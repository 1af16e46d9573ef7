"""Follows the READMEs and the guides, block by block, as a user would.

A block with a file's name above it is saved as that file. `sh` and `python` blocks are run, and a `text` block that
comes next is what they must print.
"""

import contextlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import urllib.request
from pathlib import Path
from types import SimpleNamespace

import pytest
import soundfile

from pinjie.registry import registry
from pinjie.testing import tiny_corpus
from pinjie_studio.compare import recognition

CHECKOUT = Path(__file__).parents[2]
EXTRAS = tomllib.loads((CHECKOUT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
BLOCK = re.compile(r"(?:^`([^`\n]+)`[:：]\n\n|^(<!-- The output depends .*?-->)\n)?^```(\w+)\n(.*?)^```", re.S | re.M)
TWINS = {
    "README.md": "README.zh.md",
    "docs/guides/apps.md": "docs/zh/apps.md",
    "docs/guides/your-voice.md": "docs/zh/your-voice.md",
}
# These make the environment that the tests already run in, or a key.
SET_UP = ("python3 -m venv .venv", "source .venv/bin/activate", "scripts/test", "export PINJIE_API_KEY=", "echo $")


def blocks(page):
    return BLOCK.findall((CHECKOUT / page).read_text("utf-8"))


def shape(line):
    """A line without what retraining may change: breaks, and numbers other than tones."""
    return " ".join(re.sub(r"(?<![a-z\d])\d[\d.]*", "0", re.sub(r" #\d", "", line)).split())


def assert_prints(shown, printed, loosely):
    """Each line that is shown is printed, in that order, as far as any `…`. Loosely, only a row's heading counts."""
    lines = map(shape, printed.splitlines())
    for line in shown.splitlines():
        start = re.split(r"\s\s", line)[0] if loosely else line.partition("…")[0]
        assert any(found.startswith(shape(start)) for found in lines), f"{line}\nis not in\n{printed}"


class User:
    """Types commands in the current folder. Studio's commands get a tiny bank, which is quick to analyse."""

    def __init__(self, cli, site, tiny, monkeypatch):
        self.cli, self.site, self.tiny, self.monkeypatch = cli, site, tiny, monkeypatch
        self.servers, self.address, self.names = [], "", {}

    def follow(self, page):
        printed = ""
        for file, varies, language, text in blocks(page):
            if file:
                Path(file).write_text(text, "utf-8")
            elif language == "sh":
                printed = "".join(self.run(part) for line in text.splitlines() for part in line.split(" && "))
            elif language == "python":
                with contextlib.redirect_stdout(io.StringIO()) as out:
                    exec(text, self.names)
                printed = out.getvalue()
            elif language == "text" and "0.0.0.0" not in text:
                assert_prints(text, printed, varies)

    def run(self, line):
        if line.startswith(SET_UP):
            return ""
        command, is_redirected, file = line.partition(" > ")
        if is_redirected:
            Path(file).write_text(self.run(command), "utf-8")
            return ""
        program, *arguments = shlex.split(line, comments=True)
        return getattr(self, program.removeprefix(".venv/bin/"))(*arguments) or ""

    def pinjie(self, *arguments):
        if arguments[0] in ("serve", "wyoming"):
            return self.serve(*arguments)
        if any(word.endswith(".m4b") for word in arguments) and not shutil.which("ffmpeg"):
            pytest.skip("ffmpeg is not on the PATH")
        is_studio = arguments[0] in ("explain", "compare", "tune") and "myvoice" not in arguments
        result = self.cli(*arguments, *(("--bank", self.tiny) if is_studio else ()))
        assert result.status == 0, result.err
        return result.out

    def serve(self, *arguments):
        """On a free port, and on loopback whatever the page says."""
        words = [sys.executable, "-m", "pinjie", *arguments, "--host", "127.0.0.1", "--port", "0"]
        self.servers.append(server := subprocess.Popen(words, stderr=subprocess.PIPE, encoding="utf-8"))
        printed = server.stderr.readline()
        self.address = re.match(r"Listening on (\w+://127.0.0.1:\d+)", printed)[1]
        return printed + server.stderr.readline()

    def curl(self, url, data_flag, data, out_flag, out):
        assert (data_flag, out_flag) == ("-d", "-o")
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(url.replace("http://127.0.0.1:8000", self.address), data.encode()) as reply:
            Path(out).write_bytes(reply.read())

    def pip(self, *arguments):
        folder, _, extras = next(word for word in arguments if word.startswith(".")).partition("[")
        if not Path(folder, "pyproject.toml").exists():  # Pinjie itself
            assert folder == "." and set(re.findall(r"\w+", extras)) <= EXTRAS.keys()
            return
        self.site.install(Path(folder).resolve())
        for path in self.site.paths:
            self.monkeypatch.syspath_prepend(path)
        registry.cache_clear()

    def pytest(self):
        assert "2 passed" in self.site.python("-m", "pytest", "-q").stdout

    def cd(self, folder):
        os.chdir(folder)

    def ls(self, folder):
        return "\n".join(sorted(path.name for path in Path(folder).glob("[!.]*")))

    def cat(self, file):
        return Path(file).read_text("utf-8")

    def cp(self, flag, *paths):
        assert flag == "-r"
        for source in map(Path, paths[:-1]):
            (shutil.copytree if source.is_dir() else shutil.copy)(source, Path(paths[-1], source.name))


@pytest.fixture(scope="module")
def recordings(home, tmp_path_factory):
    return tiny_corpus(tmp_path_factory.mktemp("recordings"))


@pytest.fixture
def user(cli, site, tiny, recordings, make_epub, as_whisper, tmp_path, monkeypatch):
    """In a folder with what the pages take a user to have, and with a recogniser that always hears the same."""
    shutil.copytree(recordings, tmp_path / "recordings")
    shutil.copy(recognition.SENTENCES, tmp_path / "novel.txt")
    make_epub({"1.xhtml": "<h1>第一章</h1><p>你好。</p>"})
    (tmp_path / "few.txt").write_text("今天天气很好。\n明天呢？\n", "utf-8")
    monkeypatch.setattr(recognition, "SENTENCES", tmp_path / "few.txt")
    recogniser = SimpleNamespace(transcribe=lambda clips: ("今天天气很好" for _ in clips))
    as_whisper(lambda model: recogniser)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", None)
    yield (user := User(cli, site, tiny, monkeypatch))
    for server in user.servers:
        server.terminate()
        server.communicate()
    registry.cache_clear()


@pytest.mark.parametrize(
    ("page", "sounds", "others"),
    [
        ("README.md", "hello.wav me.wav", "book.m4b compare.html my-cost/voice.yaml"),
        ("docs/guides/audiobook.md", "try.mp3 try-liu.mp3 story.mp3", "story.m4b book.m4b"),
        ("docs/guides/correcting.md", "yueyue.wav", ""),
        ("docs/guides/apps.md", "hello.mp3", ""),
        ("docs/guides/your-voice.md", "me.wav", "script.txt myvoice/report.txt"),
        ("docs/guides/first-cost.md", "", "pitch-leap/compare.html"),
        ("docs/reference/plugins.md", "hello.wav", ""),
        ("docs/zh/speaking.md", "hello.mp3 hello.flac liu.wav dubbed.wav yueyue.wav", "book.m4b"),
    ],
)
def test_following(user, tmp_path, page, sounds, others):
    user.follow(page)
    assert all(soundfile.info(tmp_path / name).duration > 0.5 for name in sounds.split())
    assert all((tmp_path / name).stat().st_size for name in others.split())


def test_following_the_studio_page(user, tmp_path):
    before = set(tmp_path.iterdir())
    user.follow("docs/reference/studio.md")
    written = {"explain.html", "compare.html", "test.html", "test.key.csv", "tuned.yaml", "table.csv", "table.md"}
    assert {path.name for path in set(tmp_path.iterdir()) - before} == written


@pytest.mark.parametrize("page", TWINS)
def test_both_languages_have_the_same_examples(page):
    """So that following one is following both."""
    english, chinese = (
        [(language, re.sub(r" +# .*", "", text)) for _, _, language, text in blocks(name)]
        for name in (page, TWINS[page])
    )
    assert english == chinese


def test_both_readmes_have_the_same_figures():
    english, chinese = (
        re.findall(r"\d[\d.,]*\d|\d", (CHECKOUT / name).read_text("utf-8").split(heading)[1].split("\n## ")[0])
        for name, heading in (("README.md", "## Figures"), ("README.zh.md", "## 指标"))
    )
    assert english == chinese and len(english) > 10


def test_wrong_output_is_noticed():
    assert_prints("ni2 #1 hao3 …\n12 s", "ni2 hao3 #4 ma5\n3.5 s", loosely=False)
    with pytest.raises(AssertionError):
        assert_prints("ni3 hao3", "ni2 hao3", loosely=False)

"""Follows docs/plugins.md and docs/studio.md, block by block."""

import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import soundfile

from pinjie.registry import registry
from pinjie.testing import tiny_corpus

DOCS = Path(__file__).parents[2] / "docs"
BLOCK = re.compile(r"(?:^`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.S | re.M)


@pytest.fixture
def follow(cli, site, tmp_path, monkeypatch):
    """Runs each `sh` block of a page, and writes each block that has a file's name above it. `more` goes to pinjie."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", None)

    def run(program, *arguments, more):
        if program == "pinjie":
            result = cli(*arguments, *more)
            assert result.status == 0, result.err
        elif program == "pip":
            site.install(Path(next(word for word in arguments if word.startswith("."))).resolve())
            for path in site.paths:
                monkeypatch.syspath_prepend(path)
            registry.cache_clear()
        elif program == "pytest":
            assert "2 passed" in site.python("-m", "pytest", "-q").stdout
        elif program == "cd":
            os.chdir(*arguments)
        else:
            assert (program, arguments[0]) == ("cp", "-r")
            for source in map(Path, arguments[1:-1]):
                (shutil.copytree if source.is_dir() else shutil.copy)(source, Path(arguments[-1], source.name))

    def follow_(page, *more):
        for file, language, text in BLOCK.findall((DOCS / page).read_text("utf-8")):
            if file:
                assert Path(file).exists()
                Path(file).write_text(text, "utf-8")
            for line in text.splitlines() if language == "sh" else ():
                run(*shlex.split(line), more=more)

    yield follow_
    registry.cache_clear()


def test_the_tutorial(follow, tmp_path):
    tiny_corpus(tmp_path / "recordings")
    follow("plugins.md")
    assert "pitch-leap" in (tmp_path / "pitch-leap/explain.html").read_text("utf-8")
    assert "Blind listening test" in (tmp_path / "pitch-leap/compare.html").read_text("utf-8")
    assert soundfile.info(tmp_path / "hello.wav").duration > 0.5


def test_the_studio_page(follow, tiny, tmp_path):
    follow("studio.md", "--bank", tiny)
    written = {"explain.html", "compare.html", "test.html", "test.key.csv", "tuned.yaml"}
    assert {path.name for path in tmp_path.iterdir()} == written

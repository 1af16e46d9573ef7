"""What Pinjie does differently on Windows, with stand-ins for the system. scripts/check-windows runs the real thing."""

import errno
import io
import json
import os
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import pinjie
from pinjie import stopping
from pinjie.bank import arrays
from pinjie.cli import app, player


@pytest.fixture
def on_windows(monkeypatch):
    """Only Pinjie's modules are told so, and not the libraries that they use."""

    class System:
        platform = "win32"

        def __getattr__(self, name):
            return getattr(sys, name)

    for module in (app, arrays, player, stopping):
        monkeypatch.setattr(module, "sys", System())


def test_a_voice_in_use_holds_no_file_of_its_bank(on_windows, tiny, tmp_path):
    process = pytest.importorskip("psutil").Process()
    bank = shutil.copytree(tiny, tmp_path / "bank")
    voice = pinjie.Voice(pinjie.load_voice(bank=bank).profile, keep=True)
    assert len(voice.say("你好").samples)
    held = [*process.open_files(), *getattr(process, "memory_maps", list)()]
    assert [file.path for file in held if Path(file.path).is_relative_to(bank)] == []


def test_a_worker_asks_the_system_whether_its_parent_lives(on_windows, monkeypatch):
    running, ended, closed = 258, 0, []

    def open_process(access, inherit, pid):
        if pid not in (running, ended):
            raise OSError("no such process")
        return pid

    calls = {"OpenProcess": open_process, "WaitForSingleObject": lambda pid, _: pid, "CloseHandle": closed.append}
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(SYNCHRONIZE=1, WAIT_TIMEOUT=running, **calls))
    assert [stopping._lives(pid) for pid in (running, ended, os.getppid())] == [True, False, False]
    assert closed == [running, ended]


@pytest.fixture
def piped(on_windows, monkeypatch):
    """Runs a command into a pipe, in a console with this code page."""

    def run(code_page, *arguments, stream=io.TextIOWrapper, raw=io.FileIO):
        kernel = SimpleNamespace(GetConsoleOutputCP=lambda: code_page)
        monkeypatch.setattr(app, "ctypes", SimpleNamespace(CDLL=lambda name: kernel))
        reading, writing = os.pipe()
        with open(reading, "rb") as pipe:
            with stream(io.BufferedWriter(raw(writing, "wb"))) as out, monkeypatch.context() as patch:
                patch.setattr(sys, "stdout", out)
                app.main(arguments)
            return pipe.read()

    return run


@pytest.mark.skipif(sys.flags.utf8_mode, reason="Python was told to use UTF-8 everywhere")
@pytest.mark.parametrize(("code_page", "encoding"), [(936, "gbk"), (950, "big5"), (437, "utf-8"), (0, "utf-8")])
def test_a_pipe_follows_a_chinese_console_but_json_does_not(piped, code_page, encoding):
    assert piped(code_page, "read", "你好").decode(encoding).startswith("你好")
    assert json.loads(piped(code_page, "read", "你好", "--json").decode())["text"] == "你好"


def test_a_closed_pipe_is_no_error(piped, capsys):
    class Closed(io.TextIOWrapper):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    assert piped(0, "read", "你好", stream=Closed) == b"" and capsys.readouterr().err == ""


def test_a_pipe_that_claims_to_seek_gets_one_header(piped):
    class Claiming(io.FileIO):
        def seekable(self):
            return True

        def seek(self, *place):
            return 0

        tell = seek

    assert piped(0, "say", "好", "--speed", "4", "-o", "-", raw=Claiming).count(b"RIFF") == 1


class Speakers:
    """Stands in for the package sounddevice."""

    PortAudioError = RuntimeError

    def __init__(self):
        self.played = []
        self.write = self.played.extend

    def OutputStream(self, rate, **options):
        return self

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass


def test_playing_starts_before_the_rest_is_made(on_windows, monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", speakers := Speakers())
    sound = np.linspace(-1, 1, 9000, dtype=np.float32)

    def chunks():
        yield sound[:5000]
        assert len(speakers.played) == 5000
        yield sound[5000:]

    player.play(chunks(), 24000)
    np.testing.assert_array_equal(speakers.played, sound)


def test_with_no_speakers_it_says_how_to_save(on_windows, monkeypatch):
    def refuse(*arguments, **options):
        raise RuntimeError("no device")

    monkeypatch.setitem(sys.modules, "sounddevice", SimpleNamespace(PortAudioError=RuntimeError, OutputStream=refuse))
    monkeypatch.setenv("PATH", "")
    with pytest.raises(pinjie.PinjieError, match=r"no device.*-o FILE"):
        player.play([np.zeros(9, np.float32)], 24000)

"""Finds commands, and turns errors and warnings into single lines."""

import contextlib
import ctypes
import errno
import importlib
import io
import os
import stat
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn, TextIO

import click

from pinjie import stopping
from pinjie.errors import PinjieError, PinjieWarning, did_you_mean
from pinjie.registry import registry

_CORE = {"say": "say", "read": "read", "voices": "lists", "plugins": "lists", "cache": "cache"}
_CHINESE_CODE_PAGES = {936: "cp936", 950: "cp950", 54936: "gb18030"}


class _Commands(click.Group):
    """Imports a command only when it is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*_CORE, *(name for name in registry().entries("command") if name not in _CORE)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name in _CORE:
            return getattr(importlib.import_module(f"pinjie.cli.{_CORE[cmd_name]}"), cmd_name)
        if cmd_name not in (names := self.list_commands(ctx)):
            raise PinjieError(f'no command is called "{cmd_name}".{did_you_mean(cmd_name, names)} Try `pinjie --help`.')
        try:
            return registry().get("command", cmd_name)
        except PinjieError as error:
            return _broken(cmd_name, error)


def _broken(name: str, error: PinjieError) -> click.Command:
    """Stands in for a command that cannot be imported, so that `--help` still lists the others."""

    @click.command(name, help="(failed to load)", context_settings={"ignore_unknown_options": True})
    @click.argument("arguments", nargs=-1)
    def command(arguments: tuple[str, ...]) -> None:
        raise error

    return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="pinjie")
def pinjie() -> None:
    """Mandarin text-to-speech by unit selection."""


def _fail(message: str) -> NoReturn:
    click.echo("pinjie: " + " ".join(message.splitlines()), err=True)
    sys.exit(2)


def _is_windows_pipe(stream: TextIO) -> bool:
    with contextlib.suppress(OSError):  # it may not be a file at all
        return sys.platform == "win32" and stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    return False


def _encoding_for(stream: TextIO, arguments: Sequence[str]) -> str | None:
    """UTF-8, but for a terminal, and for a pipe that a Chinese console will read in its code page. JSON stays UTF-8."""
    if _is_windows_pipe(stream) and not sys.flags.utf8_mode and "--json" not in arguments:
        return _CHINESE_CODE_PAGES.get(ctypes.CDLL("kernel32").GetConsoleOutputCP(), "utf-8")
    return None if stream.isatty() else "utf-8"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command line. A user's mistake exits 2 with one line."""
    # The matrices are small: threads of the linear algebra library only slow the start, and fight with --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=_encoding_for(stream, arguments or sys.argv), errors="backslashreplace")
    if _is_windows_pipe(sys.stdout):  # Python takes it for a file, and a WAV's last header would follow its samples
        sys.stdout.buffer.seekable = lambda: False  # type: ignore[method-assign]
    shown: set[str] = set()
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
        if not issubclass(category, PinjieWarning):
            usual(message, category, *rest, **named)
        elif str(message) not in shown:
            shown.add(str(message))
            click.echo(f"pinjie: warning: {message}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", PinjieWarning)
        warnings.showwarning = show
        try:
            with stopping.on_signals():
                status = pinjie.main(arguments, "pinjie", standalone_mode=False)
            if status:
                sys.exit(status)
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
        except click.ClickException as error:
            _fail(error.format_message())
        except PinjieError as error:
            _fail(str(error))
        except (click.Abort, KeyboardInterrupt):
            sys.exit(130)
        except OSError as error:
            is_closed = error.errno == errno.EINVAL and not error.filename and _is_windows_pipe(sys.stdout)
            if not (is_closed or isinstance(error, BrokenPipeError)):
                _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

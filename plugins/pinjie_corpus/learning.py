"""`pinjie train` and `pinjie script`, whose subcommands are components."""

import dataclasses
import sys
import types
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pinjie.cli import work_options
from pinjie.errors import PinjieError
from pinjie.paths import atomic
from pinjie.profile import help_of, options_of, voices
from pinjie.registry import registry


def _parameter(option: Any) -> click.Parameter:
    """A flag for one of `options_of`, or an argument if it is required."""
    kind = option.type
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        kind = next(member for member in typing.get_args(kind) if member is not types.NoneType)
    several = typing.get_origin(kind) in (list, tuple)
    kind = typing.get_args(kind)[0] if several else kind
    if typing.get_origin(kind) is typing.Literal:
        kind = click.Choice(typing.get_args(kind))
    kind = click.Path(path_type=Path) if kind is Path else kind
    if option.default is dataclasses.MISSING:
        return click.Argument([option.name], type=kind, nargs=-1 if several else 1, required=True)
    flag = "--" + option.name.replace("_", "-")
    flag += f"/--no-{flag[2:]}" if kind is bool else ""
    return click.Option(
        [flag], type=kind, default=option.default, multiple=several, help=option.help, show_default=True
    )


class _Components(click.Group):
    """A subcommand for each component of one kind."""

    def __init__(self, name: str, kind: str, wrap: Callable[[Callable[..., Any]], click.Command], help: str) -> None:
        super().__init__(name, help=help)
        self._kind, self._wrap = kind, wrap

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(registry().entries(self._kind))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        component = registry().get(self._kind, cmd_name)

        def build(**options: Any) -> Any:
            try:
                return component(**options)
            except ValueError as error:
                raise PinjieError(f"{cmd_name}: {error}") from error

        command = self._wrap(build)
        command.name, command.help = cmd_name, help_of(component)
        command.params += map(_parameter, options_of(component).values())
        return command


def _path_or_voice(context: click.Context, parameter: click.Parameter, data: Path) -> Path:
    """What a trainer learns from is a path that exists, or else a voice's name."""
    if data.exists():
        return data
    if str(data) in (known := voices()):
        return known[str(data)]
    raise click.BadParameter(f"Path '{data}' does not exist.")


def _trainer(build: Callable[..., Any]) -> click.Command:
    @click.command()
    @click.argument("data", type=click.Path(path_type=Path), callback=_path_or_voice)
    @click.option("-o", "--out", required=True, type=click.Path(path_type=Path), help="The model's file.")
    @work_options
    def command(data: Path, out: Path, **options: Any) -> None:
        with atomic(out) as temporary:
            report = build(**options)(data, temporary)
        click.echo(report)

    return command


def _script(build: Callable[..., Any]) -> click.Command:
    @click.command()
    @click.option("-o", "--out", type=click.Path(path_type=Path), help="Write to this file, not standard output.")
    def command(out: Path | None, **options: Any) -> None:
        lines = (f"{line}\n" for line in build(**options)())
        if out is None or str(out) == "-":
            sys.stdout.writelines(lines)
            return
        with atomic(out) as temporary, temporary.open("w", encoding="utf-8") as file:
            file.writelines(lines)

    return command


train = _Components("train", "trainer", _trainer, "Learn a model that a profile can name.")
script = _Components("script", "script", _script, "Write a recording script.")

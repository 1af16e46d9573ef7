"""`pinjie voices` and `pinjie plugins`."""

import dataclasses
import textwrap

import click

from pinjie.bank.files import read_manifest
from pinjie.errors import PinjieError
from pinjie.profile import load_profile, named
from pinjie.profile.options import describe, help_of, options_of
from pinjie.registry import KINDS, registry
from pinjie.signal import FRAME_RATE


@click.command()
def voices() -> None:
    """List the voices and banks that have a name."""
    for name, path in named.voices().items():
        try:
            profile = load_profile(name)
            bank = read_manifest(profile.bank_folder())
        except PinjieError as error:
            click.echo(f"{name:<12}cannot be used: {error}")
            continue
        if path.is_file():
            click.echo(f"{name:<12}{profile.data.get('description', 'A profile')}")
        else:
            size = f"{bank['frames'] / FRAME_RATE / 60:.0f} minutes, {bank['syllables']} syllables, {bank['rate']} Hz"
            about = (bank.get(key) for key in ("speaker", "licence"))
            click.echo(f"{name:<12}A bank: {'; '.join(filter(None, [size, *about]))}")


@click.command()
@click.argument("kind", required=False, type=click.Choice(list(KINDS)), metavar="[KIND]")
def plugins(kind: str | None) -> None:
    """List the components of every plugin, with their options.

    KIND, such as join-cost, lists one kind with the whole of its help.
    """
    for each in [kind] if kind else KINDS:
        click.echo(each)
        for name, entry in registry().entries(each).items():
            click.echo(f"  {name}  ({entry.plugin})")
            click.echo(textwrap.indent("\n".join(_about(each, name, whole=bool(kind))), " " * 6))
    for plugin, reason in registry().failures.items():
        click.echo(f"failed to load: {plugin}: {reason}")
    for plugin in registry().disabled:
        click.echo(f"disabled: {plugin}")


def _about(kind: str, name: str, whole: bool) -> list[str]:
    try:
        component = registry().get(kind, name)
    except PinjieError as error:
        return [str(error)]
    if kind == "voice":
        return [str(component)]
    lines = (component.help or "" if kind == "command" else help_of(component)).splitlines()[: None if whole else 1]
    for option in options_of(component).values():
        default = "required" if option.default is dataclasses.MISSING else f"default {option.default}"
        lines.append(f"{option.name}: {describe(option.type)}, {default}. {option.help}".rstrip())
    return lines

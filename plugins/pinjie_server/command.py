"""`pinjie serve` and `pinjie wyoming`. Each imports its extra only when it runs, so that `--help` works without."""

import functools
import importlib.util
import os
import re
import sys
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from pinjie import PinjieError, PinjieWarning
from pinjie.cli import dialogue_option, voice_options
from pinjie.profile import Profile
from pinjie_server import network

if TYPE_CHECKING:
    from pinjie_server.voices import Voices

_KEY_VARIABLE = "PINJIE_API_KEY"

Command = Callable[..., Any]


def _server_options(port: int) -> Callable[[Command], Command]:
    """What both servers take."""
    option = functools.partial(click.option, show_default=True)
    options = [
        option("--host", default="127.0.0.1", help="The address to listen on; 0.0.0.0 lets other machines in."),
        option("--port", type=click.IntRange(0, 65535), default=port, help="0 takes any free port."),
        option("-j", "--jobs", "--workers", type=click.IntRange(1), default=1, help="Processes to serve with."),
        option("--max-requests", type=click.IntRange(1), default=64, help="Requests at once; more are refused."),
    ]

    def add(command: Command) -> Command:
        for each in reversed(options):
            command = each(command)
        return command

    return add


@click.command()
@voice_options
@dialogue_option
@_server_options(port=8000)
@click.option("--api-key", metavar="KEY", help=f"Require this bearer key. {_KEY_VARIABLE} sets it too.")
@click.option("--allow-origin", "origins", multiple=True, metavar="URL", help="Let web pages of this origin call it.")
def serve(
    profile: Profile, host: str, port: int, jobs: int, max_requests: int, api_key: str | None, origins: tuple[str, ...]
) -> None:
    """Serve OpenAI's speech API, Legado and a listening page.

    The voice options set the default voice. Every voice that `pinjie voices` lists is served too.
    """
    _check_machine("serve", "server", ("starlette", "uvicorn", "segno", "ifaddr"), jobs)
    key, origins = _checked_key(api_key), tuple(map(_checked_origin, origins))

    from pinjie_server import workers
    from pinjie_server.app import serve_http
    from pinjie_server.guard import Access

    with network.listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        if not network.is_loopback(address) and key is None:
            _warn(f"anyone who can reach {host} can use this server; --api-key requires a key")
        voices = _load_voices(profile)
        url = f"http://{network.authority(address, port)}"
        _tell(f"Listening on {url}/ (the base URL for OpenAI clients is {url}/v1). Ctrl-C stops it.")
        if network.is_loopback(address):
            _tell("Only this machine can reach it. For a phone or another machine, add --host 0.0.0.0 and --api-key.")
        for outward in network.outward_addresses(address):
            needs = "which asks for the API key" if key else "with no key"
            _tell(f"On the local network: http://{network.authority(outward, port)}/, {needs}.")
        service = functools.partial(serve_http, Access(key, origins, address))
        workers.run(service, listener, voices, max_requests, jobs)


@click.command()
@voice_options
@dialogue_option
@_server_options(port=10200)
def wyoming(profile: Profile, host: str, port: int, jobs: int, max_requests: int) -> None:
    """Serve Home Assistant, by the Wyoming protocol.

    The voice options set the default voice. Every voice that `pinjie voices` lists is served too.
    """
    _check_machine("wyoming", "wyoming", ("wyoming", "ifaddr"), jobs)

    from pinjie_server import workers
    from pinjie_server.wyoming.server import serve_wyoming

    with network.listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        if not network.is_loopback(address):
            _warn(f"anyone who can reach {host} can use this server: the Wyoming protocol has no key")
        voices = _load_voices(profile)
        _tell(f"Listening on tcp://{network.authority(address, port)} (the Wyoming protocol). Ctrl-C stops it.")
        if network.is_loopback(address):
            _tell("Only this machine can reach it. For Home Assistant on another, or in Docker, add --host 0.0.0.0.")
        for outward in network.outward_addresses(address):
            _tell(f"On the local network: host {outward}, port {port}.")
        workers.run(serve_wyoming, listener, voices, max_requests, jobs)


def _check_machine(command: str, extra: str, modules: tuple[str, ...], jobs: int) -> None:
    if not all(map(importlib.util.find_spec, modules)):
        raise PinjieError(f'{command} needs the {extra} extra: pip install ".[{extra}]"')
    if jobs > 1 and sys.platform == "win32":
        raise PinjieError(f"on Windows, {command} runs as one process: leave out --jobs")


def _checked_key(flag: str | None) -> str | None:
    key = os.environ.get(_KEY_VARIABLE) if flag is None else flag
    if key is not None and not re.fullmatch(r"[!-~]+", key):
        raise PinjieError(f"the key in --api-key or {_KEY_VARIABLE} must be ASCII with no spaces, and not empty")
    return key


def _checked_origin(written: str) -> str:
    origin = written.lower().removesuffix("/")
    if not re.fullmatch(r"\*|[a-z][a-z\d+.-]*://[^/\s]+", origin):
        raise PinjieError(f"--allow-origin {origin}: write a scheme and a host, such as http://localhost:3000")
    return origin


def _load_voices(profile: Profile) -> "Voices":
    from pinjie_server.voices import Voices

    given = click.get_current_context().params
    return Voices(profile, bank=given["bank"], lexicon=given["lexicon"], dialogue=given["dialogue"])


def _warn(message: str) -> None:
    warnings.warn(message, PinjieWarning, stacklevel=1)


def _tell(line: str) -> None:
    click.echo(line, err=True)

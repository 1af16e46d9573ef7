"""`pinjie serve`. It imports the `server` extra only when it runs, so that `--help` works without it."""

import importlib.util
import ipaddress
import os
import re
import socket
import warnings

import click

from pinjie import PinjieError, PinjieWarning
from pinjie.cli import voice_options
from pinjie.profile import Profile

_KEY_VARIABLE = "PINJIE_API_KEY"


@click.command()
@voice_options
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True, help="0 takes any free port.")
@click.option("--api-key", metavar="KEY", help=f"Require this bearer key. {_KEY_VARIABLE} sets it too.")
@click.option("--allow-origin", "origins", multiple=True, metavar="URL", help="Let web pages of this origin call it.")
@click.option(
    "--max-requests",
    type=click.IntRange(1),
    default=64,
    show_default=True,
    help="Requests in progress at once; more are answered with 429.",
)
def serve(
    profile: Profile, host: str, port: int, api_key: str | None, origins: tuple[str, ...], max_requests: int
) -> None:
    """Serve OpenAI's speech API and a listening page.

    The voice options set the default voice. Every voice that `pinjie voices` lists is served too.
    """
    if not all(map(importlib.util.find_spec, ("starlette", "uvicorn"))):
        raise PinjieError("serve needs the server extra: pip install '.[server]'")
    key = os.environ.get(_KEY_VARIABLE) if api_key is None else api_key
    if key is not None and not re.fullmatch(r"[!-~]+", key):
        raise PinjieError(f"the key in --api-key or {_KEY_VARIABLE} must be ASCII with no spaces, and not empty")
    origins = tuple(origin.lower().removesuffix("/") for origin in origins)
    for origin in origins:
        if not re.fullmatch(r"\*|[a-z][a-z\d+.-]*://[^/\s]+", origin):
            raise PinjieError(f"--allow-origin {origin}: write a scheme and a host, such as http://localhost:3000")

    import uvicorn

    from pinjie_server.app import create_app
    from pinjie_server.guard import Access
    from pinjie_server.voices import Voices

    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        loopback = ipaddress.ip_address(address).is_loopback
        if not loopback and key is None:
            message = f"anyone who can reach {host} can use this server; --api-key requires a key"
            warnings.warn(message, PinjieWarning, stacklevel=1)
        given = click.get_current_context().params
        voices = Voices(profile, bank=given["bank"], lexicon=given["lexicon"])
        app = create_app(voices, Access(key, origins, loopback), max_requests)
        url = f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
        click.echo(f"Listening on {url}/ (the base URL for OpenAI clients is {url}/v1). Ctrl-C stops it.", err=True)
        config = uvicorn.Config(app, log_level="warning", ws="none", server_header=False, timeout_graceful_shutdown=5)
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():  # to the system, that means every address
        raise PinjieError("--host is empty")
    try:
        # IPv4 first: for "localhost" it is what clients try most.
        family, *_, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM), key=lambda found: found[0])
        listener = socket.create_server(address[:2], family=family)
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise PinjieError(f"cannot listen on {host}, port {port}: {reason}. Try another --host or --port.") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener

"""Decides who may call the server."""

import hashlib
import hmac
import ipaddress
import re
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from pinjie_server.replies import Refusal

_OPEN = re.compile(r"/|/health|/static/[\w.]+")  # the page has to load before it can ask for the key


@dataclass(frozen=True)
class Access:
    """Who is let in."""

    key: str | None = None
    origins: tuple[str, ...] = ()  # of other sites whose pages may call
    loopback: bool = True  # the server listens on no other address

    def check(self, path: str, headers: Headers) -> None:
        if self.key is not None:
            if not _OPEN.fullmatch(path) and not _holds_key(headers.get("authorization", ""), self.key):
                message = 'The API key is missing or wrong. Send it as "Authorization: Bearer KEY".'
                raise Refusal(401, "invalid_api_key", message, headers={"WWW-Authenticate": "Bearer"})
            return
        # With no key, any site that the user visits could call: directly, or by pointing its own name at loopback.
        host, origin = headers.get("host", "localhost").lower(), headers.get("origin", "").lower()
        if self.loopback and not _is_local(host):
            message = "This server answers only to localhost. To reach it by another name, start it with --api-key."
            raise Refusal(403, "host_not_allowed", message)
        if origin and origin.partition("://")[2] != host and not {origin, "*"} & set(self.origins):
            message = "Pages of this origin may not call this server. Start it with --allow-origin to let them."
            raise Refusal(403, "origin_not_allowed", message)


def _holds_key(authorization: str, key: str) -> bool:
    scheme, _, given = authorization.partition(" ")
    # Digests are of one length, so the time taken tells nothing of the key's.
    ours, theirs = (hashlib.sha256(text.encode()).digest() for text in (key, given.strip()))
    return hmac.compare_digest(ours, theirs) and scheme.lower() == "bearer"


def _is_local(host: str) -> bool:
    name = re.sub(r":\d*$", "", host).strip("[]").removesuffix(".")
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return name == "localhost" or name.endswith(".localhost")


class Guard:
    """Middleware that applies an `Access`."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            try:
                self._access.check(scope["path"], Headers(scope=scope))
            except Refusal as refusal:
                app = refusal.reply()
        await app(scope, receive, send)

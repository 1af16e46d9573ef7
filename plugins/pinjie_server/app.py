"""The HTTP server: puts the routes, the guard and uvicorn together."""

import asyncio
import contextlib
import logging
import socket
from collections.abc import Iterator
from functools import partial
from http import HTTPStatus
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from pinjie_server import api, legado, page
from pinjie_server.guard import Access, Guard
from pinjie_server.idle import BACKLOG, IdleConnections
from pinjie_server.jobs import Jobs
from pinjie_server.refusal import Refusal, quoted, server_fault
from pinjie_server.replies import error_reply
from pinjie_server.running import GRACE_S


async def _error(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return error_reply(error)
    if isinstance(error, HTTPException):
        status = HTTPStatus(error.status_code)
        message = f"{status.phrase}: {request.method} {quoted(request.scope['path'])}. Speech is POST /v1/audio/speech."
        return error_reply(Refusal(status, status.name.lower(), message, headers=dict(error.headers or {})))
    return error_reply(server_fault())


def create_app(jobs: Jobs, access: Access) -> ASGIApp:
    """The ASGI application."""
    routes = Starlette(
        routes=[*api.ROUTES, *legado.ROUTES, *page.ROUTES],
        exception_handlers=dict.fromkeys((Refusal, HTTPException, Exception), _error),
    )
    routes.state.jobs, routes.state.access = jobs, access
    app = Guard(routes, access)
    if not access.origins:
        return app
    return CORSMiddleware(app, access.origins, allow_methods=["GET", "POST"], allow_headers=["*"])


class _Server(uvicorn.Server):
    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are left to `running.until_stopped`."""
        yield


class _Connection(H11Protocol):
    """By itself, uvicorn would wait for ever for a request's headers."""

    def __init__(self, idle: IdleConnections, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._idle = idle

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._idle.add(transport)

    def handle_events(self) -> None:
        """Called when bytes have come, and when a response has ended."""
        super().handle_events()
        if self.cycle and not self.cycle.response_complete:
            self._idle.discard(self.transport)
        else:
            self._idle.add(self.transport)

    def connection_lost(self, exc: Exception | None) -> None:
        self._idle.discard(self.transport)
        super().connection_lost(exc)


def _is_a_fault(record: logging.LogRecord) -> bool:
    """A request that was cut off when the server stopped is not one."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


async def serve_http(access: Access, listener: socket.socket, jobs: Jobs, stopping: asyncio.Event) -> None:
    """With its first argument given, a `running.Service`."""
    config = uvicorn.Config(
        create_app(jobs, access),
        http=partial(_Connection, IdleConnections()),  # type: ignore[arg-type]
        backlog=BACKLOG,
        log_level="warning",
        access_log=False,  # an import link holds a token
        lifespan="off",
        ws="none",
        server_header=False,
        timeout_graceful_shutdown=GRACE_S,
    )
    logging.getLogger("uvicorn.error").addFilter(_is_a_fault)
    server = _Server(config)
    waiting = asyncio.create_task(stopping.wait())
    waiting.add_done_callback(lambda _: setattr(server, "should_exit", True))
    await server.serve([listener])

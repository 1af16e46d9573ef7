"""Puts the routes, the guard and the workers together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from http import HTTPStatus

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp

from pinjie_server import api, page
from pinjie_server.guard import Access, Guard
from pinjie_server.jobs import Jobs
from pinjie_server.replies import Refusal, quoted
from pinjie_server.voices import Voices


async def _error(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return error.reply()
    if isinstance(error, HTTPException):
        status = HTTPStatus(error.status_code)
        message = f"{status.phrase}: {request.method} {quoted(request.scope['path'])}. Speech is POST /v1/audio/speech."
        return Refusal(status, status.name.lower(), message, headers=dict(error.headers or {})).reply()
    return Refusal(500, "server_error", "The server failed. Its log says why.").reply()


def create_app(voices: Voices, access: Access, max_requests: int) -> ASGIApp:
    """The ASGI application."""

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[dict[str, Jobs]]:
        jobs = Jobs(voices, max_requests)
        with jobs.running():
            yield {"jobs": jobs}

    routes = Starlette(
        routes=[*api.ROUTES, *page.ROUTES],
        exception_handlers=dict.fromkeys((Refusal, HTTPException, Exception), _error),
        lifespan=lifespan,
    )
    app = Guard(routes, access)
    if not access.origins:
        return app
    return CORSMiddleware(app, access.origins, allow_methods=["GET", "POST"], allow_headers=["*"])

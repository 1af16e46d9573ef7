"""Runs the work for requests on a few threads, a step at a time, for as long as their clients stay."""

import asyncio
import os
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

from starlette.responses import Response
from starlette.types import Message, Receive, Scope, Send

from pinjie import PinjieWarning, Voice
from pinjie_server.encoders import Pieces
from pinjie_server.replies import Refusal
from pinjie_server.voices import Voices

# A client that takes nothing for this long has left. One that plays as it reads empties a socket's buffer in minutes.
STALL_TIMEOUT_S = 600.0

Work = Callable[[Voice], Pieces]

_thread = threading.local()


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """The warnings about a request's text that this thread raises meanwhile."""
    outer = getattr(_thread, "warnings", None)
    _thread.warnings = []
    try:
        yield _thread.warnings
    finally:
        _thread.warnings = outer


def _step(pieces: Pieces) -> bytes | int | None:
    with collected_warnings():
        return next(pieces, None)


class Jobs:
    """Admits at most `limit` requests, whose steps take turns on the threads."""

    def __init__(self, voices: Voices, limit: int) -> None:
        self.voices, self.limit = voices, limit
        self.active = 0
        # Much of the work holds Python's lock, so more threads than these would only use memory.
        self._threads = ThreadPoolExecutor(min(4, max(2, os.cpu_count() or 1)), "pinjie-speak")

    @contextmanager
    def running(self) -> Iterator[None]:
        """For the server's lifetime. Warnings quote clients' text, so they are kept out of the log and its memory."""
        usual = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *rest: Any, **named: Any) -> None:
            if issubclass(category, PinjieWarning) and getattr(_thread, "warnings", None) is not None:
                _thread.warnings.append(str(message))
            else:
                usual(message, category, *rest, **named)

        warnings.showwarning = show
        try:
            yield
        finally:
            warnings.showwarning = usual
            self._threads.shutdown(wait=False, cancel_futures=True)

    def reply(self, voice: str, work: Work, media_type: str) -> Response:
        """A response that streams what `work` makes with this voice. It starts with the first byte of output."""
        self.voices.check(voice)
        return _Reply(lambda send: self._run(voice, work, media_type, send))

    async def _run(self, voice: str, work: Work, media_type: str, send: Send) -> None:
        if self.active >= self.limit:
            message = f"The server is busy: it takes {self.limit} at a time. Try again in a moment."
            raise Refusal(429, "rate_limit_exceeded", message, headers={"Retry-After": "1"})
        self.active += 1
        try:
            await self._stream(work(await self.voices.get(voice)), media_type, send)
        finally:
            self.active -= 1

    async def _stream(self, pieces: Pieces, media_type: str, send: Send) -> None:
        headers = [(b"content-type", media_type.encode()), (b"cache-control", b"no-store")]
        start: Message | None = {"type": "http.response.start", "status": 200, "headers": headers}
        step: Future[bytes | int | None] = self._threads.submit(_step, pieces)
        try:
            while True:
                piece = await asyncio.wrap_future(step)
                if isinstance(piece, int):
                    headers.append((b"content-length", b"%d" % piece))
                elif piece != b"":
                    try:
                        async with asyncio.timeout(STALL_TIMEOUT_S):
                            if start:
                                await send(start)
                            await send({"type": "http.response.body", "body": piece or b"", "more_body": bool(piece)})
                    except TimeoutError:
                        return
                    start = None
                if piece is None:
                    return
                step = self._threads.submit(_step, pieces)
        finally:
            step.add_done_callback(lambda _: pieces.close())  # a generator cannot be closed while a thread is in it


class _Reply(Response):
    """Sends until it is done or the client leaves. Unlike a StreamingResponse, it can still refuse until it starts."""

    def __init__(self, run: Callable[[Send], Any]) -> None:
        super().__init__()
        self._run = run

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def departure() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        sending, leaving = asyncio.create_task(self._run(send)), asyncio.create_task(departure())
        try:
            await asyncio.wait([sending, leaving], return_when=asyncio.FIRST_COMPLETED)
            if sending.done():
                sending.result()
        finally:
            sending.cancel()
            leaving.cancel()

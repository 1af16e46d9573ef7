"""HTTP replies: JSON, errors in OpenAI's shape, and bodies that are sent as they are made."""

import asyncio
import json
from collections.abc import Callable, Generator
from contextlib import aclosing
from typing import Any

from starlette.responses import Response
from starlette.types import Message, Receive, Scope, Send

from pinjie import Voice
from pinjie_server.jobs import Jobs, patience
from pinjie_server.refusal import Refusal

Pieces = Generator[bytes | int, None, None]
"""A body, piece by piece. An empty piece is work with no output yet; a number before any output is the length."""


def json_reply(content: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """Half a surrogate pair, which a message may quote from a request, becomes a question mark."""
    body = json.dumps(content, ensure_ascii=False).encode(errors="replace")
    return Response(body, status, headers, "application/json")


def error_reply(refusal: Refusal) -> Response:
    kind = {429: "rate_limit_error", 500: "server_error"}.get(refusal.status, "invalid_request_error")
    error = {"message": str(refusal), "type": kind, "param": refusal.param, "code": refusal.code}
    return json_reply({"error": error}, refusal.status, refusal.headers)


class StreamedReply(Response):
    """Sends what `work` makes with a voice, until it is done or the client leaves.

    Unlike a StreamingResponse, it starts with the first byte of output, and can still refuse until then.
    """

    def __init__(self, jobs: Jobs, voice: str, work: Callable[[Voice], Pieces], media_type: str) -> None:
        super().__init__()
        self._jobs, self._voice, self._work, self._media_type = jobs, voice, work, media_type

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def departure() -> None:
            while (await receive())["type"] != "http.disconnect":
                pass

        sending, leaving = asyncio.create_task(self._stream(send)), asyncio.create_task(departure())
        try:
            await asyncio.wait([sending, leaving], return_when=asyncio.FIRST_COMPLETED)
            if sending.done():
                sending.result()
        finally:
            sending.cancel()
            leaving.cancel()

    async def _stream(self, send: Send) -> None:
        headers = [(b"content-type", self._media_type.encode()), (b"cache-control", b"no-store")]
        unsent: list[Message] = [{"type": "http.response.start", "status": 200, "headers": headers}]

        async def delivered(body: bytes) -> bool:
            """An empty body ends the reply."""
            try:
                async with patience():
                    if unsent:
                        await send(unsent.pop())
                    await send({"type": "http.response.body", "body": body, "more_body": bool(body)})
            except TimeoutError:
                return False
            return True

        async with self._jobs.admitted(self._voice) as voice, aclosing(self._jobs.steps(self._work(voice))) as pieces:
            async for piece in pieces:
                if isinstance(piece, int):
                    headers.append((b"content-length", b"%d" % piece))
                elif piece and not await delivered(piece):
                    return
            await delivered(b"")

"""JSON replies, and errors in OpenAI's shape."""

import json
from typing import Any

from starlette.responses import Response


def json_reply(content: Any, status: int = 200, headers: dict[str, str] | None = None) -> Response:
    """Half a surrogate pair, which a message may quote from a request, becomes a question mark."""
    body = json.dumps(content, ensure_ascii=False).encode(errors="replace")
    return Response(body, status, headers, "application/json")


def quoted(value: Any) -> str:
    """A value from a request, short enough for a message."""
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:60] + "…"


class Refusal(Exception):
    """Why a request is not served. The client sees the message, so it never names a path."""

    def __init__(
        self, status: int, code: str, message: str, param: str | None = None, headers: dict[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.status, self.code, self.param, self.headers = status, code, param, headers

    def reply(self) -> Response:
        kind = {429: "rate_limit_error", 500: "server_error"}.get(self.status, "invalid_request_error")
        error = {"message": str(self), "type": kind, "param": self.param, "code": self.code}
        return json_reply({"error": error}, self.status, self.headers)


def invalid(param: str, message: str) -> Refusal:
    """A mistake in one field."""
    return Refusal(400, "invalid_value", message, param)

"""HTTP requests that wait when told to, try again, and resume."""

import email.utils
import http.client
import re
import time
import urllib.error
import urllib.request
import warnings
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeVar

from pinjie import PinjieError, PinjieWarning
from pinjie.progress import progress

T = TypeVar("T")

WAITS_S = (0.5, 2.0, 8.0, 30.0)  # before each further attempt, where the server names no time
PATIENCE_S = 900  # for all the times that a server names for one request
_MOST_TOLD = 30  # times that one request is sent again because the server said to
_WORTH_SAYING_S = 5
_TIMEOUT_S = 30
_SMALL_BYTES = 32 << 20
_BLOCK = 1 << 18
_AGAIN = "Run the command again to resume, or use --from."
_ANEW = "The host does not offer to resume, so the next try starts anew. Or download it otherwise, and use --from."


class Absent(PinjieError):
    """The server does not have it, and asking again will not help."""


def fetch(url: str, understand: Callable[[bytes], T]) -> T:
    """A small file. `understand` raises ValueError if the answer is damaged."""

    def attempt() -> T:
        with _open(url, {}) as response:
            return understand(response.read(_SMALL_BYTES))

    return _insist(url, attempt)


def download(url: str, path: Path, most: int) -> None:
    """A large file of at most `most` bytes. It goes on from what `path` holds, if the server can."""
    tag = path.with_suffix(".etag")
    advice = _AGAIN

    def size() -> int:
        return path.stat().st_size if path.exists() else 0

    def attempt() -> None:
        nonlocal advice
        headers = {"Range": f"bytes={size()}-"} if size() else {}
        if headers and tag.exists():
            headers["If-Range"] = tag.read_text("latin-1")
        try:
            response = _open(url, headers)
        except urllib.error.HTTPError as error:
            if error.code != http.HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
                raise
            error.close()
            response = _open(url, {})
        with response:
            resumed = re.match(r"bytes (\d+)-", response.headers.get("Content-Range", ""))
            start = int(resumed[1]) if resumed and response.status == http.HTTPStatus.PARTIAL_CONTENT else 0
            advice = _AGAIN if start or response.headers.get("Accept-Ranges") == "bytes" else _ANEW
            if start > size():
                path.unlink(missing_ok=True)
                raise ValueError("the server sent another part than was asked for")
            tag.unlink(missing_ok=True)
            if (etag := response.headers.get("ETag", "")).startswith('"') and etag.isprintable():  # not a weak one
                tag.write_text(etag, "latin-1")
            _receive(response, path, start, most)

    path.parent.mkdir(parents=True, exist_ok=True)
    _insist(url, attempt, size, lambda: advice)
    tag.unlink(missing_ok=True)


def _receive(response: Any, path: Path, start: int, most: int) -> None:
    length = response.length  # None if the server does not say
    with path.open("r+b" if start else "wb") as file:
        file.truncate(start)
        file.seek(start)
        blocks = iter(lambda: response.read(_BLOCK), b"")
        for block in progress(blocks, "Downloading, in quarters of a megabyte", length and -(-length // _BLOCK)):
            if max(file.tell() + len(block), start + (length or 0)) > most:
                file.truncate(0)
                raise PinjieError(f"{response.url} is over {most >> 30} GB, which is the limit for a voice's archive")
            file.write(block)
        if length is not None and file.tell() < start + length:
            raise ValueError("the connection was cut")


def _open(url: str, headers: dict[str, str]) -> Any:
    request = urllib.request.Request(url, headers={"User-Agent": "pinjie", **headers})
    return urllib.request.urlopen(request, timeout=_TIMEOUT_S)


def _insist(
    url: str,
    attempt: Callable[[], T],
    reached: Callable[[], int] = lambda: 0,
    advice: Callable[[], str] = lambda: _AGAIN,
) -> T:
    """Try until it works. An attempt that has `reached` further than any before does not count as a failure."""
    waits, furthest = iter(WAITS_S), reached()
    told: list[float] = []
    while True:
        try:
            return attempt()
        except (OSError, http.client.HTTPException, ValueError) as error:
            wait = None
            if isinstance(error, urllib.error.HTTPError):
                error.close()
                wait = _asked_wait(error.headers)
                if wait is None and (error.code < 500 or error.code == 501) and error.code not in (408, 429):
                    raise Absent(f"cannot download {url}: {error}. {advice()}") from error
            if wait is not None:
                told.append(wait)
                if sum(told) > PATIENCE_S or len(told) > _MOST_TOLD:
                    raise PinjieError(
                        f"cannot download {url}: {error}: it asks to wait {wait:.0f} s. {advice()}"
                    ) from error
                if wait >= _WORTH_SAYING_S:
                    warnings.warn(f"the server is busy: waiting {wait:.0f} s, as it asks", PinjieWarning, stacklevel=1)
            else:
                if reached() > furthest:
                    waits, furthest = iter(WAITS_S), reached()
                if (wait := next(waits, None)) is None:
                    raise PinjieError(f"cannot download {url}: {error}. {advice()}") from error
            time.sleep(wait)


def _asked_wait(headers: Any) -> float | None:
    """The seconds in Retry-After, which may be a date, or until GitHub's rate limit is lifted."""
    asked, reset = headers.get("Retry-After", "").strip(), headers.get("X-RateLimit-Reset", "")
    try:
        if asked.isdecimal():
            return float(asked)
        if asked:
            when = email.utils.parsedate_to_datetime(asked)
            return max((when.replace(tzinfo=when.tzinfo or UTC) - datetime.now(UTC)).total_seconds(), 0)
        if headers.get("X-RateLimit-Remaining") == "0":
            return max(int(reset) - time.time(), 0)
    except (ValueError, OverflowError):
        pass
    return None

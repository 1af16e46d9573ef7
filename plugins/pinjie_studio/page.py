"""Self-contained HTML, in which every string is text unless it is `Html`."""

import base64
import hashlib
import html
import io
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from pinjie.paths import atomic

_ASSETS = Path(__file__).with_name("assets")
_VOID = ("meta", "input", "img")


class Html(str):
    """Mark-up that is already escaped."""


def tag(name: str, /, *children: object, **attributes: object) -> Html:
    """An element. Children may be nested in iterables, and None is left out. `class_` is class, `data_x` data-x."""
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{"" if value is True else html.escape(_text(value))}"'
        for key, value in attributes.items()
        if value is not None and value is not False
    )
    return Html(f"<{opening}>" if name in _VOID else f"<{opening}>{_inner(children)}</{name}>")


def _text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _inner(child: object) -> str:
    if isinstance(child, Html):
        return child
    if isinstance(child, Iterable) and not isinstance(child, str):
        return "".join(map(_inner, child))
    return "" if child is None else html.escape(_text(child))


def note(text: str) -> Html:
    """A notice, with what stands in backticks set as code."""
    return tag("p", (tag("code", part) if n % 2 else part for n, part in enumerate(text.split("`"))), class_="note")


def data_uri(kind: str, data: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(data).decode()}"


def audio_uri(samples: np.ndarray, rate: int) -> str:
    """As FLAC: a lossy codec would blur the joins that are being judged."""
    import soundfile

    file = io.BytesIO()
    soundfile.write(file, np.clip(samples, -1, 1), rate, format="FLAC", subtype="PCM_16")
    return data_uri("audio/flac", file.getvalue())


def document(title: str, body: object, script: str) -> str:
    """A page that may run only that one of our scripts, and may load nothing."""
    code = (_ASSETS / script).read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(code.encode()).digest()).decode()
    policy = (
        f"default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    )
    head = [
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Html((_ASSETS / "report.css").read_text(encoding="utf-8"))),
    ]
    page = tag("html", tag("head", head), tag("body", tag("main", body), tag("script", Html(code))), lang="en")
    return f"<!doctype html>\n{page}\n"


def save(path: Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8", errors="replace", newline="\n")

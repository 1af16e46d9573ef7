"""Reads a request's body and checks its fields against the limits."""

import asyncio
import json
from collections.abc import Collection
from typing import Any

from starlette.requests import ClientDisconnect, Request

from pinjie import PinjieError, Utterance, Voice
from pinjie.voice import RANGES
from pinjie_server.replies import Refusal, invalid, quoted

MAX_BODY = 64 * 1024
MAX_CHARACTERS = 4096
MAX_BREAKS_S = 300
MAX_AUDIO_S = 90 * 60  # leaves room for 4,096 Chinese characters at the lowest speed
BODY_TIMEOUT_S = 10.0
_SYLLABLE_S = 0.25

Body = dict[str, Any]


async def body_of(request: Request) -> Body:
    """The JSON object that was sent. A body that is too large is refused before it is read."""
    too_large = Refusal(413, "body_too_large", f"The body may be at most {MAX_BODY // 1024} KB.")
    if int(request.headers.get("content-length", 0)) > MAX_BODY:
        raise too_large
    data = bytearray()
    try:
        async with asyncio.timeout(BODY_TIMEOUT_S):
            async for piece in request.stream():
                data += piece
                if len(data) > MAX_BODY:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        message = f"The body did not arrive within {BODY_TIMEOUT_S:g} s."
        raise Refusal(408, "request_timeout", message, headers={"Connection": "close"}) from None
    try:
        body = json.loads(data)
    except (ValueError, RecursionError):
        body = None
    if not isinstance(body, dict):
        raise Refusal(400, "invalid_json", 'The body must be a JSON object in UTF-8, such as {"input": "你好"}.')
    return body


def string(body: Body, name: str, default: str | None = None) -> str:
    """A field of text. Null counts as absent."""
    value = default if body.get(name) is None else body[name]
    if value is None:
        raise Refusal(400, "missing_required_parameter", f"{name} is required.", name)
    if not isinstance(value, str):
        raise invalid(name, f"{name} must be a string, not {quoted(value)}.")
    return value


def choice(body: Body, name: str, allowed: Collection[str], default: str) -> str:
    if (value := string(body, name, default)) not in allowed:
        raise invalid(name, f"{name} must be one of {', '.join(allowed)}, not {quoted(value)}.")
    return value


def number(value: Any, name: str, low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise invalid(name, f"{name} must be a number from {low:g} to {high:g}, not {quoted(value)}.")
    return float(value)


def speed_of(body: Body) -> float:
    return 1.0 if body.get("speed") is None else number(body["speed"], "speed", *RANGES["speed"])


def input_of(body: Body) -> str:
    text = string(body, "input")
    if len(text) > MAX_CHARACTERS:
        message = f"input may be at most {MAX_CHARACTERS} characters, not {len(text)}."
        raise Refusal(400, "string_above_max_length", message, "input")
    if any("\ud800" <= char <= "\udfff" for char in text):
        raise invalid("input", "input holds half of a surrogate pair, which is no character.")
    return text


def read(voice: Voice, text: str, speed: float = 1.0) -> list[Utterance]:
    """The text's sentences. All are read before any is spoken, so that every mistake gets a 400."""
    try:
        sentences = list(voice.read(text))
    except PinjieError as error:
        if not str(error).startswith("SSML"):  # any other is the voice's fault, and may name its files
            raise
        raise invalid("input", str(error)) from None
    marks = [syllable.marks for sentence in sentences for syllable in sentence.syllables]
    breaks = sum(sentence.lead for sentence in sentences) + sum(mark.get("pause", 0) for mark in marks)
    if not marks and breaks < 0.001:
        raise invalid("input", "There is nothing to say: input has no Chinese characters, numbers or letters.")
    if breaks > MAX_BREAKS_S:
        message = f"SSML breaks may add up to at most {MAX_BREAKS_S} s, not {breaks:g} s."
        raise Refusal(400, "audio_too_long", message, "input")
    seconds = breaks + sum(_SYLLABLE_S / max(speed * mark.get("speed", 1), RANGES["speed"][0]) for mark in marks)
    if seconds > MAX_AUDIO_S:
        message = f"The audio may last at most {MAX_AUDIO_S // 60} minutes; this would take about {seconds / 60:.0f}."
        raise Refusal(400, "audio_too_long", message, "input")
    return sentences

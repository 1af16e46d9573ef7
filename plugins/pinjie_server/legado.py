"""Legado (阅读), the reading app: the route that it calls, and the rule that tells it how.

A rule has the fields of Legado's `HttpTTS`, and its `url` has the form that Legado's `AnalyzeUrl` reads.
"""

import json
import math
import re
import zlib
from typing import Any
from urllib.parse import quote_plus, urlencode

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from pinjie import Voice
from pinjie.voice import RANGES
from pinjie_server import fields, reading
from pinjie_server.audio import encoded, writer_of
from pinjie_server.refusal import invalid, quoted
from pinjie_server.replies import Pieces, StreamedReply, json_reply
from pinjie_server.statics import static_reply
from pinjie_server.voices import DEFAULT

USUAL_SPEED = 10  # speakSpeed runs from 5 to 50, which the app shows as 0.5 to 5.0
_MP3 = writer_of("mp3")
_HOST = re.compile(r"([\w.-]+|\[[\da-fA-F:.]+\])(:\d+)?")


def _speed_of(form: fields.Body) -> float:
    """The app's slider goes further than a voice can, and an error there would silence the book."""
    written = form.get("speakSpeed") or USUAL_SPEED
    try:
        speed = float(written) / USUAL_SPEED
    except ValueError:
        speed = math.nan
    if not math.isfinite(speed):
        raise invalid("speakSpeed", f"speakSpeed must be a number, {USUAL_SPEED} for 1×, not {quoted(written)}.")
    slowest, fastest = RANGES["speed"]
    return min(max(speed, slowest), fastest)


async def speak(request: Request) -> Response:
    form = await fields.form_of(request)
    text, speed = fields.text_of(form, "speakText"), _speed_of(form)

    def audio(voice: Voice) -> Pieces:
        voice = request.app.state.jobs.voices.with_dialogue(voice, form.get("dialogue", ""))
        sentences = reading.read(voice, text, speed, "speakText")
        yield from encoded(_MP3, reading.sound(voice, sentences, speed), voice.rate)

    return StreamedReply(request.app.state.jobs, form.get("voice") or DEFAULT, audio, _MP3.media_type)


def import_link(origin: str, voice: str, token: str | None) -> str:
    """Where the app gets the rule. It can send no header there, so the token is in the link."""
    return f"{origin}/legado/rule?{urlencode({'voice': voice} | ({'token': token} if token else {}))}"


def origin_of(request: Request) -> str:
    """The server's address as this client knows it."""
    if not _HOST.fullmatch(host := request.headers.get("host", "")):
        raise invalid("Host", f"The Host header must be a name or an address, not {quoted(host)}.")
    return f"{request.scope['scheme']}://{host}"


def _rule(origin: str, voice: str, dialogue: str, token: str | None) -> dict[str, Any]:
    # The app runs what is in double braces as JavaScript. With a Content-Type given, it sends the body as it then
    # stands; with none, it guesses whether the text has been escaped already.
    body = "speakText={{java.encodeURI(speakText)}}&speakSpeed={{speakSpeed}}&voice=" + quote_plus(voice)
    body += dialogue and f"&dialogue={quote_plus(dialogue)}"
    named = f"{voice} + {dialogue}" if dialogue else voice
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    if token:
        headers["Authorization"] = f"Bearer {token}"
    return {
        "id": zlib.crc32(f"pinjie {named}".encode()),  # so that importing a voice again replaces its rule
        "name": f"拼接 Pinjie · {named}",
        "url": f"{origin}/legado/speak,{json.dumps({'method': 'POST', 'body': body})}",
        "contentType": _MP3.media_type,
        "header": json.dumps(headers),
    }


async def rule(request: Request) -> Response:
    """The rule. A browser, which is what a phone's camera opens, gets a page that hands the link to the app."""
    state, voice = request.app.state, request.query_params.get("voice") or DEFAULT
    state.jobs.voices.check(voice)
    if dialogue := request.query_params.get("dialogue", ""):
        state.jobs.voices.check(dialogue, "dialogue")
    if "text/html" in request.headers.get("accept", ""):
        return static_reply("legado.html")
    rules = [_rule(origin_of(request), voice, dialogue, state.access.legado_token)]
    return json_reply(rules, headers={"Cache-Control": "no-store"})


ROUTES = [
    Route("/legado/speak", speak, methods=["POST"]),
    Route("/legado/rule", rule),
]

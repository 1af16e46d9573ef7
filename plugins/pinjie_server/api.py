"""OpenAI's speech API. Its names and fields are those of the `openai` package's `SpeechCreateParams`."""

import base64
import json
import re
from contextlib import closing
from typing import Any

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from pinjie import Voice
from pinjie.output import formats
from pinjie_server import fields, reading
from pinjie_server.audio import encoded, writer_of
from pinjie_server.refusal import Refusal, quoted, string
from pinjie_server.replies import Pieces, StreamedReply, json_reply
from pinjie_server.voices import DEFAULT, Voices

MODELS = ("pinjie", "tts-1", "tts-1-hd", "gpt-4o-mini-tts")
STOCK_MEN = frozenset({"ash", "ballad", "cedar", "echo", "fable", "onyx", "verse"})
STOCK_VOICES = STOCK_MEN | {"alloy", "coral", "marin", "nova", "sage", "shimmer"}
_SNAPSHOT = re.compile(r"-\d{4}(-\d\d-\d\d)?$")  # as in gpt-4o-mini-tts-2025-12-15


def _check_model(model: str, names: list[str]) -> None:
    if model not in names and _SNAPSHOT.sub("", model) not in MODELS:
        raise Refusal(404, "model_not_found", f"No model is called {quoted(model)}. /v1/models lists them.", "model")


def _voice_name(body: fields.Body, served: Voices) -> str:
    """A model may name a voice, for apps that offer only OpenAI's voices. A setting left blank is sent empty."""
    model, names = string(body, "model", "") or MODELS[0], served.names()
    _check_model(model, names)
    if isinstance(custom := body.get("voice"), dict) and "id" in custom:
        body = {"voice": custom["id"]}
    fallback = model if model in names else DEFAULT
    name = string(body, "voice", "").strip() or fallback  # SillyTavern splits its list at the commas alone
    if name in names or name.lower() not in STOCK_VOICES:
        return name
    return served.of_gender("male") if name.lower() in STOCK_MEN and model not in names else fallback


def _events(pieces: Pieces) -> Pieces:
    """The same body as server-sent events."""

    def event(kind: str, **content: Any) -> bytes:
        return f"data: {json.dumps({'type': kind, **content})}\n\n".encode()

    with closing(pieces):
        for piece in pieces:
            audible = isinstance(piece, bytes) and base64.b64encode(piece).decode()
            yield event("speech.audio.delta", audio=audible) if audible else b""
    yield event("speech.audio.done", usage={"input_tokens": 0, "output_tokens": 0, "total_tokens": 0})


async def speech(request: Request) -> Response:
    jobs = request.app.state.jobs
    body = await fields.body_of(request)
    text, speed = fields.text_of(body), fields.speed_of(body)
    name, dialogue = _voice_name(body, jobs.voices), string(body, "dialogue", "").strip()
    writer = writer_of(fields.choice(body, "response_format", formats(), "mp3"))
    as_events = fields.choice(body, "stream_format", ("audio", "sse"), "audio") == "sse"

    def audio(voice: Voice) -> Pieces:
        voice = jobs.voices.with_dialogue(voice, dialogue)
        chunks = reading.sound(voice, reading.read(voice, text, speed), speed)
        yield from encoded(writer, chunks, voice.rate)

    if as_events:
        return StreamedReply(jobs, name, lambda voice: _events(audio(voice)), "text/event-stream")
    return StreamedReply(jobs, name, audio, writer.media_type)


def _model(name: str) -> dict[str, Any]:
    return {"id": name, "object": "model", "created": 0, "owned_by": "pinjie"}


def _model_names(request: Request) -> list[str]:
    return list(dict.fromkeys([*MODELS, *request.app.state.jobs.voices.names()]))


async def models(request: Request) -> Response:
    return json_reply({"object": "list", "data": [_model(name) for name in _model_names(request)]})


async def model(request: Request) -> Response:
    _check_model(request.path_params["name"], request.app.state.jobs.voices.names())
    return json_reply(_model(request.path_params["name"]))


async def audio_models(request: Request) -> Response:
    """This route and the next are not OpenAI's. Open WebUI asks them of any other server."""
    return json_reply({"models": [{"id": name, "name": name} for name in _model_names(request)]})


async def voices(request: Request) -> Response:
    return json_reply({"voices": [{"id": name, "name": name} for name in request.app.state.jobs.voices.names()]})


async def health(request: Request) -> Response:
    return json_reply({"status": "ok", "requests": request.app.state.jobs.places.taken})


ROUTES = [
    Route("/v1/audio/speech", speech, methods=["POST"]),
    Route("/v1/audio/models", audio_models),
    Route("/v1/audio/voices", voices),
    Route("/v1/models", models),
    Route("/v1/models/{name}", model),
    Route("/health", health),
]

"""The listening page and what it calls. These routes serve that page alone, and are no API."""

import base64
import json
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import segno
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from pinjie import Speech, Voice
from pinjie.output import pcm16
from pinjie.profile import help_of
from pinjie.registry import registry
from pinjie.selection import probe
from pinjie.voice import Controls, in_sequence
from pinjie_server import fields, legado, lexicon, network
from pinjie_server.corrections import corrected, is_chinese, words_as_typed
from pinjie_server.guard import is_local
from pinjie_server.jobs import collected_warnings
from pinjie_server.reading import read
from pinjie_server.refusal import Refusal, invalid, quoted, string
from pinjie_server.replies import Pieces, StreamedReply, json_reply
from pinjie_server.settings import profile_text
from pinjie_server.statics import static_reply
from pinjie_server.voices import DEFAULT

MAX_WEIGHT = 1000
FEW_CANDIDATES = 8  # with a median below this, weights change little
_SECTIONS = {"target_costs": "target-cost", "join_costs": "join-cost"}


async def static(request: Request) -> Response:
    return static_reply(request.path_params.get("name", "index.html"))


def _line(content: Any) -> bytes:
    return json.dumps(content).encode() + b"\n"


def _costs(voice: Voice) -> dict[str, tuple[str, str]]:
    """Each cost's section and name, by its key for `--set`."""
    return {
        f"{section}.{name}": (section, name) for section in _SECTIONS for name in voice.profile.data.get(section, {})
    }


def _origin(name: str, voice: Voice) -> str:
    """What `-v` would call a served voice: the server's "default" may be any."""
    return voice.profile.name if name == DEFAULT else name


def _about(name: str, voice: Voice) -> Pieces:
    lattices = [voice.lattice(phrase) for sentence in probe() for phrase in voice.phrases(sentence)]
    candidates = float(np.median([len(rows) for lattice in lattices for rows in lattice.candidates]))
    costs = [
        {
            "key": key,
            "section": section,
            "name": cost,
            "weight": voice.profile.weight(section, cost),
            "help": help_of(registry().get(_SECTIONS[section], cost)).partition("\n")[0],
        }
        for key, (section, cost) in _costs(voice).items()
    ]
    yield _line(
        {
            "name": Path(_origin(name, voice)).name,
            "description": str(voice.profile.data.get("description", "")),
            "speaker": voice.bank.manifest.get("speaker", ""),
            "candidates": candidates,
            "few": candidates < FEW_CANDIDATES,
            "costs": costs,
        }
    )


async def about(request: Request) -> Response:
    name = string(await fields.body_of(request), "voice", DEFAULT)
    return StreamedReply(request.app.state.jobs, name, partial(_about, name), "application/json")


def _weighted(voice: Voice, weights: Any) -> Voice:
    """Only numbers are taken, and only for the costs that the voice has. Nothing is kept after the request."""
    if not isinstance(weights, dict):
        raise invalid("weights", "weights must be an object.")
    costs, checked = _costs(voice), {}
    for key, weight in weights.items():
        if key not in costs:
            raise invalid("weights", f"This voice has no cost {quoted(key)}.")
        checked[costs[key]] = fields.number(weight, "weights", 0, MAX_WEIGHT)
    return voice.with_weights(checked) if checked else voice


def _phrase(speech: Speech) -> dict[str, Any]:
    """A phrase's sound, and its syllables with the units that were chosen for each."""
    syllables, words = [], words_as_typed(speech.syllables)
    for selection in speech.selections:
        spans = selection.lattice.spans
        for n, s in enumerate(speech.syllables):
            first, end = (n, n + 1) if spans is None else (int(spans[n, 0]), int(np.ceil(spans[n, 1])))
            more: dict[str, Any] = {"char": s.char, "punctuation": s.punctuation, "alternatives": s.alternatives}
            more |= {"word": words[n], "chinese": is_chinese(s)}
            syllables.append(s.as_json() | more | {"units": selection.rows[first:end].tolist()})
    return {"syllables": syllables, "rate": speech.rate, "pcm": base64.b64encode(pcm16(speech.samples)).decode()}


async def speak(request: Request) -> Response:
    body = await fields.body_of(request)
    text, speed = fields.text_of(body), fields.speed_of(body)
    entries = lexicon.entries_of(body.get("corrections", []))

    def lines(voice: Voice) -> Pieces:
        voice = _weighted(lexicon.with_entries(voice, entries), body.get("weights", {}))
        with collected_warnings() as warnings:
            sentences = read(voice, text, speed)
        if not sentences:
            message = "There is nothing to say: the text has no Chinese characters, numbers or letters."
            raise Refusal(400, "nothing_to_say", message, "input")
        yield _line({"warnings": list(dict.fromkeys(warnings)), "count": sum(len(s.syllables) for s in sentences)})
        for speech in in_sequence(chunk for s in sentences for chunk in voice.speak(s, Controls(speed))):
            yield _line(_phrase(speech))

    return StreamedReply(request.app.state.jobs, string(body, "voice", DEFAULT), lines, "application/x-ndjson")


async def correct(request: Request) -> Response:
    body = await fields.body_of(request)
    text, reading = fields.text_of(body), string(body, "reading")
    word = " ".join(string(body, "word", "").split())
    entries = lexicon.entries_of(body.get("corrections", []))
    index = int(fields.number(body.get("syllable"), "syllable", 0, 1e6))

    def line(voice: Voice) -> Pieces:
        new_text, new_entries = corrected(voice, entries, text, index, reading, word)
        yield _line({"input": new_text, "corrections": list(new_entries.items())})

    return StreamedReply(request.app.state.jobs, string(body, "voice", DEFAULT), line, "application/json")


async def files(request: Request) -> Response:
    """The corrections as a lexicon, and the settings as a profile that names it."""
    state, body = request.app.state, await fields.body_of(request)
    name, speed = string(body, "voice", DEFAULT), fields.speed_of(body)
    entries = lexicon.entries_of(body.get("corrections", []))
    is_private = network.is_loopback(state.access.address)

    def line(voice: Voice) -> Pieces:
        profile = _weighted(voice, body.get("weights", {})).profile
        has_lexicon = bool(entries or profile.lexicon())
        settings = profile_text(profile, _origin(name, voice), speed, has_lexicon, whole_paths=is_private)
        yield _line({"lexicon": lexicon.lexicon_text(voice, entries), "profile": settings})

    return StreamedReply(state.jobs, name, line, "application/json")


async def legado_links(request: Request) -> Response:
    """A voice's import link at each address that a phone may reach, with the rows of its QR code."""
    state, voice = request.app.state, string(await fields.body_of(request), "voice", DEFAULT)
    state.jobs.voices.check(voice)
    origins = [legado.origin_of(request)]
    if is_local(request.headers["host"]):  # to a phone, this page's own address would mean the phone
        _, port = request.scope["server"]
        origins = [f"http://{network.authority(ip, port)}" for ip in network.outward_addresses(state.access.address)]
    links = [legado.import_link(origin, voice, state.access.legado_token) for origin in origins]
    codes = [[list(row) for row in segno.make_qr(link, error="M").matrix_iter()] for link in links]
    content = [{"link": link, "code": code} for link, code in zip(links, codes, strict=True)]
    return json_reply(content, headers={"Cache-Control": "no-store"})


ROUTES = [
    Route("/", static),
    Route("/static/{name}", static),
    Route("/page/about", about, methods=["POST"]),
    Route("/page/speak", speak, methods=["POST"]),
    Route("/page/correct", correct, methods=["POST"]),
    Route("/page/files", files, methods=["POST"]),
    Route("/page/legado", legado_links, methods=["POST"]),
]

"""Voices side by side, and a blind listening test, as one HTML file."""

import hashlib
import re
from collections.abc import Mapping

import numpy as np

from pinjie import Speech
from pinjie.signal import cepstra
from pinjie_studio.compare.figures import Reading
from pinjie_studio.compare.plots import figure_sections
from pinjie_studio.compare.recognition import Hearing
from pinjie_studio.compare.results import Results
from pinjie_studio.page import Html, audio_uri, document, note, tag

_LEVEL_DB = -23.0
_ACTIVE_DB = 30  # frames that lie within this of the loudest give the level
_HEADROOM = 0.99
_MARKUP = re.compile(r"[<{*_#`~|$\[\\]|&\w+;|[(（][a-zà-ǜㄅ-ㄩ]")


def levelled(speeches: list[Speech]) -> list[np.ndarray]:
    """Versions of one sentence at one loudness, so that level neither gives a voice away nor wins it votes."""
    scaled = []
    for speech in speeches:
        level = cepstra.loudness(speech.samples, speech.rate)
        active = 10 * np.log10(np.mean(10 ** (level[level > level.max() - _ACTIVE_DB] / 10)))
        scaled.append(speech.samples * 10 ** ((_LEVEL_DB - active) / 20))
    peak = max(_HEADROOM, *(float(np.abs(samples).max()) for samples in scaled))
    return [samples * (_HEADROOM / peak) for samples in scaled]


def code(reading: Reading) -> str:
    """What stands for a voice on a blind page. It depends on the sound, so the name cannot be guessed from it."""
    digest = hashlib.sha256(reading.name.encode(errors="replace"))
    for speech in reading.speeches:
        digest.update(speech.samples.tobytes())
    return f"voice-{digest.hexdigest()[:8]}"


def _misheard(hearing: Hearing) -> Html | None:
    return tag("p", f"Heard as {hearing.heard or 'nothing'}", class_="hint") if hearing.character_errors else None


def _said(sentence: str, reading: Reading) -> str:
    """What a listener is shown: the sentence as typed, or as it is read if it may hold markup."""
    return "".join(part.normalized for part in reading.voice.read(sentence)) if _MARKUP.search(sentence) else sentence


def _named(sentences: list[str], voices: Mapping[str, Reading], hidden: bool) -> Html:
    """Every clip under its voice's name. The test takes its clips from here."""
    rows, first = [], next(iter(voices.values()))
    for n, sentence in enumerate(sentences):
        speeches = [reading.speeches[n] for reading in voices.values()]
        clips = (audio_uri(samples, s.rate) for samples, s in zip(levelled(speeches), speeches, strict=True))
        players = (tag("audio", controls=True, preload="metadata", src=clip) for clip in clips)
        heard = (_misheard(r.hearings[n]) if r.hearings and not hidden else None for r in voices.values())
        cells = (tag("td", player, words) for player, words in zip(players, heard, strict=True))
        rows.append(tag("tr", tag("td", sentence, lang="zh", data_said=_said(sentence, first)), cells))
    head = tag("thead", tag("tr", tag("th", "Sentence"), (tag("th", name, data_voice=name) for name in voices)))
    return tag(
        "section",
        tag("h2", "Listen by name"),
        tag("p", "Take the blind test first, if you mean to. Each sentence is at one loudness.", class_="hint"),
        tag("div", tag("table", head, tag("tbody", rows), class_="named"), class_="scroll"),
        id="named",
        hidden=hidden,
        data_digest=hashlib.sha256("".join([head, *rows]).encode(errors="replace")).hexdigest()[:16],
    )


def _test(trials: int) -> Html:
    """compare.js gives it its words, in the listener's language."""

    def button(name: str, **attributes: object) -> Html:
        return tag("button", id=name, data_words=name, **attributes)

    start = [tag("p", id="task"), tag("div", tag("input", id="listener"), button("start", class_="main"), class_="row")]
    scale = (tag("button", tag("b", f"{n:+}".replace("+0", "0").replace("-", "−")), data_score=n) for n in range(-3, 4))
    trial = [
        tag("p", id="count", class_="hint"),
        tag("progress", id="progress", max=trials),
        tag("p", id="sentence", class_="text", lang="zh"),
        tag("div", (tag("button", f"▶ {side}", id=f"play-{side.lower()}") for side in "AB"), id="sides", class_="row"),
        tag("div", scale, id="scale"),
        tag("div", map(button, ("back", "next", "stop")), class_="row"),
    ]
    done = [
        tag("p", id="thanks"),
        tag("div", button("export", class_="main"), tag("button", id="resume"), button("restart"), class_="row"),
        tag("p", tag("span", data_words="sumUp"), tag("code", "pinjie compare *.csv"), class_="hint"),
    ]
    stages = {"intro": start, "trial": trial, "done": done}
    parts = (tag("div", content, id=name, hidden=name != "intro") for name, content in stages.items())
    return tag("section", tag("h2", data_words="title"), parts, id="test")


def _trials(sentences: list[str], readings: list[Reading]) -> int:
    return len(sentences) * len(readings) * (len(readings) - 1) // 2


def compare_page(sentences: list[str], readings: list[Reading], results: Results, notes: list[str]) -> str:
    body = [
        tag("header", tag("h1", results.title), map(note, notes)),
        figure_sections(results),
        _test(_trials(sentences, readings)),
        _named(sentences, {reading.name: reading for reading in readings}, hidden=False),
    ]
    return document("Pinjie: compare", body, "compare.js")


def blind_page(sentences: list[str], readings: list[Reading]) -> str:
    """Only the test, in a file that names no voice, not even by its order."""
    coded = dict(sorted((code(reading), reading) for reading in readings))
    body = [_test(_trials(sentences, readings)), _named(sentences, coded, hidden=True)]
    return document("Listening test", body, "compare.js")

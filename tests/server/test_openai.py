"""The real `openai` client against a real server."""

import base64
import io
import json
import shutil
import subprocess
import typing

import numpy as np
import pytest
import soundfile
import soxr

import pinjie
from pinjie.voice import load_voice, voice_of_gender

openai = pytest.importorskip("openai")

TEXT = "今天的天气很好，我们一起去公园。你去吗？"
FORMATS = {"mp3": "MP3", "opus": "OGG", "aac": None, "flac": "FLAC", "wav": "WAV", "pcm": None}
STOCK = {"model": "tts-1", "voice": "alloy", "input": TEXT}


@pytest.fixture(scope="module")
def client(server):
    direct = openai.DefaultHttpxClient(trust_env=False)
    with openai.OpenAI(base_url=f"{server.url}/v1", api_key="unused", max_retries=0, http_client=direct) as made:
        yield made


def decode(body, form):
    if form == "aac":
        command = ["ffmpeg", "-v", "error", "-xerror", "-f", "aac", "-i", "-", "-f", "s16le", "-"]
        body = subprocess.run(command, input=body, capture_output=True, check=True).stdout
    if not FORMATS[form]:
        return np.frombuffer(body, "<i2") / 32768
    assert soundfile.info(io.BytesIO(body)).format == FORMATS[form]
    samples, rate = soundfile.read(io.BytesIO(body))
    assert rate == 24000
    return samples


def said(voice, text=TEXT, **controls):
    samples = voice.say(text, **controls).samples
    return samples if voice.rate == 24000 else soxr.resample(samples, voice.rate, 24000)


def assert_same_sound(heard, wanted, form):
    if form in ("wav", "flac", "pcm"):
        np.testing.assert_allclose(heard, wanted, atol=1e-4)
        return
    assert 0 <= len(heard) - len(wanted) < 4000  # an encoder's delay and padding
    size = 1 << len(heard).bit_length()
    match = np.fft.irfft(np.fft.rfft(heard, size) * np.fft.rfft(wanted, size).conj()).max()
    assert match / np.linalg.norm(heard) / np.linalg.norm(wanted) > 0.95


@pytest.mark.parametrize("streamed", [False, True])
@pytest.mark.parametrize("form", FORMATS)
def test_each_format_decodes_to_the_whole_speech(client, voice, form, streamed):
    if form == "aac" and not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not on the PATH")
    if streamed:
        with client.audio.speech.with_streaming_response.create(**STOCK, response_format=form) as response:
            body = b"".join(response.iter_bytes())
        assert response.headers.get("content-length") == (str(len(body)) if form == "flac" else None)
    else:
        body = client.audio.speech.create(**STOCK, response_format=form).content
    assert_same_sound(decode(body, form), said(voice), form)


@pytest.mark.parametrize("form", ["mp3", "opus", "flac", "wav"])
@pytest.mark.parametrize("text", ["啊", '<speak><break time="5s"/>好<break time="1s"/></speak>'])
def test_short_and_mostly_silent_bodies_open_whole(client, voice, form, text):
    body = client.audio.speech.create(**STOCK | {"input": text}, response_format=form).content
    assert_same_sound(decode(body, form), said(voice, text), form)


def test_the_default_format_is_mp3(client):
    reply = client.audio.speech.create(**STOCK | {"input": "好"}, instructions="Be cheerful.")
    assert reply.response.headers["content-type"] == "audio/mpeg"
    assert len(decode(reply.content, "mp3"))


def literals(kind):
    arguments = typing.get_args(kind)
    return list(arguments) if typing.get_origin(kind) is typing.Literal else [x for a in arguments for x in literals(a)]


def test_every_name_in_the_openai_package_is_the_default_voice_or_a_man(client, voice):
    from openai.types.audio import SpeechCreateParams, SpeechModel

    hints = typing.get_type_hints(SpeechCreateParams)
    assert set(literals(hints["response_format"])) == set(FORMATS)
    names = [{"model": name} for name in literals(SpeechModel)] + [{"voice": name} for name in literals(hints["voice"])]
    assert len(names) > 10
    man = load_voice(voice_of_gender("male", voice))
    for name in [*names, {"voice": {"id": "default"}}, {"model": "pinjie"}]:
        body = client.audio.speech.create(**STOCK | {"input": "好"} | name, response_format="pcm").content
        is_man = name.get("voice") in ("ash", "ballad", "cedar", "echo", "fable", "onyx", "verse")
        assert_same_sound(decode(body, "pcm"), said(man if is_man else voice, "好"), "pcm")


@pytest.mark.parametrize("speed", [0.25, 4])
def test_speed(client, voice, speed):
    heard = decode(client.audio.speech.create(**STOCK, response_format="pcm", speed=speed).content, "pcm")
    assert len(heard) * speed == pytest.approx(len(said(voice)), rel=0.15)


def test_an_installed_voice_is_chosen_by_voice_or_by_model(client, server, install):
    install("other", "extends: liu\nvocoder: concat\n")
    wanted = said(pinjie.load_voice("other"))
    for name in ({"voice": "other"}, {"model": "other"}):
        body = client.audio.speech.create(**STOCK | name, response_format="wav").content
        assert_same_sound(decode(body, "wav"), wanted, "wav")
    assert {"id": "other", "name": "other"} in server.http.get("/v1/audio/voices").json()["voices"]


@pytest.mark.parametrize("form", ["wav", "flac"])
def test_server_sent_events_carry_the_same_body(client, form):
    reply = client.audio.speech.create(**STOCK, response_format=form, stream_format="sse")
    *deltas, done = (json.loads(event.removeprefix("data: ")) for event in reply.text.strip().split("\n\n"))
    assert {delta["type"] for delta in deltas} == {"speech.audio.delta"} and done["type"] == "speech.audio.done"
    plain = client.audio.speech.create(**STOCK, response_format=form).content
    assert b"".join(base64.b64decode(delta["audio"]) for delta in deltas) == plain


def test_models(client):
    assert {"pinjie", "tts-1", "default"} <= {model.id for model in client.models.list()}
    assert client.models.retrieve("tts-1").owned_by == "pinjie"
    with pytest.raises(openai.NotFoundError):
        client.models.retrieve("whisper-1")


def test_the_client_understands_errors(client):
    with pytest.raises(openai.BadRequestError, match=r'Did you mean "default"') as caught:
        client.audio.speech.create(**STOCK | {"voice": "defualt"})
    error = caught.value
    assert (error.type, error.param, error.code) == ("invalid_request_error", "voice", "voice_not_found")


@pytest.mark.parametrize("rate", [16000, 44100])
def test_any_rate_becomes_24_khz(rate):
    from pinjie_server.audio import encoded, writer_of

    def tone(rate):
        return (0.5 * np.sin(2 * np.pi * 440 * np.arange(7 * rate) / rate)).astype(np.float32)

    body = b"".join(encoded(writer_of("pcm"), np.split(tone(rate), [7, 7, 5000]), rate))
    heard = np.frombuffer(body, "<i2") / 32767
    assert len(heard) == 7 * 24000
    np.testing.assert_allclose(heard[500:-500], tone(24000)[500:-500], atol=1e-3)


@pytest.mark.parametrize("name", ["liu", "echo"])
def test_a_space_before_a_voices_name_is_dropped(server, name):
    spaced, plain = (server.speech(voice=sent, response_format="pcm") for sent in (f" {name}", name))
    assert spaced.status_code == 200 and spaced.content == plain.content

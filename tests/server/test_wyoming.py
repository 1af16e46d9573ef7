"""The real `wyoming` client, sending what Home Assistant's components/wyoming/tts.py sends."""

import asyncio
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import pinjie
from pinjie.output import pcm16

pytest.importorskip("wyoming", reason="the wyoming extra is not installed")

from wyoming.audio import AudioChunk, AudioStart
from wyoming.client import AsyncTcpClient
from wyoming.event import Event, read_event, write_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStart, SynthesizeStop, SynthesizeVoice

from pinjie_server.wyoming.server import serve_wyoming

TEXT = "客厅的灯已经打开。现在是23.5度，湿度40%。"
LONG = "今天的天气很好啊。" * 11000


@pytest.fixture(scope="module")
def server(threaded):
    with threaded(serve_wyoming) as (address, jobs):
        yield SimpleNamespace(address=address, places=jobs.places)


async def events_until(client, last):
    events = []
    while event := await asyncio.wait_for(client.read_event(), 30):
        events.append(event)
        if event.type == last:
            break
    return events


async def exchange(address, messages, last):
    async with AsyncTcpClient(*address) as client:
        for message in messages:
            await client.write_event(message if isinstance(message, Event) else message.event())
        return await events_until(client, last)


def run(coroutine):
    """On another thread, since Playwright keeps an event loop running on this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


def ask(server, *messages, last="audio-stop"):
    return run(exchange(server.address, messages, last))


def audio(events):
    return b"".join(AudioChunk.from_event(event).audio for event in events if AudioChunk.is_type(event.type))


def kinds(events):
    return [event.type for event in events if event.type != "audio-chunk"]


def streamed(pieces, voice=None):
    chunks = map(SynthesizeChunk, pieces)
    return [SynthesizeStart(voice), *chunks, Synthesize("".join(pieces), voice), SynthesizeStop()]


def test_describe_gives_each_voice_and_its_language(server, install):
    install("mine", "extends: default\n")
    (program,) = Info.from_event(*ask(server, Describe(), last="info")).tts
    assert program.installed and program.supports_synthesize_streaming
    assert {"default", "liu", "mine"} <= {voice.name for voice in program.voices}
    assert all(voice.installed and voice.languages == ["zh-CN"] for voice in program.voices)


@pytest.mark.parametrize("chosen", [None, SynthesizeVoice(language="zh-CN"), SynthesizeVoice("liu", speaker="any")])
def test_synthesize_gives_the_voices_samples(server, chosen):
    voice = pinjie.load_voice((chosen and chosen.name) or "default")
    events = ask(server, Synthesize(TEXT, chosen))
    assert kinds(events) == ["audio-start", "audio-stop"]
    for form in (AudioStart.from_event(events[0]), AudioChunk.from_event(events[1])):
        assert (form.rate, form.width, form.channels) == (voice.rate, 2, 1)
    assert audio(events) == pcm16(voice.say(TEXT).samples)


@pytest.mark.parametrize("pieces", [[TEXT], list(TEXT), ["", TEXT[:14], "", TEXT[14:]]])
def test_a_stream_is_spoken_once_and_as_if_whole(server, voice, pieces):
    events = ask(server, *streamed(pieces), last="synthesize-stopped")
    assert kinds(events) == ["audio-start", "audio-stop", "synthesize-stopped"]
    assert audio(events) == pcm16(voice.say(TEXT).samples)


def test_a_sentence_is_heard_before_the_next_is_sent_and_half_a_sentence_after_a_wait(server, voice, monkeypatch):
    monkeypatch.setattr("pinjie_server.wyoming.synthesis.WAIT_S", 0.2)
    with stalled(server.address, SynthesizeStart()) as client, client.makefile("rwb") as events:
        for piece in ("灯已经打开。", "我查一下"):
            write_event(SynthesizeChunk(piece).event(), events)
            wanted, heard = pcm16(voice.say(piece).samples), b""
            while len(heard) < len(wanted):
                heard += audio([read_event(events)])
            assert heard == wanted
        for message in (Synthesize("灯已经打开。我查一下"), SynthesizeStop()):
            write_event(message.event(), events)
        assert [read_event(events).type for _ in range(2)] == ["audio-stop", "synthesize-stopped"]


def test_markdown_that_is_split_across_chunks_is_not_read_out(server, voice):
    events = ask(server, *streamed(["*", "*好", "的*", "*，一共1", "2元。"]), last="synthesize-stopped")
    assert audio(events) == pcm16(voice.say("好的，一共12元。").samples)


def test_a_stream_needs_either_the_pieces_or_the_whole(server, voice):
    for message in (SynthesizeChunk("你好"), Synthesize("你好")):
        events = ask(server, SynthesizeStart(), message, SynthesizeStop(), last="synthesize-stopped")
        assert audio(events) == pcm16(voice.say("你好").samples)


def test_one_connection_serves_many_requests_and_unknown_events_are_dropped(server, voice):
    unknown = Event("transcribe", {"language": "zh"}, b"payload")
    events = ask(server, *streamed(["你", "好"]), unknown, Synthesize("再见"), Ping("end"), last="pong")
    assert kinds(events) == ["audio-start", "audio-stop", "synthesize-stopped", "audio-start", "audio-stop", "pong"]
    assert audio(events) == pcm16(voice.say("你好").samples) + pcm16(voice.say("再见").samples)


@pytest.mark.parametrize("text", ["", "……"])
def test_nothing_to_say_is_a_short_silence(server, voice, text):
    for events in (ask(server, Synthesize(text)), ask(server, *streamed([text]), last="synthesize-stopped")):
        assert events[0].type == "audio-start" and audio(events) == bytes(round(0.25 * voice.rate) * 2)


@pytest.mark.parametrize(
    ("messages", "code"),
    [
        ([Synthesize("好", SynthesizeVoice("./voice.yaml"))], "voice_not_found"),
        (streamed(["好"], SynthesizeVoice("nobody")), "voice_not_found"),
        ([Synthesize("<speak>好</x>")], "invalid_value"),
        (streamed(["<speak>", "好</x>"]), "invalid_value"),
        ([Synthesize("<html>" + "<div>" * 300 + "好")], "invalid_value"),
        ([Event("synthesize", {"text": 7})], "invalid_value"),
        ([Event("synthesize", {"text": "好", "voice": "liu"})], "invalid_value"),
        ([SynthesizeStart(), Event("synthesize-chunk")], "missing_required_parameter"),
        ([Synthesize("好" * 100_001)], "string_above_max_length"),
        (streamed([" " * 50_000] * 2 + ["好"]), "string_above_max_length"),
        ([Event("synthesize", {"text": "好"}, bytes(1 << 20))], "event_too_large"),
    ],
)
def test_a_mistake_gets_an_error_and_the_connection_ends(server, messages, code):
    (error,) = ask(server, *messages, last=None)
    assert (error.type, error.data["code"]) == ("error", code) and error.data["text"]


@pytest.mark.parametrize(
    ("sent", "code"),
    [
        (b'{"type": "synthesize", "data_length": 1048577}\n', "event_too_large"),
        (b" " * (2 << 20), "event_too_large"),
        (b'{"type": "synthesize", "data": {"text": "\\ud800"}}\n', "invalid_value"),
        (b'POST / HTTP/1.1\r\nOrigin: https://site.test\r\n\r\n{"type": "describe"}\n', "invalid_event"),
        *[(line + b"\n", "invalid_event") for line in (b"[]", b"{}", b"\xff", b"[" * 9999, b'{"type": 1, "data": 1}')],
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_what_is_no_event_or_too_large_is_refused_without_waiting_for_more(server, sent, code):
    with socket.create_connection(server.address, timeout=30) as client, client.makefile("rb") as replies:
        client.sendall(sent)
        assert read_event(replies).data["code"] == code
        assert replies.read() == b""


def test_null_data_is_no_data(server):
    with socket.create_connection(server.address, timeout=30) as client, client.makefile("rb") as replies:
        client.sendall(b'{"type": "ping", "data": null}\n')
        assert read_event(replies).type == "pong"


def test_a_fault_goes_to_the_log_and_not_to_the_client(server, home, monkeypatch, caplog):
    def fail(*_):
        raise FileNotFoundError(home)

    monkeypatch.setattr(pinjie.Voice, "render", fail)
    (error,) = ask(server, Synthesize("好"))
    assert error.data["code"] == "server_error" and home.name not in json.dumps(error.data) and home.name in caplog.text


def stalled(address, *messages):
    """A client that has sent these, and reads nothing."""
    client = socket.create_connection(address, timeout=30)
    with client.makefile("wb") as requests:
        for message in messages:
            write_event(message.event(), requests)
    return client


def test_clients_that_stall_or_leave_hold_nobody_up(server, voice, until):
    waiting = [[SynthesizeStart(), SynthesizeChunk("你")]] * 8
    deaf = [[Synthesize(LONG)], streamed([LONG])]
    clients = [stalled(server.address, *messages) for messages in waiting + deaf]
    until(lambda: server.places.taken == 10)
    assert audio(ask(server, Synthesize("你好"))) == pcm16(voice.say("你好").samples)
    for client in clients:
        client.close()
    until(lambda: server.places.taken == 0)


def test_a_client_that_stalls_loses_its_place(server, until, monkeypatch):
    monkeypatch.setattr("pinjie_server.jobs.STALL_TIMEOUT_S", 0.3)
    for messages in ([SynthesizeStart()], [Synthesize(LONG)]):
        with stalled(server.address, *messages):
            until(lambda: server.places.taken == 1)
            until(lambda: server.places.taken == 0)


def test_overload_is_refused_and_passes(server, until, monkeypatch):
    monkeypatch.setattr(server.places, "limit", 1)
    with stalled(server.address, SynthesizeStart()):
        until(lambda: server.places.taken == 1)
        assert ask(server, Synthesize("好"))[0].data["code"] == "rate_limit_exceeded"
    until(lambda: server.places.taken == 0)
    assert audio(ask(server, Synthesize("好")))


def test_clients_at_once_get_what_they_would_alone(server, voice):
    texts = [f"请到{n * 7}号窗口。" for n in range(12)]
    requests = [streamed(list(text)) if n % 2 else [Synthesize(text)] for n, text in enumerate(texts)]

    async def together():
        return await asyncio.gather(*(exchange(server.address, messages, "audio-stop") for messages in requests))

    assert list(map(audio, run(together()))) == [pcm16(voice.say(text).samples) for text in texts]


def test_the_flag_gives_every_voice_its_dialogue(command):
    text, mei = "他说：“你好。再见。”走了。", SynthesizeVoice("mei")
    expected = pcm16(pinjie.load_voice("mei", dialogue="liu").say(text).samples)
    with command("wyoming", "--dialogue", "liu") as server:
        assert audio(ask(server, Synthesize(text, mei))) == audio(ask(server, *streamed(list(text), mei))) == expected


def test_the_command_speaks_on_two_workers_and_logs_no_text(command, voice):
    with command("wyoming", "--workers", "2") as server:
        for messages in ([Synthesize("你好ꙮ")], streamed(["你好", "ꙮ"])):
            assert audio(ask(server, *messages)) == pcm16(voice.say("你好").samples)
    assert len(server.log.splitlines()) == 2


@pytest.mark.parametrize("shape", ["<speak>{}好</speak>", "<speak>好{}好</speak>", "<speak>{}</speak>"])
@pytest.mark.parametrize("request_of", [lambda text: [Synthesize(text)], lambda text: streamed([text])])
def test_breaks_are_limited_as_over_http(server, shape, request_of):
    events = ask(server, *request_of(shape.format('<break time="20s"/>' * 540)))
    assert [event.data["code"] for event in events] == ["audio_too_long"]


def test_breaks_add_up_over_a_request_and_no_further(server, monkeypatch):
    monkeypatch.setattr("pinjie_server.reading.MAX_BREAKS_S", 2)
    for count, last in ((2, "audio-stop"), (3, "error"), (2, "audio-stop")):
        assert ask(server, Synthesize("<speak>" + '好。<break time="1s"/>' * count + "</speak>"))[-1].type == last


def test_a_space_before_a_voices_name_is_dropped(server, voice):
    assert audio(ask(server, Synthesize("好", SynthesizeVoice(" default")))) == pcm16(voice.say("好").samples)

"""Streaming, many clients, overload, and clients that leave."""

import json
import shutil
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import pinjie

SPEECH = "/v1/audio/speech"
LONG = "今天的天气很好啊。" * 400


class Gate:
    """Counts the sentences that are spoken, and holds back those past `free` until it is opened."""

    def __init__(self):
        self.count, self.free, self.opened = 0, 0, threading.Event()

    def enter(self):
        self.count += 1
        if self.count > self.free:
            assert self.opened.wait(30)


@pytest.fixture
def gate(server, monkeypatch):
    made, speak = Gate(), pinjie.Voice.speak

    def held(voice, *arguments):
        if threading.current_thread() is not threading.main_thread():
            made.enter()
        return speak(voice, *arguments)

    monkeypatch.setattr(pinjie.Voice, "speak", held)
    yield made
    made.opened.set()


def sent(server, **body):
    """A connection on which a request has been sent and nothing is read."""
    data = json.dumps(body).encode()
    client = socket.create_connection(server.address, timeout=30)
    client.sendall(
        b"POST /v1/audio/speech HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n\r\n" % len(data) + data
    )
    return client


@pytest.mark.parametrize("form", ["mp3", "opus", "wav", "pcm"])
def test_audio_arrives_before_the_rest_is_made(server, gate, until, form):
    gate.free = 3
    with server.http.stream("POST", SPEECH, json={"input": LONG, "response_format": form}) as response:
        pieces, size = response.iter_raw(), 0
        while size < 12000:  # a second and a half of compressed sound
            size += len(next(pieces))
        assert gate.count <= 4
    until(lambda: server.active() == 0)


@pytest.mark.parametrize("form", ["pcm", "flac", "aac"])
def test_work_stops_when_the_client_leaves(server, gate, until, monkeypatch, form):
    if form == "aac" and not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not on the PATH")
    children, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: children.append(start(*a, **k)) or children[-1])
    gate.free = 1
    with sent(server, input=LONG, response_format=form):
        until(lambda: gate.count == 2)
    until(lambda: server.active() == 0)
    gate.opened.set()
    assert server.speech().status_code == 200
    assert len(children) == (form == "aac")
    until(lambda: all(child.returncode is not None for child in children))
    assert gate.count == 3


def test_a_client_that_takes_nothing_loses_its_place(server, gate, until, monkeypatch):
    monkeypatch.setattr("pinjie_server.jobs.STALL_TIMEOUT_S", 0.1)
    gate.opened.set()
    with sent(server, input=LONG, response_format="pcm", speed=0.25):
        until(lambda: gate.count and server.active() == 0)
    assert gate.count < 200


def test_overload_is_429_and_passes(serving, gate, until):
    with serving(max_requests=2) as server, sent(server, input="好") as one, sent(server, input="好") as two:
        until(lambda: server.active() == 2)
        busy = server.speech()
        assert (busy.status_code, busy.json()["error"]["type"]) == (429, "rate_limit_error")
        assert busy.headers["retry-after"] == "1"
        assert server.speech(input="好" * 4097).status_code == 400  # with no wait for a thread
        gate.opened.set()
        assert one.recv(12) == two.recv(12) == b"HTTP/1.1 200"
        until(lambda: server.active() == 0)
        assert server.speech().status_code == 200


def test_a_fault_after_the_first_audio_breaks_the_connection(server, gate):
    import httpx

    gate.free, gate.opened.wait = 1, lambda _: False
    with pytest.raises(httpx.RemoteProtocolError):
        server.speech(input=LONG, response_format="wav")


def test_clients_at_once_get_what_they_would_alone(server):
    bodies = [
        {"input": f"第{n}位客人，请到{n * 7}号窗口。", "speed": 1 + n / 8, "response_format": form}
        for n, form in enumerate(["wav", "mp3", "flac", "pcm"] * 2)
    ]
    alone = [server.speech(**body).content for body in bodies]
    with ThreadPoolExecutor(16) as clients:
        assert list(clients.map(lambda body: server.speech(**body).content, bodies * 2)) == alone * 2
    assert len(set(alone)) == len(alone)


def test_a_slow_first_load_holds_up_no_other_voice(server, install, until, monkeypatch):
    from pinjie_server import voices

    install("slow", "extends: default\n")
    loads, go_on, ready = [], threading.Event(), voices._ready
    monkeypatch.setattr(voices, "_ready", lambda profile: loads.append(profile) or (go_on.wait(30) and ready(profile)))
    with sent(server, input="好", voice="slow"):
        until(lambda: loads)
    until(lambda: server.active() == 0)
    with sent(server, input="好", voice="slow") as second:
        assert server.speech().status_code == 200
        go_on.set()
        assert second.recv(12) == b"HTTP/1.1 200"
    assert len(loads) == 1

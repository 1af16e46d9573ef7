"""Connections on which no request arrives, on both servers."""

import contextlib
import functools
import socket

import pytest

pytest.importorskip("uvicorn", reason="the server extra is not installed")
pytest.importorskip("wyoming", reason="the wyoming extra is not installed")

from pinjie_server.app import serve_http
from pinjie_server.guard import Access
from pinjie_server.wyoming.server import serve_wyoming

HEALTH = b"GET /health HTTP/1.1\r\nHost: localhost\r\n\r\n"
SERVERS = {
    "http": (functools.partial(serve_http, Access()), HEALTH, b"200 OK"),
    "wyoming": (serve_wyoming, b'{"type": "ping"}\n', b"pong"),
}


@pytest.fixture(scope="module", params=SERVERS)
def served(request, threaded):
    service, question, answer = SERVERS[request.param]
    with threaded(service) as (address, _):
        yield functools.partial(socket.create_connection, address, timeout=20), question, answer


@pytest.mark.parametrize("sent", [0, 10])
def test_a_request_that_does_not_arrive_is_timed_out(served, monkeypatch, caplog, sent):
    connect, question, _ = served
    monkeypatch.setattr("pinjie_server.idle.REQUEST_TIMEOUT_S", 0.1)
    with connect() as client:
        client.sendall(question[:sent])
        assert client.recv(1) == b""
    assert not caplog.records


def test_the_oldest_idle_connections_make_room(served, monkeypatch):
    connect, question, answer = served
    monkeypatch.setattr("pinjie_server.idle.MAX_IDLE", 4)
    with contextlib.ExitStack() as stack:
        clients = [stack.enter_context(connect()) for _ in range(10)]
        assert [client.recv(1) for client in clients[:6]] == [b""] * 6
        clients[6].sendall(question)
        assert answer in clients[6].recv(1000)


def test_a_second_request_is_timed_out_too_but_a_long_reply_is_not(server, monkeypatch):
    monkeypatch.setattr("pinjie_server.idle.REQUEST_TIMEOUT_S", 0.5)
    with socket.create_connection(server.address, timeout=20) as client:
        client.sendall(HEALTH + HEALTH[:10])
        assert client.makefile("rb").read().count(b"200 OK") == 1
    monkeypatch.setattr("pinjie_server.idle.MAX_IDLE", 1)
    body = {"input": "今天的天气很好。" * 100, "response_format": "pcm"}
    with server.http.stream("POST", "/v1/audio/speech", json=body) as reply:
        with socket.create_connection(server.address, timeout=20) as other:
            assert other.recv(1) == b""
        assert len(reply.read()) > 100 * 48000

"""Mistakes, limits, and who is let in."""

import socket

import pytest

import pinjie
from pinjie.profile import named

SPEECH = "/v1/audio/speech"


def refusal(response):
    error = response.json()["error"]
    assert set(error) == {"message", "type", "param", "code"} and error["message"]
    return response.status_code, error["code"], error["param"]


@pytest.mark.parametrize(
    ("field", "value", "status", "code"),
    [
        ("input", None, 400, "missing_required_parameter"),
        *[("input", bad, 400, "invalid_value") for bad in ("", " \n", 7, ["好"], "<speak>好。<x/></speak>")],
        ("input", '<!DOCTYPE speak [<!ENTITY a "好">]><speak>&a;</speak>', 400, "invalid_value"),
        ("input", '<speak>好<break time="21s"/></speak>', 400, "invalid_value"),
        ("input", "<html>" + "<div>" * 300 + "好", 400, "invalid_value"),
        ("input", "好" * 4097, 400, "string_above_max_length"),
        ("input", "<speak>好" + '<break time="10s"/>' * 31 + "</speak>", 400, "audio_too_long"),
        ("input", "<speak>" + '<break time="10s"/>' * 200 + "</speak>", 400, "audio_too_long"),
        ("input", '<speak><prosody rate="25%">' + "9999，" * 800 + "</prosody></speak>", 400, "audio_too_long"),
        *[("speed", bad, 400, "invalid_value") for bad in (0, 0.24, 4.1, "1", True, 10**400)],
        ("voice", "nobody", 400, "voice_not_found"),
        *[("voice", bad, 400, "invalid_value") for bad in (3, {}, {"id": []})],
        ("model", "whisper-1", 404, "model_not_found"),
        ("response_format", "srt", 400, "invalid_value"),
        ("stream_format", "json", 400, "invalid_value"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_a_mistake_names_its_field(server, field, value, status, code):
    assert refusal(server.speech(**{field: value})) == (status, code, field)


@pytest.mark.parametrize(
    "body",
    [
        b"",
        b"[]",
        b"\xff\xff",
        b"[" * 50000,
        b'{"input": "a", "speed": NaN}',
        b'{"input": "a\\ud800"}',
        b'{"input": "a", "voice": "\\ud800"}',
    ],
    ids=lambda body: repr(body[:30]),
)
def test_a_malformed_body_is_the_clients_mistake(server, body):
    assert refusal(server.http.post(SPEECH, content=body))[0] == 400


def test_the_longest_input_at_the_lowest_speed_is_taken(server):
    body = {"input": "今天的天气很好啊" * 512, "speed": 0.25, "response_format": "pcm"}
    with server.http.stream("POST", SPEECH, json=body) as response:
        assert response.status_code == 200


def test_a_large_body_is_refused_before_it_is_sent(server):
    with socket.create_connection(server.address, timeout=5) as client:
        client.sendall(b"POST /v1/audio/speech HTTP/1.1\r\nHost: localhost\r\nContent-Length: 65537\r\n\r\n")
        assert client.recv(12) == b"HTTP/1.1 413"
    assert refusal(server.http.post(SPEECH, content=iter([b" " * 40000] * 2)))[:2] == (413, "body_too_large")
    assert server.http.post(SPEECH, content=b'{"input": "a"}'.ljust(65536)).status_code == 200


def test_a_body_that_never_comes_times_out(server, monkeypatch):
    monkeypatch.setattr("pinjie_server.fields.BODY_TIMEOUT_S", 0.05)
    with socket.create_connection(server.address, timeout=5) as client:
        client.sendall(b"POST /v1/audio/speech HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n{")
        assert client.recv(12) == b"HTTP/1.1 408"


def test_unknown_routes_and_methods(server):
    assert refusal(server.http.get("/v1/chat"))[0] == 404
    assert refusal(server.http.get(SPEECH))[0] == 405
    for name in ("..%2Fapp.py", "%2E%2E", "app.py"):
        assert refusal(server.http.get(f"/static/{name}"))[0] == 404


def test_aac_without_ffmpeg(server, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "ffmpeg" in server.speech(response_format="aac").json()["error"]["message"]


def test_a_request_cannot_name_a_file(server, tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "voice.yaml").write_text("extends: default")
    monkeypatch.chdir(tmp_path)
    for name in ("mine", "./mine/voice.yaml", str(tmp_path / "mine")):
        pinjie.load_voice(name)
        assert refusal(server.speech(voice=name))[1] == "voice_not_found"
        assert refusal(server.speech(model=name))[1] == "model_not_found"
        assert refusal(server.http.post("/page/about", json={"voice": name}))[1] == "voice_not_found"
    plain = server.speech().content
    assert server.speech(bank="nowhere", lexicon="nowhere", overrides=["vocoder=concat"]).content == plain


def test_faults_of_the_server_go_to_the_log_and_not_to_the_client(server, install, home, monkeypatch, caplog):
    install("broken", "extends: default\nbank: ./gone\n")
    response = server.speech(voice="broken")
    assert refusal(response) == (500, "voice_failed", "voice")
    assert home.name not in response.text and home.name in caplog.text

    def fail(*_):
        raise pinjie.PinjieError(f"{home} is damaged")

    for stage in ("render", "read"):
        monkeypatch.setattr(pinjie.Voice, stage, fail)
        response = server.http.post(SPEECH, json={"input": "好"}, headers={"Connection": "close"})
        assert refusal(response)[0] == 500 and home.name not in response.text


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        *[({"Host": name}, 200) for name in ("localhost:1", "LOCALHOST", "[::1]:80", "app.localhost", "127.0.0.1")],
        *[({"Host": name}, 403) for name in ("site.test", "localhost.site.test", "127.0.0.1.site.test:80")],
        ({"Host": "localhost:5", "Origin": "http://localhost:5"}, 200),
        ({"Host": "localhost:5", "Origin": "http://localhost:6"}, 403),
        ({"Origin": "https://site.test"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_other_sites_cannot_call_a_loopback_server(server, headers, status):
    for path in ("/v1/models", "/v1/audio/models", "/legado/rule"):
        assert server.http.get(path, headers=headers).status_code == status
    assert server.http.post("/legado/speak", headers=headers, data={"speakText": "好"}).status_code == status
    assert server.http.post("/page/legado", headers=headers, json={}).status_code == status


def test_an_allowed_origin_gets_cors(serving):
    with serving(origins=("https://app.test",), address="0.0.0.0") as server:
        asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
        origin = {"Origin": "https://app.test", "Host": "speech.test"}
        for response in (
            server.http.options(SPEECH, headers=origin | asking),
            server.http.post(SPEECH, headers=origin, json={"input": "好"}),
        ):
            assert (response.status_code, response.headers["access-control-allow-origin"]) == (200, "https://app.test")
        assert server.http.get("/health", headers={"Origin": "https://other.test"}).status_code == 403


def test_a_key_guards_all_but_the_page_and_health(serving):
    with serving(key="s3cret") as server:
        for wrong in (b"", b"Bearer", b"Bearer s3cre", b"Bearer s3crets", b"Basic s3cret", b"Bearer \xff"):
            response = server.http.post(SPEECH, json={"input": "好"}, headers={"Authorization": wrong})
            assert refusal(response)[:2] == (401, "invalid_api_key")
        for path in ("/v1/models", "/v1/audio/voices", "/page/about", "/page/speak", "/page/correct"):
            assert server.http.get(path).status_code == 401
        for path in ("/v1/audio/models", "/legado/speak", "/legado/rule", "/page/legado"):
            assert server.http.get(path).status_code == server.http.post(path).status_code == 401
        assert [server.http.get(path).status_code for path in ("/", "/static/page.js", "/health")] == [200] * 3
        right = {"Authorization": "bearer s3cret", "Host": "speech.test"}
        assert server.http.post(SPEECH, json={"input": "好"}, headers=right).status_code == 200


def test_bank_and_lexicon_reach_named_profiles(serving, tiny, tmp_path, monkeypatch):
    (tmp_path / "plain.yaml").write_text("extends: default")
    (tmp_path / "names.tsv").write_text("你好\tni2 hao4\n", encoding="utf-8")
    known = named.voices() | {"plain": tmp_path / "plain.yaml"}
    monkeypatch.setattr("pinjie_server.voices.voices", lambda: known)
    with serving(bank=str(tiny), lexicon=str(tmp_path / "names.tsv")) as server:
        default, plain, liu = (server.speech(voice=name).content for name in ("default", "plain", "liu"))
        assert default == plain != liu
        assert '"hao4"' in server.http.post("/page/speak", json={"input": "你好", "voice": "liu"}).text

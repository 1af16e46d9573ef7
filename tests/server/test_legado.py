"""Imports the rule and follows it as Legado does, in its `ImportHttpTtsViewModel` and `AnalyzeUrl`."""

import io
import json
import re
from urllib.parse import quote_plus

import numpy as np
import pytest
import soundfile

KEY = 's3"cr{{et}}'


def read_aloud(server, rule, text, speed=10):
    scripts = {"java.encodeURI(speakText)": quote_plus(text), "speakSpeed": str(speed)}
    filled = re.sub(r"\{\{(.*?)\}\}", lambda match: scripts[match[1]], rule["url"])
    url, options = re.split(r"\s*,\s*(?=\{)", filled, maxsplit=1)
    options, headers = json.loads(options), json.loads(rule["header"])
    assert "Content-Type" in headers  # or the app may escape the body a second time
    return server.http.request(options["method"], url, content=options["body"], headers=headers)


def imported(server, link="/legado/rule"):
    (rule,) = server.http.get(link).json()
    assert isinstance(rule["id"], int) and rule["name"]
    return rule


@pytest.mark.parametrize("text", ["　　第一章 他来了。", '他说："A&B=1+1，涨了50%41。"\\', "{{好}},{好}"])
def test_a_paragraph_sounds_as_it_does_through_the_api(server, text):
    rule = imported(server)
    reply = read_aloud(server, rule, text)
    assert re.fullmatch(rule["contentType"], reply.headers["content-type"])
    assert reply.content == server.speech(input=text).content


@pytest.mark.parametrize(("slider", "speed"), [(5, 0.5), (15, 1.5), (50, 4), (0, 0.25)])
def test_the_speed_is_the_one_that_the_app_shows(server, slider, speed):
    assert read_aloud(server, imported(server), "你好", slider).content == server.speech(speed=speed).content


def test_each_voice_has_its_own_rule(server, install):
    install("我的 & 声音", "extends: liu\n")
    mine, usual = imported(server, "/legado/rule?voice=" + quote_plus("我的 & 声音")), imported(server)
    assert mine["id"] != usual["id"] == imported(server)["id"]
    assert read_aloud(server, mine, "你好").content == server.speech(voice="我的 & 声音").content
    assert server.http.get("/legado/rule?voice=nobody").json()["error"]["code"] == "voice_not_found"


def test_a_rule_may_have_a_voice_for_dialogue(server):
    rule, text = imported(server, "/legado/rule?voice=mei&dialogue=liu"), "他说：“你好。”"
    assert rule["id"] != imported(server, "/legado/rule?voice=mei")["id"]
    two, one = (server.speech(input=text, voice="mei", dialogue=name).content for name in ("liu", ""))
    assert read_aloud(server, rule, text).content == two != one
    assert server.http.get("/legado/rule?dialogue=nobody").json()["error"]["param"] == "dialogue"


def test_a_row_of_stars_is_a_short_silence(server):
    samples, rate = soundfile.read(io.BytesIO(read_aloud(server, imported(server), "※　※　※").content))
    assert 0 < len(samples) < rate / 2 and np.abs(samples).max() < 1e-4


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("speakSpeed=10", 400, "missing_required_parameter"),
        ("speakText=", 400, "invalid_value"),
        ("speakText=a&speakSpeed=fast", 400, "invalid_value"),
        ("speakText=a&speakSpeed=nan", 400, "invalid_value"),
        ("speakText=%C4%E3%BA%C3", 400, "invalid_form"),
        ("speakText=a&voice=./voice.yaml", 400, "voice_not_found"),
        ("speakText=" + quote_plus("好" * 4097), 400, "string_above_max_length"),
        ("speakText=" + "a" * 65536, 413, "body_too_large"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes_and_limits(server, body, status, code):
    reply = server.http.post("/legado/speak", content=body)
    assert (reply.status_code, reply.json()["error"]["code"]) == (status, code)


def test_the_longest_paragraph_fits_the_body(server):
    with server.http.stream("POST", "/legado/speak", data={"speakText": "今天的天气很好啊" * 512}) as reply:
        assert reply.status_code == 200


def test_the_link_and_the_rule_hold_a_token_that_opens_only_legados_routes(serving):
    with serving(key=KEY, address="0.0.0.0") as server:
        owner = {"Authorization": f"Bearer {KEY}", "Host": "speech.test:8000"}
        (choice,) = server.http.post("/page/legado", json={}, headers=owner).json()
        link, token = re.fullmatch(r"http://speech.test:8000(/.*token=(\w+))", choice["link"]).groups()
        rule = imported(server, link)
        assert read_aloud(server, rule, "你好").status_code == 200
        assert "s3" not in link + json.dumps(rule)

        assert server.http.get(link[:-1]).status_code == server.http.get("/legado/rule?token=").status_code == 401
        for path in ("/v1/audio/speech", "/page/legado"):
            reply = server.http.post(f"{path}?token={token}", json={}, headers=json.loads(rule["header"]))
            assert reply.status_code == 401
        for path in ("/", "/health", "/static/legado.html", "/static/legado.js", "/legado/rule", "/nowhere"):
            assert not re.search(f"{token}|{re.escape(KEY)}", server.http.get(path).text)
        assert server.http.get(link, headers={"Host": "a,{{b}}"}).status_code == 400
    with serving(key="another") as server:
        assert server.http.get(link).status_code == 401

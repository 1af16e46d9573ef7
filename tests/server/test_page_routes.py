"""What the page asks of the server: weights, corrections and files."""

import base64
import json

import pytest

import pinjie
from pinjie.output.audiofile import pcm16

TEXT = "你好，今天的世界很好。"


def spoken(server, **body):
    response = server.http.post("/page/speak", json={"input": TEXT, "voice": "liu"} | body)
    return b"".join(base64.b64decode(json.loads(line)["pcm"]) for line in response.text.splitlines()[1:])


def test_weights_sound_as_set_does_and_leave_the_voice_alone(server):
    voice = pinjie.load_voice("liu")
    costs = server.http.post("/page/about", json={"voice": "liu"}).json()["costs"]
    assert [cost["name"] for cost in costs] == [*voice.profile.data["target_costs"], *voice.profile.data["join_costs"]]
    weights = {cost["key"]: 0 if cost["section"] == "target_costs" else 3 for cost in costs}
    moved = spoken(server, weights=weights)
    assert moved == pcm16(pinjie.load_voice("liu", overrides=weights).say(TEXT).samples)
    assert spoken(server) == pcm16(voice.say(TEXT).samples) != moved


def test_weights_are_only_numbers_for_costs_that_the_voice_has(server):
    key = server.http.post("/page/about", json={}).json()["costs"][0]["key"]
    keys = ["bank", "extends", "frontend.g2p.lexicon", "search.beam", "join_costs.none", f"{key}.weight", "join_costs"]
    values = [-1, 1001, "1", None, True, [1], {"weight": 1}]
    for weights in [[1], "bank=x", *({other: 1} for other in keys), *({key: value} for value in values)]:
        response = server.http.post("/page/speak", json={"input": TEXT, "weights": weights})
        assert (response.status_code, response.json()["error"]["param"]) == (400, "weights")


def correct(server, text, syllable, reading, **more):
    return server.http.post("/page/correct", json={"input": text, "syllable": syllable, "reading": reading} | more)


@pytest.mark.parametrize(
    ("text", "syllable", "reading", "wanted"),
    [
        ("单先生", 0, "shàn", "单{shan4}先生"),
        ("😀銀行", 1, "xing2", "😀銀行{xing2}"),
        ("行{hang2}走", 0, "xing2", "行{xing2}走"),
        ("行（háng）走", 0, "xing2", "行{xing2}走"),
        ("银行{yin2 hang2}", 0, "yin3", "银{yin3}行{hang2}"),
        ("一点儿", 1, "dianr4", "一点儿{dianr4}"),
        ("一点儿", 1, "dian3", "一点{dian3}儿{er5}"),
        ("<speak>很长<break/></speak>", 1, "zhang3", "<speak>很长{zhang3}<break/></speak>"),
    ],
)
def test_a_correction_becomes_inline_pinyin(server, text, syllable, reading, wanted):
    assert correct(server, text, syllable, reading).json() == {"input": wanted, "corrections": []}


@pytest.mark.parametrize(
    ("text", "syllable", "reading", "word", "wanted"),
    [
        ("😀銀行，銀行", 3, "xing2", "銀行", "yin2 xing2"),
        ("乐乐来了", 1, "yue4", "乐乐", "le4 yue4"),
        ("有21个", 3, "yao1", "21", "er4 shi2 yao1"),
        ("有2个", 1, "er4", "2个", "er4 ge4"),
        ("有100个", 2, "bo2", "100", "yi4 bo2"),
        ("一点儿", 1, "dian4", "一点儿", "yi2 dian4 er5"),
        ("一点儿", 1, "dianr4", "点儿", "dianr4"),
        ("<speak>很长<break/></speak>", 1, "zhang3", "长", "zhang3"),
    ],
)
def test_a_correction_of_a_word_becomes_an_entry_and_leaves_the_text(server, text, syllable, reading, word, wanted):
    reply = correct(server, text, syllable, reading, word=word, corrections=[["单", "shan4"]]).json()
    assert reply == {"input": text, "corrections": [["单", "shan4"], [word, wanted]]}


def test_a_second_correction_builds_on_the_first(server):
    first = correct(server, "乐乐来了", 0, "yue4", word="乐乐").json()["corrections"]
    second = correct(server, "乐乐来了", 1, "yue4", word="乐乐", corrections=first).json()["corrections"]
    assert second == [["乐乐", "yue4 yue4"]]
    assert correct(server, "行{hang2}", 0, "xing2", word="行").json()["input"] == "行{xing2}"


def test_an_entry_that_would_change_nothing_is_refused(server):
    assert correct(server, "银行和行长", 1, "xing2", word="行长").json()["error"]["code"] == "word_not_here"
    assert correct(server, "有21个", 3, "yao1", word="1").json()["error"]["code"] == "word_not_here"
    outranked = correct(server, "银行", 1, "xing2", word="行", corrections=[["银行", "yin2 hang2"]])
    assert outranked.json()["error"]["code"] == "entry_has_no_effect"


@pytest.mark.parametrize(
    "corrections",
    [
        {},
        ["好"],
        [["好", 3]],
        [["好\n坏", "hao3"]],
        [["好", "hao3 contract=no"]],
        [["好", "hao3 hao3"]],
        [["好", "x1"]],
    ],
)
def test_corrections_are_only_words_with_their_pinyin(server, corrections):
    error = server.http.post("/page/speak", json={"input": "好", "corrections": corrections}).json()["error"]
    assert error["param"] == "corrections" and "lexicon.txt" not in error["message"]


def test_the_files_keep_the_servers_own_voice_and_flags(command, tmp_path):
    httpx = pytest.importorskip("httpx")
    (tmp_path / "own.csv").write_text("word,pinyin\n今天,jin4 tian4", encoding="utf-8")
    (tmp_path / "own.yaml").write_text("extends: mei\nspeed: 1.1\npitch: 2\nfrontend: {g2p: {lexicon: own.csv}}")
    flags = ["-v", tmp_path / "own.yaml", "--bank", "liu", "--set", "target_costs.pitch=null", "--set", "vocoder=psola"]
    work = {"voice": "default", "speed": 1.3, "weights": {"target_costs.tone": 0}, "corrections": [["世", "shi2"]]}
    with command("serve", *flags) as server, httpx.Client(base_url=server.url, trust_env=False, timeout=60) as http:
        server.http = http
        heard, files = spoken(server, **work), http.post("/page/files", json=work).json()
    (folder := tmp_path / "downloads").mkdir()
    (folder / "lexicon.txt").write_text(files["lexicon"], encoding="utf-8")
    (folder / "my.yaml").write_text(files["profile"], encoding="utf-8")
    speech = pinjie.load_voice(folder / "my.yaml").say(TEXT)
    assert {"jin4", "shi2"} <= {syllable.lexical for syllable in speech.syllables}
    assert pcm16(speech.samples) == heard


def test_a_server_that_others_can_reach_names_no_folder(serving, tiny):
    with serving(bank=str(tiny), address="0.0.0.0") as server:
        profile = server.http.post("/page/files", json={}).json()["profile"]
    assert profile == f"version: 1\nextends: default\nbank: {tiny.name}\n"


@pytest.mark.parametrize(
    ("text", "syllable", "reading", "field"),
    [
        ("好", 0, "haox3", "reading"),
        ("好", 0, "", "reading"),
        ("好", 1, "hao3", "syllable"),
        ("好", -1, "hao3", "syllable"),
        ("有21个", 3, "yao1", "syllable"),
        ("coffee", 0, "ke1", "syllable"),
        ('<speak><phoneme ph="hao4">好</phoneme></speak>', 0, "hao3", "syllable"),
    ],
)
def test_a_correction_that_cannot_be_made_is_refused(server, text, syllable, reading, field):
    response = correct(server, text, syllable, reading)
    assert (response.status_code, response.json()["error"]["param"]) == (400, field)

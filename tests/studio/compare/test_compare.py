import csv
import json

import numpy as np
import pytest

from pinjie import Speech
from pinjie_studio.compare.report import levelled

SENTENCES = ["=好", "你<script>x=1</script>", '说"话",吧', "'世界"]


@pytest.fixture
def voices(tmp_path, monkeypatch):
    """Two profiles that sound different."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "@alpha.yaml").write_text("extends: default\nvocoder: psola")
    (tmp_path / "<b>omega.yaml").write_text("extends: default\nvocoder: concat")
    return ["@alpha.yaml", "<b>omega.yaml"]


def test_figures_of_a_recording_that_is_said_again(cli, tiny, tmp_path):
    (tmp_path / "whole.yaml").write_text("extends: default\njoin_costs: {inherit: false, spectral: 1000}")
    result = cli("compare", tmp_path / "whole.yaml", "liu", "-t", "改变了", "--bank", tiny, "--json")
    whole, _ = json.loads(result.out)["voices"].values()
    assert (whole["natural_joins"], whole["wrong_tones"], whole["broken_rules"]) == (100, 0, 0)
    assert whole["changed_units"] is None and 2 < whole["syllables_per_second"] < 8


def test_it_says_when_there_is_little_to_compare(cli):
    result = cli("compare", "default", "default", "--bank", "liu", "-t", "你好", "-t", "……")
    assert result.status == 0 and "default (2)" in result.out
    assert all(words in result.err for words in ("--bank lan", "exactly the same", "left out 1"))


@pytest.mark.parametrize(
    "arguments",
    [
        ("default",),
        ("default", "a.csv"),
        ("missing.csv",),
        ("default", "liu", "--blind"),
        ("default", "liu", "-o", "a.txt"),
        ("default", "liu", "-t", "。"),
        ("default", "liu", "--model", "openai/whisper-tiny"),
        ("default", "--recognise", "-o", "a.html"),
        ("a.csv", "--recognise"),
        ("default", "nobody", "-t", "好"),
    ],
)
def test_mistakes_take_one_line(cli, arguments):
    result = cli("compare", *arguments)
    assert (result.status, result.err.count("\n"), result.out) == (2, 1, "")


def test_loudness_does_not_tell_voices_apart():
    tone = np.sin(np.arange(8000, dtype=np.float32) / 5)
    loud, soft = levelled([Speech(tone * 0.9, 16000), Speech(np.pad(tone * 0.02, 8000), 16000)])
    assert soft.max() == pytest.approx(loud.max(), rel=0.03)


def take_test(page, better, folder):
    """Rates the voice in this column 2 better, and returns the exported file and where that voice was heard."""
    clips = page.locator(f"#named td:nth-child({better + 2}) audio").evaluate_all("all => all.map(a => a.src)")
    page.evaluate("player.defaultPlaybackRate = 16")
    page.fill("#listener", "+me")
    page.click("#start")
    sides = []
    while page.is_visible("#trial"):
        assert "alpha" not in page.content() and "omega" not in page.content() and "data:audio" not in page.content()
        for side in "ab":
            assert page.is_disabled("[data-score='2']")
            page.dispatch_event(f"#play-{side}", "click")
            page.evaluate("() => player.ended || new Promise(done => player.addEventListener('ended', done))")
        sides.append("b" if page.evaluate("player.src") in clips else "a")
        page.dispatch_event(f"[data-score='{2 if sides[-1] == 'b' else -2}']", "click")
    with page.expect_download() as download:
        page.click("#export")
    download.value.save_as(folder / "ratings.csv")
    return folder / "ratings.csv", sides


def test_from_the_page_to_the_sum(cli, tiny, voices, tmp_path, opened):
    texts = [part for sentence in SENTENCES for part in ("-t", sentence)]
    assert cli("compare", *voices, *texts, "--bank", tiny, "-o", "a.html").status == 0
    page = opened(tmp_path / "a.html")
    assert page.locator("#named td:first-child").all_inner_texts() == SENTENCES
    assert page.locator("[data-voice]").all_inner_texts() == voices and page.locator("script").count() == 1
    assert "--bank lan" in page.inner_text(".note")

    exported, sides = take_test(page, 1, tmp_path)
    assert sorted(sides) == ["a", "a", "b", "b"]
    with exported.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["sentence"] for row in rows} == {"'=好", *SENTENCES[1:3], "''世界"}
    assert {(row["listener"], row["blind"]) for row in rows} == {("'+me", "yes")}
    assert {(row["a"], row["score"]) for row in rows} == {("'@alpha.yaml", "2"), (voices[1], "-2")}
    [pair] = json.loads(cli("compare", exported, "--json").out)["pairs"]
    assert (pair["voice"], pair["against"], pair["mean"], pair["better"]) == (voices[1], voices[0], 2, 4)
    # Each listener gets an order of their own.
    orders = page.evaluate("Array.from({length: 20}, () => draw().map(t => [t.sentence, t.a]).join())")
    assert len(set(orders)) > 5


def test_a_blind_file_names_no_voice_but_its_key_does(cli, tiny, voices, tmp_path, opened):
    for order, name in ((voices[::-1], "b.html"), (voices, "a.html")):
        assert cli("compare", *order, "-t", "好", "--bank", tiny, "-o", name, "--blind").status == 0
    source = (tmp_path / "a.html").read_text("utf-8")
    assert ".yaml" not in source and source == (tmp_path / "b.html").read_text("utf-8")
    page = opened(tmp_path / "a.html")
    code = page.get_attribute("[data-voice]", "data-voice")
    exported, _ = take_test(page, 0, tmp_path)
    assert not page.is_visible("#named") and ".yaml" not in exported.read_text("utf-8")
    key = dict(csv.reader((tmp_path / "a.key.csv").read_text("utf-8-sig").splitlines()))
    [pair] = json.loads(cli("compare", exported, "a.key.csv", "--json").out)["pairs"]
    assert pair["voice"] == key[code].lstrip("'") and {pair["voice"], pair["against"]} == set(voices)


def test_a_listener_who_heard_the_names_first_is_marked(cli, tiny, voices, tmp_path, opened):
    cli("compare", *voices, "-t", "好", "--bank", tiny, "-o", "a.html")
    page = opened(tmp_path / "a.html")
    page.click("h1")  # a browser plays nothing before the first click
    page.locator("#named audio").first.evaluate("audio => audio.play()")
    assert "played the voices by name" in cli("compare", take_test(page, 0, tmp_path)[0]).err

"""What a listener can do in the blind test, besides going straight through it."""

import csv
import json

import pytest

SENTENCES = {
    '<speak>你好<break time="10ms"/>世界</speak>': "你好世界",
    "去银行{hang2}。": "去银行。",
    "有3天（左右）。": "有3天（左右）。",
}


@pytest.fixture
def write(cli, tiny, tmp_path):
    def page(name, sentences=SENTENCES):
        texts = [part for sentence in sentences for part in ("-t", sentence)]
        assert cli("compare", "fast", "liu", *texts, "--bank", tiny, "-o", tmp_path / name).status == 0
        return tmp_path / name

    return page


def rate(page, score):
    page.evaluate("player.defaultPlaybackRate = 16")
    for side in "ab":
        page.click(f"#play-{side}")
        page.evaluate("() => player.ended || new Promise(done => player.addEventListener('ended', done))")
    sentence = page.inner_text("#sentence")
    page.click(f"[data-score='{score}']")
    return sentence


def export(page, path):
    with page.expect_download() as download:
        page.click("#export")
    download.value.save_as(path)
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_listener_reloads_stops_goes_on_and_changes_a_rating(cli, write, opened, tmp_path):
    page = opened(write("a.html"))
    page.fill("#listener", "Li")
    page.click("#start")
    shown, waiting = [rate(page, 1)], page.inner_text("#sentence")
    page.reload()
    assert "Trial 2 of 3" in page.inner_text("#count") and page.inner_text("#sentence") == waiting
    assert page.locator("#named").count() == 0
    assert opened(write("other.html", ["好"])).is_visible("#start")

    page.click("#stop")  # the question is dismissed
    assert page.is_visible("#trial")
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#stop")
    assert "1 of 3" in page.inner_text("#thanks")
    page.get_by_role("button", name="Go on").click()
    shown += [rate(page, 0), rate(page, 0)]
    assert sorted(shown) == sorted(SENTENCES.values())
    export(page, tmp_path / "first.csv")

    page.get_by_role("button", name="Change a rating").click()
    assert page.get_attribute("[data-score='1']", "aria-pressed") == "true"
    page.click("[data-score='3']")
    page.click("#back")
    assert page.get_attribute("[data-score='3']", "aria-pressed") == "true"
    page.click("#next")
    page.click("#stop")
    page.click("#restart")  # dismissed too: the change has not been exported
    rows = export(page, tmp_path / "second.csv")
    assert [(row["listener"], row["score"]) for row in rows] == [("Li", "3"), ("Li", "0"), ("Li", "0")]
    for order in (("first.csv", "second.csv"), ("second.csv", "first.csv")):
        [pair] = json.loads(cli("compare", *(tmp_path / name for name in order), "--json").out)["pairs"]
        assert (pair["mean"], pair["same"]) == (1, 2)

    page.click("#restart")
    page.reload()
    assert page.is_visible("#start") and page.input_value("#listener") == ""


def test_a_chinese_browser_gets_chinese(write, opened):
    page = opened(write("a.html", ["好"]), "zh-CN")
    assert page.evaluate("Object.keys(CHINESE)") == page.evaluate("Object.keys(ENGLISH)")
    page.get_by_role("button", name="开始测试").click()
    assert "好很多" in page.inner_text("[data-score='3']")
    assert not any(letter.islower() for letter in page.inner_text("#test"))
    rate(page, 3)
    assert "已完成 1 题" in page.inner_text("#thanks")

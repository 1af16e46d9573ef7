"""The page, in Chromium, from `pinjie serve` itself."""

import io
import re

import pytest
import soundfile

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def url(browser, command):
    with command() as address:
        yield address


@pytest.fixture
def page(browser, url):
    """Fails a test in which a script throws or anything is asked of another host."""
    opened, faults = browser.new_page(), []
    opened.on("pageerror", faults.append)
    opened.on("request", lambda r: r.url.removeprefix("blob:").startswith("http://127.0.0.1:") or faults.append(r.url))
    opened.goto(url)
    expect(opened.locator(".weight").first).to_be_visible()
    yield opened
    opened.close()
    assert not faults


def speak(page, text):
    page.get_by_label("Text or SSML").fill(text)
    page.keyboard.press("Control+Enter")


def test_listen_and_see_the_reading(page, url, voice):
    assert url.startswith("http://127.0.0.1:")
    speak(page, "你好，女儿。")
    expect(page.locator(".pinyin")).to_have_text(["ní", "hǎo", "nǚ", "ér"])
    expect(page.locator(".break")).to_have_text(["#3", "#4"])
    expect(page.locator("#now")).to_have_js_property("ended", True)
    wanted = voice.say("你好，女儿。")
    assert page.locator("#now").evaluate("audio => audio.duration") == pytest.approx(wanted.duration, abs=0.01)
    with page.expect_download() as download:
        page.get_by_role("link", name="Save").click()
    assert soundfile.read(io.BytesIO(download.value.path().read_bytes()))[0] == pytest.approx(wanted.samples, abs=1e-4)
    expect(page.locator("#few")).to_contain_text("pinjie install yue")
    expect(page.locator("#few")).to_be_visible()

    with page.expect_request("**/page/speak") as request:
        page.get_by_label("Voice", exact=True).select_option("liu")
    assert request.value.post_data_json["voice"] == "liu"


def test_correct_a_reading_by_keyboard(page):
    speak(page, "去银行")
    expect(page.locator(".pinyin")).to_have_text(["qù", "yín", "háng"])
    page.locator("#speak").focus()
    for key in ("Tab", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    page.get_by_role("dialog").get_by_role("button", name="xíng").press("Enter")
    expect(page.locator(".pinyin")).to_have_text(["qù", "yín", "xíng"])
    expect(page.locator("#text")).to_have_value("去银行{xing2}")
    expect(page.locator(".syllable").last).to_be_focused()

    page.keyboard.press("Enter")
    page.locator("#reading").fill("hangg")
    page.keyboard.press("Enter")
    expect(page.locator("#dialog-error")).to_contain_text("not a Mandarin syllable")
    page.locator("#reading").fill("liu2")
    page.keyboard.press("Enter")
    expect(page.locator(".pinyin").last).to_have_text("liú")


def test_move_weights_and_hear_both(page):
    page.get_by_role("button", name="Speak").click()
    expect(page.locator("#status")).to_have_text(re.compile(r"^\d+ syllables"))
    for slider in page.get_by_role("group", name="Target costs").get_by_role("slider").all():
        slider.press("Home")
    expect(page.locator("#status")).to_contain_text("New units for")
    expect(page.locator(".changed").first).to_be_visible()
    expect(page.locator("#flags")).to_have_text(re.compile(r"^--set target_costs\.\S+=0"))
    page.locator("#own").evaluate("audio => audio.play()")
    expect(page.locator("#now")).to_have_js_property("paused", True)
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("#comparison")).to_be_hidden()
    expect(page.locator(".changed")).to_have_count(0)


def test_markup_stays_text(page):
    speak(page, "<script>window.ran=1</script><img src=x onerror=window.ran=1>好😀")
    expect(page.locator("#syllables")).to_contain_text("script")
    expect(page.locator("#warnings")).to_contain_text("skipped")
    speak(page, '<speak><break time="&lt;img src=x&gt;"/><script>window.ran=1</script></speak>')
    expect(page.locator("#error")).to_contain_text("<img src=x>")
    assert page.locator("body script, body img").count() == 0
    assert page.evaluate("window.ran") is None


def test_a_narrow_screen_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.get_by_role("button", name="Speak").click()
    expect(page.locator("#now")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_the_page_asks_for_the_key(page, command):
    with command(PINJIE_API_KEY="s3cret") as locked:
        page.goto(locked)
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#error")).to_have_text("That key is wrong.")
        page.get_by_label("API key").fill("s3cret")
        page.keyboard.press("Enter")
        expect(page.locator("#unlock")).to_be_hidden()
        speak(page, "好")
        expect(page.locator(".pinyin")).to_have_text(["hǎo"])

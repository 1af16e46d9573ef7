"""The page, in Chromium, from `pinjie serve` itself."""

import html
import io
import re
from urllib.parse import parse_qs, urlsplit

import pytest
import soundfile

from pinjie.registry import registry

expect = pytest.importorskip("playwright.sync_api", reason="playwright is not installed").expect
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def url(browser, command):
    with command("serve") as server:
        yield server.url


@pytest.fixture
def page(browser, url, request):
    """Fails a test in which a script throws or anything is asked of another host."""
    opened, faults = browser.new_page(locale=getattr(request, "param", "en-US")), []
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
        page.get_by_role("button", name="Save").click()
    assert soundfile.read(io.BytesIO(download.value.path().read_bytes()))[0] == pytest.approx(wanted.samples, abs=1e-4)

    with page.expect_request("**/page/speak") as request:
        page.get_by_label("Voice", exact=True).select_option("liu")
    assert request.value.post_data_json["voice"] == "liu"
    expect(page.locator("#few")).to_contain_text("pick the voice lan")
    expect(page.locator("#few")).to_be_visible()


def test_correct_a_reading_by_keyboard(page):
    speak(page, "去银行")
    expect(page.locator(".pinyin")).to_have_text(["qù", "yín", "háng"])
    page.locator("#speak").focus()
    for key in ("Tab", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    page.get_by_role("dialog").get_by_role("button", name="xíng").press("Enter")
    expect(page.locator(".pinyin")).to_have_text(["qù", "yín", "xíng"])
    expect(page.locator("#corrections li")).to_contain_text(["银行yín xíng"])
    expect(page.locator(".syllable").last).to_be_focused()

    page.keyboard.press("Enter")
    page.locator("#reading").fill("hangg")
    page.keyboard.press("Enter")
    expect(page.locator("#dialog-error")).to_contain_text("not a Mandarin syllable")
    page.locator("#reading").fill("liu2")
    page.keyboard.press("Enter")
    expect(page.locator(".pinyin").last).to_have_text("liú")


def correct(page, syllable, reading, scope=None):
    page.locator(".syllable").nth(syllable).click()
    if scope:
        page.get_by_label(scope).check()
    page.locator("#reading").fill(reading)
    page.keyboard.press("Enter")


def fetched(page, button, folder):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def samples(path):
    return soundfile.read(path, dtype="int16")[0].tolist()


def test_work_survives_a_reload_and_say_gives_the_same_samples_from_its_files(page, cli, tmp_path):
    text = "银行有21个人。\n\n他去银行。"
    speak(page, text)
    correct(page, 1, "xing2")
    expect(page.locator(".pinyin", has_text="xíng")).to_have_count(2)
    correct(page, 5, "yao1")
    expect(page.locator(".pinyin").nth(5)).to_have_text("yāo")
    voice = page.get_by_label("Voice", exact=True)
    voice.select_option("ibm")
    page.get_by_label("ibm-seam").fill("4.5")
    page.get_by_label("ibm-phone").fill("0")
    page.locator("#speed").fill("1.25")
    voice.select_option("liu")
    page.get_by_label("clarity").fill("1")
    expect(page.get_by_label("ibm-seam")).to_have_value("0.4")
    voice.select_option("ibm")
    expect(page.locator("#status")).to_contain_text("New units for")
    before = samples(fetched(page, "Save", tmp_path))

    page.reload()
    expect(page.locator("#text")).to_have_value(text)
    expect(voice).to_have_value("ibm")
    expect(page.locator("#speed")).to_have_value("1.25")
    expect(page.get_by_label("ibm-seam")).to_have_value("4.5")
    expect(page.locator("#corrections li")).to_contain_text(["银行", "21"])
    lexicon, profile = fetched(page, "Download lexicon", tmp_path), fetched(page, "Download profile", tmp_path)
    expect(page.locator("#command")).to_contain_text(f"-v {profile.name}")
    page.get_by_role("button", name="Speak").click()
    assert samples(fetched(page, "Save", tmp_path)) == before
    for flags in ((), ("--lexicon", lexicon)):
        assert cli("say", text, "-v", profile, *flags, "-o", tmp_path / "said.wav").status == 0
        assert samples(tmp_path / "said.wav") == before


def test_a_correction_is_undone_without_losing_what_was_typed_since(page):
    speak(page, "银行，银行，很长")
    correct(page, 1, "xing2", "Only here")
    expect(page.locator("#text")).to_have_value("银行{xing2}，银行，很长")
    expect(page.locator(".pinyin", has_text="xíng")).to_have_count(1)
    correct(page, 5, "zhang3")
    expect(page.locator(".pinyin").last).to_have_text("zhǎng")
    page.locator("#text").fill("去" + page.input_value("#text"))
    page.get_by_label("Undo the correction of 行").click()
    expect(page.locator("#text")).to_have_value("去银行，银行，很长")
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".pinyin").last).to_have_text("cháng")
    expect(page.locator("#corrections")).to_be_hidden()


def test_save_gives_the_text_that_is_there_or_nothing(page, voice, tmp_path):
    speak(page, "你好")
    expect(page.locator("#status")).to_have_text("2 syllables")
    page.locator("#text").fill("今天天气很好")
    expect(page.locator("#status")).to_contain_text("Changed since")
    assert len(samples(fetched(page, "Save", tmp_path))) == len(voice.say("今天天气很好").samples)
    downloads = []
    page.on("download", lambda download: downloads.append(download))
    page.locator("#text").fill("……")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#error")).to_contain_text("nothing to say")
    assert not downloads


def test_a_corrected_sentence_plays_from_its_start_and_scrolls_into_view(page, voice):
    text = "今天的天气很好，我们一起出去走走。" * 6 + "他在银行上班。"
    page.set_viewport_size({"width": 400, "height": 900})
    speak(page, text)
    expect(page.locator(".playing")).to_be_visible()
    page.locator("#now").evaluate("audio => audio.pause()")
    page.locator(".syllable").nth(-3).click()
    page.locator("#syllables").evaluate("box => box.scrollTop = 0")
    page.locator("#now").evaluate("audio => { audio.onplaying = () => (audio.dataset.from = audio.currentTime) }")
    page.get_by_role("dialog").get_by_role("button", name="xíng").click()
    expect(page.locator(".pinyin").nth(-3)).to_have_text("xíng")
    expect(page.locator("#now")).to_have_js_property("ended", True)
    first, second = voice.say(text).syllables[-6:-4]
    assert first.time[0] - 0.01 <= float(page.get_attribute("#now", "data-from")) < second.time[0]
    expect(page.locator("#syllables")).not_to_have_js_property("scrollTop", 0)


def test_move_weights_and_hear_both(page):
    page.get_by_label("Voice", exact=True).select_option("liu")
    page.get_by_role("button", name="Speak").click()
    expect(page.locator("#status")).to_have_text(re.compile(r"^\d+ syllables"))
    for slider in page.get_by_role("group", name="Target costs").get_by_role("slider").all():
        slider.press("Home")
    expect(page.locator("#status")).to_contain_text("New units for")
    expect(page.locator(".changed").first).to_be_visible()
    page.locator("#own").evaluate("audio => audio.play()")
    expect(page.locator("#now")).to_have_js_property("paused", True)
    page.get_by_role("button", name="Reset").click()
    expect(page.locator("#comparison")).to_be_hidden()
    expect(page.locator(".changed")).to_have_count(0)


def test_markup_stays_text(page):
    speak(
        page, html.escape("<script>window.ran=1</script><img src=x onerror=window.ran=1>好😀")
    )  # tags would be dropped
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
    with command("serve", PINJIE_API_KEY="s3cret") as locked:
        page.goto(locked.url)
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.locator("#error")).to_have_text("That key is wrong.")
        page.get_by_label("API key").fill("s3cret")
        page.keyboard.press("Enter")
        expect(page.locator("#unlock")).to_be_hidden()
        speak(page, "好")
        expect(page.locator(".pinyin")).to_have_text(["hǎo"])


@pytest.mark.parametrize("page", ["zh-CN", "zh-TW"], indirect=True)
def test_a_chinese_browser_gets_chinese(page):
    expect(page.locator("html")).to_have_attribute("lang", "zh-Hans")
    page.get_by_label("文本或 SSML").fill("……")
    page.get_by_role("button", name="朗读").click()
    expect(page.locator("#error")).to_contain_text("没有可朗读的内容")
    page.get_by_label("文本或 SSML").fill("银行")
    page.get_by_role("button", name="朗读").click()
    expect(page.locator("#status")).to_have_text("共 2 个音节")
    page.locator(".syllable").last.click()
    expect(page.get_by_role("dialog")).to_contain_text("把“行”读作")


@pytest.mark.parametrize("page", ["zh-CN"], indirect=True)
def test_the_servers_messages_and_the_costs_help_are_chinese_too(page):
    messages = {
        "好😀": "已跳过普通话读不出的字符，如 U+1F600。",
        "行{hangg2}": '没有当作行内拼音："hangg2" 不是普通话的音节。',
        "好 `x` ![图](a.png)\n\n```\nx\n```": "未朗读：代码、图片。",
        "<speak>好<p></speak>": "列：标签不配对，要先闭合 <p>",
        '<speak>好<break time="99s"/></speak>': "停顿只能是 0 到 20 秒",
        '<speak><voice name="x">好</voice></speak>': '没有名为 "x" 的音色',
        "<speak><brake/>好</speak>": '没有这个元素。是不是想写 "break"？',
        '<speak><prosody rate="900%">好</prosody></speak>': 'SSML 中，rate="900%" 超出范围',
    }
    for text, message in messages.items():
        page.get_by_label("文本或 SSML").fill(text)
        page.keyboard.press("Control+Enter")
        expect(page.locator("main")).to_contain_text(message)
    page.get_by_label("tone").focus()
    expect(page.locator("#help")).to_contain_text("声调")
    expect(page.locator("#about")).to_contain_text("默认音色")
    helped = page.evaluate("import('./static/chinese.js').then(({ COSTS }) => [...COSTS.keys()])")
    for kind in ("target", "join"):
        built_in = [n for n, entry in registry().entries(f"{kind}-cost").items() if entry.plugin.startswith("pinjie_")]
        assert built_in and {f"{kind}_costs.{name}" for name in built_in} <= set(helped)


@pytest.mark.parametrize("page", ["fr-FR"], indirect=True)
def test_any_other_browser_gets_english_and_both_languages_have_every_word(page, url):
    expect(page.get_by_role("button", name="Speak")).to_be_visible()
    assert page.locator("[data-words]:empty").count() == 0
    source = page.request.get(f"{url}/static/words.js").text()
    english, chinese = (re.search(rf"const {name} = (.*?)\n}};", source, re.S)[1] for name in ("ENGLISH", "CHINESE"))
    assert re.findall(r"^  (\w+):", english, re.M) == re.findall(r"^  (\w+):", chinese, re.M)


def test_a_server_on_loopback_says_how_a_phone_can_reach_it(page):
    page.get_by_text("Listen in Legado").click()
    expect(page.locator("#unreachable")).to_contain_text("--host 0.0.0.0")
    expect(page.locator("#unreachable")).to_be_visible()
    expect(page.locator("#code")).to_be_hidden()


def scan(canvas):
    zxing = pytest.importorskip("zxingcpp", reason="zxing-cpp is not installed")
    image = pytest.importorskip("PIL.Image", reason="matplotlib's Pillow is not installed")
    (code,) = zxing.read_barcodes(image.open(io.BytesIO(canvas.screenshot())))
    return code.text


def test_the_qr_code_leads_to_the_rule_and_to_the_app(page, serving, network):
    with serving(key="s3cret", address="0.0.0.0") as server:
        page.goto(server.url)
        expect(page.locator("#unlock")).to_be_visible()
        expect(page.locator("#legado")).to_be_hidden()
        page.get_by_label("API key").fill("s3cret")
        page.keyboard.press("Enter")
        page.get_by_text("Listen in Legado").click()
        page.get_by_label("Voice", exact=True).select_option("liu")
        expect(page.locator("#link")).to_contain_text("voice=liu")
        link, origin = scan(page.locator("#code")), f"http://192.0.2.7:{server.address[1]}"
        assert link == page.locator("#link").text_content() and link.startswith(origin) and "s3cret" not in link
        page.locator("#address").select_option(index=1)
        assert scan(page.locator("#code")) == link.replace("192.0.2.7", "198.51.100.1")

        link = link.replace(origin, server.url)
        assert server.http.get(link).json()[0]["name"].endswith("liu")
        page.goto(link)
        handed = urlsplit(page.get_by_role("link", name="Import into Legado").get_attribute("href"))
        assert (*handed[:3], parse_qs(handed.query)) == ("legado", "import", "/httpTTS", {"src": [link]})

import base64
import io
import json
import unicodedata

import numpy as np
import pytest
import soundfile

import pinjie
from pinjie_studio.explain.plot import spectrogram

TEXT = "今天我们去看世界"


def explained(cli, *arguments):
    result = cli("explain", "--json", *arguments)
    assert result.status == 0, result.err
    return json.loads(result.out)


def path_cost(trellis, rows):
    at = [np.flatnonzero(candidates == row) for candidates, row in zip(trellis.lattice.candidates, rows, strict=True)]
    units = sum(trellis.target(n)[at[n]].item() for n in range(len(at)))
    return units + sum(trellis.join(n, at[n - 1], at[n]).item() for n in range(1, len(at)))


def test_costs_and_margins_are_those_of_whole_paths(cli, tiny):
    account = explained(cli, TEXT, "--bank", tiny, "--runners-up", 99)
    selections = pinjie.load_voice(bank=tiny).say(TEXT).selections
    assert account["cost"] == pytest.approx(sum(path_cost(s.trellis, s.rows) for s in selections), abs=0.01)
    for phrase, selection in enumerate(selections):
        positions = [position for position in account["positions"] if position["phrase"] == phrase]
        assert [position["chosen"]["row"] for position in positions] == selection.rows.tolist()
        for n, position in enumerate(positions):
            assert len(position["runners_up"]) == position["candidates"] - 1
            assert position["runners_up"] == sorted(position["runners_up"], key=lambda unit: unit["margin"])
            for unit in position["runners_up"]:
                swapped = np.where(np.arange(len(positions)) == n, unit["row"], selection.rows)
                more = path_cost(selection.trellis, swapped) - path_cost(selection.trellis, selection.rows)
                assert unit["margin"] == pytest.approx(more, abs=0.001)
                in_all = [each["cost"] + (each["next_join"] or 0) for each in (unit, position["chosen"])]
                assert in_all[0] - in_all[1] == pytest.approx(more, abs=0.001)
        assert positions[-1]["chosen"]["next_join"] is None


def test_the_table_fits_the_terminal_and_loses_no_figure(cli, tiny, monkeypatch):
    tables = {}
    for width in (60, 80, 999):
        monkeypatch.setenv("COLUMNS", str(width))
        tables[width] = table = cli("explain", TEXT, "-v", "ibm", "--bank", tiny).out
        for line in table.splitlines():
            assert len(line) + sum(unicodedata.east_asian_width(char) == "W" for char in line) <= width
    assert "\n\n" not in tables[999] and "next" in tables[999]
    assert set(tables[60].split()) == set(tables[80].split()) == set(tables[999].split())


def test_the_page_fits_a_laptop(cli, tiny, tmp_path, opened):
    cli("explain", TEXT, "-v", "ibm", "--bank", tiny, "-o", tmp_path / "a.html")
    page = opened(tmp_path / "a.html")
    for width in (1024, 1280):
        page.set_viewport_size({"width": width, "height": 700})
        assert page.locator(".units").first.evaluate("table => table.offsetWidth <= table.parentNode.clientWidth")


def test_the_format_decides_what_is_markup(cli, tiny):
    def said(format):
        return [p["text"] for p in explained(cli, "<b>好</b>", "--bank", tiny, "--format", format)["positions"]]

    assert said("html") == ["好"] != said("text")


def test_a_unit_is_found_in_its_recording_and_its_name_bans_it(cli, tiny):
    [first] = explained(cli, "湾", "--bank", tiny)["positions"]
    assert first["chosen"]["context"] == "去台[湾]看朋" and first["chosen"]["recording"] in ("tiny-04", "tiny-05")
    [second] = explained(cli, "湾", "--bank", tiny, "--set", f"ban=[{first['chosen']['unit']}]")["positions"]
    assert second["chosen"]["unit"] == first["runners_up"][0]["unit"]


def test_a_rule_that_cannot_be_kept_is_shown(cli, tiny):
    # 湾 was recorded only inside a sentence.
    arguments = ("湾", "--bank", tiny, "--set", "constraints.gu-sentence-start={}")
    assert explained(cli, *arguments)["positions"][0]["chosen"]["broken"] == ["gu-sentence-start"]
    assert "breaks gu-sentence-start" in cli("explain", *arguments).out


@pytest.mark.parametrize("profile", ["default", "gu", "ibm", "mokhtari", "wu"])
def test_each_profile_is_explained_even_where_it_splices(cli, tiny, tmp_path, profile):
    result = cli("explain", "嫩点儿，好。", "-v", profile, "--bank", tiny, "-o", tmp_path / "a.html")
    assert result.status == 0, result.err
    assert (
        "nan" not in (tmp_path / "a.html").read_text("utf-8").split("<svg")[1].split("</svg>")[0].split("<rect", 1)[1]
    )


@pytest.mark.parametrize(
    "arguments", [("。",), ("好", "-o", "a.pdf"), ("好", "--format", "x"), ("好", "--json", "-o", "a.html")]
)
def test_mistakes_take_one_line(cli, arguments):
    result = cli("explain", *arguments)
    assert (result.status, result.err.count("\n"), result.out) == (2, 1, "")


def test_a_tone_is_drawn_at_its_height():
    picture = spectrogram(np.sin(2 * np.pi * 2000 * np.arange(4800) / 24000), 24000)
    assert picture[:, 20].argmax() / len(picture) == pytest.approx(1 - 2000 / 8000, abs=0.02)


def test_the_page_plays_and_draws_and_keeps_text_as_text(cli, tiny, tmp_path, opened):
    text = '你好<script>document.title="x"</script><img src=x onerror=alert(1)>世界'
    assert cli("explain", text, "--bank", tiny, "-o", tmp_path / "a.html").status == 0
    page = opened(tmp_path / "a.html")
    assert page.inner_text("header .text") == text
    assert (page.title(), page.locator("script").count(), page.locator("img").count()) == ("Pinjie: explain", 1, 0)

    speech = pinjie.load_voice(bank=tiny).say(text)
    samples, _ = soundfile.read(io.BytesIO(base64.b64decode(page.get_attribute("#speech", "src").split(",")[1])))
    assert np.abs(samples - speech.samples).max() < 1e-4
    assert page.locator("svg .join").count() == page.locator("tr.chosen").count() >= len(speech.syllables)
    assert page.evaluate("document.querySelector('svg .pitch').getTotalLength()") > 20
    picture = "const i = new Image(); i.src = document.querySelector('image').href.baseVal; await i.decode()"
    assert page.evaluate(f"async () => {{ {picture}; return i.naturalHeight }}") > 100

    page.click("[data-position='1']")
    start, end = speech.edges[0][1:3]
    while not page.evaluate("speech.paused"):
        page.wait_for_timeout(20)
    assert page.evaluate("speech.played.start(0)") == pytest.approx(start, abs=0.01)
    assert end - 0.01 <= page.evaluate("speech.currentTime") < speech.duration
    page.click("[data-unit]")
    assert 0.05 < page.evaluate("async () => { await recorded.play(); return recorded.duration }") < 1

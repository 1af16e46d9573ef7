import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinjie import PinjieError, PinjieWarning
from pinjie.chapters import chapters
from pinjie.voice.reading import open_document

pytestmark = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")
LONG = "入秋以后，河边的旧仓库改成了一座图书馆，附近的居民每天傍晚都来看书，有人一坐就是整个晚上。"
SENTENCES = st.text("河边的旧仓库图书馆", min_size=1, max_size=50).map(lambda text: text + "。")


@settings(max_examples=25)
@given(
    paragraphs=st.lists(st.lists(SENTENCES, min_size=1, max_size=3).map("".join), max_size=12), rows=st.integers(4, 18)
)
def test_paragraphs_come_back_however_they_fall_on_the_pages(said, makers, paragraphs, rows):
    paragraphs = [LONG, *paragraphs]
    assert said(makers.pdf(makers.book(paragraphs, rows))) == "|".join(paragraphs)


def test_an_indent_shows_on_a_page_that_has_no_other_line(said, makers):
    paragraphs = [LONG, LONG[:17] + "。", "好。"]
    assert said(makers.pdf(makers.book(paragraphs, rows=4))) == "|".join(paragraphs)


def test_a_paragraph_runs_on_from_column_to_column(said, makers):
    lines = list(makers.wrapped([LONG * 2, LONG], columns=11))
    assert said(makers.pdf([makers.column(lines[:7], 20) + makers.column(lines[7:], 160)])) == f"{LONG * 2}|{LONG}"


def test_text_that_runs_down_the_page(said, makers):
    page = makers.show("河边的书", 130, 395, 8) + makers.show("7", 140, 25, 8)
    for n, (indent, line) in enumerate(makers.wrapped([LONG, LONG])):
        page += "".join(makers.show(char, 250 - 16 * n, 350 - 11 * at) for at, char in enumerate(line, indent))
    assert said(makers.pdf([page])) == f"{LONG}|{LONG}"


def test_notes_watermarks_and_contents_are_left_out(said, makers):
    show, lines = makers.show, list(makers.wrapped([LONG]))
    contents = show("目录", 130, 350) + show("渡口……………… 1", 40, 330) + show("来信……………… 9", 40, 314)
    first = makers.column(lines[:1]) + show("1", 260, 355, 6) + show("1 见县志。", 40, 90, 8)
    second = show("内部资料", 80, 150, 40, ".7 .7 -.7 .7") + makers.column(lines[1:])
    assert said(makers.pdf([contents, first, second])) == LONG


def test_verse_and_rows_keep_their_lines(said, makers):
    page = makers.column([*makers.wrapped([LONG]), (0, "床前明月光，"), (0, "疑是地上霜"), (0, "时间")])
    assert said(makers.pdf([page + makers.show("地点", 150, 270)])) == f"{LONG}|床前明月光，|疑是地上霜|时间，地点"


def test_chapters_come_from_the_outline_or_else_from_the_type(makers):
    body = list(makers.wrapped([LONG]))
    page = makers.show("渡口", 40, 375, 16) + makers.column(body) + makers.show("来信", 40, 260, 16)
    pages = [page + makers.column(body, top=230), makers.column(body)]

    def outline(*entries):
        return [(c.title, len(c.blocks)) for c in chapters(open_document(makers.pdf(pages, entries)))]

    assert outline(("上", 0, 400), ("中", 0, 280), ("下", 1, 0)) == [("上", 2), ("中", 2), ("下", 1)]
    assert outline() == [("渡口", 2), ("来信", 3)]


def test_titles_at_the_top_of_their_pages_are_no_running_head(said, makers):
    pages = [makers.show(f"第{n}章", 40, 385) + makers.column(makers.wrapped([LONG])) for n in (1, 2, 3)]
    assert said(makers.pdf(pages)) == "|".join(f"第{n}章|{LONG}" for n in (1, 2, 3))


def test_a_scanned_page_among_others_is_reported(makers):
    with pytest.warns(PinjieWarning, match=r"scanned.*1 of 2 pages"):
        list(open_document(makers.pdf([*makers.book([LONG]), makers.PICTURE])).blocks)


def test_refusals_name_the_cause(makers, tmp_path):
    lock = f"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O<{'ab' * 32}>/U<{'cd' * 32}>>>/ID[<01><01>]"
    with (huge := tmp_path / "huge.pdf").open("wb") as file:
        file.write(makers.SAMPLES["pdf"])
        file.truncate((1 << 30) + 1)
    for content, message in (
        (makers.pdf([makers.PICTURE + makers.show("1", 140, 25)]), "scanned"),
        (makers.pdf(makers.book([LONG]), trailer=lock), "is encrypted"),
        (makers.pdf([""] * 10_001), "10,001 pages"),
        (makers.SAMPLES["pdf"][:60], "damaged"),
        (huge, "larger than 1 GB"),
    ):
        with pytest.raises(PinjieError, match=message):
            open_document(content)
    huge.unlink()


@pytest.mark.parametrize("format", ["pdf", "docx"])
@settings(max_examples=60)
@given(changes=st.dictionaries(st.integers(0, 2000), st.integers(0, 255), min_size=1, max_size=4))
def test_a_damaged_file_is_read_or_refused(makers, format, changes):
    data = bytearray(makers.SAMPLES[format])
    for at, value in changes.items():
        data[at % len(data)] = value
    with contextlib.suppress(PinjieError):
        document = open_document(bytes(data), format)
        assert all(0 <= block.start < block.end <= len(document.source) for block in document.blocks)

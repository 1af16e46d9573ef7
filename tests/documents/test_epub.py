import zipfile

import pytest

from pinjie import PinjieError, PinjieWarning
from pinjie.chapters import chapters
from pinjie.voice.reading import open_document

PAGES = {"文 一.xhtml": '<p>甲</p><h2 id="s">节</h2><p>乙</p>', "b.xhtml": '<p>丙</p><p><a id="c"/>丁</p>'}
NAV = """<html xmlns:epub="e"><nav epub:type="landmarks"><a href="b.xhtml">正文</a></nav><nav epub:type="toc"><ol>
<li><a href="%E6%96%87%20一.xhtml">渡口&nbsp;上</a><ol><li><a href="文 一.xhtml#s">节</a></li></ol></li>
<li><a href="./B.xhtml">夜 & 雨</a></li><li><a href="b.xhtml#c">归来</a></li></ol></nav></html>"""
NCX = "<ncx><navMap>{}</navMap></ncx>".format(
    "".join(
        f'<navPoint><navLabel><text>{title}</text></navLabel><content src="../{link}"/></navPoint>'
        for title, link in (("渡口 上", "文 一.xhtml"), ("夜 &amp; 雨", "b.xhtml"), ("归来", "b.xhtml#c"))
    )
)
ENCRYPTION = '<encryption><CipherReference URI="OEBPS/{}"/></encryption>'


def outline(path):
    return [(c.title, "".join(block.text for block in c.blocks)) for c in chapters(open_document(path))]


@pytest.mark.parametrize(
    ("others", "manifest"),
    [
        ({"OEBPS/nav.xhtml": NAV}, '<item id="n" href="nav.xhtml" properties="nav"/>'),
        ({"OEBPS/x/toc.ncx": NCX}, '<item id="n" href="x/toc.ncx" media-type="application/x-dtbncx+xml"/>'),
    ],
)
def test_chapters_follow_the_contents(make_epub, others, manifest):
    assert outline(make_epub(PAGES, others, manifest)) == [("渡口 上", "甲节乙"), ("夜 & 雨", "丙"), ("归来", "丁")]


def test_without_contents_or_headings_each_page_is_a_chapter(make_epub):
    assert [text for _, text in outline(make_epub({"a": "甲", "b": "", "c": "乙"}))] == ["甲", "乙"]


def test_spans_index_the_pages_in_a_row(make_epub, voice):
    document = open_document(data := make_epub(PAGES).read_bytes())
    assert (document.title, document.author) == ("渡口", "佚名")
    assert "".join(document.source[s.start : s.end] for u in voice.read(data) for s in u.syllables) == "甲节乙丙丁"


def test_scrambled_fonts_are_no_encryption(make_epub, said):
    assert said(make_epub({"a": "好"}, {"META-INF/encryption.xml": ENCRYPTION.format("font.otf")})) == "好"


@pytest.mark.parametrize(
    ("pages", "others", "message"),
    [
        (lambda: {"a": "好"}, {"META-INF/encryption.xml": ENCRYPTION.format("a")}, "is encrypted"),
        (lambda: dict.fromkeys("ab", " " * (33 << 20)), {}, "more than 64 MB"),
        (lambda: {"a": "好"}, dict.fromkeys(map(str, range(20_000)), ""), "more than 20,000 entries"),
        (lambda: {"a": "<div>" * 300}, {}, "256 levels"),
        (lambda: {"a": "好"}, {"OEBPS/book.opf": "<a>" * 300 + "</a>" * 300}, "256 levels"),
        (lambda: {"a": "好"}, {"OEBPS/book.opf": '<!DOCTYPE a [<!ENTITY b "c">]><a/>'}, "entities of its own"),
        (lambda: {"a": "好"}, {"OEBPS/book.opf": "<a>"}, "not well-formed"),
        (dict, {}, "no pages"),
    ],
)
def test_refusals_name_the_book_and_the_cause(make_epub, pages, others, message):
    with pytest.raises(PinjieError, match=f"book.epub.*{message}"):
        open_document(make_epub(pages(), others))


def test_a_password_and_other_archives_are_named(make_epub, tmp_path):
    data = bytearray(make_epub({"a": "好"}).read_bytes())
    data[data.rindex(b"PK\x01\x02") + 8] |= 1
    with pytest.raises(PinjieError, match="encrypted with a password"):
        open_document(bytes(data))
    with pytest.raises(PinjieError, match="damaged"):
        open_document(bytes(data[:200]))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.txt", "")
    with pytest.raises(PinjieError, match="not an EPUB"):
        open_document(tmp_path / "a.zip")


@pytest.mark.parametrize(
    "contents",
    [
        '<h1>目　次</h1><p><a href="a">渡口</a></p><p><a href="b">他来了吗？</a></p>',
        '<p>书名</p><p><a href="a">渡口</a></p><p><a href="b">来信</a></p><p><a href="b#c">归来</a></p>',
        "<p>CONTENTS</p><p>第一章 渡口</p><p>第二章 来信</p>",
    ],
)
def test_a_page_of_contents_is_left_out_though_nothing_marks_it(make_epub, said, contents):
    assert (
        said(make_epub({"c": contents, "a": "<h1>目录</h1><p>是一门学问。</p>", "b": "乙"})) == "目录|是一门学问。|乙"
    )


def test_a_book_of_pictures_says_so(make_epub):
    pages = dict.fromkeys("abcdef", '<svg><image href="a.jpg"/></svg>')
    with pytest.raises(PinjieError, match="book of pictures"):
        open_document(make_epub(pages))
    with pytest.warns(PinjieWarning, match="6 of its 7 pages .it is a book of pictures"):
        list(open_document(make_epub(pages | {"z": "版权页"})).blocks)

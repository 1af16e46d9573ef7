"""What must hold for any text in any format, however it is cut into pieces."""

from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinjie import PinjieError

pytestmark = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")

PARTS = [
    *"。。，！？“”《》\n\n\n *_`$|[]()<>#-\\&.!23x",
    "银",
    "行",
    "音乐",
    "一",
    "个",
    "3.5",
    "%",
    "kg",
    "Hello",
    "\r\n",
    "\n\n",
]
PARTS += [
    "**",
    "# ",
    "- ",
    "1. ",
    "> ",
    "```",
    "```py\n",
    "[链。接](http://a.cn)",
    "![图](a.png)",
    "[^1]",
    "[1]",
    "&amp;",
]
PARTS += [
    "| 甲 | 乙 |\n",
    "|---|---|\n",
    "<think>",
    "</think>",
    "<b>",
    "</p>",
    "<!--",
    "-->",
    "$$",
    r"\frac{1}{2}",
    "\\[",
]
PARTS += [
    "他先去了街角，又去了银\n",
    "行找到校长，听了一会音\n",
    "<ruby>行<rt>háng</rt></ruby>",
    "第三章",
    "\u3000",
    "😀",
    "    ",
]
PARTS += [
    "※",
    "+++",
    "===\n",
    "::: tip\n",
    "{#a}",
    "〔1〕",
    "（注1）",
    "＃ ",
    "[a]: b.md\n",
    "```\n他坐起身，点上灯。\n",
]
TAGS = [
    "\n[00:01.00]",
    "\nDialogue: 0,0:00:01.00,0:00:03.00,,,0,0,0,,",
    "\\N",
    '<img alt="喆">',
    "<td>",
    "<tr>",
    "<sup>",
    "</sup>",
    "<ruby>",
    "<rt>",
    "<a href='#a'>",
    "</a>",
    "<pre>",
    "<math>",
    "<h1>",
    "<![",
    "\0",
]
TAGS += [
    "\n00:00:01,000 --> 00:00:02,000\n",
    "{\\an8}",
    "<speak>",
    "</speak>",
    "<break/>",
    "<annotation encoding='tex'>",
]


def texts(parts):
    return st.lists(st.sampled_from(parts), max_size=25).map("".join)


def syllables(voice, text, **options):
    return [(s.spoken, s.start, s.end, s.text) for u in voice.read(text, **options) for s in u.syllables]


@pytest.mark.parametrize("format", ["auto", "text", "markdown", "html", "srt", "ass", "lrc", "ssml"])
@settings(max_examples=100)
@given(text=texts(PARTS + TAGS) | st.text())
def test_spans_are_in_order_and_in_range(voice, format, text):
    try:
        got = syllables(voice, text, format=format)
    except PinjieError as error:
        assert format in ("srt", "ass", "lrc", "ssml", "auto") and "\n" not in str(error)
        return
    assert all(0 <= start < end <= len(text) and text[start:end] == written for _, start, end, written in got)
    assert all(a[1] <= b[1] and a[2] <= b[2] for a, b in pairwise(got))


@pytest.mark.parametrize("options", [{}, {"format": "text"}, {"format": "markdown"}, {"spell": True}], ids=str)
@settings(max_examples=120)
@given(text=texts(PARTS), cuts=st.none() | st.sets(st.integers(0, 150)))
def test_pieces_read_as_the_whole_does(voice, options, text, cuts):
    pieces = list(text) if cuts is None else [text[a:b] for a, b in pairwise([0, *sorted(cuts), None])]
    assert syllables(voice, pieces, **options) == syllables(voice, text, **options)


@pytest.mark.parametrize("folder", ["documents", "files"])
def test_the_shared_documents_say_what_they_should(voice, shared, folder):
    expected = sorted((shared / "cases" / folder).glob("*.expected.txt"))
    assert expected
    for path in expected:
        document = path.with_name(path.name.removesuffix(".expected.txt"))
        assert [s[0] for s in syllables(voice, document)] == [s[0] for s in syllables(voice, path)], document.name


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("$$2\n+3\n$$", "markdown"),
        ("|here! 2", "markdown"),
        ("$$x\n\r\n", "markdown"),
        ("$x\\\ud800$", "auto"),
        ("\ufeff0:00:01,0 --> 0:00:02,0\n好", "auto"),
    ],
)
def test_pieces_that_fuzzing_found(voice, text, format):
    assert syllables(voice, iter(text), format=format) == syllables(voice, text, format=format) != []

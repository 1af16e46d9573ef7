import pytest

from pinjie.voice.reading import arriving, open_document

pytestmark = pytest.mark.filterwarnings("ignore::pinjie.errors.PinjieWarning")


def marks(blocks):
    return [(block.text.strip(), block.follows, block.is_heading) for block in blocks]


@pytest.mark.parametrize("row", ["+++", "= = =", "※", "　※　※　※", "* * *", "---", "——————", "＊＊＊", "◇◇"])
@pytest.mark.parametrize(
    ("format", "shape"),
    [
        ("auto", "第一章\n甲。\n{}\n乙。\n丙。"),
        ("markdown", "# 第一章\n甲。\n\n{}\n\n乙。\n\n丙。"),
        ("html", "<h1>第一章</h1>甲。<p>{}<p>乙。<p>丙。"),
    ],
)
def test_a_row_of_signs_parts_scenes(row, format, shape):
    expected = [
        ("第一章", "paragraph", True),
        ("甲。", "paragraph", False),
        ("乙。", "scene", False),
        ("丙。", "paragraph", False),
    ]
    assert marks(open_document(shape.format(row), format).blocks) == expected
    assert marks(excerpt.block for excerpt in arriving(iter(shape.format(row)), format)) == expected


def test_a_rule_in_a_page_parts_scenes():
    assert [block.follows for block in open_document("甲<hr>乙", "html").blocks] == ["paragraph", "scene"]


@pytest.mark.parametrize("line", ["……", "？？？", "1+1=2", "※注意", "C++", "+"])
def test_other_lines_are_kept(said, line):
    assert said(f"甲。\n{line}\n乙。", "text") == f"甲。|{line}|乙。"
    assert "scene" not in [block.follows for block in open_document(f"甲。\n{line}\n乙。").blocks]


@pytest.mark.parametrize("format", ["auto", "text", "markdown"])
def test_sentences_that_arrive_apart_are_still_one_paragraph(format):
    blocks = [excerpt.block for excerpt in arriving(iter("甲来了。乙来了。丙来了。\n\n丁来了。"), format)]
    assert [block.follows for block in blocks] == ["paragraph", "sentence", "sentence", "paragraph"]


@pytest.mark.parametrize("mark", ["⑻", "①", "〔8〕", "（注8）", "【註八】", "[8]"])
@pytest.mark.parametrize("format", ["auto", "markdown", "html"])
def test_a_note_mark_in_mid_clause_is_silent_and_makes_no_pause(voice, mark, format):
    def syllables(text):
        return [(s.spoken, s.break_level > 2) for u in voice.read(text, format=format) for s in u.syllables]

    assert syllables(f"他想起了故乡{mark}的冬天。") == syllables("他想起了故乡的冬天。")


@pytest.mark.parametrize("text", ["见图①的左边", "原因有①天气", "包括①天气②交通", "国发〔2020〕1号"])
def test_a_number_that_is_spoken_of_is_no_note_mark(voice, text):
    assert "一" in "".join(sentence.normalized for sentence in voice.read(text))

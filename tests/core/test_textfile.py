import random

import pytest

from pinjie.errors import PinjieError
from pinjie.textfile import decode, decode_pieces, read_text

SIMPLIFIED = ["今天天气很好。", "你好", "请在3点前到银行办理手续", "鳜鱼\tgui4 yu2", "一些医院"]
TRADITIONAL = ["今天天氣很好。", "你好", "請在3點前到銀行辦理手續", "政策喊停", "鱖魚\tgui4 yu2"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "gb18030"])
@pytest.mark.parametrize("text", SIMPLIFIED + TRADITIONAL[:3])
def test_one_sentence_is_enough(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize("text", TRADITIONAL)
def test_big5_is_told_from_gb18030(text):
    assert decode(text.encode("big5")) == text


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("text", ["今天天气很好。", "你好。", "請在3點前到銀行辦理手續", "bank: liu\n"])
def test_utf16_needs_no_mark(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize("text", ["", "plain", "café", "nǐ hǎo", "Привет", "α=1", "😀", "stray\x01 control code"])
def test_other_utf8_is_left_alone(text):
    assert decode(text.encode()) == text


def test_newlines_are_alike():
    assert decode("一\r\n\r\n二\r三\n".encode("gb18030")) == "一\n\n二\n三\n"


def test_a_named_encoding_decides():
    assert decode("très naïve".encode("latin-1"), "latin-1") == "très naïve"
    assert decode("你好".encode("utf-8-sig"), "utf-8") == "你好"


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("Un café très naïve.".encode("latin-1"), None, "notes is not text in .*--encoding"),
        (b"RIFF\0\0\0\0WAVE" + random.Random(0).randbytes(400), None, "binary"),
        ("第一行\n今天天气很好".encode()[:-1] + b"\n", None, "notes:2: .*not valid utf-8"),
        ("好\n".encode() + "你好".encode("gbk"), "utf-8", "notes:2: byte 4 is not valid utf-8"),
        (b"a", "utf-9", 'no text encoding is called "utf-9"'),
        (b"a", "hex", 'no text encoding is called "hex"'),
    ],
)
def test_refusals_name_the_cause(data, encoding, message):
    with pytest.raises(PinjieError, match=message):
        decode(data, encoding, "notes")


def test_files(tmp_path):
    (tmp_path / "a.txt").write_bytes("你好\r\n".encode("gbk"))
    assert read_text(tmp_path / "a.txt") == "你好\n"
    with pytest.raises(PinjieError, match=r"b\.txt: No such file"):
        read_text(tmp_path / "b.txt")
    with pytest.raises(PinjieError, match="it is a folder"):
        read_text(tmp_path)


@pytest.mark.parametrize(("name", "encoding"), [("everyday.txt", "gb18030"), ("traditional.txt", "big5")])
def test_real_sentences_one_at_a_time(shared, name, encoding):
    for line in (shared / "data/text/sentences" / name).read_text(encoding="utf-8").split():
        data = line.encode(encoding, "ignore")
        assert decode(data) == data.decode(encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gb18030", "big5", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("size", [1, 3, 1000])
def test_bytes_decode_as_they_arrive(encoding, size):
    text = "我們今天去看世界。\r\nOK，他說好\r"
    data = text.encode(encoding)
    pieces = decode_pieces((data[at : at + size] for at in range(0, len(data), size)), None, "the pipe")
    assert "".join(pieces) == "我們今天去看世界。\nOK，他說好\n"


TONE_MARKED = [
    "乐乐\tyuè yuè",
    "朴树\tpǔ shù",
    "单于\tshàn yú",
    "区志\tōu zhì",
    "查良镛 zhā liáng yōng",
    "婀\tē",
    "绿,lǜ",
]


@pytest.mark.parametrize("text", [*TONE_MARKED, *("\n".join(TONE_MARKED[:n]) for n in range(2, 8))])
def test_gbk_may_hold_pinyin_with_tone_marks(text):
    data = text.encode("gbk")
    assert decode(data) == "".join(decode_pieces([data], None, "the pipe")) == text


@pytest.mark.parametrize("text", ["走", "見", "車子", "用app見面", "身上有iPhone"])
def test_big5_with_the_bytes_of_tone_marks_is_still_big5(text):
    assert decode(text.encode("big5")) == text


def test_a_gbk_lexicon_and_any_first_lines_of_it(shared):
    lines = (shared / "cases/files/lexicon-gbk.tsv").read_bytes().splitlines(keepends=True)
    for data in (b"".join(lines[:count]) for count in range(1, len(lines) + 1)):
        assert decode(data) == data.decode("gbk").replace("\r", "")

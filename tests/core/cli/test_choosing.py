"""Chapters, the choice among them, and `read --doubts`."""

import os
import sys

import pytest
import soundfile

TEXT = "天还没亮，他就出了门。"
BOOK = "".join(f"第{n}章 {title}\n{TEXT}\n" for n, title in enumerate(["下山", "借宿", "夜雨", "归来"], 1))


def titles(cli, *arguments):
    result = cli("read", "--chapters", *arguments)
    assert result.status == 0
    return [line.split("\t")[1] for line in result.out.splitlines()]


@pytest.mark.parametrize(
    "headings",
    [
        ["1.井底", "2.货郎", "3.夜灯"],
        ["楔子", "01 井底", "02 货郎", "04 夜灯"],
        ["九、井底", "十、货郎", "十一、夜灯"],
        ["（一）", "（二）"],
        ["1", "2", "1", "2"],
        ["☆、第一章 井底", "★第二章", "=== 第三章 ==="],
    ],
)
def test_headings_start_chapters_and_lists_do_not(cli, headings):
    assert titles(cli, "".join(f"{h}\n{TEXT}\n1.带伞\n2.带书\n3.5元一斤\n{TEXT}\n" for h in headings)) == headings


def test_numbered_lines_under_named_chapters_are_sections(cli):
    assert titles(cli, f"第一章\n{TEXT}\n1.甲\n{TEXT}\n2.乙\n{TEXT}\n＃ 第２章\n{TEXT}") == ["第一章", "第２章"]


def test_the_shared_files_have_a_chapter_for_each_heading(cli, shared):
    for name in ("numbered-chapters.txt", "decorated-chapters.txt"):
        path = shared / "cases/files" / name
        assert len(titles(cli, "-f", path)) == path.read_text("utf-8").count(TEXT)


def test_a_pattern_gives_the_chapters(cli):
    assert titles(cli, f"春之歌\n{TEXT}\n第一章\n{TEXT}\n夏之歌\n{TEXT}", "--chapter-pattern", "之歌$") == [
        "春之歌",
        "夏之歌",
    ]
    assert titles(cli, f"甲\n{TEXT}\n- 乙\n{TEXT}", "--chapter-pattern", "^- ") == ["甲", "乙"]
    assert "only one chapter" in cli("read", BOOK, "--chapter-pattern", "没有").err


@pytest.mark.parametrize(("only", "numbers"), [("2-3", "23"), ("3-", "34"), ("4, 1", "14"), ("2", "2")])
def test_only_picks_chapters(cli, only, numbers):
    assert "".join(line[0] for line in cli("read", BOOK, "--chapters", "--only", only).out.splitlines()) == numbers
    assert len(cli("read", BOOK, "--json", "--only", only).out.splitlines()) == 2 * len(numbers)


def test_picked_chapters_keep_their_numbers_and_leave_the_others_files(cli, tmp_path):
    for only in "32":
        assert cli("say", BOOK, "--chapters", "--only", only, "-o", tmp_path).status == 0
    assert sorted(path.name for path in tmp_path.glob("*.wav")) == ["0002 第2章 借宿.wav", "0003 第3章 夜雨.wav"]


def test_skip_leaves_out_what_matches(cli):
    text = "　　本书来自示例网，请收藏\n天还没亮，（广告）他就出了门。\n"
    result = cli("read", text, "--skip", "^本书来自.*", "--skip", "（广告）", "--skip", "没有")
    assert result.out.lstrip() == cli("read", TEXT).out
    assert '"没有" matches nothing' in result.err


@pytest.mark.parametrize(
    ("flag", "value", "message"),
    [
        ("--only", "9", "last chapter is 4"),
        ("--only", "3-2", "such as"),
        ("--only", "0", "from 1"),
        ("--skip", "(", "regular"),
    ],
)
def test_mistakes_are_named(cli, flag, value, message):
    result = cli("read", BOOK, flag, value)
    assert result.status == 2 and message in result.err


@pytest.mark.parametrize("format", ["pdf", "docx", "ass", "lrc"])
def test_a_document_from_a_pipe_is_told_by_its_content(cli, makers, monkeypatch, format):
    out, into = os.pipe()
    with open(into, "wb") as pipe:
        pipe.write(makers.SAMPLES[format])
    with open(out) as pipe:
        monkeypatch.setattr(sys, "stdin", pipe)
        assert cli("say", "-o", "-").bytes == cli("say", "你好。", "-o", "-").bytes


@pytest.mark.parametrize("format", ["ass", "lrc"])
def test_dubbing_takes_ass_and_lrc(cli, makers, tmp_path, format):
    (path := tmp_path / f"a.{format}").write_bytes(makers.SAMPLES[format])
    assert cli("say", "-f", path, "--dub", "-o", tmp_path / "a.wav").status == 0
    samples, rate = soundfile.read(tmp_path / "a.wav")
    assert not samples[:rate].any() and samples[rate : rate + rate // 10].any()


def test_doubts_are_a_lexicon_with_the_commonest_first(cli, tmp_path):
    text = "单雄信在银行等了一个下午。曾小贤还了钱。曾小贤还在笑，他有三个梨。"
    draft = cli("read", "--doubts", text).out
    entries = [line.split("\t") for line in draft.splitlines() if line[:1] not in ("", "#")]
    assert [(word, note.split(":")[0]) for word, _, note in entries] == [("曾小贤", "# 2"), ("单雄信", "# 1")]
    assert all(word in note for word, _, note in entries) and "\n# 还\t" in draft

    (lexicon := tmp_path / "names.tsv").write_text(draft.replace(entries[0][1], "ceng2 xiao3 xian2"), "utf-8")
    assert cli("read", "曾小贤", "--lexicon", lexicon).out.split()[1] == "ceng2"
    assert "曾小贤\t" not in cli("read", "--doubts", text, "--lexicon", lexicon).out

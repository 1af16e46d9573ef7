"""Corpora as other tools and people write them."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pinjie import PinjieError
from pinjie_corpus.readers.auto import Auto
from pinjie_corpus.transcribing import Cue
from pinjie_output.timings import Srt

ONE, TWO = "你好世界", "今天天气很好"
BOTH = {"a1": ONE, "a2": TWO}
WAVS = {"wavs/a1.wav": "", "wavs/a2.wav": ""}


def rows(pattern, heading=""):
    return heading + "".join(pattern.format(n=n, text=text) + "\n" for n, text in ((1, ONE), (2, TWO)))


@pytest.fixture
def read(tmp_path):
    def lay_out_and_read(files, given="", **options):
        for name, content in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return list(Auto(**options)(tmp_path / given))

    return lay_out_and_read


def texts(recordings):
    return {recording.name: recording.text for recording in recordings}


TABLES = {
    "coqui": {"metadata.csv": rows("wavs/a{n}.wav|{text}|coqui", "audio_file|text|speaker_name\n")},
    "notes": {"metadata.csv": f"a1|{ONE}|ok\na2|{TWO}|redo\n"},
    "notes in Chinese": {"metadata.csv": f"a1|{ONE}|\na2|{TWO}|有噪音\n"},
    "phoneme ids": {"metadata.csv": rows("a{n}.wav|{text}|1 0 20 0 59 0 {n}")},
    "one speaker": {"metadata.csv": rows("a{n}|s1|{text}")},
    "a speaker in Chinese": {"metadata.csv": rows("a{n}|小明|{text}")},
    "relative paths": {"metadata.csv": rows("./wavs/a{n}.wav|{text}")},
    "backslashes": {"metadata.csv": rows("wavs\\a{n}.wav|{text}")},
    "another machine's paths": {"metadata.csv": rows("/data/wavs/a{n}.wav|{text}")},
    "commas": {"metadata.csv": rows('"wavs/a{n}.wav","{text}"', "\ufefffile_name,transcription\n")},
    "tabs": {"表.txt": rows("{n}\t{text}\ta{n}.wav", "第一批\n\n序号\t文本\t文件名\n").encode("utf-16")},
    "semicolons": {"sheet.csv": rows("a{n};{text};ok;", "sep=;\nclip;words;state;\n").encode("gb18030")},
    "gpt-sovits": {"asr_opt/x.list": rows("D:\\out\\a{n}.wav|派蒙|ZH|{text}")},
    "kaldi": {"data/text": f"u1 你好 世界\nu2 {TWO} <NOISE>\n", "data/wav.scp": rows("u{n} wav/a{n}.wav")},
    "common voice": {
        "validated.tsv": rows("f00\ta{n}.mp3\t{text}\t出生地：北京", "client_id\tpath\tsentence\taccents\n"),
        "invalidated.tsv": "client_id\tpath\tsentence\nf00\ta1.mp3\t错的\n",
    },
    "css10": {"transcript.txt": rows("book/a{n}.wav|{text}|nǐ hǎo shì jiè|1.{n}")},
    "json lines": {"m.jsonl": rows('{{"audio_filepath": "a{n}.wav", "duration": 1.5, "text": "{text}"}}')},
    "split in two": {"train.csv": f"a1|{ONE}", "val.csv": f"a2|{TWO}"},
    "one script": {"script.txt": rows("{text}\n"), "README.txt": "这是说明"},
    "a numbered script": {"script.txt": f"2. {TWO}\n1、{ONE}\n3 没有录"},
    "thchs-30": {
        "wavs/a1.wav.trn": "你好 世界\nni3 hao3 shi4 jie4\nn i3\n",
        "wavs/a2.wav.trn": "../b.trn",
        "b.trn": TWO,
    },
    "a table, and a file for the rest": {"metadata.csv": f"a1|{ONE}", "wavs/a2.txt": TWO},
    "the same with a lesser table": {"t.tsv": f"a1\t{ONE}", "wavs/a2.txt": TWO},
}


@pytest.mark.parametrize("layout", TABLES)
def test_each_layout_gives_the_transcripts(read, layout):
    assert texts(read(WAVS | TABLES[layout])) == BOTH


def test_a_list_may_lie_in_a_folder_beside_the_clips(read):
    assert texts(read(WAVS | TABLES["gpt-sovits"], "wavs")) == BOTH


def test_a_sentence_keeps_its_own_commas_and_quotation_marks(read):
    assert texts(read(WAVS | {"t.csv": "a1,好\na2,一,二"})) == {"a1": "好", "a2": "一,二"}
    assert texts(read({"t.csv": 'a1|"好\na2|走"'})) == {"a1": '"好', "a2": '走"'}


@pytest.mark.parametrize(
    "files",
    [
        {"metadata.csv": rows("a{n}|s{n}|{text}")},
        {"metadata.csv": rows("a{n}|{text}|s{n}", "audio_file|text|speaker_name\n")},
        {"x.list": rows("a{n}.wav|s{n}|ZH|{text}")},
        {"text": rows("a{n} {text}"), "wav.scp": rows("a{n} a{n}.wav"), "utt2spk": rows("a{n} s{n}")},
    ],
)
def test_several_speakers_need_a_choice(read, files):
    with pytest.raises(PinjieError, match=r"s1 \(1\), s2 \(1\).*--set build\.reader\.speaker=s1"):
        read(WAVS | files)
    assert texts(read({}, speaker="s2")) == {"a2": TWO}
    assert texts(read({}, speaker="all")) == BOTH


def test_a_speaker_may_be_a_number_or_the_start_of_a_long_name(read):
    assert texts(read(WAVS | {"metadata.csv": f"a1|0|{ONE}\na2|1|{TWO}"}, speaker=0)) == {"a1": ONE}
    long_names = rows("{n}" + "f" * 127 + ",a{n},{text}", "client_id,path,sentence\n")
    assert texts(read({"metadata.csv": long_names}, speaker="2fff")) == {"a2": TWO}


def test_two_columns_or_tables_of_chinese_need_a_choice(read):
    with pytest.raises(PinjieError, match=r"build\.reader\.column=2"):
        read(WAVS | {"t.csv": f"a1|{ONE}|早上录的\na2|{TWO}|下午重录"})
    assert texts(read({}, column=2)) == BOTH
    with pytest.raises(PinjieError, match=r"build\.reader\.table="):
        read({"t.csv": rows("a{n}|{text}"), "old.csv": "a1|再见"})
    assert texts(read({}, table="t.csv")) == BOTH


def test_nothing_outside_the_corpus_is_read_or_run(read, tmp_path):
    outside = {"secret.wav": "", "secret.trn": "秘密"}
    table = f"a1|{ONE}\na2|{TWO}\na2|{TWO}\n../secret.wav|好\n{tmp_path}/secret.wav|好"
    found = read(outside | {"a/a1.wav": "", "a/a2.wav": "", "a/metadata.csv": table}, "a")
    assert [r.name for r in found if r.path.exists()] == ["a1", "a2"]
    (found,) = read({"b/a1.wav": "", "b/a1.wav.trn": "../secret.trn"}, "b")
    assert not found.text and "no such file" in found.problem
    commands = f"a1 a1.wav\na3 a3.wav\nu2 touch {tmp_path}/ran |"
    found = read({"c/a1.wav": "", "c/a3.wav": "", "c/text": "a1 好\nu2 好\na3 好", "c/wav.scp": commands}, "c")
    assert "never run" in found[-1].problem and not (tmp_path / "ran").exists()


def test_thchs_counts_a_recording_once_and_reads_its_data_folder_from_train(read):
    files = {"data/A2_0.wav": "", "data/A2_0.wav.trn": ONE, "train/A2_0.wav": ""}
    assert [r.text for r in read(files | {"train/A2_0.wav.trn": "../data/A2_0.wav.trn\n"})] == [ONE]
    assert [r.text for r in read({}, "train")] == [ONE]


def test_a_script_follows_the_order_of_numbers_and_must_have_a_line_for_each(read):
    assert texts(read({"10.wav": "", "9.wav": "", "稿.txt": rows("{text}")})) == {"9": ONE, "10": TWO}
    assert all("2 lines for 3 recordings" in r.problem for r in read({"11.wav": ""}))


@pytest.mark.parametrize("given", ["", "第一章.wav"])
def test_a_chapter_takes_the_script_and_not_its_own_name(read, given):
    script = f"第一章 故乡\n{ONE}\n{TWO}"
    assert texts(read({"第一章.wav": "", "文稿.txt": script}, given)) == {"第一章": script}


def test_a_file_as_the_corpus_leaves_its_neighbours_alone(read):
    assert texts(read({"a1.m4a": "", "a1.txt": ONE, "a2.wav": "", "a2.txt": TWO}, "a1.m4a")) == {"a1": ONE}


SRT = f"1\r\n00:00:01,000 --> 00:00:02,500\r\n<i>{ONE}</i>\r\nHello\r\n\r\n2\n00:00:03,000 --> 00:00:04,000\n[音乐]\n"
VTT = "WEBVTT\n\nid\n00:01.000 --> 00:02.500 line:0\n<v 甲>你好\n<ruby>世界<rt>shijie</rt></ruby>\n\nNOTE 不读"


@pytest.mark.parametrize(
    "files",
    [
        {"talk.srt": SRT},
        {"talk.zh-Hans.vtt": VTT, "talk.mp4": ""},
        {"text": f"u {ONE}", "wav.scp": "r talk.wav", "segments": "u r 1 2.5"},
    ],
)
def test_a_talk_has_cues(read, files):
    (found,) = read({"talk.wav": ""} | files)
    assert (found.name, found.text, found.cues) == ("talk", ONE, ((1, 2.5, ONE),))


@given(st.lists(st.text("你好<>-1:\n&[] ", max_size=8), max_size=3))
@settings(max_examples=50)
def test_written_subtitles_keep_their_words(tmp_path_factory, words):
    cues = [Cue(n * 2000, n * 2000 + 1.5, f"说{text}完") for n, text in enumerate(words)]
    folder = tmp_path_factory.mktemp("talk")
    (folder / "talk.wav").touch()
    (folder / "talk.srt").write_text(Srt().text(cues), encoding="utf-8")
    (found,) = Auto()(folder)
    assert [(start, end, len(text)) for start, end, text in found.cues] == [(*c[:2], len(c.text)) for c in cues]


def test_subtitles_that_name_two_speakers_need_a_choice(read):
    files = {"talk.wav": "", "talk.vtt": f"{VTT}\n\n00:03.000 --> 00:04.000\n<v.loud 乙 >{TWO}（笑）"}
    assert "speakers 甲 (1), 乙 (1)" in read(files)[0].problem
    assert read(files, speaker="乙")[0].cues == ((3, 4, TWO),)


@settings(max_examples=80)
@given(st.lists(st.sampled_from(["a1", "a2.wav", ONE, "ni3", "text", "\0", *'|,;\t"\n [{', json.dumps({"a": 1})])))
def test_any_table_is_read_or_refused(tmp_path_factory, pieces):
    folder = tmp_path_factory.getbasetemp() / "any-table"
    folder.mkdir(exist_ok=True)
    for name, text in (("a1.wav", ""), ("a2.wav", ""), ("metadata.csv", "".join(pieces))):
        (folder / name).write_text(text, encoding="utf-8")
    try:
        found = list(Auto()(folder))
    except PinjieError:
        return
    assert found and all(recording.path.parent == folder for recording in found)

"""A file's source is never spoken, whatever the file is called."""

import pytest

from pinjie import PinjieError
from pinjie.voice.reading import open_document

OLE = bytes.fromhex("d0cf11e0a1b11ae1").ljust(512, b"\0")


def kindle(version):
    header = (b"Book".ljust(60, b"\0") + b"BOOKMOBI").ljust(78, b"\0") + (88).to_bytes(4)
    return header.ljust(88 + 16, b"\0") + b"MOBI".ljust(20, b"\0") + version.to_bytes(4)


def named(data, name, folder):
    if name:
        (folder / name).write_bytes(data)
    return folder / name if name else data


@pytest.mark.parametrize("name", ["", "a.txt", "a.srt", "a.lrc", "a.doc"])
@pytest.mark.parametrize("format", ["pdf", "docx", "ass", "lrc"])
def test_a_format_is_told_by_its_content(said, makers, tmp_path, format, name):
    assert said(named(makers.SAMPLES[format], name, tmp_path)) == "你好。"


@pytest.mark.parametrize("name", ["", "a.txt", "a.docx", "a.html"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (rb"{\rtf1\ansi \'c4\'e3}", "RTF.*DOCX"),
        (OLE + "WordDocument".encode("utf-16-le"), "DOC,.*DOCX"),
        (OLE + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        ({"mimetype": "application/vnd.oasis.opendocument.text"}, "ODT.*DOCX"),
        ({"ppt/presentation.xml": ""}, "PPTX.*PDF"),
        (kindle(6), "MOBI.*Calibre"),
        (kindle(8), "AZW3.*Calibre"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_refused_by_name(makers, tmp_path, content, message, name):
    data = makers.zipped(content) if isinstance(content, dict) else content
    for spell in (False, True):
        with pytest.raises(PinjieError, match=message):
            open_document(named(data, name, tmp_path), spell=spell)


@pytest.mark.parametrize("text", ["%PDF-1.4 是文件的开头", "BOOKMOBI是标记", "[12:30] 开会", "[12:30:45] 你好"])
def test_text_that_only_looks_like_a_format_is_read(said, text):
    assert said(text) == text

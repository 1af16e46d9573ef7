"""Knows the formats whose source must never be spoken, whatever their name, and refuses those with no reader."""

import re

from pinjie import PinjieError
from pinjie.document import Source

ZIP = "PK\x03\x04"
_AS_DOCX = "Save it as DOCX in Word or WPS, or run: soffice --headless --convert-to docx FILE"
_AS_PDF = "Export it as PDF, or run: soffice --headless --convert-to pdf FILE"
_AS_EPUB = "If it has no DRM, convert it with Calibre: ebook-convert FILE book.epub"
_ADVICE = {
    **dict.fromkeys(("RTF", "DOC", "ODT"), _AS_DOCX),
    **dict.fromkeys(("PPT", "PPTX", "ODP", "XLS", "XLSX", "ODS"), _AS_PDF),
    **dict.fromkeys(("MOBI", "AZW3", "FB2", "CHM"), _AS_EPUB),
    **dict.fromkeys(("PostScript", "DjVu", "OFD"), "Print it to a PDF from its viewer"),
    "MHTML": "Open it in a browser, and save it as HTML",
}
# `Source.head` is decoded as UTF-8 and has no zero bytes, so the marks of binary formats look odd here.
_STARTS = {
    "PDF": r"%PDF-\d\.\d[ \t]*[\r\n%]|[\x00-\x7f]*?%PDF-\d\.\d\s+%\ufffd",
    "RTF": r"\{\\rtf\d?\s*\\",
    "OLE": "\ufffd\ufffd\x11\u0871\x1a\ufffd",
    "PalmDB": "(?s:.{0,60}?)BOOKMOBI",
    "FB2": r"(?:<\?xml[^>]*>\s*)?<FictionBook\b",
    "CHM": "ITSF\x03",
    "PostScript": "%!PS-Adobe",
    "DjVu": "AT&TFORM",
    "MHTML": r"From: <Saved by|(?i:MIME-Version: 1\.0\s+Content-Type: multipart/related)",
}
_START = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in _STARTS.items()))
_ZIP_PARTS = {
    "meta-inf/container.xml": "EPUB",
    "ppt/presentation.xml": "PPTX",
    "xl/workbook.xml": "XLSX",
    "ofd.xml": "OFD",
}
_OPEN_DOCUMENTS = {"presentation": "ODP", "spreadsheet": "ODS"}
_OLE_STREAMS = {"EncryptedPackage": "encrypted", "WordDocument": "DOC", "PowerPoint Document": "PPT", "Workbook": "XLS"}
_OLE_REACH = 1 << 20  # bytes from either end of the file, where programs put the list of its streams
_PALM_TYPE, _PALM_FIRST_RECORD, _MOBI_VERSION = 60, 78, 36  # offsets: two in the file, and one in that record
_KF8 = 8


def format_of(source: Source) -> str | None:
    """Such as "PDF", "DOCX" or "RTF", if the content shows it beyond doubt."""
    if source.head.startswith(ZIP):
        return _zipped(source)
    name = found.lastgroup if (found := _START.match(source.head)) else None
    return _compound(source) if name == "OLE" else _kindle(source) if name == "PalmDB" else name


def refuse_unreadable(source: Source, format: str | None) -> None:
    """Say how to convert a format that has no reader. Binary data that shows none is taken at its name."""
    if format is None and source.extension and re.search("[\x01-\x08]", source.head):
        format = source.extension[1:].upper()
    if format == "encrypted":
        raise PinjieError(f"{source.name} is encrypted with a password. Save a copy without one")
    if format in _ADVICE:
        raise PinjieError(f"{source.name} is in the format {format}, which Pinjie does not read. {_ADVICE[format]}")


def _zipped(source: Source) -> str | None:
    from pinjie_documents.archive import opened

    try:
        with opened(source, "a document") as archive:
            if any(re.fullmatch(r"word/document\d*\.xml", path) for path in archive.entries):
                return "DOCX"
            if "mimetype" in archive.entries and ".opendocument." in (kind := archive.text("mimetype")):
                return _OPEN_DOCUMENTS.get(kind.strip().rpartition(".")[2], "ODT")
            return next((name for path, name in _ZIP_PARTS.items() if path in archive.entries), None)
    except PinjieError:  # a reader will say what is wrong with it
        return None


def _compound(source: Source) -> str:
    """Microsoft's container for its older formats, and for its newer ones when they have a password."""
    with source.open() as file:
        ends = file.read(_OLE_REACH)
        file.seek(max(file.seek(0, 2) - _OLE_REACH, 0))
        ends += file.read()
    return next((name for stream, name in _OLE_STREAMS.items() if stream.encode("utf-16-le") in ends), "DOC")


def _kindle(source: Source) -> str | None:
    with source.open() as file:
        header = file.read(_PALM_FIRST_RECORD + 4)
        if not header.startswith(b"BOOKMOBI", _PALM_TYPE) or b"\0" not in header:
            return None
        file.seek(int.from_bytes(header[_PALM_FIRST_RECORD:]) + _MOBI_VERSION)
        return "AZW3" if int.from_bytes(file.read(4)) == _KF8 or source.extension == ".azw3" else "MOBI"

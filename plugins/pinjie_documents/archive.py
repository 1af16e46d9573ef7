"""The zip archives that EPUB and DOCX are, opened within the limits."""

import contextlib
import html
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from pinjie import PinjieError
from pinjie.document import Source
from pinjie_documents.limits import MAX_DEPTH, MAX_ENTRIES, MAX_MB, LimitError, too_deep
from pinjie_documents.webpage import text_of

_ENCRYPTED = 0x1  # of a zip entry's flags
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENTRY_SIZE = 46  # bytes of a zip's directory for each entry, at the least
_END_RECORD = 1 << 17  # bytes from the end of a zip within which its last record starts
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError, OSError)


class Archive:
    """The files of a document, by their names in lower case. `kind` is what errors call it, such as "an EPUB"."""

    def __init__(self, file: BinaryIO, name: str, kind: str) -> None:
        self.name, self._kind = name, kind
        too_many = LimitError(f"{name} holds more than {MAX_ENTRIES:,} entries, which is the limit for {kind}")
        # Listing millions of entries would itself be slow, so the count that the archive states comes first.
        file.seek(max(file.seek(0, 2) - _END_RECORD, 0))
        record = file.read().rpartition(b"PK\x05\x06")[2]
        if len(record) >= 8 and MAX_ENTRIES < int.from_bytes(record[6:8], "little") <= file.tell() // _ENTRY_SIZE:
            raise too_many
        self._zip = zipfile.ZipFile(file)
        if len(self._zip.infolist()) > MAX_ENTRIES:
            raise too_many
        self.entries = {_entry_name(entry): entry for entry in self._zip.infolist()}
        self._counted: dict[str, int] = {}

    def count(self, paths: list[str]) -> None:
        """Refuse these files, before any is unpacked, if they cannot be or would take the document past its limit."""
        for path in paths:
            if path not in self.entries:
                raise PinjieError(f"{self.name} is not whole: it lacks {path[:80]}")
            entry = self.entries[path]
            if entry.flag_bits & _ENCRYPTED:
                raise PinjieError(f"{self.name} is encrypted with a password, and cannot be read")
            if entry.compress_type not in _METHODS:
                raise PinjieError(f"{self.name} packs {path[:80]} by a method that {self._kind} may not use")
            self._counted[path] = entry.file_size
        if sum(self._counted.values()) > MAX_MB << 20:
            raise LimitError(
                f"{self.name} unpacks to more than {MAX_MB} MB of text, which is the limit for {self._kind}"
            )

    def text(self, path: str) -> str:
        if path not in self._counted:
            self.count([path])
        with self._zip.open(self.entries[path]) as file:
            return text_of(Source(file.read(self._counted[path] + 1), f"{self.name}: {path}"))

    def start_of(self, path: str, size: int) -> bytes:
        """The first bytes of a file that is no text, such as a picture. None of one that cannot be read."""
        entry = self.entries.get(path)
        if not entry or entry.flag_bits & _ENCRYPTED or entry.compress_type not in _METHODS:
            return b""
        with contextlib.suppress(*_DAMAGE), self._zip.open(entry) as file:
            return file.read(size)
        return b""

    def xml_text(self, path: str) -> str:
        """XML that is safe to parse, without the declaration of an encoding that it no longer has."""
        text = re.sub(r"^\s*<\?xml.*?\?>", "", self.text(path), flags=re.S)
        if "<!ENTITY" in text:
            raise PinjieError(f"{self.name}: {path} defines entities of its own, which are not allowed")
        return text

    def xml(self, path: str) -> Element:
        # Converters leave HTML's entities and bare ampersands in titles.
        text = re.sub(r"&(?:#?\w{1,31};)?", lambda match: html.escape(html.unescape(match[0])), self.xml_text(path))
        parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser(("start", "end"))
        try:
            parser.feed(text)
            parser.close()
            events = list(parser.read_events())
        except ElementTree.ParseError as error:
            raise PinjieError(f"{self.name}: {path} is not well-formed XML: {error}") from error
        depth = 0
        for event in events:
            depth += 1 if event[0] == "start" else -1
            if depth > MAX_DEPTH:
                raise too_deep(f"{self.name}: {path}")
        return events[0][-1]  # type: ignore[return-value]


@contextlib.contextmanager
def opened(source: Source, kind: str) -> Iterator[Archive]:
    """The archive, whose damage is reported whenever it comes to light."""
    with source.open() as file:
        try:
            yield Archive(file, source.name, kind)
        except _DAMAGE as error:
            raise PinjieError(f"{source.name} is not {kind}, or is damaged: {error}") from error


def _entry_name(entry: zipfile.ZipInfo) -> str:
    """EPUB's names are UTF-8, but many packers do not set the flag that says so."""
    try:
        name = entry.filename.encode("cp437").decode("utf-8")
    except UnicodeError:
        name = entry.filename
    return name.replace("\\", "/").lower()


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def find(root: Element, name: str) -> Iterator[Element]:
    """The elements of this name, in any namespace."""
    return (element for element in root.iter() if local_name(element) == name)


def words(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def title_and_author(metadata: Element) -> tuple[str, str]:
    """From Dublin Core's elements, which both formats use."""
    return words(next(find(metadata, "title"), None)), words(next(find(metadata, "creator"), None))

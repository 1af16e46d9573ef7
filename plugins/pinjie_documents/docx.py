"""Word's DOCX. mammoth turns it into HTML, which is the source that spans index."""

import io
import re
import zipfile
from xml.parsers import expat

import mammoth

from pinjie import PinjieError
from pinjie.document import Document, Source
from pinjie_documents.archive import Archive, opened, title_and_author
from pinjie_documents.limits import MAX_DEPTH, too_deep
from pinjie_documents.webpage import Page

_STYLES = """
p[style-name='Title'] => h1:fresh
p[style-name^='toc '] => p.contents:fresh
"""
_CONTENTS = re.compile(r'(?:<(p|h\d)>(?:<[^<>]+>)*目\s*[录錄次](?:</\w+>)*?</\1>)?(?:<p class="contents">.*?</p>)++')
_NOTES = re.compile(r'<ol>(?=<li id="(?:foot|end)note-)')
# mammoth would drop characters that have ruby, along with it.
_AROUND_RUBY_BASE = re.compile(r"<w:ruby>(?:(?!<w:ruby>).)*?<w:rubyBase>|</w:rubyBase>\s*</w:ruby>", re.S)
_PROPERTIES = "docprops/core.xml"


def _check_depth(xml: str, place: str) -> None:
    depth = 0

    def step(levels: int) -> None:
        nonlocal depth
        if (depth := depth + levels) > MAX_DEPTH:
            raise too_deep(place)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = lambda *_: step(1), lambda _: step(-1)
    try:
        parser.Parse(xml, True)
    except expat.ExpatError as error:
        raise PinjieError(f"{place} is not well-formed XML: {error}") from error


def _checked_copy(archive: Archive) -> io.BytesIO:
    """Only the XML, so that mammoth, which has no limits, can unpack nothing that was not counted."""
    parts = [path for path in archive.entries if path.endswith((".xml", ".rels")) and not path.startswith("customxml/")]
    archive.count(parts)
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as packed:
        for path in parts:
            _check_depth(xml := archive.xml_text(path), f"{archive.name}: {path}")
            packed.writestr(archive.entries[path].filename.replace("\\", "/"), _AROUND_RUBY_BASE.sub("", xml))
    return copy


def read(source: Source) -> Document:
    with opened(source, "a DOCX") as archive:
        copy = _checked_copy(archive)
        title, author = title_and_author(archive.xml(_PROPERTIES)) if _PROPERTIES in archive.entries else ("", "")
    try:
        unopened = mammoth.images.img_element(lambda image: {})
        converted = mammoth.convert_to_html(
            copy, style_map=_STYLES, include_embedded_style_map=False, convert_image=unopened
        )
    except RecursionError as error:
        raise PinjieError(f"{source.name}: its markup is nested too deep to be read") from error
    except (OSError, LookupError, ValueError, AttributeError, TypeError) as error:  # it has no error of its own
        raise PinjieError(f"{source.name} is not a DOCX, or is damaged: {error}") from error
    text, has_contents = _CONTENTS.subn("", _NOTES.sub('<ol role="doc-endnotes">', converted.value))
    left_out = {"the table of contents"} if has_contents else set()
    left_out.update("formulas" for message in converted.messages if "oMath" in message.message)
    blocks = Page(text, source.name, left_out).blocks
    if not blocks and "images" in left_out:
        raise PinjieError(f"{source.name} holds only pictures, and no text. Recognise their text with OCR first")
    return Document(text, blocks, left_out, title=title, author=author)

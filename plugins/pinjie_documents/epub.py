"""EPUB 2 and 3. Its source, which spans index, is the pages of its spine one after another."""

import posixpath
import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from pinjie import PinjieError
from pinjie.document import Block, Document, Source, is_chapter_line
from pinjie.output import MAX_COVER_MB, picture_type
from pinjie_documents.archive import Archive, find, local_name, opened, title_and_author, words
from pinjie_documents.limits import LimitError
from pinjie_documents.webpage import Page

_CONTENTS_TITLE = re.compile(r"(?i)\W*(?:[总總]?目[录錄次]|(?:tableof)?contents)\W*(?:contents)?")
_MOSTLY = 0.6  # of the lines of a page of contents, which are links or the titles of chapters
_LONGEST_ENTRY = 60  # characters
_MOST_COVERS = 4  # that are tried
_MANY_PAGES = 5  # of pictures, which are more than a cover and some plates


class _Entry(NamedTuple):
    """A line of the table of contents."""

    title: str
    page: str
    anchor: str
    depth: int


def _resolve(base: str, link: str) -> tuple[str, str]:
    """The file and the anchor that a link in the file `base` leads to."""
    path, _, anchor = link.partition("#")
    path = posixpath.join(posixpath.dirname(base), unquote(path)) if path else base
    return posixpath.normpath(path).lstrip("/").lower(), unquote(anchor)


def _refuse_encrypted(archive: Archive, pages: list[str]) -> None:
    """Fonts are often scrambled in books that anyone may read, so only the pages count."""
    if "meta-inf/encryption.xml" in archive.entries:
        references = find(archive.xml("meta-inf/encryption.xml"), "CipherReference")
        if not {_resolve("", reference.get("URI", ""))[0] for reference in references}.isdisjoint(pages):
            raise PinjieError(f"{archive.name} is encrypted (it has DRM), and cannot be read")


def _entries(node: Element, path: str, depth: int = 0) -> Iterator[_Entry]:
    """The lines of EPUB 3's <nav> or EPUB 2's <navMap>."""
    for child in node:
        kind = local_name(child)
        if kind == "a" and child.get("href"):
            yield _Entry(words(child), *_resolve(path, child.get("href", "")), depth)
        elif kind == "content":
            yield _Entry(words(next(find(node, "navLabel"), None)), *_resolve(path, child.get("src", "")), depth)
        else:
            yield from _entries(child, path, depth + (kind in ("li", "navPoint")))


def _contents(archive: Archive, paths: list[str], left_out: set[str]) -> list[_Entry]:
    """The first table of contents that can be read. A book is still a book without one."""
    for path in paths:
        try:
            root = archive.xml(path)
        except LimitError:
            raise
        except PinjieError:
            left_out.add("a damaged table of contents")
            continue
        lists = [nav for nav in find(root, "nav") if any("toc" in value for value in nav.attrib.values())]
        for found in (*lists, *find(root, "navMap"), *find(root, "nav")):
            return list(_entries(found, path))
    return []


def _is_contents(page: Page, titles: set[str]) -> bool:
    """Whether a page only lists the chapters, though the book does not say so. `titles` have no spaces."""
    lines = [p for p in page.paragraphs if not _CONTENTS_TITLE.fullmatch(p.text)]
    is_titled = len(lines) < len(page.paragraphs)
    listed = sum(p.is_link or p.text in titles or (is_titled and is_chapter_line(p.block.text)) for p in lines)
    has_prose = any(p.prose > _LONGEST_ENTRY or (p.prose and p.text[-1] == "。" and not is_titled) for p in lines)
    is_list = listed >= (1 if is_titled else 3) and (is_titled or any(p.is_link for p in lines))
    return (is_list and listed >= _MOSTLY * len(lines) and not has_prose) or (is_titled and not lines)


def _check_for_text(name: str, pages: dict[str, Page], left_out: set[str]) -> None:
    """A comic or a scan has only pictures, but for a title or a colophon."""
    pictures = sum(page.has_images and not page.blocks for page in pages.values())
    if "images" in left_out and not any(page.blocks for page in pages.values()):
        raise PinjieError(f"{name} is a book of pictures, with no text to read. Recognise their text with OCR first")
    if pictures >= _MANY_PAGES and 2 * pictures > len(pages):
        left_out.add(f"{pictures} of its {len(pages)} pages (it is a book of pictures)")


def _mark_chapters(
    pages: dict[str, Page], contents: list[_Entry], blocks: list[Block], origins: dict[str, int]
) -> None:
    """A line of the contents starts a chapter, unless it is only a section inside a chapter's page."""
    ends, before = [block.end for block in blocks], ""
    for entry in contents:
        is_section = entry.depth > 1 and entry.page == before and not is_chapter_line(entry.title)
        if entry.page in pages and not is_section:
            n = bisect_right(ends, pages[entry.page].anchors.get(entry.anchor, origins[entry.page]))
            if n < len(blocks):
                blocks[n].chapter = entry.title
        before = entry.page
    if sum(block.chapter is not None for block in blocks) > 1:
        return
    if not any(block.heading or is_chapter_line(block.text) for block in blocks):
        for page in pages.values():
            for first in page.blocks[:1]:
                first.chapter = first.chapter or page.title


def _cover(archive: Archive, package: Element, path: str) -> bytes:
    """The picture that EPUB 3 or EPUB 2 declares, or else one that is named so."""
    declared = {meta.get("content") for meta in find(package, "meta") if meta.get("name") == "cover"}
    items = [(item, item.get("id", ""), item.get("href", "")) for item in find(package, "item")]
    links = [link for item, _, link in items if "cover-image" in item.get("properties", "").split()]
    links += [link for _, key, link in items if key in declared or link in declared]
    links += sorted((link for *_, link in items if re.search(r"(?i)cover[^/]*\.(?:jpe?g|png)$", link)), key=len)
    for link in links[:_MOST_COVERS]:
        if picture_type(picture := archive.start_of(_resolve(path, link)[0], (MAX_COVER_MB << 20) + 1)):
            return picture
    return b""


def _read(archive: Archive) -> Document:
    if "meta-inf/container.xml" not in archive.entries:
        raise PinjieError(f"{archive.name} is a zip archive but not an EPUB: it lacks META-INF/container.xml")
    rootfile = next(find(archive.xml("meta-inf/container.xml"), "rootfile"), Element(""))
    path = _resolve("", rootfile.get("full-path", "its package file"))[0]
    _refuse_encrypted(archive, [path])
    package = archive.xml(path)
    items = {item.get("id"): item for item in find(package, "item")}
    files = {key: _resolve(path, item.get("href", ""))[0] for key, item in items.items()}
    navigation = [files[key] for key, item in items.items() if "nav" in item.get("properties", "").split()]
    navigation += [files[key] for key, item in items.items() if "dtbncx" in item.get("media-type", "")]
    unread = {
        _resolve(path, r.get("href", ""))[0]
        for r in find(package, "reference")
        if r.get("type") == "toc" and "#" not in r.get("href", "")
    }
    unread.update(navigation)

    left_out: set[str] = set()
    spine: dict[str, None] = {}
    for reference in find(package, "itemref"):
        if (key := reference.get("idref")) not in items or files[key] not in archive.entries:
            left_out.add("pages that the book lacks")
        elif items[key].get("media-type", "").startswith("image/"):
            left_out.add("images")
        elif reference.get("linear") == "no" or files[key] in unread:
            left_out.add("pages outside the book's order of reading")
        else:
            spine[files[key]] = None
    if not spine and "images" not in left_out:
        raise PinjieError(f"{archive.name} has no pages: its spine names none that it holds")
    _refuse_encrypted(archive, list(spine))
    archive.count(list(spine))
    contents = _contents(archive, navigation, left_out)

    texts, pages, origins, origin = [], {}, {}, 0
    for page in spine:
        texts.append(text := archive.text(page))
        pages[page], origins[page] = Page(text, f"{archive.name}: {page}", left_out, origin), origin
        origin += len(text)
    titles = {"".join(entry.title.split()) for entry in contents}
    if len(chapters := {path: page for path, page in pages.items() if not _is_contents(page, titles)}) < len(pages):
        left_out.update(["the table of contents"] if chapters else [])
        pages = chapters or pages
    _check_for_text(archive.name, pages, left_out)
    blocks = [block for page in pages.values() for block in page.blocks]
    _mark_chapters(pages, contents, blocks, origins)
    title, author = title_and_author(package)
    document = Document("".join(texts), blocks, left_out, title=title, author=author)
    document.cover = _cover(archive, package, path)
    return document


def read(source: Source) -> Document:
    with opened(source, "an EPUB") as archive:
        return _read(archive)

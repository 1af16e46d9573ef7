"""HTML and XHTML, as a person would read the page aloud."""

import codecs
import contextlib
import html
import re
from collections import Counter
from dataclasses import dataclass
from html.parser import HTMLParser

from pinjie.document import Block, Document, Source
from pinjie_documents import article, latex, notes, ruby
from pinjie_documents.limits import MAX_DEPTH, MAX_MB, too_deep
from pinjie_documents.structure import is_scene_break
from pinjie_documents.tags import (
    ADDRESS,
    BLOCKS,
    CELLS,
    ENTITY,
    HEADINGS,
    MENUS,
    STYLING,
    VOID,
    character_in,
    decode_entity,
    unsaid_kind,
)

_Attributes = list[tuple[str, str | None]]

_MASK = "\ue000"  # stands for & while the parser runs, so that it hands over text just as it is written
_IN_TEXT = re.compile(rf"(?P<space>[ \t\r\n\f]+)|(?P<entity>{ENTITY}|&nbsp)|(?P<formula>{latex.FORMULA})")
# An element that starts closes these, if they are open inside the nearest of the second set.
_IMPLIED = {
    "li": ({"li"}, {"ul", "ol", "menu"}),
    **dict.fromkeys(("dt", "dd"), ({"dt", "dd"}, {"dl"})),
    **dict.fromkeys(CELLS, (set(CELLS), {"table"})),
    "tr": ({"tr"}, {"table"}),
    **dict.fromkeys(("rt", "rp", "rb"), ({"rt", "rp", "rb"}, {"ruby"})),
    "option": ({"option"}, {"select"}),
    "a": ({"a"}, set(CELLS)),
    "body": ({"head"}, set()),
}
_TEXT_FOLLOWS = re.compile(r"(?:</?(?:span|a|b|i|em|strong|font)\b[^<>]*+>){0,8}[^<\s]")
_SHORT_CELL = 200  # characters of a row past which its table only lays out the page
_SENTENCE_MARKS = "，。、；：！？,;:!?"


@dataclass
class _Open:
    """An element whose end has not come."""

    name: str
    box: article.Box  # its own, or if it is part of a line, that of the element around it
    start: int  # in the page
    is_silent: bool = False
    held: Block | None = None  # its own text, where that decides how it is said
    is_link: bool = False  # or holds one
    first: int = 0  # of ruby: where the characters start that have no reading yet


class Page(HTMLParser):
    """The blocks of a page that stands at `origin` in the source, after the character `before`."""

    def __init__(
        self, text: str, name: str, left_out: set[str], origin: int = 0, before: str = "", *, everything: bool = False
    ) -> None:
        super().__init__()
        self.paragraphs: list[article.Paragraph] = []
        self.links = 0  # to other pages
        self.has_images = False
        self.title = ""
        self.anchors: dict[str, int] = {}  # the place in the source of each element with an id
        self._text, self._name, self._left_out, self._origin, self._before = text, name, left_out, origin, before
        self._line_starts = [0, *(match.end() for match in re.finditer("\n", text))]
        self._open: list[_Open] = []
        self._counts: Counter[str] = Counter()  # of the open elements, by name
        self._silenced = 0
        self._targets = [Block()]  # text goes to the last; all but the first are held by elements
        self._gap = ""  # what stands between the text so far and any that follows: " ", "，" or "\n"
        self._last = before
        self._said = {MENUS, "notes"} if everything else set()  # of the kinds that are usually left out
        self._root = self._box = article.Box("")  # the second is that of the block being built
        self._linked = 0  # its characters in links
        self._last_text = -1  # where in the page the latest text starts
        self._scene_has_ended = False
        # Closing the parser would make it retry a tag that never ends, at a cost that grows as a square.
        # The tag that is appended makes it hand over the last text all the same.
        self.feed(text.replace("&", _MASK).replace("<![", "<! ") + "<br>")
        self._report_unclosed()
        self._close(0)
        self._end_block()
        self.blocks = [paragraph.block for paragraph in self.paragraphs]

    def _report_unclosed(self) -> None:
        if self._here() < len(self._text) and not self._silenced:
            self._left_out.add(f"all that follows an unclosed tag on line {self.getpos()[0]}")

    def _here(self) -> int:
        line, column = self.getpos()
        return self._line_starts[line - 1] + column

    def handle_starttag(self, tag: str, attrs: _Attributes) -> None:
        if self._here() + len(self.get_starttag_text() or "") > len(self._text):  # it ends only in what was appended
            self._report_unclosed()
            return
        given = {key: html.unescape((value or "").replace(_MASK, "&")) for key, value in attrs}
        self._close_implied(tag)
        if anchor := given.get("id") or (tag == "a" and given.get("name")):
            self.anchors.setdefault(anchor, self._origin + self._here())
        self.links += tag == "a" and not given.get("href", "#").startswith("#")
        self.has_images |= tag in ("img", "image")
        if tag == "img" and not self._silenced and self._say_character(given):
            return
        unsaid = None if self._silenced else unsaid_kind(tag, given, in_quote=bool(self._counts["blockquote"]))
        element = _Open(tag, self._box_for(tag, given), self._here(), unsaid is not None and unsaid not in self._said)
        if unsaid and element.is_silent:
            self._left_out.add(unsaid)
        if not self._silenced and not element.is_silent:
            self._begin(element, given)
        if tag not in VOID:
            self._push(element)

    def _box_for(self, tag: str, given: dict[str, str]) -> article.Box:
        outer = self._open[-1].box if self._open else self._root
        is_own = tag in BLOCKS or tag in CELLS
        return article.Box(tag, f"{given.get('class', '')} {given.get('id', '')}", outer) if is_own else outer

    def _push(self, element: _Open) -> None:
        if len(self._open) >= MAX_DEPTH:  # old pages open a <font> on each line and close none, which is no nesting
            self._open = [
                outer
                for outer in self._open
                if outer.name not in STYLING
                or outer.is_silent
                or outer.held is not None
                or outer.start > self._last_text
            ]
            self._counts = Counter(outer.name for outer in self._open)
        if len(self._open) >= MAX_DEPTH:
            raise too_deep(f"{self._name}:{self.getpos()[0]}")
        self._open.append(element)
        self._counts[element.name] += 1
        self._silenced += element.is_silent

    def _say_character(self, given: dict[str, str]) -> bool:
        """Say an image that stands in a line for a character that fonts lack, if it is one."""
        start = self._here()
        end = start + len(self.get_starttag_text() or "")
        in_line = (any(self._targets) and self._gap != "\n") or _TEXT_FOLLOWS.match(self._text, end)
        if character := in_line and character_in(given.get("alt", ""), given.get("class", "")):
            self._say(character, start, end)
        return bool(character)

    def handle_endtag(self, tag: str) -> None:
        if self._counts[tag]:
            self._close(next(n for n in reversed(range(len(self._open))) if self._open[n].name == tag))
        elif tag == "p" and not self._silenced:
            self._break()

    def handle_data(self, data: str) -> None:
        self._last_text = start = self._here()
        written = self._text[start : start + len(data)]
        if self._open and self._open[-1].name == "title":
            self.title = self.title or " ".join(html.unescape(written).split())
        if self._silenced:
            return
        at = 0
        for match in _IN_TEXT.finditer(written):
            if match["formula"] and (self._counts["annotation"] or not latex.is_formula(match[0])):
                continue
            self._say(written[at : match.start()], start + at)
            at = match.end()
            if match["formula"]:
                self._say_formula(match[0], start + match.start(), start + at)
            elif match["entity"]:
                self._say(decode_entity(match[0]), start + match.start(), start + at)
            elif "\n" in match[0] and self._counts["pre"]:
                self._gap = "\n"
            elif "\n" not in match[0] or self._last.isascii():  # a line break between Chinese characters is nothing
                self._gap = self._gap or " "
        self._say(written[at:], start + at)

    def _begin(self, element: _Open, given: dict[str, str]) -> None:
        tag = element.name
        if tag in CELLS:
            self._gap = "，"
        elif tag == "br":
            self._gap = "，" if self._in_cell() and len(self._targets[0]) < _SHORT_CELL else "\n"
        elif tag in BLOCKS:
            self._break(tag)
            self._scene_has_ended |= tag == "hr"
        if tag == "math" and given.get("alttext"):
            self._say_formula(given["alttext"], self._here(), self._here() + len(self.get_starttag_text() or "<"))
            element.is_silent = True
        elif tag == "annotation" or (tag == "code" and self._counts["pre"]):
            element.is_silent = tag == "code" or "tex" not in given.get("encoding", "")
            self._left_out.update(["code"] if tag == "code" else [])
        elif tag == "a" and "href" in given:
            element.is_link = "#" in given["href"]
            self._left_out.update([] if element.is_link else ["link addresses"])
            for outer in self._open[-2:]:
                outer.is_link = True
        elif tag == "ruby":
            element.first = len(self._targets[-1])
        if (
            not element.is_silent
            and (tag in ("rt", "sup", "pre", "math", "annotation") or "href" in given)
            and tag not in VOID
        ):
            element.held = Block()
            self._put_gap(self._here())
            self._targets.append(element.held)

    def _in_cell(self) -> bool:
        return bool(self._counts["td"] or self._counts["th"])

    def _close_implied(self, tag: str) -> None:
        closed, within = _IMPLIED.get(tag) or (({"p", "head"}, {"button", *CELLS}) if tag in BLOCKS else ((), ()))
        if any(self._counts[name] for name in closed):
            for n in reversed(range(len(self._open))):
                if self._open[n].name in within:
                    return
                if self._open[n].name in closed:
                    self._close(n)
                    return

    def _close(self, depth: int) -> None:
        while len(self._open) > depth:
            element = self._open[-1]
            if element.held is not None:
                self._end_held(element, self._targets.pop())
            if element.name in BLOCKS and not self._silenced:
                self._break(element.name)
            self._open.pop()
            self._counts[element.name] -= 1
            self._silenced -= element.is_silent

    def _end_held(self, element: _Open, held: Block) -> None:
        """Say an element whose text had to be seen first."""
        block, text, name = self._targets[-1], held.text, element.name
        before = (block.text or self._targets[0].text or self._before)[-1:] if name in ("sup", "a") else ""
        if name == "rt":
            self._gap, self._last = "", block.text[-1:]
            if base := next((outer for outer in reversed(self._open) if outer.name == "ruby"), None):
                ruby.annotate(block, base.first, text)
                base.first = len(block)
        elif name == "annotation" and self._counts["math"] and held:
            self._targets[-1] = Block()  # the formula's source says more than its symbols in a row
            self._say_formula(text, held.start - self._origin, held.end - self._origin)
        elif (
            name == "sup" and not element.is_link and re.fullmatch(r"[-−]?\d{1,4}|[a-z]", text) and _is_operand(before)
        ):
            block.add("^" + text if text[-1].isdigit() else f"的{text}次方", held.start, held.end)
        elif (name == "sup" or (element.is_link and before)) and notes.RAISED_MARK.fullmatch(text):
            self._left_out.add("note marks")
        elif name == "pre" and 2 * sum(not char.isascii() for char in text) < len("".join(text.split())):
            self._left_out.add("code")
        elif name != "a" or not ADDRESS.fullmatch(text):
            block.extend(held)
            self._linked += len("".join(text.split())) if name == "a" else 0

    def _break(self, tag: str = "p") -> None:
        """A block starts or ends. Inside a link or a cell that only ends a line."""
        if self._in_cell() and tag not in HEADINGS and tag not in ("tr", "table") and self._gap == "，":
            return
        if len(self._targets) > 1 or (self._in_cell() and tag in ("p", "div") and len(self._targets[0]) < _SHORT_CELL):
            self._gap = "\n"
        else:
            self._end_block()

    def _end_block(self) -> None:
        if is_scene_break((block := self._targets[0]).text):
            self._scene_has_ended = True
        elif block.text.strip():
            if marks := notes.marks_in(block.text):
                block = block.without(marks)
                self._left_out.add("note marks")
            if self._scene_has_ended:
                block.follows, self._scene_has_ended = "scene", False
            self.paragraphs.append(article.Paragraph(block, self._box, self._linked))
        self._targets[0], self._gap, self._linked = Block(), "", 0

    def _put_gap(self, at: int) -> None:
        gap, self._gap = self._gap, ""
        if gap == "\n" and len(self._targets) == 1 and not self._targets[0].heading:
            self._end_block()
        elif gap and any(self._targets) and not (gap == "，" and self._last in _SENTENCE_MARKS):
            self._targets[-1].add(gap, self._origin + at, self._origin + at)

    def _say(self, text: str, start: int, end: int | None = None) -> None:
        if text:
            self._put_gap(start)
            if not (block := self._targets[0]):
                block.heading = next((level for name, level in HEADINGS.items() if self._counts[name]), 0)
                self._box = self._open[-1].box if self._open else self._root
            self._targets[-1].add(text, self._origin + start, None if end is None else self._origin + end)
            self._last = text[-1]

    def _say_formula(self, written: str, start: int, end: int) -> None:
        self._put_gap(start)
        latex.add(self._targets[-1], html.unescape(written), self._origin + start, self._origin + end, self._left_out)


def _is_operand(char: str) -> bool:
    return char.isascii() and (char.isalnum() or char == ")")


def declared_encoding(head: str) -> str | None:
    """The encoding that a page names, if it is one that cannot be told from the bytes."""
    if match := re.search(r"(?:charset|encoding)\s*=\s*[\"']?([\w-]{1,20})", head):
        with contextlib.suppress(LookupError):
            name = codecs.lookup(match[1]).name
            return {"gb2312": "gb18030", "gbk": "gb18030", "big5": "cp950"}.get(name, name)
    return None


def text_of(source: Source) -> str:
    """A page's text. Pages are often saved again in UTF-8, so what they declare counts only if they are not that."""
    if source.encoding is None and (declared := declared_encoding(source.head)) and not declared.startswith("utf"):
        with source.open() as file, contextlib.suppress(UnicodeError, LookupError):
            data = file.read((MAX_MB << 20) + 1)
            if len(data) <= MAX_MB << 20 and b"\0" not in data and data.decode("utf-8", "ignore").encode() != data:
                return data.decode(declared).replace("\r\n", "\n").replace("\r", "\n")
    return source.text(MAX_MB)


def read(source: Source, everything: bool) -> Document:
    """The page's article if it has a clear one, or else all its text but menus and notes; or else `everything`."""
    text, left_out = text_of(source), set[str]()
    page = Page(text, source.name, left_out, everything=everything)
    found = None if everything else article.find(page.paragraphs, page.title, page.links)
    if not found or len(found) == len(page.paragraphs):
        return Document(text, page.blocks, left_out, title=page.title)
    left_out.add("all but the page's article (--format html-all reads it)")
    title = " ".join(found[0].block.text.split()) if found[0].block.heading else page.title
    return Document(text, [paragraph.block for paragraph in found], left_out, title=title)

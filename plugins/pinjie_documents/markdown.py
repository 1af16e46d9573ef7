"""Markdown. markdown-it finds its blocks, and `inline` cleans the text in them."""

import functools
import re
from collections.abc import Iterator
from itertools import pairwise

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.token import Token

from pinjie import PinjieError
from pinjie.document import Block, Document
from pinjie.han import is_han
from pinjie_documents import stray
from pinjie_documents.inline import Cleaner
from pinjie_documents.limits import MAX_DEPTH, MAX_MB, too_deep
from pinjie_documents.structure import Scenes, is_scene_break
from pinjie_documents.units import STOPS, ends_sentence, unit_end
from pinjie_documents.wrapping import WIDE, columns, join

_FRONT_MATTER = re.compile(r"\ufeff?---[ \t\r]*\n(?=[\w-]+:)(.*?)(?:\n(?:---|\.\.\.)[ \t\r]*\n|\Z)", re.S)
_SOFT_BREAK = re.compile(r"(?P<hard>(?:  |\\)?)\r?\n[ \t>]*+")
# The parser would look at all of such a line once for each level, before it found the line too deep.
_TOO_DEEP = re.compile(rf"^(?:[ \t]*+(?:>|(?:[-*+]|\d{{1,9}}[.)])[ \t])){{{MAX_DEPTH + 1}}}(?![-* \t]*+$)", re.M)
_OPENERS = ("<", "$", "\\")  # of passages
_TASK = re.compile(r"\[[ xX]\][ \t]+")
_TRIGGER = re.compile(rf"[\n{STOPS}]|[.!?](?=.)")
_PROSE_LANGUAGES = ("", "text", "txt", "plain", "plaintext", "markdown", "md")  # that a fence may name
_CODE_SIGNS = (*"={}<>;$|\\─│", "//", "# ", '("', "('")
_PROSE_PER_SIGN = 100  # characters
_ALWAYS_REPARSED = 4000  # characters. A longer block is parsed again only once it has grown by a share
_GROWTH = 1 / 32


def _limit_depth(state: StateBlock, first: int, last: int, silent: bool) -> bool:
    """A rule for markdown-it that matches nothing. Its own limit would drop the text without a word."""
    levels = state.env["levels"]  # of the quotes and items around this block
    while levels and levels[-1] >= state.level:
        levels.pop()
    if len(levels) > MAX_DEPTH:
        raise too_deep(f"{state.env['name']}:{state.env['first line'] + first}")
    levels.append(state.level)
    return False


def _passage(state: StateBlock, first: int, last: int, silent: bool) -> bool:
    """A rule for markdown-it: what spans lines whatever they hold, such as <think>, a comment or a formula."""
    start = state.bMarks[first] + state.tShift[first]
    if state.src[start : start + 1] not in _OPENERS:
        return False
    found = stray.passage(state.src[start : state.eMarks[first]] + "\n", starts_line=True)
    if not found or found.start or found.kind == "SSML":
        return False
    if not silent:
        closer = re.compile(found.closer).search(state.src, start + found.inside)
        end = closer.end() if closer else len(state.src)
        state.line = min(first + state.src.count("\n", start, end - 1) + 1, last)
        token = state.push("passage", "", 0)
        token.map, token.meta = [first, state.line], {"passage": found}
    return True


@functools.cache
def _parser() -> MarkdownIt:
    # A list takes two of the parser's levels. Tags and link definitions are dealt with inside paragraphs.
    parser = MarkdownIt("commonmark", {"maxNesting": 2 * MAX_DEPTH + 4}).enable("table")
    parser.disable(["inline", "text_join", "html_block", "reference"])
    parser.block.ruler.before("table", "depth", _limit_depth)
    parser.block.ruler.before("table", "passage", _passage, {"alt": ["paragraph", "blockquote", "list"]})
    parser.parse("")  # which builds its tables, before threads share it
    return parser


def _is_prose(fenced: str) -> bool:
    """Whether text is Chinese sentences or lines, without the signs of code whose strings are Chinese."""
    signs = sum(map(fenced.count, _CODE_SIGNS))
    is_chinese = 2 * sum(map(is_han, fenced)) > len("".join(fenced.split()))
    return is_chinese and signs * _PROSE_PER_SIGN < len(fenced) and bool(re.search("[，。！？\n]", fenced.strip()))


class _Parse:
    """The blocks of a text that stands at `origin` in the source. Unless it is `final`, only what cannot change."""

    def __init__(self, text: str, name: str, left_out: set[str], origin: int = 0, final: bool = True) -> None:
        self._left_out, self._origin, self._final = left_out, origin, final
        self.front = _FRONT_MATTER.match(text) if not origin else None
        first = self.front.end() if self.front else int(not origin and text.startswith("\ufeff"))
        self._text = text = re.sub("\r(?!\n)", "\n", text.replace("\0", " "))
        self._starts = [first, *(first + match.end() for match in re.finditer("\n", text[first:])), len(text)]
        if deep := _TOO_DEEP.search(text):
            number = text.count("\n", 0, deep.start()) + 1
            raise too_deep(f"{name}:{number}")
        place = {"name": name, "first line": text.count("\n", 0, first) + 1}
        self._tokens = _parser().parse(text[first:], {**place, "levels": []})

    def last_start(self) -> int:
        """Where the last outermost block starts. What comes before has no bearing on what follows."""
        return next((self._starts[t.map[0]] for t in reversed(self._tokens) if t.map and not t.level), 0)

    def blocks(self) -> Iterator[Block]:
        return (block for block in self._blocks() if block.text.strip())

    def _blocks(self) -> Iterator[Block]:
        numbers: list[int] = []  # of the next item, in each open ordered list
        marker = Block()
        for n, token in enumerate(self._tokens):
            start, end = (self._starts[line] for line in token.map or (0, 0))
            if token.type == "ordered_list_open":
                numbers.append(int(token.attrs.get("start", 1)))
            elif token.type == "ordered_list_close":
                numbers.pop()
            elif token.type == "list_item_open" and token.info:
                at, marker = self._origin + self._text.index(token.info + token.markup, start), Block()
                marker.add(f"{numbers[-1]}. ", at, at + len(token.info) + 1)
                numbers[-1] += 1
            elif token.type == "tr_open":
                yield self._row(end - len(self._text[start:end].lstrip(" \t>")), end)
            elif token.type == "inline" and self._tokens[n - 1].type in ("paragraph_open", "heading_open"):
                yield from self._prose(token, self._tokens[n - 1], marker)
            elif token.type == "passage":
                yield from self._passage(token.meta["passage"], start, end)
            elif token.type == "hr":  # a row, which `Scenes` takes out
                yield Block(self._text[start:end].lstrip("> \t"), self._origin + start)
            elif token.type == "code_block" and token.content.lstrip()[:1] >= "\u2000":
                yield from self._paragraph(start, end, Block())  # Chinese prose, indented with spaces
            elif token.type == "fence" and token.info.strip().lower() in _PROSE_LANGUAGES:
                yield from self._fenced(token)
            elif token.type in ("fence", "code_block"):
                self._left_out.add("code")
            if not token.nesting or token.type == "list_item_close":
                marker = Block()

    def _fenced(self, fence: Token) -> Iterator[Block]:
        """Each line, if they are Chinese prose or verse. Only the whole of them shows that."""
        assert fence.map is not None
        first, count = fence.map[0] + 1, len(fence.content.splitlines())
        if not self._final and self._starts[fence.map[1]] == len(self._text):
            return
        if not _is_prose(fence.content):
            self._left_out.add("code")
            return
        for start, end in pairwise(self._starts[first : min(first + count, fence.map[1]) + 1]):
            if not re.fullmatch(rf"[ \t>]*{fence.markup}+\s*", line := self._text[start:end]):
                yield from self._sentences(end - len(line.lstrip(" \t>")), end, Block(), runs_on=False)

    def _clean(self, text: str, at: int, follows_text: bool = False, row: bool = False) -> Block:
        block = Block()
        Cleaner(block, self._left_out, declared=True, row=row).add(text, self._origin + at, follows_text)
        return block

    def _units(self, start: int, end: int, runs_on: bool) -> Iterator[tuple[int, str]]:
        """The sentences of a line, or of a paragraph that `runs_on` over lines. A link may span its line breaks."""
        text = self._text[start:end].rstrip()
        newline = self._text.find("\n", start + len(text))
        is_open = not self._final and (newline < 0 or (runs_on and newline == len(self._text) - 1))
        flat, at = text.replace("\n", " "), 0
        while at < len(text):
            if (stop := unit_end(flat, at)) is None and is_open:
                return
            yield start + at, text[at:stop]
            at = stop or len(text)

    def _row(self, start: int, end: int) -> Block:
        block = Block()
        for at, unit in self._units(start, end, runs_on=False):
            if at > start and self._text[at - 1] not in STOPS:  # as in `_sentences`
                block.add("\n", block.end, block.end)
            block.extend(self._clean(unit, at, at > start, row=True))
        return block

    def _prose(self, inline: Token, opener: Token, marker: Block) -> Iterator[Block]:
        assert inline.map is not None
        first, last = inline.map
        line = inline.content.partition("\n")[0].strip()
        start = max(self._text.rfind(line, self._starts[first], self._starts[first + 1]), self._starts[first])
        end = start + len(line) if last == first + 1 else self._starts[last]
        if task := _TASK.match(self._text, start, end):
            start = task.end()
        if opener.type == "paragraph_open":
            yield from self._paragraph(start, end, marker)
            return
        for block in self._sentences(start, end, marker, runs_on=False):
            block.heading = int(opener.tag[1])
            yield block

    def _paragraph(self, start: int, end: int, block: Block) -> Iterator[Block]:
        """Its text. The definition of a note ends it."""
        at = start
        for line in re.split("(?<=\n)", self._text[start:end]):
            if stray.NOTE.match(line):
                self._left_out.add("notes")
                end = at
                break
            if (apart := self._line_apart(line, at)) is not None:
                yield from self._sentences(start, at, block)
                yield from apart
                start, block = at + len(line), Block()
            at += len(line)
        yield from self._sentences(start, end, block)

    def _line_apart(self, line: str, at: int) -> list[Block] | None:
        """What is said of a line that is no part of its paragraph, such as a row of cells outside a table."""
        if line.lstrip(" \t>").startswith("|"):
            return [self._row(at + line.index("|"), at + len(line))]
        if is_scene_break(line):
            return [Block(line.rstrip(), self._origin + at)]
        if stray.UNSAID_LINE.match(line):
            return []
        if box := stray.BOX_TITLE.match(line):
            return list(self._sentences(at + box.end(), at + len(line), Block(), runs_on=False))
        return None

    def _sentences(self, start: int, end: int, block: Block, runs_on: bool = True) -> Iterator[Block]:
        """Text that goes on from `block`, which may hold an item's number."""
        has_text = False
        for at, unit in self._units(start, end, runs_on):
            self._add_lines(block, self._clean(unit, at, at > start), unit)
            if not (has_text := unit[-1] in STOPS):  # after any other end, the normaliser must not look further
                yield block
                block = Block(follows="sentence" if block.text.strip() else block.follows)
        if has_text:
            yield block

    def _add_lines(self, block: Block, cleaned: Block, written: str) -> None:
        """Join a unit's lines if they make a sentence or fill the page. Those of a poem or a form stay apart."""
        text, at, joins = cleaned.text, 0, False
        is_sentence = ends_sentence(text) and not re.match(r"\s*\*\*[^\n]*\*\*[：:]?\s*\n", written)
        for found in (*_SOFT_BREAK.finditer(text), None):
            line = Block()
            line.extend(
                cleaned, at, at + len(text[at : found.start() if found else len(text)].rstrip(" " if found else ""))
            )
            join(block, line) if joins else block.extend(line)
            if found:
                place, after = cleaned.span(found.start(), found.end())
                is_soft = not found["hard"] and "<" not in self._text[place - self._origin : after - self._origin]
                joins, at = is_soft and (is_sentence or columns(line.text) >= WIDE), found.end()
                if not joins:
                    block.add("\n", place, place)

    def _passage(self, passage: stray.Passage, start: int, end: int) -> Iterator[Block]:
        first = min(at for opener in _OPENERS if (at := self._text.find(opener, start, end)) >= 0)
        closer = re.compile(passage.closer).search(self._text, first + passage.inside, end)
        last = closer.end() if closer else end
        if passage.is_said:
            block = Block()
            Cleaner(block, self._left_out).add_formula(self._text[first:last], self._origin + first)
            if closer or self._final or end < len(self._text):
                yield block
        else:
            self._left_out.add(passage.kind)
        yield from self._paragraph(last, end, Block())


def read(text: str, name: str) -> Document:
    """A whole document. Its front matter may give the title and the author."""
    left_out: set[str] = set()
    parse = _Parse(text, name, left_out)
    fields = dict(re.findall(r"(?m)^(title|author):[ \t\"']*(.*?)[\"'\s]*$", parse.front[1])) if parse.front else {}
    blocks = Scenes()(parse.blocks())
    return Document(text, blocks, left_out, title=fields.get("title", ""), author=fields.get("author", ""))


class Arriving:
    """Parses the last outermost block again whenever a sentence or a line of it is complete."""

    def __init__(self) -> None:
        self.left_out: set[str] = set()
        self._pieces = [""]
        self._size = 0  # of the pieces
        self._origin = 0  # their place in the source
        self._parsed = 0  # their size when they were last parsed
        self._given = 0  # the place up to which text has been given
        self._is_due = False
        self._scenes = Scenes()

    def feed(self, piece: str) -> list[Block]:
        self._is_due = self._is_due or bool(_TRIGGER.search(self._pieces[-1][-1:] + piece))
        self._pieces.append(piece)
        self._size += len(piece)
        if self._size > MAX_MB << 20:
            raise PinjieError(f"a block of the Markdown is larger than {MAX_MB} MB, which is the limit")
        if not self._is_due or _ALWAYS_REPARSED < self._size < self._parsed * (1 + _GROWTH):
            return []
        text = "".join(self._pieces)
        self._is_due, self._parsed = False, self._size
        return self._give(text, _settled(text), final=False)

    def pause(self) -> list[Block]:
        text = "".join(self._pieces)
        return [] if re.search(r"\]\([^)\n]*\Z|</?[A-Za-z][^>\n]*\Z", text) else self.close()

    def close(self) -> list[Block]:
        return self._give("".join(self._pieces), self._size, final=True)

    def _give(self, text: str, end: int, final: bool) -> list[Block]:
        parse, fresh = _Parse(text[:end], "the text", self.left_out, self._origin, final), []
        for block in parse.blocks():
            if block.end > self._given:
                follows = "sentence" if block.start < self._given else block.follows
                fresh.append(rest := Block(heading=block.heading, follows=follows))
                rest.extend(block, block.indices(self._given, block.end)[0])
                self._given = block.end
        done = parse.last_start()
        self._pieces, self._size, self._origin = [text[done:]], len(text) - done, self._origin + done
        self._parsed = self._size
        return list(self._scenes(fresh))


def _settled(text: str) -> int:
    """How much is worth parsing. What kind of line the last one is shows only once it holds a sentence."""
    text = text.removesuffix("\r")  # which may be half of a newline
    start = max(text.rfind("\n"), text.rfind("\r")) + 1
    return len(text) if "```" not in text[start:] and unit_end(text, start) else start

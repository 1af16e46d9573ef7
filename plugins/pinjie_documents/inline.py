"""Takes the markup out of a unit of text: Markdown's links and emphasis, tags, entities and formulas.

CommonMark's own rules for emphasis fail beside Chinese punctuation, as in **注意：**这里, and its parsers do not say
where in the source a word stood. So this serves declared Markdown too.
"""

import re
import string

from pinjie.document import Block
from pinjie_documents import latex, notes
from pinjie_documents.stray import hidden_kind
from pinjie_documents.tags import ADDRESS, BLOCKS, CELLS, ENTITY, KNOWN, character_in, decode_entity
from pinjie_documents.units import HIDDEN

_LABEL = r"(?:[^\[\]\\]|\\.|\[[^\[\]]*+\])*+"
_TARGET = r"\((?:[^()\n]|\([^()\n]*+\))*+\)"
_ATTRIBUTES = r"""(?:\s+[A-Za-z_:@][-\w:.]*+(?:\s*=\s*(?:"[^"]*+"|'[^']*+'|“[^”]*+”|[^\s"'<>]++))?)*+"""
# Each kind of markup, in the order in which it is tried. A method of `Cleaner` has its name.
_KINDS = {
    "ssml": r"(?:<\?xml\s[^>]*>\s*)?(?:<!DOCTYPE\s[^>]*>\s*)?<speak(?![\w-]).*</speak>",
    "formula": latex.FORMULA,
    "escape": r"\\[!-/:-@\[-`{-~]",
    "code": r"(?P<ticks>`++)(?P<coded>.+?)(?<!`)(?P=ticks)(?!`)",
    "hidden": rf"<!--.*?-->|<(?P<element>{HIDDEN})(?:\s[^<>]*)?>.*?</(?P=element)>",
    "fragment": r"<(?P<outer>ruby|sup|math)\b.*?</(?P=outer)>",
    "address": r"<(?:https?|ftp|mailto):[^\s<>]*>|(?P<bare>https?://[!#-'+-;=?-Z_a-z~]*[\w/=])",
    "tag": rf"<(?P<closing>/?)(?P<name>[A-Za-z][\w:-]*+)(?P<attributes>{_ATTRIBUTES})\s*(?P<empty>/?)>"
    r"|<[!?][A-Za-z][^<>]*>",
    "entity": ENTITY,
    "image": rf"!\[{_LABEL}\](?:{_TARGET}|\[[^\[\]]*\])",
    "note": r"\[\^[^\]\s]{1,40}\]|\[citation:[ \d,]+\]|【\d[\d:]*†[^】]*】|\[(?:注|註) ?\d{1,3}\]|\[![A-Za-z]+\][-+]?"
    rf"|{notes.NAMED_MARK}",
    "wiki": r"(?P<embedded>!?)\[\[(?:[^\[\]|\n]*\|)?(?P<shown>[^\[\]\n]+)\]\](?!\()",
    "link": rf"\[(?P<label>{_LABEL})\](?:(?P<target>{_TARGET})|(?<!\d\])\[[^\[\]]*\])",
    "citation": notes.CITATION,
    "site": r"\{:? ?(?:[#.][A-Za-z_][^{}\n]*|(?:width|height|target)=[^{}\n]*)\}|\{#[^{}\s]+\}|\{\{[<%].*?[>%]\}\}"
    r"|\{%[^{}]*%\}|\{/\*.*?\*/\}",
    "stars": r"\*{2,}+",
    "emphasis": r"(?<![A-Za-z0-9)])\*(?P<starred>[^\s*](?:[^*]|\*\*)*?)(?<!\s)\*(?![0-9*])"
    r"|(?<![!-'*-~])(?P<marks>__?|~~)(?P<marked>[^\x00-/:-@\[-`{-~].*?)(?<![\s_^=@])(?P=marks)(?![A-Za-z0-9_])",
    "pipe": r"\|[| \t]*",
}
_MARKUP = re.compile(
    r"(?=[<$\\`h&!\[【〔（(［*_~|{])(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()) + ")",
    re.S | re.A,
)
_WORD_ENDS = frozenset(string.ascii_letters + string.digits)


class Cleaner:
    """Appends text to a block without its markup. In `declared` Markdown, what could be markup always is."""

    def __init__(self, block: Block, left_out: set[str], *, declared: bool = False, row: bool = False) -> None:
        self._block, self._left_out, self._declared, self._row = block, left_out, declared, row
        self._follows_text = False

    def add(self, text: str, place: int, follows_text: bool = False) -> None:
        """Append the text that stands at `place` in the source. It `follows_text` if it does not start a line."""
        self._follows_text |= follows_text
        copied = at = 0
        while match := _MARKUP.search(text, at):
            plain = text[copied : match.start()]
            self._block.add(plain.rstrip() if self._row and match.lastgroup == "pipe" else plain, place + copied)
            if getattr(self, f"_{match.lastgroup}")(match, place):
                copied = at = match.end()
            else:  # it is text after all
                copied = match.start()
                at = match.end() if match.lastgroup in ("stars", "address", "citation") else match.start() + 1
        self._block.add(text[copied:], place + copied)

    def add_ssml(self, text: str, place: int) -> None:
        self._block.ssml = True
        self._block.add(text, place)

    def add_formula(self, text: str, place: int) -> None:
        latex.add(self._block, text, place, place + len(text), self._left_out)

    def _leave_out(self, kind: str) -> bool:
        self._left_out.add(kind)
        return True

    def _put(self, text: str, match: re.Match[str], place: int) -> bool:
        self._block.add(text, place + match.start(), place + match.end())
        return True

    # Each of these deals with a match in the text at `place`, or returns False if it is no markup.

    def _ssml(self, match: re.Match[str], place: int) -> bool:
        self.add_ssml(match[0], place + match.start())
        return True

    def _formula(self, match: re.Match[str], place: int) -> bool:
        if is_formula := latex.is_formula(match[0]):
            self.add_formula(match[0], place + match.start())
        return is_formula

    def _escape(self, match: re.Match[str], place: int) -> bool:
        if is_escape := self._declared or match[0][1] in "*_#$|[]%":
            self._block.add(match[0][1], place + match.start() + 1)
        return is_escape

    def _code(self, match: re.Match[str], place: int) -> bool:
        self._block.add(match["coded"], place + match.start("coded"))
        return True

    def _hidden(self, match: re.Match[str], place: int) -> bool:
        return self._leave_out(hidden_kind(match["element"]))

    def _fragment(self, match: re.Match[str], place: int) -> bool:
        from pinjie_documents.webpage import Page

        page = Page(match[0], "the text", self._left_out, place + match.start(), before=self._block.text[-1:])
        for block in page.blocks:
            self._block.extend(block)
        return True

    def _address(self, match: re.Match[str], place: int) -> bool:
        return (self._declared or not match["bare"]) and self._leave_out("link addresses")

    def _tag(self, match: re.Match[str], place: int) -> bool:
        name, text = (match["name"] or "").lower(), match.string
        is_certain = not name or match["closing"] or match["empty"] or "=" in match["attributes"]
        if not is_certain and f"</{match['name']}>" not in text and match[0] != text.strip():
            left, right = text[match.start() - 1 : match.start()], text[match.end() : match.end() + 1]
            is_comparison = len(name) == 1 and (left + right).isascii() and left.isalnum() and right.isalnum()
            if name not in KNOWN or match["attributes"] or is_comparison:  # as in List<T> and a<b>c
                return False
        if name == "img":
            alt = re.search(r"alt=[\"']?([^\"'\s>]*)", match["attributes"])
            character = alt and match[0] != text.strip() and character_in(alt[1])
            self._put(character, match, place) if character else self._leave_out("images")
        elif name in CELLS and not match["closing"] and self._block and self._block.text[-1] != "\n":
            self._put("，", match, place)
        elif name in BLOCKS or name == "br":
            self._put("，" if self._row else "\n", match, place)
        return True

    def _entity(self, match: re.Match[str], place: int) -> bool:
        text = decode_entity(match[0])
        return (text == ";" or not text.endswith(";")) and self._put(text, match, place)

    def _image(self, match: re.Match[str], place: int) -> bool:
        in_line = self._follows_text or match[0] != match.string.strip()
        character = in_line and character_in(match[0][2:].partition("]")[0])
        return self._put(character, match, place) if character else self._leave_out("images")

    def _site(self, match: re.Match[str], place: int) -> bool:
        """Attributes and templates' tags, as the makers of sites add them to Markdown."""
        return self._declared or match[0].startswith("{#")

    def _wiki(self, match: re.Match[str], place: int) -> bool:
        if match["embedded"]:
            return self._leave_out("images")
        if self._declared and match["shown"].lower() != "toc" and not re.fullmatch(r"[\d, ]+", match["shown"]):
            self._block.add(match["shown"], place + match.start("shown"))
            return True
        return match["shown"].lower() == "toc"

    def _note(self, match: re.Match[str], place: int) -> bool:
        return self._leave_out("note marks")

    def _link(self, match: re.Match[str], place: int) -> bool:
        label, target = match["label"], match["target"]
        if not self._declared and not (
            re.match(r"\(\s*<?(?:[!-~]*[/.#:]|\))", target) if target else not label.isascii()
        ):
            return False  # as in a[i][j] and [捂脸](真的)
        if not target and (
            match.string[: match.start()][-1:] in _WORD_ENDS or not match[0][len(label) + 2 :].isascii()
        ):
            return False
        if re.fullmatch(r"\\?[\[^]*\d{1,3}[\\\]^]*", label):
            return self._leave_out("note marks")
        if not ADDRESS.fullmatch(label):
            self.add(label, place + match.start("label"))
        return self._leave_out("link addresses")

    def _citation(self, match: re.Match[str], place: int) -> bool:
        before = match.string[: match.start()]
        is_mark = notes.takes_mark(before) if before.strip() else self._follows_text
        return is_mark and self._leave_out("note marks")

    def _stars(self, match: re.Match[str], place: int) -> bool:
        text = match.string
        left, right = text[match.start() - 1 : match.start()], text[match.end() : match.end() + 1]
        if left.isdigit() and right.isdigit():  # a power, or the hidden part of a number
            return False
        is_alone = text.count("**") == 1 and (left == right == " " or (left in _WORD_ENDS and right.isdigit()))
        return not is_alone and not (len(match[0]) > 3 and right.isdigit())

    def _emphasis(self, match: re.Match[str], place: int) -> bool:
        group = "starred" if match["starred"] else "marked"
        self.add(match[group], place + match.start(group))
        return True

    def _pipe(self, match: re.Match[str], place: int) -> bool:
        if self._row and self._block and match.end() < len(match.string):
            self._put("，", match, place)
        return self._row

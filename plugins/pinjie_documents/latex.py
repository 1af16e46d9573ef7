"""Simple LaTeX as it is said in a classroom. Numbers and letters are left to the normaliser."""

import re
import unicodedata

from pinjie.document import Block
from pinjie.han import is_han

_GROUP = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
FORMULA = (
    r"(?s:\$\$.{1,2000}?\$\$|\\\((?:(?!\\\().){1,2000}?\\\)|\\\[(?:(?!\\\[).){1,2000}?\\\])|\$[^$\n]+\$(?![0-9])"
    rf"|\\[dt]?frac{_GROUP}{_GROUP}|\\(?:sqrt|boxed|text){_GROUP}"
    r"|(?<![A-Za-z:])\\(?:times|div|pm|leq|geq|neq|approx|cdot|infty|alpha|beta|theta|pi)(?![A-Za-z\\])"
)
_LONGEST = 1000  # characters of a formula that anyone could follow by ear
_DEEPEST = 32
_APART = "\u200b"  # is silent, and keeps the normaliser from reading 2m as metres or ab as a word
_TOKEN = re.compile(
    r"\\(?:begin|end)\{[^{}]*\}(?:\{[lcr|]+\})?|\\[A-Za-z]+|\\.|(?:\d{1,3}(?:(?:\{,\}|,)\d{3})+(?!\d)|\d+)(?:\.\d+)?(?:\\?%)?|\S",
    re.S,
)


def _table(entries: str) -> dict[str, str]:
    pairs = (entry.rsplit(":", 1) for entry in entries.split())
    return {name: said for names, said in pairs for name in names.split("/")}


_RELATIONS = _table(
    r"""
    =:等于 <:小于 \lt:小于 >:大于 \gt:大于 \le/\leq/\leqslant/≤:小于等于 \ge/\geq/\geqslant/≥:大于等于
    \ne/\neq/≠:不等于 \approx/≈:约等于 \equiv:恒等于 \cong:全等于 \sim:相似于 \propto:正比于 \in:属于
    \notin:不属于 \subset/\subseteq:包含于 \Rightarrow/\implies:推出
    \supset/\supseteq:包含 \cup:并 \cap:交 \perp/\bot:垂直于 \parallel:平行于 \to/\rightarrow:趋于
    \Leftrightarrow/\iff:等价于 +:加 \times/\cdot/*/×/·:乘 \div/÷:除以 \mod/\bmod/\pmod:模 \because:因为 \therefore:所以
    \forall:任意 \exists:存在 ,/;/\\/\quad/\qquad/\mid:，
    """
) | {"/": "除以", ":": "比"}
_NAMES = _table(
    r"""
    \infty:无穷大 \angle:角 \triangle:三角形 \odot:圆 \circ/\degree:度 \partial:偏 \nabla:梯度
    \ldots/\cdots/\dots:… \sin:正弦 \cos:余弦 \tan:正切 \cot:余切 \arcsin:反正弦 \arccos:反余弦 \arctan:反正切 \log:log
    \ln:LN \lg:LG \exp:EXP \max:最大值 \min:最小值 \vec/\overrightarrow:向量 '/\prime:撇 !:的阶乘 \%:百分号 \$:美元
    \emptyset/\varnothing:空集
    """
)
_BIG = _table(r"\sum:求和 \prod:求积 \int:积分 \iint:二重积分 \oint:环路积分 \lim:极限")
_AFTER = _table(r"\bar/\overline:拔 \hat:帽 \dot:点")
_TEXT = (r"\text", r"\mathrm", r"\textbf", r"\textrm", r"\mbox", r"\operatorname", r"\ce")
# Degrees Celsius, a number with its unit, which the normaliser then reads as one, and a mixed number.
_IDIOMS = (
    (r"\^\{?\\circ\}?[\s\\,]*(?:(?:text|mathrm)\{C\}|C)", r"\\text{℃}"),
    (r"(?<![\d.^_])([\d.]+)(?:\s|~|\\[ ,;])*\\(?:text|mathrm)\{", r"\\text{\1"),
    (r"(?<![\d^_])(\d+)(?=\\[dt]?frac\{\d+\}\{\d+\})", r"\1又"),
)
_SIGNS = {"-": ("负", "减"), "−": ("负", "减"), r"\pm": ("正负", "加减"), r"\mp": ("负正", "减加")}


def is_formula(written: str) -> bool:
    """Whether a match of FORMULA is one, and not two prices or escaped brackets."""
    if written[0] != "$" and written[:2] != "\\[":
        return True
    inside = re.sub(r"\\[a-z]+" + _GROUP, r"\\x", written.strip("$").removeprefix("\\[").removesuffix("\\]"))
    if "\\" in inside:
        return True
    if any(is_han(char) or "\u3000" <= char <= "〿" for char in inside) or not inside.strip():
        return written.startswith("$$") and bool(re.search("[=+^]", inside))
    if written[:2] == "\\[" and inside.isdigit():
        return False
    if written[0] == "$" and written[1] != "$" and inside[-1] in " ,，/-~" and inside[0] != " ":  # $5, $HOME/$USER
        return False
    return not re.search("[A-Za-z]{3,} [A-Za-z]{3,}", inside)


def _greek(command: str) -> str:
    name = command[1:].removeprefix("var").upper().replace("LAMBDA", "LAMDA")
    try:
        return unicodedata.lookup(f"GREEK SMALL LETTER {name}")
    except (KeyError, UnicodeError):
        return ""


class _TooIntricateError(Exception):
    """Nobody could follow the formula by ear."""


class _Formula:
    """Reads its tokens from left to right."""

    def __init__(self, written: str) -> None:
        if len(written) > _LONGEST:
            raise _TooIntricateError
        if r"\begin" not in written:  # converters and JSON double the backslashes
            written = re.sub(r"\\\\(?=[a-z]{2})", r"\\", written)
        for pattern, plain in _IDIOMS:
            written = re.sub(pattern, plain, written)
        self._tokens = _TOKEN.findall(written)[::-1]
        self._depth = 0

    def _next_is(self, *tokens: str) -> bool:
        if found := bool(self._tokens) and self._tokens[-1] in tokens:
            self._tokens.pop()
        return found

    def sequence(self, closer: str = "") -> str:
        said: list[str] = []
        follows_operand = False
        while self._tokens and not self._next_is(closer):
            token = self._tokens.pop()
            if token in _SIGNS:
                said.append(_SIGNS[token][follows_operand])
                follows_operand = False
            elif token in _RELATIONS:
                said.append(_RELATIONS[token])
                follows_operand = False
            elif part := self._operand(token):
                said.append(part)
                follows_operand = token not in "(["
        return _APART.join(said)

    def _argument(self) -> str:
        if not self._tokens:
            return ""
        token = self._tokens.pop()
        if token.isdigit() and len(token) > 1:  # \frac12
            self._tokens.append(token[1:])
            token = token[0]
        return _SIGNS[token][0] if token in _SIGNS else self._operand(token)

    def _operand(self, token: str) -> str:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise _TooIntricateError
        said = self._command(token) if token[0] == "\\" else self._plain(token)
        self._depth -= 1
        return said

    def _plain(self, token: str) -> str:
        if token == "{":
            return self.sequence("}")
        if token == "^":
            power = self._argument()
            return {"二": "的平方", "3": "的立方", "度": "度", "撇": "撇", "": ""}.get(power, f"的{power}{_APART}次方")
        if token == "_":
            return self._argument()
        if token == "|" and "|" in self._tokens:
            return self.sequence("|") + _APART + "的绝对值"
        if token[0].isdigit():
            return "二" if token == "2" else token.replace("{,}", "").replace("\\", "")  # never 两
        return "" if token in "}&~$.|" else _NAMES.get(token, token)

    def _command(self, token: str) -> str:
        if token in (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac"):
            above = self._argument()
            return f"{self._argument()}{_APART}分之{above}"
        if token == r"\sqrt":
            degree = self.sequence("]") + _APART + "次" if self._next_is("[") else ""
            return f"{degree}根号{self._argument()}"
        if token in _TEXT and self._next_is("{"):
            text = []
            while self._tokens and not self._next_is("}"):
                text.append(self._tokens.pop())
            return "".join(part for part in text if part[0] not in "\\_{")
        if token in _AFTER:
            return self._argument() + _AFTER[token]
        if token in _BIG:
            low = self._argument() if self._next_is("_") else ""
            high = self._argument() if self._next_is("^") else ""
            return (f"从{low}{_APART}到{high}" if high else low) + _APART + _BIG[token] + "，"
        if token in (r"\tag", r"\label", r"\color", r"\hspace"):
            self._argument()
        return _NAMES.get(token) or _greek(token)


def add(block: Block, written: str, start: int, end: int, left_out: set[str]) -> None:
    """Append what is said for a formula, with or without its delimiters, that stands from `start` to `end`."""
    try:
        said = _Formula(written).sequence()
    except _TooIntricateError:
        left_out.add("long formulas")
        return
    # A number alone belongs to the sentence around it, as in $2$个.
    number = re.fullmatch(r"[$\\( ]*([\d.]+)[$\\) ]*", written)
    block.add(number[1] if number else said, start, end)

"""Characters that are read one by one, each by its name."""

import unicodedata

from pinjie.han import is_han
from pinjie.utterance import PHRASE_BREAK

from .codes import SYMBOL_NAMES
from .numerals import digits
from .reader import Reader
from .script import fold
from .speech import table

_PAUSE_S = 0.1  # after each name, which also keeps its tones from changing
_NAMES = (
    table(
        r"""
        ，=逗号 。,｡=句号 、,､=顿号 ；,;=分号 ：=冒号 ？=问号 ！=感叹号 …,⋯,‥=省略号 —,―,─=破折号 –=连接号 ·,・,‧=间隔号
        “,「=左引号 ”,」=右引号 ‘=左单引号 ’=右单引号 『=左双引号 』=右双引号 "=双引号 '=单引号 `=反引号
        （,(=左括号 ）,)=右括号 [,【=左方括号 ],】=右方括号 {=左花括号 }=右花括号 〔=左六角括号 〕=右六角括号
        〖=左空心方括号 〗=右空心方括号 《,«=左书名号 》,»=右书名号 〈=左单书名号 〉=右单书名号 <=小于号 >=大于号
        ^=脱字符 |,¦=竖线 〜=波浪号 ×,✕=乘号 ÷=除号 ±=正负号 ≠=不等号 ≈=约等号 ≤=小于等于号 ≥=大于等于号 √=根号
        °=度 ℃=摄氏度 ℉=华氏度 ′=撇 ″=双撇 ‰=千分号 ¥,￥=人民币符号 €=欧元符号 £,￡=英镑符号 ¢=美分符号
        ©=版权符号 ®=注册商标符号 ™=商标符号 §=分节符 ¶=段落符 №=编号符号 ※=参考符号 †=剑号 々=叠字符号 〃=同上符号
        •,●=实心圆 ○,◯=空心圆 ◎=双圆 ■=实心方块 □=空心方块 ▲=实心三角 △=空心三角 ▼=实心倒三角 ▽=空心倒三角
        ◆=实心菱形 ◇=空心菱形 ★=实心星 ☆=空心星 ♥,❤,♡=心形 ♪,♫=音符 ♂=男性符号 ♀=女性符号 ✓,✔=对勾 ✗,✘=叉号
        →=右箭头 ←=左箭头 ↑=上箭头 ↓=下箭头 ↔=左右箭头 ²=上标二 ³=上标三
        """
    )
    | SYMBOL_NAMES
    | {",": "逗号"}
)


def _say(char: str, name: str | None, reader: Reader) -> None:
    if char.isascii() and char.isalnum():
        reader.say(digits(char) + " ", 0, 1)
    elif name:
        reader.say(name, 0, 1)
    else:
        reader.scan(char)


def say_digit(char: str, reader: Reader) -> None:
    """Say one character of a run of digits, which flows as a telephone number does."""
    char = fold(char)
    _say(char, SYMBOL_NAMES.get(char), reader)


def say_name(char: str, reader: Reader) -> None:
    """Say what a character is called, apart from those around it."""
    plain = fold(char)
    name = _NAMES.get(plain) or _NAMES.get(unicodedata.normalize("NFKC", char))
    _say(plain, name, reader)
    if syllables := reader.sentences.syllables:
        syllables[-1].marks.pause = syllables[-1].marks.pause or _PAUSE_S
        reader.sentences.raise_break(PHRASE_BREAK)
        if is_han(plain):
            reader.sentences.punctuate("", " ")  # so that it makes no word with the next


def say_space(reader: Reader) -> None:
    reader.say("空格", 0, 1)

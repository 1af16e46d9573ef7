"""Users' text files, in whichever encoding they were saved."""

import codecs
import io
import os
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from pinjie.errors import PinjieError
from pinjie.han import is_han

__all__ = ["read_text"]

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BOMS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_GUESSES = ("gb18030", "cp950", "big5hkscs", "utf-16-le", "utf-16-be")
_CONTROL = "[\x00-\x08\x0e-\x19\x1c-\x1f]"
_RARE = "[\u0180-\u03ff\u0460-\u07ff]"
# A vowel of pinyin, after an initial or a tab or before the rest of a final. In Big5, its bytes are a common character.
_VOWEL = "[āáǎàēéěèīíǐìōóǒòūúǔùǖǘǚǜü]"
_TONE_MARKED = f"(?<=[a-zA-Z\t]){_VOWEL}|{_VOWEL}(?=[inoru]| [a-z])"
_ENOUGH_BYTES = 64  # of a pipe that is not UTF-8, to tell its encoding before a sentence has ended
_CHANCE_LENGTH = 40  # characters; a longer text is never valid UTF-8 by chance
_MANY_CONTROLS = 12  # one in this many characters
_SAMPLE = 4000  # characters that decide between encodings
# The most frequent characters of Common Voice's Chinese sentences and of conversation, in both scripts.
_FREQUENT = (
    "一丁七万三上下不与专世业东两並个中丹为主举么义之乌乐九也乡书买了争事二于云五亚些亞交亦产京亲人什今介从他代以们件"
    "任份伊会传伦伯似但位住体何佛作你使來供侧俄保信修個們倫側備傳儿元先光克兒党入內全兩八公六兰共关兴兵其具典内再军农"
    "决冷准几出击分划列则创初別利别到制則前剧副創劃劇力办功加务动助勒動務包化北区医區十升半华协協单卖南博卡卫印即历原"
    "去县参參又及友双反发取受变口古另只可台史叶号司吃各合吉同名后向吗吧听呀员呢周命和品哈响員哥哦哪唐商啊問喜喝單嗎嗯"
    "嘉器四回因团园国图國園圖團土圣在地场均坦型埃城域基堂堡報場塔塞境士处备复外多大天太夫央头奇奖奥奧女她好如妈妹姆始"
    "姐委威媽子字存学孩學宁它安宋完宗官定实客宣室宫宮家容密富察實寧对寺导射将將專對導小少尔就尼尾局层居展属層屬山岛島"
    "川州工已巴市布师希帕帝带師帶常平年并幾广库应府度座庫康廣建开式引弗弟张張強强当录形影往很律後得從復德心志快怎性总"
    "恩您情想意愛慢應戏成我或战戰戲戶户所手托承技把护报担拉括持指据授接提播擊擔據支收改放政故效教数數文料斯新方於施族"
    "无日早时明易星春昨是時晚普景曲更書曼曾最會月有朋服朗朝期木未本术机权李村杜条来東松极构林果查标树校样根格桑桥梅條"
    "森植業極楼構樂樓標模樣樹橋機權次欢欧歌歐歡正此武歷死段母每比毕毛氏民气氣水汉江決沃沒沙没河治法波泰洋洛洲活派流测"
    "济海清温測港游湖湾源準溫演漢濟灣火点為烏热無然熱營爭爱父爸爾片版牙物特状狀独獎獨獲王环现班現球理瑞環瓦生產用田由"
    "甲电男町画界畢畫當病登發白百的皇皮盖盟目直相省看真着睡督知短石研示社祖神福离种科称程種稱究空立站竹第等筑算管節範"
    "築米类系紀約紅納級素索細終組結給統經維網線編縣總織續红约级纪纳线组细织终经结给统续维编网罗置羅美群義老考者而耳耶"
    "职联聖聯職聽肯育能自至致臺與興舉航般色艺节花苏英范茨草莫莱获菊菜華萊营萨萬落葉著蒂蒙蓋蕨薩藏藝蘇蘭處號虫蛛蝶螺蟲"
    "蟹行術街衛表被装裝裡西要見規視親覺觀见观规视觉角解言計記設許評試話該認語說誰調請論諾謝證議護讀變讓计认让议记许论"
    "设证评试话该语说请诺读谁调谢豆象貝買費資賣質賽贝质费资赛走起越足跑路身車軍較轄轉车转较辖辦農边达过迎运近还这进连"
    "迪述选這通速造連進遊運過道達遗選遺還邊那邦郡部都鄉配醫里重野量金錄錢鎮鐵钱铁镇長长門開間關门问间队阳阿附际陆陈限"
    "院陳陸陽隆隊随際隨集雙離雨雲雷電青非面音響項頓領頭題類项顿领题風风飛飞食飯館饭馆首香馬马體高魚魯鱼鲁麼黃黄黑點黨"
    "龍龙"
    "，。、？！：；“”「」"
)


def _commonness(char: str, encoding: str) -> float:
    """Positive for what Chinese text is made of, and negative for what a wrong decoding gives."""
    gb2312, big5 = char.encode("gb2312", "ignore"), char.encode("big5", "ignore")
    if char in _FREQUENT:
        return 3 if gb2312 or encoding != "gb18030" else 2  # Traditional text is seldom saved as GB18030
    # Both standards put their everyday characters in one block.
    if b"\xb0\xa1" <= gb2312 <= b"\xd7\xf9" or b"\xa4@" <= big5 <= b"\xc6~":
        return 1
    if char in "\u3000‘’（）《》〈〉【】『』…—·～％￥℃" or (char.isalnum() and "０" <= char <= "ｚ"):
        return 1
    if is_han(char):
        # The second block of the encoding's own standard is rare in prose, but a lexicon may hold little else.
        return 0.1 if (gb2312 if encoding == "gb18030" else big5) else -1 if gb2312 or big5 else -2
    return -20 if char < " " else -3


def _plausibility(text: str, encoding: str) -> float:
    """The mean commonness of the characters that tell encodings apart."""
    if encoding.startswith("utf-16"):  # ASCII comes out of UTF-16 only where it went in
        scores = [2 if " " <= c <= "~" or c in "\t\r\n" else _commonness(c, encoding) for c in text[:_SAMPLE]]
        scores = [score - 1 for score in scores]  # most pairs of ASCII letters are some Han character in UTF-16
    else:
        found = islice(re.finditer(f"({_TONE_MARKED})|[^\t\r\n -~]", text), _SAMPLE)
        scores = [6 if match[1] else _commonness(match[0], encoding) for match in found]
    return sum(scores) / max(len(scores), 1)


def _is_damaged_utf8(data: bytes) -> bool:
    """Whether this is Chinese in UTF-8 but for a few bytes. As GB18030 it would be nonsense of common characters."""
    text = data.decode("utf-8", "replace")
    return sum(is_han(char) or "\u3000" <= char <= "ㄩ" for char in text[: 10 * _SAMPLE]) > 2 * text.count("\ufffd") > 0


def _guess(data: bytes, name: str) -> str:
    best, to_beat = None, 0.0
    try:
        text = data.decode("utf-8")
    except UnicodeDecodeError:
        if _is_damaged_utf8(data):
            return _decode_as(data, "utf-8", name, ". Repair the file, or name its encoding with --encoding")
    else:
        # A few characters of UTF-16 or GB18030 can be valid UTF-8 by chance: control codes, or letters of rare scripts.
        controls = len(re.findall(_CONTROL, text))
        is_rare_script = len(text) < _CHANCE_LENGTH and max(text, default="") < "\u0800" and re.search(_RARE, text)
        if not controls and not is_rare_script:
            return text
        if "\0" not in text:
            best, to_beat = text, -1 if controls * _MANY_CONTROLS > len(text) else 1.5
    for encoding in _GUESSES:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        in_utf16 = encoding.startswith("utf-16")
        if "\0" in text or (not in_utf16 and best is not None and re.search(_CONTROL, text)):
            continue
        if (score := _plausibility(text, encoding)) > to_beat:
            best, to_beat = text, score
    if best is not None:
        return best
    if b"\0" in data:
        raise PinjieError(f"{name} is not text: it holds binary data. If it is text, name its encoding with --encoding")
    advice = "Save it as UTF-8 or, if it is text to speak or a transcript, name its encoding with --encoding"
    raise PinjieError(f"{name} is not text in UTF-8, UTF-16, GB18030 or Big5. {advice}")


def _decode_as(data: bytes, encoding: str, name: str, advice: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise PinjieError(f"{name}:{line}: byte {error.start} is not valid {encoding}{advice}") from error
    except (LookupError, ValueError) as error:
        raise PinjieError(f'no text encoding is called "{encoding}". Try utf-8, utf-16, gb18030 or big5') from error


def decode(data: bytes, encoding: str | None = None, name: str = "the input") -> str:
    """The text, with no byte-order mark and with "\\n" for every newline. `name` stands for the data in errors.

    With no `encoding`, a byte-order mark decides; then valid UTF-8; then whichever of GB18030, Big5 and UTF-16
    gives the commonest characters.
    """
    if encoding:
        text = _decode_as(data, encoding, name, "")
    elif marked := next((codec for mark, codec in _BOMS if data.startswith(mark)), None):
        text = _decode_as(data, marked, name, ", which its byte-order mark names. --encoding overrides that")
    else:
        text = _guess(data, name)
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _encoding_so_far(data: bytes, name: str, is_urgent: bool) -> str | None:
    """The encoding of the first bytes of a stream that are not ASCII, or None if it is too early to tell."""
    if len(data) < 4 and not is_urgent and any(mark.startswith(data) for mark, _ in _BOMS):
        return None
    if marked := next((codec for mark, codec in _BOMS if data.startswith(mark)), None):
        return marked
    texts = {}
    for encoding in ("utf-8", *_GUESSES):
        try:  # the last character may be cut short
            text = codecs.getincrementaldecoder(encoding)().decode(data)
        except UnicodeDecodeError:
            continue
        if text and "\0" not in text:
            texts[encoding] = text
    if re.search("[\u2000-\uffff]{2}|[。！？]", texts.get("utf-8", "")):
        return "utf-8"
    scores = {encoding: _plausibility(text, encoding) for encoding, text in texts.items() if encoding != "utf-8"}
    best = max(scores, key=scores.__getitem__, default="")
    if not (is_urgent or len(data) >= _ENOUGH_BYTES or b"\n" in data or re.search("[。！？]", texts.get(best, ""))):
        return None
    if "utf-8" in texts or _is_damaged_utf8(data):
        return "utf-8" if is_urgent or len(data) >= _ENOUGH_BYTES or not texts.get("utf-8", "。").isascii() else None
    if best and scores[best] > 0:
        return best
    if len(data) >= _ENOUGH_BYTES:
        _guess(data, name)  # which says what is wrong
        return best or "utf-8"
    return None


def decode_pieces(chunks: Iterable[bytes | None], encoding: str | None, name: str) -> Iterator[str | None]:
    """As `decode`, for bytes that are still arriving. None stands for a silence, and is passed on."""
    if encoding:
        _decode_as(b"\0" * 4, encoding, name, "")
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    held, is_first = b"", True
    try:
        for chunk in chunks:
            held += chunk or b""
            is_ascii = held.isascii() and not re.search(_CONTROL.encode(), held)
            if not decoder and not is_ascii:
                encoding = _encoding_so_far(held, name, is_urgent=chunk is None)
                decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
            if decoder or is_ascii:
                text, held = decoder.decode(held) if decoder else held.decode(), b""
                yield newlines.decode(text.removeprefix("\ufeff") if is_first else text)
                is_first = is_first and not text
            if chunk is None:
                yield None
        yield newlines.decode(decoder.decode(b"", final=True) if decoder else decode(held, None, name), final=True)
    except UnicodeError as error:
        raise PinjieError(f"{name} is not valid {encoding}. Name its encoding with --encoding") from error


def open_file(path: Path) -> BinaryIO:
    """A user's file, to read as bytes."""
    try:
        return Path(path).open("rb")
    except OSError as error:  # for a folder, Windows says that permission is denied
        cause = "it is a folder" if os.path.isdir(path) else error.strerror
        raise PinjieError(f"cannot read {path}: {cause}") from error


def read_text(path: Path, encoding: str | None = None) -> str:
    """A file's text, decoded as `decode` does."""
    with open_file(path) as file:
        return decode(file.read(), encoding, str(path))

"""What the bundled banks say: a script, talk, and nonsense that holds the syllables which those lack."""

import random
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import pinjie
from pinjie.phonology import SYLLABLES
from pinjie.utterance import INTONATION_BREAK

_WORDS_A_LINE = 6
_DATA = Path(__file__).resolve().parents[2] / "data"


def talk(*names: str) -> list[str]:
    """The lines of some files in `data`, without their marks for breaks. An encyclopaedia has no questions or erhua."""
    return [re.sub("#[1-4]", "", line) for name in names for line in (_DATA / name).read_text("utf-8").split()]


def fillers(
    sentences: Sequence[Sequence[pinjie.Syllable]], can_say: Callable[[str], bool] = bool
) -> list[list[pinjie.Syllable]]:
    """Lines of nonsense, which hold inside a phrase every syllable and tone that the sentences have only at its end."""
    inside = {s.spoken for sentence in sentences for s in sentence if s.break_level < INTONATION_BREAK}
    missing = sorted(filter(can_say, {f"{base}{tone}" for base in SYLLABLES for tone in range(1, 6)} - inside))
    chance = random.Random(0)
    chance.shuffle(missing)
    carriers = sorted(pinyin for pinyin in inside if pinyin[-1] in "124")
    # A neutral tone follows a full one in its word, and a third tone must not meet another.
    words = [[chance.choice(carriers), pinyin] for pinyin in missing if pinyin[-1] == "5"]
    thirds, rest = ([pinyin for pinyin in missing if pinyin[-1] in tones] for tones in ("3", "124"))
    words += [[third, rest.pop() if rest else chance.choice(carriers)] for third in thirds]
    words += [rest[at : at + 2] for at in range(0, len(rest), 2)]
    chance.shuffle(words)
    lines = []
    for at in range(0, len(words), _WORDS_A_LINE):
        line = []
        for word in [*words[at : at + _WORDS_A_LINE], [chance.choice(carriers)]]:
            line += [pinjie.Syllable(p, 0, 0, "", word_end=False, lexical=p, spoken=p) for p in word]
            line[-1].word_end, line[-1].break_level = True, 1
        line[-1].break_level, line[-1].punctuation = 4, "。"
        lines.append(line)
    return lines

"""What surrounds a G2P that knows nothing of lexicons or erhua."""

import copy
from dataclasses import dataclass

from pinjie import Utterance
from pinjie.contracts import G2p
from pinjie.phonology import is_legal
from pinjie_text.readings.g2p import Tbl, finish
from pinjie_text.readings.initial import ERHUA
from pinjie_text.readings.taiwan import read_as_in_taiwan

_PLAIN_ER = "er2"


@dataclass
class Fallback(Tbl):
    """Completes any G2P that has no option `lexicon`: with the lexicon, erhua, and `tbl` for what it leaves unread."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.first: G2p = lambda utterance: None  # core puts that G2P here

    def __call__(self, utterance: Utterance) -> None:
        if self._lexicon:
            self._lexicon.apply(utterance.syllables)
        fixed = {id(s): (s, s.lexical, s.reason) for s in utterance.syllables if s.lexical}
        for syllable, pinyin, _ in fixed.values():
            syllable.lexical, syllable.marks["sandhi"] = _PLAIN_ER if pinyin == ERHUA else pinyin, False
        self.first(utterance)
        if not all(not s.lexical or (isinstance(s.lexical, str) and is_legal(s.lexical)) for s in utterance.syllables):
            return  # core names the fault
        for syllable, pinyin, reason in fixed.values():
            if syllable.lexical != f"{pinyin[:-1]}r{pinyin[-1]}":  # unless it has merged erhua itself
                syllable.lexical, syllable.reason = pinyin, reason
        ours = [copy.copy(syllable) for syllable in utterance.syllables]
        for syllable, own in zip(utterance.syllables, ours, strict=True):
            own.lexical = own.lexical if id(syllable) in fixed else ""
        self._read(ours)
        for syllable, own in zip(utterance.syllables, ours, strict=True):
            if not syllable.lexical or own.lexical == ERHUA:
                syllable.lexical, syllable.reason, syllable.alternatives = own.lexical, own.reason, own.alternatives
        if self.region == "tw":
            unfixed = [at for at, syllable in enumerate(utterance.syllables) if id(syllable) not in fixed]
            read_as_in_taiwan(utterance.syllables, unfixed)
        finish(utterance)

"""Text to utterances, through the five stages that a profile names."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from pinjie.document import Block
from pinjie.errors import WARNED
from pinjie.profile.options import options_of
from pinjie.profile.profile import STAGES, Profile
from pinjie.threads import single_threaded
from pinjie.utterance import Utterance
from pinjie.voice import breaches
from pinjie.voice.flow import Flow
from pinjie.voice.reading import Excerpt, spelled

_OPENS_SSML = r"<(?=speak|\?xml|!DOCTYPE)"


class Frontend:
    """Reads text. It needs no bank."""

    def __init__(self, profile: Profile) -> None:
        profile = _with_region_shared(profile)
        self._normalise, *self._stages = (profile.component("frontend", stage) for stage in STAGES)
        self._names = {stage: profile.data["frontend"][stage]["use"] for stage in STAGES[1:]}

    def __call__(self, text: str) -> Iterator[Utterance]:
        """One utterance for each sentence of a text with no format, lazily. Some may have no syllables."""
        return map(self._analysed, self._normalise(text))

    def read(
        self, excerpts: Iterable[Excerpt], spell: bool = False, zero: int = 0, flow: Flow | None = None
    ) -> Iterator[Utterance]:
        """The sentences of one document's blocks. Their spans index its source, counted from `zero`.

        A text that is read in several calls gives each the same `flow`.
        """
        flow = flow or Flow()
        warned: set[str] = set()
        for block, source, origin in (part for e in excerpts for part in spelled(e)) if spell else excerpts:
            text = block.text
            if "<" in text and not block.ssml:  # text about SSML is not SSML
                text = re.sub(_OPENS_SSML, "＜", text)
            shift = block.shift()
            is_quote = shift is not None and source.startswith(text, shift - origin)
            sentences = (self._analysed(_with_readings(each, block)) for each in self._normalised(text, warned))
            for utterance in flow.through(block, sentences):
                if shift is None or not is_quote:
                    for syllable in utterance.syllables:
                        start, end = block.span(syllable.start, syllable.end)
                        syllable.start, syllable.end = start - zero, end - zero
                        syllable.text = source[start - origin : end - origin]
                elif moved := shift - zero:
                    for syllable in utterance.syllables:
                        syllable.start += moved
                        syllable.end += moved
                yield utterance

    def _normalised(self, text: str, warned: set[str]) -> Iterator[Utterance]:
        token = WARNED.set(warned)
        try:
            utterances = iter(self._normalise(text))
            first = next(utterances, None)
        finally:
            WARNED.reset(token)
        return utterances if first is None else chain([first], utterances)

    def _analysed(self, utterance: Utterance) -> Utterance:
        with single_threaded():
            for (kind, name), stage in zip(self._names.items(), self._stages, strict=True):
                if utterance.syllables:
                    stage(utterance)
                    breaches.refuse(kind, name, breaches.of_utterance(kind, utterance))
        return utterance


def _with_region_shared(profile: Profile) -> Profile:
    """The G2P's region is the normaliser's too, if that takes one and has none."""
    g2p, normaliser = (profile.data.get("frontend", {}).get(stage, {}) for stage in ("g2p", "normaliser"))
    if "region" not in g2p or "region" in normaliser:
        return profile
    profile.component("frontend", "g2p")  # a wrong region is reported where it was written
    takes_one = "region" in options_of(type(profile.component("frontend", "normaliser")))
    return profile.with_overrides({"frontend.normaliser.region": g2p["region"]}) if takes_one else profile


def _with_readings(sentence: Utterance, block: Block) -> Utterance:
    for syllable in sentence.syllables if block.readings else ():
        if syllable.start in block.readings and syllable.end == syllable.start + 1:
            syllable.lexical, syllable.reason = block.readings[syllable.start], "the document"
    return sentence

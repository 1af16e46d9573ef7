"""The text frontend: normaliser, segmenter, G2P, boundaries and sandhi."""

from pinjie import Register, hookimpl


@hookimpl
def pinjie_normalisers(register: Register) -> None:
    register("rules", "pinjie_text.normalise:Rules")


@hookimpl
def pinjie_segmenters(register: Register) -> None:
    register("jieba", "pinjie_text.words.segment:Jieba")


@hookimpl
def pinjie_g2p(register: Register) -> None:
    register("fallback", "pinjie_text.readings.fallback:Fallback")
    register("pinyin", "pinjie_text.readings.g2p:Pinyin")
    register("tbl", "pinjie_text.readings.g2p:Tbl")
    register("sense", "pinjie_text.readings.g2p:Sense")


@hookimpl
def pinjie_boundaries(register: Register) -> None:
    register("rules", "pinjie_text.breaks.boundaries:Rules")
    register("trees", "pinjie_text.breaks.boundaries:Trees")


@hookimpl
def pinjie_sandhi(register: Register) -> None:
    register("mandarin", "pinjie_text.sandhi:Mandarin")


@hookimpl
def pinjie_trainers(register: Register) -> None:
    register("g2p", "pinjie_text.readings.training:TrainG2p")
    register("boundaries", "pinjie_text.breaks.training:TrainBoundaries")

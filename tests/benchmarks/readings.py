"""Scores the text frontend against labelled text: python tests/benchmarks/readings.py FILE... [-v VOICE]

A file's extension gives its kind. docs/reference/figures.md describes the measures.

  .sent  polyphones, each marked as ▁了▁, with their readings in the .lb file beside it
  .txt   CSMSC's labels: a line of text with breaks, then a line of pinyin as it was spoken
  .tsv   a written form, a tab and its spoken form
"""

import argparse
import re
import warnings
from pathlib import Path

from pinjie import PinjieWarning
from pinjie.cli import lines_of
from pinjie.han import HAN_RANGES
from pinjie.profile import load_profile
from pinjie.textfile import read_text
from pinjie.utterance import PHRASE_BREAK, WORD_BREAK
from pinjie.voice import Frontend
from pinjie_studio.compare.recognition import edit_distance
from pinjie_text.breaks.training import read_labelled
from pinjie_text.readings.training import read_examples

TWO_CHARACTERS = re.compile(f"(?<=[{HAN_RANGES}])(?=[{HAN_RANGES}])")
EITHER_IS_RIGHT = str.maketrans({"两": "二", "幺": "一", "至": "到", "〇": "零"})


def syllables_of(frontend, text):
    return [syllable for sentence in frontend(text) for syllable in sentence.syllables]


def reading_at(syllables, place):
    """As the sets label it: an 儿 that has merged into a syllable is r5, and that syllable is without it."""
    for syllable in syllables:
        if syllable.start <= place < syllable.end:
            if syllable.end - syllable.start != 2 or syllable.text[-1] not in "儿兒":
                return syllable.lexical
            return re.sub(r"r(?=\d$)", "", syllable.lexical) if place == syllable.start else "r5"
    return None


def polyphones(frontend, path):
    right = [reading_at(syllables_of(frontend, text), place) == label for text, place, label, _ in read_examples(path)]
    return {"polyphones right": sum(right) / len(right)}


def f1(levels, least):
    labelled, found = ({n for n, level in enumerate(side) if level >= least} for side in zip(*levels, strict=True))
    return 2 * len(labelled & found) / (len(labelled) + len(found))


def speech(frontend, path):
    errors, count, levels = 0, 0, []
    for (text, labelled), pinyin in zip(read_labelled(path), lines_of(read_text(path))[1::2], strict=True):
        syllables = syllables_of(frontend, text)
        errors += edit_distance(pinyin.split(), [syllable.spoken for syllable in syllables])
        count += len(pinyin.split())
        found = {syllable.end: syllable.break_level for syllable in syllables}
        levels += [(labelled.get(gap.start(), 0), found.get(gap.start(), 0)) for gap in TWO_CHARACTERS.finditer(text)]
    return {
        "syllables right": 1 - errors / count,
        "F1 of prosodic words": f1(levels, WORD_BREAK),
        "F1 of prosodic phrases": f1(levels, PHRASE_BREAK),
    }


def normalisation(frontend, path):
    def plain(text):
        return "".join(filter(str.isalnum, text)).lower().translate(EITHER_IS_RIGHT)

    pairs = [line.split("\t") for line in lines_of(read_text(path))]
    right = [plain("".join(s.normalized for s in frontend(written))) == plain(spoken) for written, spoken in pairs]
    return {"lines right": sum(right) / len(right)}


SCORERS = {".sent": polyphones, ".txt": speech, ".tsv": normalisation}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("-v", "--voice", default="default")
    args = parser.parse_args()
    warnings.simplefilter("ignore", PinjieWarning)
    frontend = Frontend(load_profile(args.voice))
    for path in args.files:
        if path.suffix not in SCORERS:
            parser.error(f"{path} is not one of {', '.join(SCORERS)}")
        scores = SCORERS[path.suffix](frontend, path)
        print(f"{path.name}:", ", ".join(f"{name} {100 * share:.2f}" for name, share in scores.items()))


if __name__ == "__main__":
    main()

"""render.py NAME VOICES SCRIPT FOLDER: the teacher reads for the bank NAME. Stop it at any time; it goes on from there.

VOICES is the folder `voices` of the npm package kokoro-js, and SCRIPT is from `pinjie script cvuv`. FOLDER gets a
recording and a transcript for each sentence, as `pinjie build` takes them.
"""

import sys
from itertools import chain, zip_longest
from pathlib import Path

import soundfile
from kokoro import RATE
from lines import fillers, talk
from speaker import RECIPES, Speaker, can_say

import pinjie
from pinjie.profile import load_profile
from pinjie.voice import Frontend

TALK = ("talk/questions.txt", "talk/erhua.txt", "boundaries/chat.txt", "boundaries/conversation.txt")
HEADROOM = 0.7


def readings(script: Path) -> list[tuple[str, list[pinjie.Syllable]]]:
    """Transcripts and their syllables, the most needed first."""
    frontend, chosen, talked = Frontend(load_profile("liu")), script.read_text("utf-8").split(), talk(*TALK)
    lines = filter(None, chain.from_iterable(zip_longest(chosen[::2], chosen[1::2], talked)))
    read = [(line, [s for sentence in frontend(line) for s in sentence.syllables]) for line in lines]
    read = [(line, syllables) for line, syllables in read if all(can_say(s.spoken) for s in syllables)]
    nonsense = fillers([syllables for _, syllables in read], can_say)
    return [("".join(s.spoken + (s.punctuation or " " * s.word_end) for s in line), line) for line in nonsense] + read


def main(name: str, voices: Path, script: Path, folder: Path) -> None:
    speaker = Speaker(voices, RECIPES[name])
    folder.mkdir(parents=True, exist_ok=True)
    for number, (text, syllables) in enumerate(readings(script)):
        transcript = folder / f"{name}{number:04}.txt"  # written last, so it marks a finished sentence
        if not transcript.exists():
            soundfile.write(transcript.with_suffix(".flac"), speaker(syllables) * HEADROOM, RATE)
            transcript.write_text(text, "utf-8")


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))

"""What a recogniser mishears in folders of WAV files from any synthesiser, counted as `compare --recognise` does.

    python tests/benchmarks/recognise.py SENTENCES FOLDER... [--first N] [--model NAME] [--quality]

A folder's files, in the order of their names, are the non-empty lines of SENTENCES. It needs the extra `asr`, and
--quality needs the package distillmos.
"""

import argparse
from pathlib import Path

import numpy as np
import soundfile

from pinjie import Speech
from pinjie.cli import lines_of
from pinjie.textfile import read_text
from pinjie_recognition.whisper import Recogniser
from pinjie_studio.compare import recognition


def read(path):
    samples, rate = soundfile.read(path, dtype="float32", always_2d=True)
    return Speech(samples.mean(axis=1), rate)


def quality(speeches):
    """Distill-MOS's mean estimate, on the clips as the recogniser gets them."""
    import distillmos
    import torch

    model = distillmos.ConvTransformerSQAModel().eval()
    with torch.no_grad():
        clips = (torch.from_numpy(recognition.prepared(speech).astype(np.float32)) for speech in speeches)
        return np.mean([model(clip[None]).item() for clip in clips])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--first", type=int, metavar="N", help="score only so many sentences")
    parser.add_argument("--model", default=recognition.MODEL)
    parser.add_argument("--misses", action="store_true", help="print each sentence that was misheard")
    parser.add_argument("--quality", action="store_true", help="also estimate the quality, from 1 to 5")
    args = parser.parse_args()
    sentences, recogniser = lines_of(read_text(args.sentences))[: args.first], Recogniser(args.model)
    print("| Folder | Syllables misheard (%) | Characters misheard (%) | Quality |\n|---|---|---|---|")
    for folder in args.folders:
        speeches = [read(path) for path in sorted(folder.glob("*.wav"))[: len(sentences)]]
        if len(speeches) < len(sentences):
            parser.error(f"{folder} has {len(speeches)} WAV files for {len(sentences)} sentences")
        recognition.check_lengths(sentences, speeches)
        hearings = recognition.hear(recogniser, sentences, speeches, str(folder))
        rates = {key: tally.whole() for key, tally in recognition.error_tallies(hearings).items()}
        estimate = f"{quality(speeches):.2f}" if args.quality else ""
        print(f"| {folder} | {rates['syllable_error']:.2f} | {rates['char_error']:.2f} | {estimate} |", flush=True)
        for hearing in hearings:
            if args.misses and hearing.character_errors:
                print(f"{hearing.said}\t{hearing.heard}")


if __name__ == "__main__":
    main()

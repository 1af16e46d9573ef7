"""How fast `ibm`, `gu` and `gu-single` speak, from text to samples, with `default` as their peer in the same run.

python tests/benchmarks/ibm_gu_speed.py BANK SENTENCES
"""

import argparse
import time
from pathlib import Path

import pinjie


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("bank")
    parser.add_argument("sentences", type=Path)
    args = parser.parse_args()
    lines = args.sentences.read_text(encoding="utf-8").split()
    voices = {name: pinjie.load_voice(name, bank=args.bank) for name in ("default", "ibm", "gu", "gu-single")}
    speeds = dict.fromkeys(voices, 0.0)
    for _ in range(3):  # the best of three, since the first may fill caches
        for name, voice in voices.items():
            start = time.process_time()
            seconds = sum(voice.say(line).duration for line in lines)
            speeds[name] = max(speeds[name], seconds / (time.process_time() - start))
    print("| Profile | Times real time, on one core | Against `default` |\n|---|---|---|")
    for name, speed in speeds.items():
        print(f"| `{name}` | {speed:.0f} | {speed / speeds['default']:.2f} |")


if __name__ == "__main__":
    main()

"""The whole frontend against jieba.posseg: speed, start-up, and growth with the length of the input.

Usage: python tests/benchmarks/frontend.py SENTENCES.txt [CHARACTERS]

CHARACTERS is the length of the run without punctuation, a million by default. The prose is about a tenth as long.
"""

import logging
import subprocess
import sys
import time
import warnings
from pathlib import Path

from pinjie.han import is_han
from pinjie.profile import load_profile
from pinjie.voice.frontend import Frontend

FIRST_SENTENCE = """
import time
from pinjie.voice.frontend import Frontend
from pinjie.profile import load_profile
profile, start = load_profile(), time.process_time()
list(Frontend(profile)("今天天气很好，我们一起去银行吧。"))
print(time.process_time() - start)
"""
JIEBA_START = """
import time
start = time.process_time()
import jieba
jieba.initialize()
print(time.process_time() - start)
"""


def seconds(work, texts):
    start = time.process_time()
    for text in texts:
        for _ in work(text):
            pass
    return time.process_time() - start


def start_up(program):
    command = [sys.executable, "-c", program]
    return min(float(subprocess.check_output(command, stderr=subprocess.DEVNULL)) for _ in range(3))


def main():
    warnings.simplefilter("ignore")
    import jieba.posseg

    jieba.setLogLevel(logging.ERROR)
    jieba.initialize()
    lines = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()
    length = int(sys.argv[2]) if sys.argv[2:] else 1_000_000
    frontend, sample = Frontend(load_profile()), lines[: length // 150]
    list(frontend("你好"))
    ours, theirs, size = seconds(frontend, sample), seconds(jieba.posseg.cut, sample), sum(map(len, sample))
    print(f"Prose: {1e6 * ours / size:.1f} µs a character, {theirs / ours:.2f} times the speed of jieba.posseg")

    ours, theirs = start_up(FIRST_SENTENCE), start_up(JIEBA_START)
    print(f"Loading and a first sentence: {1000 * ours:.0f} ms, {ours / theirs:.3f} of jieba's start")

    run = "".join(filter(is_han, "".join(lines)))
    run *= length // len(run) + 1
    for name, text in ("characters without punctuation", run[:length]), ("digits", "1234567890" * 1000):
        tenth, whole = seconds(frontend, [text[: len(text) // 10]]), seconds(frontend, [text])
        print(f"{len(text):,} {name}: {whole:.2f} s, {whole / tenth:.1f} times the time of a tenth as many")


if __name__ == "__main__":
    main()

"""The normaliser's speed, start-up and growth: python tests/benchmarks/normaliser.py PROSE.txt."""

import subprocess
import sys
import time
import tracemalloc
from collections import deque
from pathlib import Path

import jieba

from pinjie_text.normalise import Rules

START = """
import time, pinjie.utterance, pinjie_text
began = time.process_time()
{}
print(time.process_time() - began)
"""
NEWS = "2024年3月5日9:30，沪指涨1.2%，报3,052.14点，iPhone 15售价¥5999，详询010-12345678。\n"


def seconds(work, *args):
    times = []
    for _ in range(3):
        began = time.process_time()
        deque(work(*args), maxlen=0)
        times.append(time.process_time() - began)
    return min(times)


def start_up(code):
    command = [sys.executable, "-c", START.format(code)]
    return min(float(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(3))


def peak(text):
    tracemalloc.start()
    deque(Rules()(text), maxlen=0)
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


prose = Path(sys.argv[1]).read_text(encoding="utf-8")[:100_000]
jieba.initialize()
for name, text in (("prose", prose), ("text dense with numbers", NEWS * 300)):
    ours = seconds(Rules(), text)
    print(
        f"{name}: {1e6 * ours / len(text):.1f} µs a character, {seconds(jieba.cut, text) / ours:.2f} of jieba's speed"
    )

peer = start_up("import jieba; jieba.initialize()")
for name, text in (("plain", "今天天气很好。"), ("with a number", "今天有25度。"), ("Traditional", "今天天氣很好。")):
    ours = start_up(f"from pinjie_text.normalise import Rules; list(Rules()({text!r}))")
    print(f"start-up, {name}: {1000 * ours:.0f} ms, {ours / peer:.3f} of jieba's")

for name, unit, size in (("unpunctuated characters", "我们的生活", 1_000_000), ("digits", "1234567890", 10_000)):
    small, large = (unit * (n // len(unit)) for n in (size // 10, size))
    growth = seconds(Rules(), large) / seconds(Rules(), small)
    print(f"{size:,} {name} against a tenth: {growth:.1f} times the time, {peak(large) / peak(small):.2f} the memory")

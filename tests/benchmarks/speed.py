"""Speed and memory beside espeak-ng and jieba, as ratios measured in one run: speed.py TEXT [--bank DIR ...]

TEXT has a sentence on each line. Every figure but the last is taken on one core, with warm caches. Linux only.
"""

import argparse
import hashlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pinjie

PINJIE = [str(Path(sys.executable).with_name("pinjie")), "say"]
CORES = sorted(os.sched_getaffinity(0))


def run(command, cores=1, repeat=1):
    """The least wall time of a whole process, and its peak memory in MB."""
    results = []
    for _ in range(repeat):
        start = time.perf_counter()
        process = subprocess.Popen(
            ["taskset", "-c", ",".join(map(str, CORES[-cores:])), *map(str, command)],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        peak = 0
        while process.poll() is None:  # ru_maxrss would count this process, from which the child was forked
            status = Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")
            peak = int(status[1].split()[0]) if len(status) > 1 else peak
            time.sleep(0.002)
        assert process.returncode == 0, command
        results.append((time.perf_counter() - start, peak / 1024))
    return min(results)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    parser.add_argument("--bank", action="append", default=[])
    parser.add_argument("--lines", type=int, default=3000)
    parser.add_argument("--repeat", type=int, default=2)
    args = parser.parse_args()
    lines = [line + "。" for line in args.text.read_text(encoding="utf-8").split()[: args.lines]]
    with tempfile.TemporaryDirectory() as scratch:
        long, short, pinyin, wav = (Path(scratch, name) for name in ("long", "short", "pinyin", "out.wav"))
        long.write_text("\n".join(lines), encoding="utf-8")
        short.write_text("\n".join(lines[: len(lines) // 10]), encoding="utf-8")
        voice = pinjie.load_voice()
        read = [[s.lexical for u in voice.read(line) for s in u.syllables] for line in lines]
        pinyin.write_text("\n".join(" ".join(line) + "." for line in read))
        count = sum(map(len, read))
        # espeak-ng is timed on characters and on pinyin, and the faster counts.
        peer = min(
            run(["espeak-ng", "-v", "cmn-latn-pinyin", "-f", text, "--stdout"], repeat=args.repeat)[0]
            for text in (long, pinyin)
        )
        print(f"{count} characters; espeak-ng: {count / peer:.0f} a second")
        for bank in ["liu", *args.bank]:
            say = [*PINJIE, "--bank", bank, "-o", "-", "-f"]
            run([*say, short])
            (few, little), (seconds, memory) = (run([*say, text], repeat=args.repeat) for text in (short, long))
            voice = pinjie.load_voice(bank=bank)
            audio = sum(chunk.duration for chunk in voice.stream(short.read_text(encoding="utf-8"))) * 10
            print(f"{bank}: {count / seconds:.0f} a second, {peer / seconds:.2f} of espeak-ng's speed")
            print(f"  about {audio / seconds:.0f} times real time")
            print(f"  ten times the text: {seconds / few:.1f} times as long, {memory / little:.2f} times the memory")
            print(f"  peak memory {memory:.0f} MB")
            shares = []
            for line in lines[-200:]:
                start = time.perf_counter()
                chunk = next(voice.stream(line))
                shares.append((time.perf_counter() - start) / chunk.duration)
            print(f"  time to first audio: {100 * statistics.median(shares):.2f}% of that chunk's length (median)")
        ours = run([*PINJIE, "今天天气很好，我们一起去公园吧。", "-o", wav], repeat=7)[0]
        theirs = run([sys.executable, "-c", "import jieba; jieba.initialize()"], repeat=7)[0]
        print(f"one sentence, whole process: {ours:.2f} s, {ours / theirs:.2f} of jieba.initialize()")
        one, two = (run([*PINJIE, "-f", long, "-o", "-", "-j", n], cores=n, repeat=args.repeat)[0] for n in (1, 2))
        outputs = (subprocess.check_output([*PINJIE, "-f", short, "-o", "-", "-j", n]) for n in "12")
        same = len({hashlib.sha256(output).digest() for output in outputs}) == 1
        print(f"--jobs 2: {one / two:.2f} times as fast, with {'the same' if same else 'DIFFERENT'} samples")


if __name__ == "__main__":
    main()

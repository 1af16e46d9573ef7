"""Speed and memory beside espeak-ng and jieba, as ratios measured in one run: speed.py TEXT [--bank VOICE]

TEXT has a sentence on each line, and none is used twice. Every figure but that of --jobs is taken on one core, with
warm caches. Linux only.
"""

import argparse
import hashlib
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pinjie
from pinjie.output import pcm16

PINJIE = [str(Path(sys.executable).with_name("pinjie")), "say"]
CORES = sorted(os.sched_getaffinity(0))
SENTENCE = "今天天气很好，我们一起去公园吧。"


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
            time.sleep(0.004)
        assert process.returncode == 0, command
        results.append((time.perf_counter() - start, peak / 1024))
    return min(results)


def stage_times(voice, lines):
    """CPU microseconds for each syllable, by stage."""
    spent, syllables = Counter(), 0

    def timed(stage, work, *arguments):
        start = time.process_time()
        result = work(*arguments)
        spent[stage] += time.process_time() - start
        return result

    voice.say(SENTENCE)
    for sentence in timed("frontend", list, voice.read("\n".join(lines))):
        syllables += len(sentence.syllables)
        for phrase in timed("prosody", lambda one: list(voice.phrases(one)), sentence):
            selection = timed("search", voice.select, timed("candidates", voice.lattice, phrase))
            timed("output", pcm16, timed("sound", voice.render, selection).samples)
    return {stage: 1e6 * seconds / syllables for stage, seconds in spent.items()}


def first_audio(voice, lines):
    """The median time to a text's first chunk, as a share of that chunk's length."""
    shares = []
    for line in lines:
        start = time.perf_counter()
        chunk = next(voice.stream(line))
        shares.append((time.perf_counter() - start) / chunk.duration)
    return statistics.median(shares)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", type=Path)
    parser.add_argument("--bank", help="A large voice, which `default` is timed on too.")
    parser.add_argument("--lines", type=int, default=3000)
    parser.add_argument("--repeat", type=int, default=2)
    args = parser.parse_args()
    lines = list(dict.fromkeys(args.text.read_text(encoding="utf-8").split()))
    lines, others = lines[: args.lines], lines[args.lines : args.lines + 400]
    with tempfile.TemporaryDirectory() as scratch:
        long, short, pinyin, wav = (Path(scratch, name) for name in ("long", "short", "pinyin", "out.wav"))
        long.write_text("\n".join(lines), encoding="utf-8")
        short.write_text("\n".join(lines[: len(lines) // 10]), encoding="utf-8")
        voice = pinjie.load_voice()
        read = [[s.lexical for u in voice.read(line) for s in u.syllables] for line in lines]
        pinyin.write_text("\n".join(" ".join(line) + "." for line in read))
        count = sum(map(len, read))
        # espeak-ng is timed on characters and on pinyin, and the faster counts.
        peer = min(run(["espeak-ng", "-v", "cmn-latn-pinyin", "-f", text, "--stdout"])[0] for text in (long, pinyin))
        jieba = run([sys.executable, "-c", "import jieba; jieba.initialize()"], repeat=5)[0]
        print(f"{count} characters; espeak-ng: {count / peer:.0f} a second; jieba.initialize(): {jieba:.2f} s")
        for profile, bank in [("fast", None), ("default", None), *([("default", args.bank)] if args.bank else [])]:
            say = [*PINJIE, "-v", profile, *(["--bank", bank] if bank else [])]
            run([*say, SENTENCE, "-o", wav])
            (_, little), (seconds, memory) = (run([*say, "-o", "-", "-f", f], 1, args.repeat) for f in (short, long))
            voice = pinjie.load_voice(profile, bank=bank)
            stages = stage_times(voice, others[:200])
            print(f"{profile} on {bank or 'lan'}: {count / seconds:.0f} a second, {peer / seconds:.2f} of espeak-ng's")
            print("  microseconds a syllable:", ", ".join(f"{stage} {us:.0f}" for stage, us in stages.items()))
            print(f"  memory: {memory:.0f} MB, {memory / little:.2f} times that for a tenth of the text")
            print(f"  first audio: {100 * first_audio(voice, others[200:]):.2f}% of that chunk's length")
            print(f"  one sentence: {run([*say, SENTENCE, '-o', wav], repeat=5)[0] / jieba:.2f} of jieba.initialize()")
            if bank:
                names = [recording.name for recording in voice.bank.recordings]
                tenth = pinjie.load_voice(bank=bank, overrides={"ban": [r for n, r in enumerate(names) if n % 10]})
                ratio = sum(stages.values()) / sum(stage_times(tenth, others[:200]).values())
                print(f"  time a syllable: {ratio:.2f} times that with nine tenths of its recordings banned")
                continue
            two = run([*say, "-f", long, "-o", "-", "-j", 2], 2, args.repeat)[0]
            outputs = (subprocess.check_output([*say, "-f", short, "-o", "-", "-j", n]) for n in "12")
            same = len({hashlib.sha256(output).digest() for output in outputs}) == 1
            print(f"  --jobs 2: {seconds / two:.2f} times as fast, with {'the same' if same else 'DIFFERENT'} samples")


if __name__ == "__main__":
    main()

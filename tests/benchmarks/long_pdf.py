"""How time and memory grow with a PDF's pages: python tests/benchmarks/long_pdf.py SENTENCES.txt. Not on Windows."""

import itertools
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

makers = runpy.run_path(str(Path(__file__).parents[1] / "documents/makers.py"))
sentences = Path(sys.argv[1]).read_text(encoding="utf-8").split()


def write(count, path):
    source = itertools.cycle(sentences)
    paragraphs = ("".join(itertools.islice(source, 5)) for _ in range(6 * count))
    path.write_bytes(makers["pdf"](makers["book"](paragraphs)[:count]))


def cost(*arguments):
    """Seconds of processor time, and the most memory, of one command."""
    process = subprocess.Popen([sys.executable, "-m", "pinjie", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss


with tempfile.TemporaryDirectory() as folder:
    paths = {count: Path(folder, f"{count}.pdf") for count in (100, 1000)}
    for count, path in paths.items():
        write(count, path)
    cost("read", "你好")  # which fills the caches
    for command in (["read", "--chapters"], ["read"]):
        (short_s, short_kb), (long_s, long_kb) = (cost(*command, "-f", str(path)) for path in paths.values())
        print(
            f"{' '.join(command)}: 1,000 pages take {long_s / short_s:.1f} times the time of 100 ({long_s:.1f} s), "
            f"and {long_kb / short_kb:.2f} times the memory ({long_kb / 1024:.0f} MB)"
        )

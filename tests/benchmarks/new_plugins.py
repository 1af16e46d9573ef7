"""For each kind: generate a plugin, install it into a fresh environment, run its tests, and follow its README.

    python tests/benchmarks/new_plugins.py [KIND...]

The environment gets a plain install of this checkout and pytest, through pip, which needs the network.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

import soundfile

from pinjie.registry import KINDS

CHECKOUT = Path(__file__).resolve().parents[2]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", default=list(KINDS), metavar="KIND")
    parser.add_argument(
        "--work", type=Path, help="keep the environment in this folder, and use it again if it is there"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        work = (arguments.work or Path(temporary)).resolve()
        tools = work / "env" / ("Scripts" if os.name == "nt" else "bin")
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        environment["PINJIE_HOME"] = str(work / "home")

        def run(program, *rest, cwd=temporary):
            command = [tools / program, *rest]
            done = subprocess.run(
                command, cwd=cwd, env=environment, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8"
            )
            if done.returncode:
                raise RuntimeError(f"{shlex.join(map(str, command))}\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
            return done.stdout

        if not tools.exists():
            venv.create(work / "env", with_pip=True)
        run("pip", "install", CHECKOUT, "pytest")
        corpus = Path(temporary, "corpus")
        run("python", "-c", f"import pathlib, pinjie.testing as t; t.tiny_corpus(pathlib.Path({str(corpus)!r}))")
        passed = 0
        for kind in arguments.kinds:
            start = time.perf_counter()
            try:
                outcome = follow(run, kind, Path(temporary, kind), corpus)
                passed += 1
            except RuntimeError as error:
                outcome = f"FAILED: {error}"
            print(f"{kind:<14}{time.perf_counter() - start:5.1f} s  {outcome}", flush=True)
    print(f"{passed} of {len(arguments.kinds)} kinds install, pass their tests and are used")
    sys.exit(passed < len(arguments.kinds))


def follow(run, kind, project, corpus):
    name = f"my-{kind}"
    run("pinjie", "new-plugin", name, "--kind", kind, "-o", project)
    run("pip", "install", project)  # as a wheel, which shows that the package holds all that it needs
    try:
        tests = re.search(r"\d+ passed", run("pytest", "-q", cwd=project))[0]
        used = [
            shlex.split(line) for line in re.findall("^pinjie .*", (project / "README.md").read_text("utf-8"), re.M)
        ]
        for command in used:
            run(*(corpus if word == "CORPUS" else word for word in command), cwd=project)
        if not (project / "hello.wav").exists():
            voice = "my-voice" if used[0][1] == "build" else "voice.yaml"
            run("pinjie", "say", "你好，世界。", "-v", voice, "-o", "hello.wav", cwd=project)
    finally:
        run("pip", "uninstall", "-y", f"pinjie-{name}")
    samples, rate = soundfile.read(project / "hello.wav")
    if abs(samples).max() < 0.01:
        raise RuntimeError("the speech is silent")
    return f"{tests}; {', '.join(command[1] for command in used)}; {len(samples) / rate:.1f} s of speech"


if __name__ == "__main__":
    main()

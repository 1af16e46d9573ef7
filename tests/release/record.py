"""Writes down a release, for the tests beside this file to hold every later one to.

    python tests/release/record.py CHECKOUT tests/release/NAME

Run it with the Python that has the release installed. CHECKOUT is the release's source, for its docs and its data.
What it writes is never edited afterwards.
"""

import dataclasses
import hashlib
import importlib
import inspect
import json
import lzma
import pkgutil
import re
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from surface import find, surface

import pinjie
from pinjie.bank import LABEL, Clip, pack_audio, write_bank
from pinjie.cli import main
from pinjie.registry import KINDS
from pinjie.signal import FRAME_RATE, f0, filters
from pinjie.testing import tiny_bank

# What the docs promise beside each module's `__all__`.
ALSO_NAMED = ["pinjie.registry:Registry.get", "pinjie_mokhtari.resynthesis:resynthesise"]
RATE = 16000
KEPT_ROWS = 4  # of each matrix in the guide's blocks
LEXICON = "# pinjie lexicon 1\n乐乐\tyue4 yue4\nSQL\txi1 kou3\n西安\txi1 an1\tcontract=no\n这样\t\tcontract=yes\n"
POLYPHONES = "他在银▁行▁工作。\thang2\n这样不▁行▁。\thang2\n" * 3  # the second is wrong, so that its rule shows
PROFILE = """version: 1
description: Every key, and every stored format
extends: default
bank: ./audio-bank
ban: [take-1]
frontend:
  normaliser: rules
  segmenter: jieba
  g2p: {use: tbl, lexicon: lexicon.tsv, rules: polyphones.rules}
  boundaries: {use: trees, model: boundaries.json}
  sandhi: mandarin
prosody: {use: trees, model: prosody.json, rhythm: 1, melody: 1, contour: 1}
units: syllable
target_costs: {inherit: false, tone: 2, context: {weight: 0.5, left: 2}}
join_costs: {inherit: false, spectral: 1.5}
constraints: {inherit: false, gu-sentence-start: {}}
transforms:
  inherit: false
  wu-contraction: {strength: 1, model: contraction.npz}
search: {use: viterbi, beam: 7}
vocoder: hnm
build: {reader: auto, aligner: hmm}
"""
SENTENCE = "今天的天气很好我们一起去公园看朋友"


def python_paths(checkout):
    """The promised modules and names, and each member of a promised class that the docs name."""
    docs = " ".join(page.read_text("utf-8") for page in checkout.glob("docs/**/*.md"))
    words = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`]+`", docs, re.S))))
    found = (module.name for module in pkgutil.walk_packages(pinjie.__path__, "pinjie.") if "._" not in module.name)
    modules = [module for module in map(importlib.import_module, ["pinjie", *found]) if "__all__" in vars(module)]
    paths = [module.__name__ for module in modules]
    names = [f"{module.__name__}:{name}" for module in modules for name in module.__all__] + ALSO_NAMED
    for path in names:
        paths.append(path)
        if inspect.isclass(kind := find(path)):
            fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
            members = {*vars(kind), *fields} & words - {"__init__"}
            paths += [f"{path}.{member}" for member in sorted(members)]
    return paths


def write_surface(checkout, file):
    """JSON with a line for each subject."""
    sections = []
    for section, subjects in surface(python_paths(checkout)).items():
        lines = (f"  {json.dumps(name)}: {json.dumps(facts, ensure_ascii=False)}" for name, facts in subjects.items())
        sections.append(f'"{section}": {{\n' + ",\n".join(lines) + "\n}")
    file.write_text("{\n" + ",\n".join(sections) + "\n}\n", "utf-8")


def write_plugins(scratch, file):
    """The text of every file of every kind's plugin, by its path."""
    for kind in KINDS:
        main(["new-plugin", f"old-{kind}", "--kind", kind, "-o", str(scratch / kind)])
    paths = sorted(path for path in scratch.rglob("*") if path.is_file())
    texts = {path.relative_to(scratch).as_posix(): path.read_text("utf-8") for path in paths}
    file.write_bytes(lzma.compress(json.dumps(texts).encode()))


def clips():
    voice = pinjie.load_voice("liu")
    for number, text in enumerate(("你好", "好")):
        speech = voice.say(text)
        samples = filters.resample(speech.samples, speech.rate, RATE)
        labels = np.zeros(len(speech.syllables), LABEL)
        for row, syllable in enumerate(speech.syllables):
            start, end = (round(time * FRAME_RATE) for time in syllable.time)
            said = (syllable.spoken, syllable.char, syllable.pos, syllable.word_end, syllable.break_level)
            labels[row] = (0, start, start + (end - start) // 4, end, *said, 0.5, "")
        yield Clip(f"take-{number}", samples, f0.track(samples, RATE, 65, 300), labels, text)


def write_guided_bank(audio_bank, folder):
    """With packed audio, and with the shipped guide less most of its blocks, which keeps the file small."""
    shutil.copytree(audio_bank, folder)
    pack_audio(folder)
    arrays = dict(np.load(pinjie.load_voice().bank.folder / "guide.npz"))
    for name, array in arrays.items():
        if name.endswith((".taps", ".back")):
            array[KEPT_ROWS:] = 0
    arrays["bank"] = np.array(pinjie.Bank(folder).manifest.id)
    np.savez_compressed(folder / "guide.npz", **arrays)


def write_formats(checkout, scratch, folder):
    folder.mkdir()
    for name, keep_audio in (("audio-bank", True), ("parameter-bank", False)):
        write_bank(folder / name, clips(), rate=RATE, speaker="Spoken by the voice liu", keep_audio=keep_audio)
    write_guided_bank(folder / "audio-bank", folder / "guided-bank")
    pinjie.Bank(folder / "audio-bank", keep=True).feature("edge-mfcc")
    (folder / "lexicon.tsv").write_text(LEXICON, "utf-8")
    (folder / "profile.yaml").write_text(PROFILE, "utf-8")
    (scratch / "polyphones.tsv").write_text(POLYPHONES, "utf-8")
    breaks = (checkout / "data/boundaries/conversation.txt").read_text("utf-8").splitlines()[:60]
    (scratch / "breaks.txt").write_text("\n".join(breaks), "utf-8")
    bank = tiny_bank(scratch / "bank")
    for trainer, data, model, *flags in (
        ("g2p", scratch / "polyphones.tsv", "polyphones.rules"),
        ("boundaries", scratch / "breaks.txt", "boundaries.json"),
        ("prosody", bank, "prosody.json", "--rounds", "3"),
        ("contraction", bank, "contraction.npz", "--ratio", "1.15"),
    ):
        main(["train", trainer, str(data), "-o", str(folder / model), *flags])


def answers(folder):
    """What the release makes of the stored files."""
    voice = pinjie.load_voice(folder / "profile.yaml")
    [sentence] = voice.read(SENTENCE)
    bank = voice.bank
    trees = voice.profile.component("prosody")(bank, sentence)
    rules = voice.profile.with_overrides(["prosody=rules"]).component("prosody")(bank, sentence)
    guided = pinjie.load_voice(bank=folder / "guided-bank")
    return {
        "guided_seconds": guided.profile.component("prosody")(guided.bank, sentence).duration.round(4).tolist(),
        "packed_samples": hashlib.sha256(guided.bank.samples(0, len(guided.bank.f0)).tobytes()).hexdigest(),
        "sentence": SENTENCE,
        "breaks": [syllable.break_level for syllable in sentence.syllables],
        "stretch": (trees.duration / rules.duration).round(4).tolist(),
        "recordings": [dict(recording) for recording in bank.recordings],
        "labels": {name: bank.labels[name].tolist() for name in bank.labels.dtype.names},
        "median_f0": float(bank.median_f0),
        "f0": hashlib.sha256(bank.f0.tobytes()).hexdigest(),
        "samples": hashlib.sha256(bank.samples(0, len(bank.f0)).tobytes()).hexdigest(),
    }


def record(checkout, out):
    out.mkdir()
    write_surface(checkout, out / "surface.json")
    with tempfile.TemporaryDirectory() as scratch:
        write_plugins(Path(scratch, "plugins"), out / "plugins.json.xz")
        write_formats(checkout, Path(scratch), out / "stored")
    (out / "answers.json").write_text(json.dumps(answers(out / "stored"), ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))

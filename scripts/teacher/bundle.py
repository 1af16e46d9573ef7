"""bundle.py NAME VOICE TEXT: make the bundled bank NAME from what `pinjie build` made of the teacher's speech.

It keeps the units that are chosen most when TEXT is spoken, as parameters that are polished and coded.
"""

import dataclasses
import hashlib
import json
import shutil
import sys
from pathlib import Path

import numpy as np
from lines import talk
from pruning import DROPPED, frames_of, times_chosen, worth_keeping

import pinjie
import pinjie_voices
from pinjie.bank import coding, records
from pinjie.frames import ENVELOPE_HZ
from pinjie.profile import load_profile
from pinjie.signal import FRAME_RATE, envelopes, harmonic
from pinjie.signal.loudness import lufs
from pinjie_guide import model
from pinjie_vocoders import polish

MINUTES = 47  # of units, so that a bank's cache stays under 300 MB with every profile
SENTENCES = 9000  # of TEXT
STORIES = ("boundaries/fiction.txt", "boundaries/stories.txt", "boundaries/prose.txt", "boundaries/news.txt")
LUFS = -19
SHARPEN = 1.7
HISS_DB = np.interp(ENVELOPE_HZ, [7700, 8700], [0, -8])  # the teacher's vowels are noisy up there
QUIET_DB = -85  # what is under this is not heard, and costs bits
OWN_PHASES = 24  # harmonics; the rest are mostly noise, and get the usual phases
PHASE_STEP, NOISE_STEP = 16, 32  # of a byte
SHIPPED_FEATURES = ("edge-mfcc", "period-edges", "landmarks")  # small, and slow to measure
SPEAKER = "Synthetic: {}, the mean of several voices of Kokoro-82M, which learned partly from other synthesisers"
WHO = {"lan": "a woman", "shan": "a man"}
ABOUT = {
    "licence": "CC-BY-SA-4.0",
    "credit": "Rendered with Kokoro-82M, in the tones of a model learned from no7z's hsk-sentences-audio",
}


def polished(parameters: np.ndarray, usual_phase: np.ndarray) -> np.ndarray:
    """As `hnm` would make them ready to speak, so that it need not."""
    frames = harmonic.unpack(parameters)
    voiced = frames.f0 > 0
    donors = polish.nearest(voiced, polish.PHASE_MARGIN)
    frames.envelope = polish.sharpen(frames.envelope, voiced, SHARPEN)
    frames.envelope = (frames.envelope + HISS_DB * np.where(voiced, 1, 0.5)[:, None]).clip(QUIET_DB)
    frames.noise = envelopes.breath(frames.noise[polish.nearest(voiced, 0)])
    frames.phase = polish.steady_phases(parameters["phase"][donors])
    frames.phase[:, OWN_PHASES:] = usual_phase[OWN_PHASES:]
    frames.f0 = np.round(4 * frames.f0) / 4  # quarters compress well
    packed = harmonic.pack(frames)
    packed["phase"] = (packed["phase"] + np.uint8(PHASE_STEP // 2)) // PHASE_STEP * PHASE_STEP
    packed["noise"] = np.minimum(np.rint(packed["noise"] / NOISE_STEP) * NOISE_STEP, 255)
    return packed


def pruned(bank: pinjie.Bank, kept: np.ndarray) -> tuple[np.ndarray, np.ndarray, list[dict[str, object]]]:
    """The parameters, labels and recordings of what is kept."""
    labels = np.array(bank.labels)
    labels["fault"][~kept] = DROPPED
    has_any = np.bincount(labels["recording"], kept, len(bank.recordings)) > 0
    labels, kept = labels[has_any[labels["recording"]]], kept[has_any[labels["recording"]]]
    stays = frames_of(labels, kept, len(bank.f0))
    moved = np.concatenate([[0], np.cumsum(stays)])
    for column in ("start", "final", "end"):
        labels[column] = moved[labels[column]]
    labels["recording"] = np.cumsum(has_any)[labels["recording"]] - 1
    sources = [recording for recording, is_kept in zip(bank.recordings, has_any, strict=True) if is_kept]
    hnm, phase = bank.feature("hnm"), bank.feature("usual-phase")
    parts = [polished(hnm[r.start : r.end], phase)[stays[r.start : r.end]] for r in sources]
    recordings = [r | {"offset": 0.0, "start": int(moved[r.start]), "end": int(moved[r.end])} for r in sources]
    parts.append(np.zeros(-moved[-1] % coding.BLOCK, harmonic.PARAMETERS))
    recordings[-1]["end"] += len(parts[-1])
    return np.concatenate(parts), labels, recordings


def write(name: str, source: pinjie.Bank, kept: np.ndarray, gain_db: float) -> Path:
    parameters, labels, recordings = pruned(source, kept)
    parameters["envelope"] = (parameters["envelope"] + np.rint(2 * gain_db)).clip(0, 255)
    coded = coding.encode(parameters)
    digest = hashlib.sha256(coded + labels.tobytes()).hexdigest()[:16]
    manifest = source.manifest | ABOUT | {"speaker": SPEAKER.format(WHO[name])}
    manifest |= {"version": records.VERSION, "id": digest, "frames": len(parameters), "syllables": len(labels)}
    manifest |= {"sound": "coded", "traits": {"speech": "connected", "origin": "polished"}}

    folder = Path(pinjie_voices.__file__).with_name(name)
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / coding.FILE).write_bytes(coded)
    np.save(folder / "f0.npy", parameters["f0"])
    np.save(folder / "labels.npy", labels)
    for stem, value in (("manifest", manifest), ("recordings", recordings)):
        (folder / f"{stem}.json").write_text(json.dumps(value, ensure_ascii=False, indent=0) + "\n", "utf-8")
    guide = model.load(source.models[model.NAME])
    dataclasses.replace(guide, mean_db=guide.mean_db + gain_db, bank=digest).save(folder / model.FILE)
    return folder


def loudness(folder: Path, lines: list[str]) -> float:
    speech = pinjie.Voice(load_profile(bank=folder)).say("。".join(lines))
    return lufs([speech.samples], speech.rate)


def ship_features(folder: Path) -> None:
    bank = pinjie.Bank(folder, keep=True)
    for feature in SHIPPED_FEATURES:
        bank.feature(feature)
    for path in (folder / "features").iterdir():
        if not path.name.startswith(SHIPPED_FEATURES):
            path.unlink()


def main(name: str, built: Path, text: Path) -> None:
    voice, lines = pinjie.load_voice(built), text.read_text("utf-8").split()
    lines = [*talk(*STORIES), *lines[:: max(len(lines) // SENTENCES, 1)]]
    kept = worth_keeping(voice.bank.labels, times_chosen(voice, lines), MINUTES * 60 * FRAME_RATE)
    gain_db = LUFS - loudness(write(name, voice.bank, kept, 0), lines[:50])
    ship_features(folder := write(name, voice.bank, kept, gain_db))
    print(f"{folder}: {kept.sum()} of {len(kept)} units, at {loudness(folder, lines[:50]):.1f} LUFS")


if __name__ == "__main__":
    main(sys.argv[1], *map(Path, sys.argv[2:]))

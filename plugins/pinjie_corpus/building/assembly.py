"""The second half of a build: from labelled recordings to a voice's folder."""

import contextlib
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from pinjie import Bank, PinjieError, Voice
from pinjie.bank import FULL_SCALE, PAUSE_FRAMES, Clip, Traits, pack_audio, read_manifest, track_key, write_bank
from pinjie.contracts import TrackFeature, Trainer, declared
from pinjie.profile import Profile
from pinjie.progress import progress
from pinjie.registry import registry
from pinjie.signal import FRAME_RATE
from pinjie_corpus.building import folder, labelling
from pinjie_corpus.building.analyses import COMMON_TRACKS
from pinjie_corpus.building.labelling import Labelled
from pinjie_corpus.building.report import report

_PACKED_FROM_S = 600  # a smaller bank is not worth packing
_DROPPED_TRACKS = ("mfcc",)  # from a bank that is packed
_SHORTEST_RUN = 4  # syllables with no pause between them, which no longer sound like a word said alone
_LEAST_IN_RUNS = 1 / 3  # of the syllables of connected speech


def build(
    corpus: Path,
    out: Path,
    *,
    voice: str | None = None,
    overrides: Sequence[str] = (),
    lexicon: str | None = None,
    grids: Path | None = None,
    about: dict[str, str | None] | None = None,
    keep_audio: bool = True,
    encoding: str | None = None,
    without: Collection[str] = (),
    force: bool = False,
    reader: labelling.Reader | None = None,
) -> str:
    """Build or rebuild the voice in `out`, and return the short form of its report.

    `about` has the speaker, licence and credit; what it lacks stays as it was. `without` names models not to attach.
    Without `force`, it stops if most transcripts seem wrong. `reader` takes the place of the profile's.
    """
    with folder.staging(out) as staging:
        profile, text = folder.profile_for(out, voice, overrides, lexicon)
        trainers = _attaching_trainers(without)
        _check(profile, trainers)
        needs_labels = declared(profile.component("units")).needs_labels
        places = [grids, corpus] if grids else [corpus]
        doubt = labelling.warn if force else _refuse
        reading = with_encoding(profile, encoding)
        labelled = labelling.label(corpus, reading, needs_labels=needs_labels, grids=places, doubt=doubt, reader=reader)
        known = {"speaker": corpus.stem if corpus.is_file() else corpus.resolve().name, "licence": "", "credit": ""}
        with contextlib.suppress(PinjieError):
            known |= {key: str(value) for key, value in read_manifest(out / "bank").items() if key in known}
        known |= {key: value for key, value in (about or {}).items() if value is not None}
        bank = staging / "bank"
        clips = progress(_clips(labelled, COMMON_TRACKS if keep_audio else ()), "Writing", len(labelled.items))
        rate, traits = labelled.analyses.speaker.rate, traits_of([item.labels for item in labelled.items])
        write_bank(bank, clips, rate=rate, keep_audio=keep_audio, traits=traits, **known)
        models = _attach_models(bank, trainers) if read_manifest(bank).syllables else {}
        if keep_audio:
            speaking = profile.with_overrides({"bank": bank.resolve()})
            if problem := _warm(speaking, labelled):
                labelling.warn(f"the voice is built, but cannot speak yet: {problem}")
            if read_manifest(bank).frames > _PACKED_FROM_S * FRAME_RATE:
                _shrink(bank, speaking, labelled)
        folder.publish(out, bank, {"voice.yaml": text, "report.txt": report(labelled, whole=True, models=models)})
        labelled.analyses.prune()
    return report(labelled, whole=False, models=models)


def with_encoding(profile: Profile, encoding: str | None) -> Profile:
    """The profile, with --encoding given to its reader."""
    return profile.with_overrides({"build.reader.encoding": encoding}) if encoding else profile


def _refuse(doubt: str) -> None:
    raise PinjieError(f"{doubt}. Nothing was changed; --force builds all the same.")


def _check(profile: Profile, models: Collection[str]) -> None:
    """Find a mistake in the profile before the long work. `models` are those that the new bank may get."""
    with contextlib.suppress(PinjieError):  # it need not have a bank yet
        lacking = Bank(profile.bank_folder()).models.keys() - set(models)
        profile = profile.with_overrides({"models": dict.fromkeys(lacking, False)})
    for part in ("prosody", "search", "vocoder"):
        profile.component(part)
    for section in ("target_costs", "join_costs", "constraints", "transforms"):
        profile.components(section)


def _installed(names: Sequence[str]) -> dict[str, TrackFeature]:
    return {name: registry().get("feature", name)() for name in names if name in registry().entries("feature")}


def _clips(labelled: Labelled, names: Sequence[str]) -> Iterator[Clip]:
    keys, features = [item.key for item in labelled.items], _installed(names)
    tracks = {track_key(name, f): labelled.analyses.track(keys, name, f) for name, f in features.items()}
    return (
        Clip(
            item.take.recording.name,
            labelled.analyses.clip(item.key)["samples"] * np.float32(1 / FULL_SCALE),
            item.take.f0,
            item.labels,
            item.take.recording.text,
            item.offset,
            {key: next(track) for key, track in tracks.items()},
        )
        for item in labelled.items
    )


def traits_of(labels: Sequence[np.ndarray]) -> Traits:
    """What a bank is, by the labels of each of its recordings."""
    runs = [
        len(run)
        for each in labels
        for run in np.split(each, 1 + np.flatnonzero(each["start"][1:] - each["end"][:-1] >= PAUSE_FRAMES))
    ]
    is_connected = sum(run for run in runs if run >= _SHORTEST_RUN) > _LEAST_IN_RUNS * sum(runs)
    return Traits(speech="connected" if is_connected else "isolated", origin="recorded")


def _attaching_trainers(without: Collection[str]) -> dict[str, type[Trainer]]:
    """The trainer of each model that plugins attach to a new bank."""
    trainers = {}
    for name in registry().entries("trainer"):
        with contextlib.suppress(PinjieError):  # `pinjie train` reports it
            trainer = registry().get("trainer", name)
            if (model := declared(trainer).attaches) and model not in without:
                trainers[model] = trainer
    return trainers


def _attach_models(bank: Path, trainers: dict[str, type[Trainer]]) -> dict[str, str]:
    """Returns what became of each model, for the report."""
    outcomes = {}
    for model, trainer in trainers.items():
        try:
            outcomes[model] = str(trainer()(bank, bank / f"{model}.npz")).strip()
        except PinjieError as error:
            outcomes[model] = f"none: {str(error).rstrip('.')}. The voice speaks without one"
    return outcomes


def _warm(profile: Profile, labelled: Labelled) -> str:
    """Speak once, so that the bank holds every table, feature and model that the profile uses. Returns any problem."""
    voice = Voice(profile, keep=True)
    keys = [item.key for item in labelled.items]
    voice.bank.track_source = lambda name, feature: labelled.analyses.track(keys, name, feature)
    units = voice.bank.units  # outside the `try`, since a bank that cannot be cut is no voice
    try:
        voice.say("你好，这是新的声音。")
    except PinjieError as error:
        return str(error) if (units["label"] >= 0).any() else ""
    return ""


def _shrink(bank: Path, profile: Profile, labelled: Labelled) -> None:
    """Drop the cepstra, which most profiles read only to make other features, and pack the audio."""
    for name, feature in _installed(_DROPPED_TRACKS).items():
        for path in (bank / "features").glob(f"{track_key(name, feature)}.*"):
            path.unlink()
    _warm(profile, labelled)  # they come back if speaking reads them
    pack_audio(bank)

"""Every built-in component keeps the contract of its kind."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pinjie
from pinjie.registry import KINDS, registry
from pinjie.testing import check

# A recogniser needs a model, so tests/recognition checks it.
BUILT_IN = [(kind, name) for kind in KINDS if kind != "recogniser" for name in registry().entries(kind)]
BREAKS = Path(__file__).parents[1] / "data/boundaries/conversation.txt"
TEXTGRID = """File type = "ooTextFile"
Object class = "TextGrid"

0
0.5
<exists>
1
"IntervalTier"
"syllables"
0
0.5
1
0
0.5
"hao3"
"""
# The files of a sample, where the tiny corpus will not do. An audio file's text is spoken into it.
SAMPLES = {
    "corpus-reader": {
        "aishell1": {"wav/S0001/a.wav": "你好", "transcript/aishell_transcript_v0.8.txt": "a 你 好\n"},
        "aishell3": {"wav/SSB0001/a.wav": "你好", "content.txt": "a.wav\t你 ni2 好 hao3\n"},
        "csmsc": {"Wave/000001.wav": "你好", "ProsodyLabeling/all.txt": "000001\t你好#4。\n\tni2 hao3\n"},
        "filenames": {"你好.wav": "你好"},
        "gcin": {"ㄏㄠ3/3.ogg": "好"},
        "gu-trisyllables": {"a.wav": "啊", "an_ang_a.wav": "安昂啊"},
        "kaldi": {"wav/a.wav": "你好", "text": "u 你好\n", "wav.scp": "u wav/a.wav\n"},
        "script": {"1.wav": "你好", "script.txt": "你好\n"},
        "table": {"a.wav": "你好", "sheet.csv": "file,text\na.wav,你好\n"},
        "ljspeech": {"wavs/a.wav": "你好", "metadata.csv": "a|你好\n"},
        "textgrid": {"a.wav": "好", "a.TextGrid": TEXTGRID},
    },
    "trainer": {
        "boundaries": {"train.txt": "\n".join(BREAKS.read_text("utf-8").splitlines()[:100])},
        "g2p": {"train.tsv": "他在银▁行▁工作。\thang2\n这样不▁行▁。\txing2\n" * 3},
    },
}


def write(folder, files, voice):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        if name.endswith((".wav", ".ogg")):
            voice.say(text).save(folder / name)
        else:
            (folder / name).write_text(text, "utf-8")
    return folder


def shortened_mei(folder, count=5):
    """The first recordings of mei, as a bank of their own."""
    mei = pinjie.Bank(registry().get("voice", "mei"))
    recordings, labels = mei.recordings[:count], mei.labels[mei.labels["recording"] < count]
    shutil.copytree(mei.folder, folder, ignore=shutil.ignore_patterns("features"))
    np.save(folder / "f0.npy", mei.f0[: recordings[-1].end])
    np.save(folder / "labels.npy", labels)
    (folder / "recordings.json").write_text(json.dumps(recordings))
    sizes = {"id": "short", "frames": recordings[-1].end, "syllables": len(labels)}
    (folder / "manifest.json").write_text(json.dumps({**mei.manifest, **sizes}))
    return folder


@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_component_keeps_its_contract(kind, name, voice, tiny, tmp_path, make_epub, makers):
    if kind == "trainer" and name.endswith("guide"):
        trainer = registry().get(kind, name)(steps=2)
        trainer.least_minutes, trainer.batch_frames = 0, 200
        if name == "guide":
            pytest.importorskip("torch", reason="the extra train is not installed")
        return check(kind, trainer, data=tiny)
    if name in ("aac", "m4a", "m4b") and not shutil.which("ffmpeg"):
        pytest.skip("ffmpeg is not installed")
    if name == "rendered":  # which only a bank with a guide can have
        return check(kind, name, bank=shortened_mei(tmp_path / "bank"))
    is_bank = kind == "voice" and Path(registry().get(kind, name)).is_dir()
    options, around = {}, {"bank": None if is_bank else tiny}
    if files := SAMPLES.get(kind, {}).get(name):
        around["data"] = write(tmp_path, files, voice)
    elif kind == "document-reader" and name in ("srt", "vtt"):
        around["data"] = write(tmp_path, {"a.srt": "1\n00:00:01,000 --> 00:00:02,000\n你好\n"}, voice) / "a.srt"
    elif kind == "document-reader" and name in makers.SAMPLES:
        around["data"] = tmp_path / f"a.{name}"
        around["data"].write_bytes(makers.SAMPLES[name])
    elif (kind, name) == ("document-reader", "epub"):
        around["data"] = make_epub({"a.xhtml": "<p>你好</p>"})
    elif kind == "trainer":
        around["data"], options = tiny, {"contraction": {"ratio": 1.15}, "prosody": {"rounds": 3}}[name]
    elif (kind, name) == ("script", "cvuv"):
        options = {"text": write(tmp_path, {"a.txt": "今天的天气很好。\n我们一起去公园。\n"}, voice) / "a.txt"}
    elif name.startswith("mokhtari-"):
        around["voice"] = "mokhtari"
    check(kind, registry().get(kind, name)(**options) if options else name, **around)

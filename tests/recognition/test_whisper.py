import json
import shutil
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest

from pinjie import PinjieError
from pinjie.testing import check
from pinjie_recognition.whisper import Recogniser

WIDTH, VOCABULARY = 16, 51865  # CTranslate2 tells a multilingual model by its vocabulary
SPECIAL = "endoftext startoftranscript zh translate transcribe startoflm startofprev nospeech notimestamps"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A Whisper in the layout of Transformers whose weights make it like 7 best, and then 好."""
    pytest.importorskip("faster_whisper")
    import tokenizers
    from safetensors.numpy import save_file

    special = [f"<|{name}|>" for name in SPECIAL.split()]
    words = ["?", "7", "好", "", *(f"w{n}" for n in range(VOCABULARY - 1501 - 4 - len(special))), *special]
    tokenizer = tokenizers.Tokenizer(tokenizers.models.WordLevel({word: n for n, word in enumerate(words)}, "?"))
    tokenizer.save(str((folder := tmp_path_factory.mktemp("whisper")) / "tokenizer.json"))
    shapes = {"encoder.conv1": (WIDTH, 80, 3), "encoder.conv2": (WIDTH, WIDTH, 3)}
    shapes |= {"encoder.embed_positions": (1500, WIDTH), "decoder.embed_positions": (448, WIDTH)}
    for side, attentions in (("encoder", ["self_attn"]), ("decoder", ["self_attn", "encoder_attn"])):
        square = ["fc1", "fc2", *(f"{name}.{part}_proj" for name in attentions for part in ("q", "k", "v", "out"))]
        shapes |= {f"{side}.layers.0.{name}": (WIDTH, WIDTH) for name in square}
        shapes |= {f"{side}.layers.0.{name}_layer_norm": (WIDTH,) for name in ("final", *attentions)}
        shapes[f"{side}.layer_norm"] = (WIDTH,)
    weights = {f"{name}.weight": np.zeros(shape, "f4") for name, shape in shapes.items()}
    weights |= {f"{name}.bias": np.ones(shape[0], "f4") for name, shape in shapes.items() if "k_proj" not in name}
    weights["decoder.embed_tokens.weight"] = np.zeros((VOCABULARY, WIDTH), "f4")
    weights["decoder.embed_tokens.weight"][1:3] = [[2], [1]]
    save_file({f"model.{name}": array for name, array in weights.items()}, folder / "model.safetensors")
    sizes = dict.fromkeys(("encoder_layers", "encoder_attention_heads", "decoder_layers", "decoder_attention_heads"), 1)
    (folder / "config.json").write_text(json.dumps({"model_type": "whisper", "vocab_size": VOCABULARY} | sizes))
    return folder


@pytest.mark.parametrize(("digits", "word"), [(True, "7"), (False, "好")])
def test_a_model_in_a_folder_is_converted_and_heard(folder, digits, word):
    (text,) = Recogniser(folder, threads=1, digits=digits).transcribe([np.zeros(16000, "f4")])
    assert set(text.split()) == {word}


def test_what_is_no_model_is_named(folder, tmp_path):
    with pytest.raises(PinjieError, match=r"has no model\.safetensors"):
        Recogniser(tmp_path)
    with pytest.raises(PinjieError, match="no folder at"):
        Recogniser(tmp_path / "absent")


def test_the_extra_is_named(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    with pytest.raises(PinjieError, match=r"\[asr\]"):
        Recogniser(tmp_path)


def test_it_keeps_the_contract(folder, tiny):
    check("recogniser", Recogniser(folder, threads=1), bank=tiny)


def test_weights_in_bfloat16_are_heard(folder, tmp_path):
    import ml_dtypes
    from safetensors.numpy import load_file, save_file

    weights = shutil.copytree(folder, tmp_path / "model") / "model.safetensors"
    save_file({name: array.astype(ml_dtypes.bfloat16) for name, array in load_file(weights).items()}, weights)
    assert b'"BF16"' in weights.read_bytes()
    (text,) = Recogniser(weights.parent, threads=1).transcribe([np.zeros(16000, "f4")])
    assert set(text.split()) == {"7"}


def test_a_hub_that_is_out_of_reach_suggests_a_mirror(folder, monkeypatch):
    def unreachable(*_, **__):
        raise ConnectionError("timed out")

    monkeypatch.setattr("huggingface_hub.snapshot_download", unreachable)
    with pytest.raises(PinjieError, match=r"openai/whisper-small: timed out.*HF_ENDPOINT"):
        Recogniser()


def test_the_extra_rules_out_the_faster_whisper_that_is_too_old():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    assert "faster-whisper>=1.2.1" in project["optional-dependencies"]["asr"]

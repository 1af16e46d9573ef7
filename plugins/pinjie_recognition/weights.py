"""Rewrites a Whisper model from the layout of Transformers to that of CTranslate2.

CTranslate2's own converter needs PyTorch and Transformers, which are gigabytes, only to rename these arrays.
"""

import json
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import ml_dtypes
import numpy as np
from ctranslate2.specs import WhisperSpec
from safetensors.numpy import load_file
from tokenizers import Tokenizer

from pinjie import PinjieError, caching
from pinjie.paths import atomic_folder

_TIME_STEP_S = 0.02  # between the tokens that stand for times

Weights = dict[str, np.ndarray]


def convert(folder: Path, files: Sequence[Path], target: Path) -> None:
    """Write the model in `folder`, whose weights are in `files`, to a new folder with 8-bit weights."""
    config = json.loads((folder / "config.json").read_bytes())
    if config.get("model_type") != "whisper":
        raise PinjieError(f"{folder} is not a Whisper model, but one of the type {config.get('model_type')}")
    if (generation := folder / "generation_config.json").is_file():
        config |= json.loads(generation.read_bytes())
    weights = {name.removeprefix("model."): array for file in files for name, array in load_file(file).items()}
    for name, array in weights.items():
        if array.dtype == ml_dtypes.bfloat16:  # which numpy reads only with this package, and CTranslate2 not at all
            weights[name] = array.astype(np.float32)
    sizes = ("encoder_layers", "encoder_attention_heads", "decoder_layers", "decoder_attention_heads")
    spec = WhisperSpec(*(config[name] for name in sizes))
    _fill(spec, weights)
    spec.config.suppress_ids = config.get("suppress_tokens") or []
    spec.config.suppress_ids_begin = config.get("begin_suppress_tokens") or []
    spec.config.lang_ids = sorted(config.get("lang_to_id", {}).values())
    layers, heads = config["decoder_layers"], config["decoder_attention_heads"]
    later_heads = [(layer, head) for layer in range(layers // 2, layers) for head in range(heads)]
    spec.config.alignment_heads = config.get("alignment_heads") or later_heads  # whose attention follows time
    numbers = Tokenizer.from_file(str(folder / "tokenizer.json")).get_vocab()
    times = [f"<|{n * _TIME_STEP_S:.2f}|>" for n in range(config["vocab_size"] - len(numbers))]
    spec.register_vocabulary([*sorted(numbers, key=numbers.__getitem__), *times])
    spec.validate()
    spec.optimize(quantization="int8")
    with caching.writing(target.parent):
        if not target.exists():  # another process may have been quicker
            with atomic_folder(target) as staging:
                spec.save(str(staging))
                for name in ("tokenizer.json", "preprocessor_config.json"):
                    if (folder / name).is_file():
                        shutil.copyfile(folder / name, staging / name)


def _fill(spec: Any, weights: Weights) -> None:
    def linear(layer: Any, *names: str) -> None:
        """One layer that does the work of several. Keys have no bias."""
        matrices = [weights[f"{name}.weight"] for name in names]
        layer.weight = np.concatenate(matrices)
        zeros = np.zeros(len(matrices[0]), layer.weight.dtype)
        layer.bias = np.concatenate([weights.get(f"{name}.bias", zeros) for name in names])

    def norm(layer: Any, name: str) -> None:
        layer.gamma, layer.beta = weights[f"{name}.weight"], weights[f"{name}.bias"]

    def attention(block: Any, name: str, groups: Sequence[Sequence[str]]) -> None:
        for layer, group in zip(block.linear, groups, strict=True):
            linear(layer, *(f"{name}.{part}_proj" for part in group))
        norm(block.layer_norm, f"{name}_layer_norm")

    linear(spec.encoder.conv1, "encoder.conv1")
    linear(spec.encoder.conv2, "encoder.conv2")
    spec.decoder.embeddings.weight = weights["decoder.embed_tokens.weight"]
    spec.decoder.projection.weight = weights.get("proj_out.weight", spec.decoder.embeddings.weight)
    for side, stack in (("encoder", spec.encoder), ("decoder", spec.decoder)):
        stack.position_encodings.encodings = weights[f"{side}.embed_positions.weight"]
        norm(stack.layer_norm, f"{side}.layer_norm")
        for n, layer in enumerate(stack.layer):
            name = f"{side}.layers.{n}"
            attention(layer.self_attention, f"{name}.self_attn", [("q", "k", "v"), ("out",)])
            if side == "decoder":
                attention(layer.attention, f"{name}.encoder_attn", [("q",), ("k", "v"), ("out",)])
            linear(layer.ffn.linear_0, f"{name}.fc1")
            linear(layer.ffn.linear_1, f"{name}.fc2")
            norm(layer.ffn.layer_norm, f"{name}.final_layer_norm")

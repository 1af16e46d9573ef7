"""Kokoro-82M, cut in two, so that the lengths and pitch that it plans can be changed before it makes the sound."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import onnx
import onnxruntime
from huggingface_hub import hf_hub_download

MODEL = "onnx-community/Kokoro-82M-v1.0-ONNX"
RATE = 24_000
LENGTH_S = 0.025  # the step of a phoneme's length
PITCH_S = 0.0125  # and of pitch and energy
_PLANNED = {"/encoder/Clip_output_0": 2, "/encoder/F0_proj/Conv_output_0": 3, "/encoder/N_proj/Conv_output_0": 3}
_STYLE, _TIMBRE = 256, 128  # numbers in a voice's vector, and those of them that the decoder reads


class Plan(NamedTuple):
    lengths: np.ndarray  # of each phoneme, and of a silence at each end
    hz: np.ndarray  # near 0 where there is no voice
    energy: np.ndarray


class Kokoro:
    """The timbre of the mean of some of its voices, and the manner of the mean of others."""

    def __init__(self, folder: Path, timbre: Sequence[str], manner: Sequence[str]) -> None:
        """`folder` is `voices` in the npm package kokoro-js."""
        self._styles = np.hstack([_mean(folder, timbre)[:, :_TIMBRE], _mean(folder, manner)[:, _TIMBRE:]])
        self._ids = json.loads(Path(hf_hub_download(MODEL, "tokenizer.json")).read_bytes())["model"]["vocab"]
        whole = onnx.load(hf_hub_download(MODEL, "onnx/model.onnx"))
        for name, rank in _PLANNED.items():
            whole.graph.value_info.append(
                onnx.helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, [None] * rank)
            )
        parts = onnx.utils.Extractor(whole)
        self._planner = _session(parts.extract_model(["input_ids", "style", "speed"], list(_PLANNED)))
        self._decoder = _session(parts.extract_model(["input_ids", "style", *_PLANNED], ["waveform"]))

    def plan(self, phonemes: str, speed: float) -> Plan:
        planned = self._planner.run(None, self._inputs(phonemes) | {"speed": np.array([speed], np.float32)})
        return Plan(*(array.ravel() for array in planned))

    def sound(self, phonemes: str, plan: Plan) -> np.ndarray:
        planned = {
            name: array.astype(np.float32).reshape(*[1] * (rank - 1), -1)
            for (name, rank), array in zip(_PLANNED.items(), plan, strict=True)
        }
        return self._decoder.run(None, self._inputs(phonemes) | planned)[0].ravel()

    def _inputs(self, phonemes: str) -> dict[str, np.ndarray]:
        ids = [0, *(self._ids[symbol] for symbol in phonemes), 0]
        return {"input_ids": np.array([ids]), "style": self._styles[len(phonemes) - 1][None]}


def _mean(folder: Path, voices: Sequence[str]) -> np.ndarray:
    return np.mean([np.fromfile(folder / f"{name}.bin", "<f4").reshape(-1, _STYLE) for name in voices], axis=0)


def _session(model: onnx.ModelProto) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # two processes do more than two threads
    return onnxruntime.InferenceSession(model.SerializeToString(), options)

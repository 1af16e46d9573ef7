"""Speech recognition by a Whisper model, which needs the extra `asr`."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pinjie import PinjieError
from pinjie.paths import cache_dir

MODEL = "openai/whisper-small"
_PROMPT = "以下是普通话的句子。"  # "Sentences in Mandarin follow": it draws Simplified characters and punctuation
_MOST_TOKENS = 120  # for a clip of a few seconds: more than this is a model that repeats itself
_TOKENS_PER_SECOND = 16  # or this, for a longer one
_CONTEXT_TOKENS = 448
_USUAL_SUPPRESSED = -1  # stands for the symbols that the model's own settings rule out
_FILES = ["*.json", "model.safetensors", "model-*.safetensors", "model.bin"]
_NEEDS_EXTRA = 'speech recognition needs the asr extra: pip install ".[asr]"'
_OTHER_SOURCES = "Where the hub is blocked, as in China, set HF_ENDPOINT to a mirror of it, or give the model's folder."


@dataclass
class Recogniser:
    """OpenAI's Whisper, on the CPU with 8-bit weights and greedy decoding. It needs the extra `asr`.

    Its model is a name on the Hugging Face hub or a folder, in the layout of Transformers or of CTranslate2.
    """

    RATE = 16000

    model: str | Path | None = field(default=None, metadata={"help": f"A multilingual model. By default, {MODEL}."})
    _: KW_ONLY
    threads: int | None = field(default=None, metadata={"help": "By default, one for each core."})
    digits: bool = field(default=True, metadata={"help": "Let it write numbers in digits."})

    def __post_init__(self) -> None:
        model, threads = str(self.model or MODEL), self.threads or os.cpu_count() or 1
        try:
            from faster_whisper import WhisperModel
            from faster_whisper.tokenizer import Tokenizer
        except ImportError as error:
            raise PinjieError(_NEEDS_EXTRA) from error
        folder = _fetch(model)
        try:
            self._whisper = WhisperModel(str(_converted(folder)), "cpu", compute_type="int8", cpu_threads=threads)
        except ImportError as error:
            raise PinjieError(_NEEDS_EXTRA) from error
        except (PinjieError, OSError):
            raise
        except Exception as error:  # four libraries read the files, and each raises its own kinds
            raise PinjieError(f"{model} cannot be read as a Whisper model: {error}") from error
        if not self._whisper.model.is_multilingual:
            raise PinjieError(f"the model {model} knows only English: choose one whose name does not end in .en")
        vocabulary = self._whisper.hf_tokenizer
        self._tokenizer = Tokenizer(vocabulary, True, task="transcribe", language="zh")
        numerals = sorted(n for text, n in vocabulary.get_vocab().items() if re.fullmatch(r"Ġ?[0-9]+", text))
        self._suppressed = [_USUAL_SUPPRESSED, *([] if self.digits else numerals)]

    def transcribe(self, clips: Iterable[np.ndarray]) -> Iterator[str]:
        for clip in clips:
            yield self._tokenizer.decode(self._tokens(self._encode(clip), len(clip))).strip()

    def words(self, samples: np.ndarray) -> list[tuple[float, float, str]]:
        encoded = self._encode(samples)
        if not (tokens := self._tokens(encoded, len(samples))):
            return []
        frames = len(samples) // self._whisper.feature_extractor.hop_length
        (words,) = self._whisper.find_alignment(self._tokenizer, [tokens], encoded, frames)
        # A word that it cannot place is put a step before the start.
        return [(max(float(word["start"]), 0), max(float(word["end"]), 0), word["word"]) for word in words]

    def _encode(self, samples: np.ndarray) -> Any:
        from faster_whisper.audio import pad_or_trim

        return self._whisper.encode(pad_or_trim(self._whisper.feature_extractor(samples)))

    def _tokens(self, encoded: Any, samples: int) -> list[int]:
        prompt = self._whisper.get_prompt(self._tokenizer, self._tokenizer.encode(_PROMPT), without_timestamps=True)
        length = len(prompt) + max(_MOST_TOKENS, round(_TOKENS_PER_SECOND * samples / self.RATE))
        (result,) = self._whisper.model.generate(
            encoded, [prompt], beam_size=1, max_length=min(length, _CONTEXT_TOKENS), suppress_tokens=self._suppressed
        )
        return [token for token in result.sequences_ids[0] if token < self._tokenizer.eot]


def _fetch(model: str) -> Path:
    """The model's folder. One from the hub is downloaded once, and then needs no network."""
    if (folder := Path(model).expanduser()).is_dir():
        return folder
    if not re.fullmatch(r"\w[\w.-]*/\w[\w.-]*", model):
        raise PinjieError(f"there is no folder at {model}, and a name on the hub looks like openai/whisper-small")
    from huggingface_hub import snapshot_download

    try:
        folder = Path(snapshot_download(model, allow_patterns=_FILES, local_files_only=True))
        if not _lacks(folder):
            return folder
    except OSError:
        pass
    try:
        return Path(snapshot_download(model, allow_patterns=_FILES))
    except Exception as error:  # its HTTP client's own kinds pass through
        reason = str(error).strip().partition("\n")[0].rstrip(".")
        raise PinjieError(f"cannot download the model {model}: {reason}. {_OTHER_SOURCES}") from error


def _lacks(folder: Path) -> str:
    """The first file that a model needs and its folder lacks."""
    if not (folder / "model.bin").is_file() and not any(folder.glob("model*.safetensors")):
        return "model.safetensors"
    return next((name for name in ("config.json", "tokenizer.json") if not (folder / name).is_file()), "")


def _converted(folder: Path) -> Path:
    """The model as CTranslate2 takes it, made once and kept in the cache."""
    if name := _lacks(folder):
        raise PinjieError(f"{folder} is not a Whisper model: it has no {name}")
    if (folder / "model.bin").is_file():
        return folder
    from pinjie_recognition.weights import convert

    weights = sorted(folder.glob("model*.safetensors"))
    identity = [(str(path.resolve()), path.stat().st_size, path.stat().st_mtime_ns) for path in weights]
    place = cache_dir() / "recognisers" / hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    if not place.is_dir():
        convert(folder, weights, place)
    return place

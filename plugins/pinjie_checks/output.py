"""The contracts of writers and recognisers."""

import io
from typing import Any

import numpy as np

from pinjie import contracts
from pinjie.document import Block, Document
from pinjie.output import Track, rate_for, resampled
from pinjie.profile import options_of
from pinjie.testing import narrator

from .rig import SPOKEN, Rig, need, steady

_HEARD_RATE = 16000


class _Stream(io.BytesIO):
    def seekable(self) -> bool:
        return False

    def seek(self, *_: int) -> int:
        need(False, "if it `streams`, it must not seek in a file that is not `seekable()`")
        return 0


def writer(write: Any, rig: Rig) -> None:
    need(isinstance(write, contracts.Writer), "it must have `write`, `narrate`, or all that a SoundWriter has")
    speech = rig.voice.say(SPOKEN)
    if isinstance(write, contracts.SoundWriter):
        need("/" in write.media_type, '`media_type` must be like "audio/wav"')
        track = Track(rate_for(write, speech.rate))
        for file in (io.BytesIO(), _Stream())[: 1 + write.streams]:
            with write.open(file, track) as add:
                for block in resampled(np.split(speech.samples, [1, speech.rate]), speech.rate, track.rate):
                    add(block)
            need(not file.closed and file.getvalue(), "it must write to the file, and leave it open")
    elif isinstance(write, contracts.TimingWriter):
        path = rig.new_folder() / "timings"
        write.write(path, speech.syllables, Block(SPOKEN), speech.duration)
        need(path.is_file() and path.stat().st_size, "it must write to `path`")
    else:
        subtitle, folder = Block(SPOKEN), rig.new_folder()
        subtitle.cue = (0, speech.duration)
        write.narrate(Document(SPOKEN, [subtitle]), narrator(rig.voice), folder / "speech.wav")
        need(any(folder.iterdir()), "it must write to `out`")


def recogniser(hear: Any, rig: Rig) -> None:
    need({"model", "threads", "digits"} <= set(options_of(type(hear))), "it must take `model`, `threads` and `digits`")
    speech = rig.voice.say(SPOKEN)
    clip = np.concatenate([*resampled([speech.samples], speech.rate, _HEARD_RATE)])
    texts = steady(lambda: list(hear.transcribe(iter([clip, np.zeros(_HEARD_RATE, np.float32)]))))
    need(len(texts) == 2 and all(isinstance(text, str) for text in texts), "it must give a string for each clip")
    words = steady(lambda: hear.words(clip))
    need(all(0 <= start <= end <= speech.duration + 0.1 for start, end, _ in words), "times must lie within the clip")
    need(sorted(words, key=lambda word: word[0]) == words, "words must be in the order of their times")

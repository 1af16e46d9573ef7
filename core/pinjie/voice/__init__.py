"""The pipeline from text to speech."""

from typing import TYPE_CHECKING

from pinjie.lazy import on_first_use

if TYPE_CHECKING:
    from pinjie.voice.cast import voice_of_gender
    from pinjie.voice.controls import RANGES, Controls
    from pinjie.voice.frontend import Frontend
    from pinjie.voice.pipeline import Voice, in_sequence, load_voice
else:
    # Reading a text needs the frontend alone, and need not wait for the audio libraries.
    __getattr__ = on_first_use(
        __name__,
        {
            "cast": "voice_of_gender",
            "frontend": "Frontend",
            "pipeline": "Voice in_sequence load_voice",
            "controls": "RANGES Controls",
        },
    )

__all__ = ["RANGES", "Controls", "Frontend", "Voice", "in_sequence", "load_voice", "voice_of_gender"]

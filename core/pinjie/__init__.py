"""Mandarin text-to-speech by unit selection, in which every stage is a plugin."""

from pinjie.bank import Bank
from pinjie.context import Context
from pinjie.corpus import Alignment, Recording, Take
from pinjie.errors import PinjieError, PinjieWarning
from pinjie.frames import Frames
from pinjie.hookspecs import Register, hookimpl
from pinjie.lattice import Costs, Lattice, Rows, Sound, Target
from pinjie.speech import Speech
from pinjie.trellis import Selection, Trellis
from pinjie.utterance import Prosody, Syllable, Utterance
from pinjie.voice import Voice, load_voice

__all__ = [
    "Alignment",
    "Bank",
    "Context",
    "Costs",
    "Frames",
    "Lattice",
    "PinjieError",
    "PinjieWarning",
    "Prosody",
    "Recording",
    "Register",
    "Rows",
    "Selection",
    "Sound",
    "Speech",
    "Syllable",
    "Take",
    "Target",
    "Trellis",
    "Utterance",
    "Voice",
    "hookimpl",
    "load_voice",
]

from pinjie.errors import PinjieError, PinjieWarning
from pinjie.hookspecs import Register, hookimpl
from pinjie.utterance import Prosody, Syllable, Utterance

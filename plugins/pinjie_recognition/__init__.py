"""From speech to text, for `transcribe` and `compare`."""

from pinjie import Register, hookimpl


@hookimpl
def pinjie_recognisers(register: Register) -> None:
    register("whisper", "pinjie_recognition.whisper:Recogniser")

"""The voices that are served. A request picks one by name, and a name is only ever looked up in a table."""

import asyncio
import logging
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from pinjie import PinjieError, Voice, catalogue
from pinjie.errors import did_you_mean
from pinjie.profile import Profile, load_profile
from pinjie_server.replies import Refusal, quoted

DEFAULT = "default"


class Voices:
    """`profile` as "default", and every named voice, loaded on first use. `bank` and `lexicon` are the flags."""

    def __init__(self, profile: Profile, *, bank: str | None = None, lexicon: str | None = None) -> None:
        self._bank, self._lexicon = bank, lexicon
        self._loaded = {DEFAULT: _ready(profile)}
        # A first load can analyse a whole bank. It has its own thread, so that loaded voices go on speaking.
        self._loader = ThreadPoolExecutor(1, "pinjie-load")

    def names(self) -> list[str]:
        """Looked up each time, so that a voice installed meanwhile needs no restart."""
        return list(dict.fromkeys([DEFAULT, *catalogue.voices()]))

    def check(self, name: str) -> None:
        if name not in self._loaded and name not in (names := self.names()):
            message = f"No voice is called {quoted(name)}.{did_you_mean(name[:60], names)} /v1/audio/voices lists them."
            raise Refusal(400, "voice_not_found", message, "voice")

    async def get(self, name: str) -> Voice:
        if name not in self._loaded:
            self.check(name)
            await asyncio.wrap_future(self._loader.submit(self._load, name))
        return self._loaded[name]

    def close(self) -> None:
        self._loader.shutdown(wait=False, cancel_futures=True)

    def _load(self, name: str) -> None:
        try:
            if name not in self._loaded:
                self._loaded[name] = _ready(self._profile(catalogue.voices()[name]))
        except PinjieError as error:
            logging.getLogger("uvicorn.error").error("the voice %s cannot be used: %s", name, error)
            message = f"The voice {quoted(name)} cannot be used. The server's log says why."
            raise Refusal(500, "voice_failed", message, "voice", {"X-Should-Retry": "false"}) from None

    def _profile(self, path: Path) -> Profile:
        profile = load_profile(path, lexicon=self._lexicon)
        if self._bank and path.is_file() and profile.bank_folder() == load_profile().bank_folder():
            return load_profile(path, bank=self._bank, lexicon=self._lexicon)
        return profile


def _ready(profile: Profile) -> Voice:
    """A voice that has spoken once, so that its caches are made and its faults are known."""
    voice = Voice(profile)
    voice.say("你好，世界。")
    return voice

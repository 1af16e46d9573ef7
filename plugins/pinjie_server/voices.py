"""The voices that are served. A request picks one by name, and a name is only ever looked up in a table."""

import asyncio
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from pinjie import PinjieError, Voice
from pinjie.errors import did_you_mean
from pinjie.profile import Profile, load_profile, voices
from pinjie.voice import voice_of_gender
from pinjie_server.refusal import Refusal, quoted

DEFAULT = "default"


class Voices:
    """`profile` as "default", and every named voice, loaded on first use. The keywords are the flags."""

    def __init__(
        self, profile: Profile, *, bank: str | None = None, lexicon: str | None = None, dialogue: str | None = None
    ) -> None:
        self._bank, self._lexicon, self._dialogue = bank, lexicon, dialogue
        self._loaded = {DEFAULT: _ready(profile)}
        self._loading: dict[str, Future[Voice]] = {}

    def __reduce__(self) -> tuple[Callable[[], "Voices"], tuple[()]]:
        """A worker process that is not forked loads the voices anew."""
        flags = {"bank": self._bank, "lexicon": self._lexicon, "dialogue": self._dialogue}
        return partial(Voices, self._loaded[DEFAULT].profile, **flags), ()

    def names(self) -> list[str]:
        """Looked up each time, so that a voice installed meanwhile needs no restart."""
        return list(dict.fromkeys([DEFAULT, *voices()]))

    def check(self, name: str, field: str = "voice") -> None:
        if name not in self._loaded and name not in (names := self.names()):
            message = f"No voice is called {quoted(name)}.{did_you_mean(name[:60], names)} /v1/audio/voices lists them."
            raise Refusal(400, "voice_not_found", message, field)

    def of_gender(self, gender: str) -> str:
        """The default voice if it is "female" or "male" as asked, and else the bundled one that is."""
        return voice_of_gender(gender, self._loaded[DEFAULT]) or DEFAULT

    def with_dialogue(self, voice: Voice, name: str) -> Voice:
        """For a request that names a second voice. The first time it takes a while, so call it on a thread."""
        if not name:
            return voice
        self.check(name, "dialogue")
        return voice.with_dialogue(name)

    async def get(self, name: str) -> Voice:
        if name in self._loaded:
            return self._loaded[name]
        self.check(name)
        if (loading := self._loading.get(name)) is None or loading.done():
            loading = self._loading[name] = Future()
            loading.set_running_or_notify_cancel()  # it goes on when its first client leaves
            # A first load can analyse a whole bank. On a thread of its own it holds up neither others nor an exit.
            threading.Thread(target=self._load, args=(name, loading), daemon=True).start()
        return await asyncio.wrap_future(loading)

    def _load(self, name: str, loading: Future[Voice]) -> None:
        try:
            self._loaded[name] = _ready(self._profile(voices()[name]))
            loading.set_result(self._loaded[name])
        except Exception as error:
            log, unforeseen = logging.getLogger(__name__), not isinstance(error, PinjieError)
            log.error("pinjie: the voice %s cannot be used: %s", name, error, exc_info=unforeseen)
            message = f"The voice {quoted(name)} cannot be used. The server's log says why."
            loading.set_exception(Refusal(500, "voice_failed", message, "voice", {"X-Should-Retry": "false"}))

    def _profile(self, path: Path) -> Profile:
        overrides = {"dialogue": self._dialogue} if self._dialogue else {}
        profile = load_profile(path, overrides=overrides, lexicon=self._lexicon)
        if self._bank and path.is_file() and profile.bank_folder() == load_profile().bank_folder():
            return load_profile(path, bank=self._bank, overrides=overrides, lexicon=self._lexicon)
        return profile


def _ready(profile: Profile) -> Voice:
    """A voice that has spoken once, so that its caches are made and its faults are known."""
    voice = Voice(profile)
    voice.say("你好，世界。")
    return voice

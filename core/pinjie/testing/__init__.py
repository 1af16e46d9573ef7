"""Help for testing plugins: a tiny bank, a tiny corpus, a narrator, and `check`, which the plugin of checks holds."""

from typing import Any

from pinjie import contracts
from pinjie.aliases import former_name
from pinjie.cli.narrator import Narrator
from pinjie.testing.banks import tiny_bank, tiny_corpus
from pinjie.voice import Controls, Voice

__all__ = ["check", "narrator", "tiny_bank", "tiny_corpus"]


def narrator(voice: Voice) -> contracts.Narrator:
    """What `pinjie say` with no flags hands to a writer of whole documents."""
    return Narrator(voice, Controls(), voice.rate)


def __getattr__(name: str) -> Any:
    return former_name(__name__, name)

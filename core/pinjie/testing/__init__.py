"""Help for testing plugins: a tiny bank, a tiny corpus, and a check of each kind's contract."""

from pinjie.testing._contracts import check
from pinjie.testing.banks import tiny_bank, tiny_corpus

__all__ = ["check", "tiny_bank", "tiny_corpus"]

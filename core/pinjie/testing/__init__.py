"""Help for testing plugins."""

from pinjie.testing.banks import tiny_bank

__all__ = ["tiny_bank"]

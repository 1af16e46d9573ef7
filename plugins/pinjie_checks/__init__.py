"""A check of each kind's contract, which plugin authors know as `pinjie.testing.check`."""

from .kinds import check

__all__ = ["check"]

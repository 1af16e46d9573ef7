"""What no document may exceed."""

from pinjie import PinjieError

MAX_MB = 64
MAX_DEPTH = 256
MAX_ENTRIES = 20_000  # files in an EPUB or a DOCX
MAX_PDF_GB = 1
MAX_PAGES = 10_000  # of a PDF


class LimitError(PinjieError):
    """A document is past a limit, so it is refused even where damage would be passed over."""


def too_deep(place: str) -> LimitError:
    """The error for markup that is nested past the limit."""
    return LimitError(f"{place}: its markup is nested more than {MAX_DEPTH} levels deep, which is the limit")

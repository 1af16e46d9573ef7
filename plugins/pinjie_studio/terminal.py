"""Tables for a terminal."""

import unicodedata
from collections.abc import Container, Sequence


def width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in text)


def table(rows: Sequence[Sequence[str]], left: Container[int] = (0,)) -> str:
    """Aligned columns. Those in `left` hold words, and the others numbers."""
    rows = [["".join(char if char.isprintable() else " " for char in cell) for cell in row] for row in rows]
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]

    def padded(n: int, cell: str) -> str:
        gap = " " * (widths[n] - width(cell))
        return cell + gap if n in left else gap + cell

    return "\n".join("  ".join(padded(n, cell) for n, cell in enumerate(row)).rstrip() for row in rows)

"""Plain-text tables."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import typer


def echo_table(headings: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int]) -> None:
    """Print a table, with the `numeric` columns aligned right. Lines are never wrapped or cut."""
    lines = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in (headings, *rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(line, widths, strict=True)]
        cells = (gaps[k] + cell if k in numeric else cell + gaps[k] for k, cell in enumerate(line))
        typer.echo("  ".join(cells).rstrip())


def figure(value: float | None) -> str:
    """Return a number for a table's cell, or a dash for None."""
    return "-" if value is None else f"{value:z,.{3 if abs(value) < 1 else 2}f}"


def _width(text: str) -> int:
    """Return how many columns of a terminal a text takes. A Chinese character takes two."""
    return sum(0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF") for c in text)

"""Arrays and names as lines of text."""

from __future__ import annotations

from typing import Any, TextIO

from numpy.typing import NDArray

_CHUNK = 100_000


def print_rows(stream: TextIO, pattern: str, rows: NDArray[Any]) -> None:
    """Write `pattern % row` for each row; one format call per chunk is several times faster than `savetxt`."""
    for start in range(0, len(rows), _CHUNK):
        chunk = rows[start : start + _CHUNK]
        stream.write(pattern * len(chunk) % tuple(chunk.ravel().tolist()))


def one_line(name: str) -> str:
    """A name that cannot start a new record."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())

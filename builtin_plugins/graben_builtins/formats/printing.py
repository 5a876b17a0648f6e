"""Arrays and names as lines of text."""

from __future__ import annotations

from collections.abc import Iterable
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from typing import Any, TextIO

from numpy.typing import NDArray

from graben_interfaces.writer import Destination

_CHUNK = 2000  # rows; few enough that their Python numbers stay in the cache


def print_rows(stream: TextIO, pattern: str, rows: NDArray[Any]) -> None:
    """Write `pattern % row` for each row; one format call per chunk is several times faster than `savetxt`."""
    for start in range(0, len(rows), _CHUNK):
        chunk = rows[start : start + _CHUNK]
        stream.write(pattern * len(chunk) % tuple(chunk.ravel().tolist()))


def one_line(name: str) -> str:
    """A name that cannot start a new record."""
    return " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())


def print_wrapped(stream: TextIO, pattern: str, rows: NDArray[Any], per_line: int) -> None:
    """Write each row over as many lines as it takes; a new row starts a new line."""
    whole = rows.shape[1] - rows.shape[1] % per_line
    for row in rows:
        print_rows(stream, pattern * per_line + "\n", row[:whole].reshape(-1, per_line))
        if whole < len(row):
            print_rows(stream, pattern * (len(row) - whole) + "\n", row[None, whole:])


def distinct_names(names: Iterable[str], longest: int = 255) -> list[str]:
    """The names, cut to length, with a number where two would differ only in case."""
    taken: dict[str, str] = {}
    for name in names:
        endings = (f"-{number}" if number > 1 else "" for number in count(1))
        choices = (name[: longest - len(ending)] + ending for ending in endings)
        choice = next(choice for choice in choices if choice.casefold() not in taken)
        taken[choice.casefold()] = choice
    return list(taken.values())


def write_prj(beside: Path, destination: Destination) -> None:
    """For a format with no place for a coordinate system, put it in the .prj file that GIS programs look for."""
    if destination.crs and find_spec("pyproj"):
        import pyproj

        crs = pyproj.CRS.from_user_input(destination.crs)
        beside.with_suffix(".prj").write_text(crs.to_wkt("WKT1_ESRI") or crs.to_wkt(), encoding="utf-8")

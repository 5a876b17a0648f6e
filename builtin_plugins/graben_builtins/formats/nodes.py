"""What the grid readers share: a size check, a stream of numbers, and nodes as rows."""

from __future__ import annotations

import re

import numpy as np

from graben_interfaces import Floats
from graben_interfaces.reader import MAX_CELLS, InputFile
from graben_interfaces.table import Table

_NO_VALUE = re.compile(r"null|na|\*|[-+]?nan\(\w*\)|[-+]?1[.,]#(qnan|ind)\d*", re.I)  # with Windows' spellings of NaN


def check_shape(file: InputFile, columns: int, rows: int) -> None:
    """Refuse a grid that is too small to be one, or too large to hold."""
    if min(columns, rows) < 2:
        raise file.error(f"the header gives {columns} x {rows} nodes, and a grid needs 2 x 2. Export it again.")
    if columns * rows > MAX_CELLS / 4:
        raise file.error(
            f"the grid has {columns:,} x {rows:,} nodes, over the limit of {MAX_CELLS // 4:,}. Crop or resample it."
        )


def number(word: str) -> float:
    """A number in a text grid, where a comma can only be the decimal mark. NaN for the words for no value."""
    return float("nan" if _NO_VALUE.fullmatch(word) else word.replace(",", "."))


def node_values(file: InputFile, values: str | list[str] | Floats, columns: int, rows: int) -> Floats:
    """Exactly as many numbers as the header promises, in the file's order."""
    words = values.split() if isinstance(values, str) else values
    try:
        numbers = np.array(words, float)
    except ValueError:
        try:
            numbers = np.array([number(str(word)) for word in words])
        except ValueError as error:
            raise file.error(f"a node has no number ({error}). Export the grid again.") from None
    if len(numbers) != columns * rows:
        raise file.error(
            f"the header gives {columns} x {rows} = {columns * rows:,} nodes, but {len(numbers):,} values follow. "
            "Check that the file is complete."
        )
    return numbers


def node_table(
    z: Floats,
    origin: tuple[float, float],
    steps: tuple[tuple[float, float], tuple[float, float]],
    heading: str = "z",
    crs: str | None = None,
) -> Table:
    """The nodes that have a value. `steps` lead, in plan, to the next node along z's axes 0 and 1."""
    index = np.argwhere(np.isfinite(z))
    east, north = (index @ np.array(steps, float) + origin).T
    return Table({"easting": east, "northing": north, heading: z[np.isfinite(z)]}, crs=crs, surface=True)

"""Tables: what readers return for anything with rows or vertices, and what writers take for lists of figures."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben_interfaces.arrays import Ints

TEXT = np.dtypes.StringDType()
"""The dtype of text columns."""


def as_column(values: Any) -> NDArray[Any]:
    """Numbers stay numbers; anything else becomes text, with "" for None."""
    array = np.asarray(values)
    if array.dtype.kind == "O":
        missing = np.array([value is None for value in array], bool)
        if not missing.all() and all(isinstance(value, int | float | np.number) for value in array[~missing]):
            return np.where(missing, np.nan, array).astype(float)
        array = np.where(missing, "", array)
    return array if array.dtype.kind in "iufT" else array.astype(TEXT)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length under their headings. Geometry is flattened to one row per vertex.

    Leave text as text: the framework knows null markers, decimal commas and units in headings. The headings "x",
    "y" and "z" are read as the project says; use "easting", "northing", "elevation" or "depth (positive down)" where
    the format leaves no doubt, and "column 1", "column 2", ... where the file has no headings.

    Parameters
    ----------
    columns
        The cells under each heading: numbers, or text with None for a blank.
    name
        The sheet, layer or group.
    rows
        The number by which a user finds each row in the file; by default 1, 2, ...
    parts
        One number per line or ring, on each of its rows. A ring repeats its first point.
    crs
        The coordinate system that the file declares, in a form that PROJ reads.
    surface
        Whether the rows are the nodes of a mesh or grid, whose order means nothing.

    Examples
    --------
    >>> table = Table({"hole": ["007", None], "z": [1.5, None]})
    >>> table.columns["hole"].tolist(), table.columns["z"].tolist()
    (['007', ''], [1.5, nan])
    """

    columns: Mapping[str, Any]
    name: str = ""
    rows: Ints | None = None
    parts: Ints | None = None
    crs: str | None = None
    surface: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", {heading: as_column(cells) for heading, cells in self.columns.items()})
        lengths = {len(cells) for cells in (*self.columns.values(), self.rows, self.parts) if cells is not None}
        if len(lengths) > 1:
            raise ValueError(f'The columns of table "{self.name}" differ in length: {sorted(lengths)}.')

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    @property
    def folder(self) -> str:
        """Where a writer puts it."""
        return "tables"

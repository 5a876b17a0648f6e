"""IRAP and RMS points, polygons and fault sticks: x y z, with `999 999 999` after each line."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from graben_builtins.formats.delimited import DelimitedReader
from graben_builtins.formats.elevation_models import EsriGridReader
from graben_builtins.formats.irap_grid import IrapGridReader
from graben_builtins.formats.surfer import SurferGridReader
from graben_builtins.formats.zmap import ZmapReader
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_END_OF_LINE = re.compile(r"^\s*-?999(\.0*)?([\s,;]+-?999(\.0*)?){1,2}\s*$", re.M)
_GRID_READERS = (EsriGridReader, IrapGridReader, SurferGridReader, ZmapReader)
_ENDINGS = ["", *("." + "0" * zeros for zeros in range(13))]
_MARKS = [f"{sign}999{ending}" for sign in ("", "-") for ending in _ENDINGS]


class IrapPointsReader(TableReader):
    """IRAP and RMS points, polygons and fault sticks."""

    extensions = (".pol", ".poi")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        if file.path.suffix.lower() == ".csv" or not _END_OF_LINE.search(file.opening):
            return None
        # In a grid, a row of 999 or -999 is nodes without a value.
        return not any(reader.recognises(file) for reader in _GRID_READERS)

    def read(self, file: InputFile) -> list[Table]:
        (table,) = DelimitedReader().read(file)
        columns = dict(table.columns)
        if all(heading.startswith("column ") for heading in columns):
            columns = dict(zip(_headings(columns), columns.values(), strict=False))
        if table.rows is None or len(columns) < 2:
            return [table]
        ends = np.logical_and.reduce([np.isin(cells, _MARKS) for cells in list(columns.values())[:2]])
        kept = {heading: cells[~ends] for heading, cells in columns.items()}
        return [Table(kept, rows=table.rows[~ends], parts=np.cumsum(ends)[~ends] if ends.any() else None)]


def _headings(columns: dict[str, Any]) -> list[str]:
    """A fourth column that counts up in steps of one, in front or behind, numbers the lines or the points."""
    names, cells = list(columns), list(columns.values())
    in_front, behind = (len(cells) == 4 and _counts_up(cells[at]) for at in (0, -1))
    if in_front == behind:
        return ["x", "y", "z", *names[3:]]
    counts = cells[0 if in_front else -1].tolist()
    counter = "part" if len(set(counts)) < len(counts) else "number"
    return [counter, "x", "y", "z"] if in_front else ["x", "y", "z", counter]


def _counts_up(cells: Any) -> bool:
    return bool(np.strings.isdigit(cells).all()) and set(np.diff(cells.astype(int))) <= {0, 1}

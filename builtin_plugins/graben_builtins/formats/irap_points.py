"""IRAP and RMS points, polygons and fault sticks: x y z, with `999 999 999` after each line."""

from __future__ import annotations

import re

import numpy as np

from graben_builtins.formats.delimited import DelimitedReader
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_END_OF_LINE = re.compile(r"^\s*-?999(\.0*)?([\s,;]+-?999(\.0*)?){1,2}\s*$", re.M)


class IrapPointsReader(TableReader):
    """IRAP and RMS points, polygons and fault sticks."""

    extensions = (".pol", ".poi")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return True if file.path.suffix.lower() != ".csv" and _END_OF_LINE.search(file.opening) else None

    def read(self, file: InputFile) -> list[Table]:
        (table,) = DelimitedReader().read(file)
        columns = dict(table.columns)
        if all(heading.startswith("column ") for heading in columns):
            columns = dict(zip(["x", "y", "z", *list(columns)[3:]], columns.values(), strict=False))
        if table.rows is None or len(columns) < 2:
            return [table]
        x, y = (np.strings.rstrip(np.strings.lstrip(cells, "-"), "0") for cells in list(columns.values())[:2])
        first, second = list(columns.values())[:2]
        ends = ((x == "999.") | (first == "999")) & ((y == "999.") | (second == "999"))
        ends |= (first == "-999") & (second == "-999")
        kept = {heading: cells[~ends] for heading, cells in columns.items()}
        return [Table(kept, rows=table.rows[~ends], parts=np.cumsum(ends)[~ends] if ends.any() else None)]

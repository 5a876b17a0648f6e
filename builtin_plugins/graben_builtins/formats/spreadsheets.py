"""Tables and lines as CSV, and tables as an Excel workbook. A name never becomes a formula."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben_interfaces.products import LineSet
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer

# Under these headings a project with z = "depth" or xy = "north-east" reads the file back correctly.
_UNMISTAKABLE = {"x": "easting", "y": "northing", "z": "elevation"}


class CsvWriter(Writer):
    """Tables, and lines with a row per vertex, as CSV."""

    takes = (Table, LineSet)

    def write(self, products: Sequence[Table | LineSet], destination: Destination) -> None:
        for product in products:
            columns = _vertex_columns(product) if isinstance(product, LineSet) else _columns(product)
            rows = [list(map(_inert, columns)), *zip(*map(_cells, columns.values()), strict=True)]
            # Excel takes a file without the mark for the local code page; plain ASCII needs none.
            texts = [
                *columns,
                *(t for cells in columns.values() if cells.dtype.kind == "T" for t in set(cells.tolist())),
            ]
            encoding = "utf-8" if all(map(str.isascii, texts)) else "utf-8-sig"
            with destination.file(product.folder, product.name, ".csv").open("w", encoding=encoding, newline="") as out:
                csv.writer(out).writerows(rows)


def _columns(table: Table) -> dict[str, NDArray[Any]]:
    return {
        heading if _UNMISTAKABLE.get(heading) in table.columns else _UNMISTAKABLE.get(heading, heading): cells
        for heading, cells in table.columns.items()
    }


def _vertex_columns(lines: LineSet) -> dict[str, NDArray[Any]]:
    line = np.repeat(np.arange(len(lines.lines)), [len(points) for points in lines.lines])
    xyz = np.concatenate([np.empty((0, 3)), *lines.lines])
    coordinates = dict(zip(_UNMISTAKABLE.values(), xyz.T, strict=True))
    attributes = {heading: values[line] for heading, values in lines.attributes.items()}
    return attributes | coordinates | {"part": line + 1}


def _cells(cells: NDArray[Any]) -> list[Any]:
    if cells.dtype.kind == "T":
        return list(map(_inert, cells.tolist()))
    if cells.dtype.kind == "f":
        return list(np.where(np.isnan(cells), "", np.round(cells.astype(float), 6).astype(object)))
    return list(cells.tolist())


def _inert(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text; Graben drops it again on reading."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] in ("\t", "\r") else text

"""Tables and lines as CSV, and tables as an Excel workbook. A name never becomes a formula."""

from __future__ import annotations

import csv
import re
import string
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben_builtins.formats.printing import distinct_names, one_line
from graben_interfaces import require
from graben_interfaces.products import LineSet
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer

# Under these headings a project with z = "depth" or xy = "north-east" reads the file back correctly.
_UNMISTAKABLE = {"x": "easting", "y": "northing", "z": "elevation"}
_SHEET_ROWS = 1_048_576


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
        texts = cells.tolist()
        return list(map({text: _inert(text) for text in set(texts)}.get, texts))
    if cells.dtype.kind == "f":
        return list(np.where(np.isnan(cells), "", np.round(cells.astype(float), 6).astype(object)))
    return list(cells.tolist())


def _inert(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the text; Graben drops it again on reading."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") or text[:1] in ("\t", "\r") else text


class XlsxWriter(Writer):
    """Tables as the sheets of one Excel workbook."""

    takes = (Table,)
    needs = (("openpyxl", "excel"),)

    def write(self, products: Sequence[Table], destination: Destination) -> None:
        book = require("openpyxl", "excel", "Writing xlsx").Workbook(write_only=True)
        titles = (re.sub(r"[\\/*?:\[\]']", "_", one_line(table.name)) or "table" for table in products)
        for table, title in zip(products, distinct_names(titles, longest=31), strict=True):
            sheet = book.create_sheet(title)
            columns = _columns(table)
            if len(table) >= _SHEET_ROWS:
                destination.monitor.warn(
                    f'The table "{table.name}" is too long for a sheet, and is written as CSV only.'
                )
                continue
            sheet.freeze_panes = "A2"
            for letter, heading in zip(string.ascii_uppercase, columns, strict=False):
                sheet.column_dimensions[letter].width = max(14, len(heading) + 3)
            for row in [list(columns), *zip(*(cells.tolist() for cells in columns.values()), strict=True)]:
                sheet.append([_sheet_cell(sheet, value) for value in row])
        book.save(destination.file("tables", "tables", ".xlsx"))


def _sheet_cell(sheet: Any, value: str | float) -> Any:
    from openpyxl.cell import WriteOnlyCell

    if not isinstance(value, str):
        return value if np.isfinite(value) else None
    cell = WriteOnlyCell(sheet, one_line(value))
    # Stored as text, and still text when somebody edits the cell.
    cell.data_type, cell.quotePrefix = "s", _inert(value) != value
    return cell

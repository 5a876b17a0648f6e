"""Tables and lines as CSV, and tables as an Excel workbook. A name never becomes a formula."""

from __future__ import annotations

import codecs
import re
import string
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from graben_builtins.formats.printing import distinct_names, one_line
from graben_builtins.formats.text_columns import Field, chunks, decimal_field, integer_field, lines, text_field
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
    writes_each_alone = True

    def write(self, products: Sequence[Table | LineSet], destination: Destination) -> None:
        for product in products:
            columns = _vertex_columns(product) if isinstance(product, LineSet) else _columns(product)
            with destination.file(product.folder, product.name, ".csv").open("wb") as stream:
                _print_csv(stream, columns)


def _print_csv(stream: BinaryIO, columns: dict[str, NDArray[Any]]) -> None:
    texts = [*columns, *(text for cells in columns.values() if cells.dtype.kind == "T" for text in set(cells.tolist()))]
    if not all(map(str.isascii, texts)):
        stream.write(codecs.BOM_UTF8)  # without the mark, Excel takes the file for the local code page
    cell_of = {text: _quoted(_inert(text)) for text in texts}
    stream.write((",".join(cell_of[heading] for heading in columns) + "\r\n").encode())
    for rows in chunks(max(map(len, columns.values()), default=0)):
        fields = [piece for cells in columns.values() for piece in (",", _field(cells[rows], cell_of))]
        stream.write(lines([*fields[1:], "\r\n"]))


def _columns(table: Table) -> dict[str, NDArray[Any]]:
    return {
        heading if _UNMISTAKABLE.get(heading) in table.columns else _UNMISTAKABLE.get(heading, heading): cells
        for heading, cells in table.columns.items()
    }


def _vertex_columns(line_set: LineSet) -> dict[str, NDArray[Any]]:
    line = np.repeat(np.arange(len(line_set.lines)), [len(points) for points in line_set.lines])
    xyz = np.concatenate([np.empty((0, 3)), *line_set.lines])
    coordinates = dict(zip(_UNMISTAKABLE.values(), xyz.T, strict=True))
    attributes = {heading: values[line] for heading, values in line_set.attributes.items()}
    return attributes | coordinates | {"part": line + 1}


def _field(cells: NDArray[Any], cell_of: dict[str, str]) -> Field:
    if cells.dtype.kind == "T":
        return text_field([cell_of[text] for text in cells.tolist()])
    if cells.dtype.kind == "f":
        return decimal_field(cells, shortest=True)
    return integer_field(cells) if cells.dtype.kind in "iu" else text_field([_quoted(str(cell)) for cell in cells])


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,"\r\n]', text) else text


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

"""ZMAP+ grids and lines. A header stands between two @ lines; a grid's columns each run from north to south."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from graben_builtins.formats.declarations import PrjBesideReader, stated_unit, with_units
from graben_builtins.formats.nodes import check_shape, node_table, node_values
from graben_builtins.formats.printing import one_line, print_wrapped, write_prj
from graben_interfaces.products import Grid
from graben_interfaces.reader import InputFile
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer

_START = re.compile(r"^@[^\n]*,\s*(GRID|DATA|FALT|CNTR|VERT|POLY)\s*,", re.M | re.I)
_ELEVATION_NOTE = "! Values: elevation in metres, positive up"
_GDAL_NOTE = "! Created by GDAL"
_FIELD_TYPES = {"1": "easting", "2": "northing", "3": "z", "35": "part"}
_NULL = -99999.0


class ZmapReader(PrjBesideReader):
    """ZMAP+ grids, lines and points."""

    extensions = (".zmap", ".zmp", ".zmap+", ".zyc")

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return _START.search(file.opening) is not None

    def read(self, file: InputFile) -> list[Table]:
        numbered = enumerate(file.text().split("\n"), 1)
        lines = [(row, line) for row, line in numbered if line.strip() and line[0] not in "!+"]
        marks = [index for index, (_, line) in enumerate(lines) if line[0] == "@"]
        if len(marks) < 2:
            raise file.error("a ZMAP+ header stands between two lines that start with @. Export the file again.")
        header = [[cell.strip() for cell in line.split(",")] for _, line in lines[marks[0] : marks[1]]]
        body = [(number, line) for number, line in lines[marks[1] :] if line[0] != "@"]
        is_grid = "GRID" in map(str.upper, header[0][1:])
        table = _grid(file, header, [line for _, line in body]) if is_grid else _lines(file, header[1:], body)
        comments = "\n".join(re.findall(r"^!.*", file.opening, re.M))
        plan = stated_unit(comments, r"(?:x[ /,-]*y|horizontal)[ _]*units?")
        height = stated_unit(comments, r"(?:z|depth|vertical)[ _]*units?")
        return [self.with_prj(with_units(table, plan=plan, height=height), file)]


def _grid(file: InputFile, header: list[list[str]], lines: list[str]) -> Table:
    width, null, null_text, decimals, first_column = header[1][:5]
    rows, columns = map(int, header[2][:2])
    west, east, south, north = map(float, header[2][2:6])
    check_shape(file, columns, rows)
    cells = " ".join(lines).split()
    if len(cells) != rows * columns:
        # Values that fill their field touch each other.
        starts = range(max(int(first_column or 1) - 1, 0), max(map(len, lines), default=0), int(width))
        cells = [cell for line in lines for at in starts if (cell := line[at : at + int(width)].strip())]
    z = node_values(file, ["nan" if cell == null_text else cell for cell in cells], columns, rows)
    blank = np.isclose(z, float(null or "nan"), rtol=1e-7, atol=0) | (abs(z) > 1e29)
    # By the format, a value without a point has the header's number of decimals.
    z[[cell.lstrip("+-").isdigit() for cell in cells]] /= 10 ** int(decimals or 0)
    z[blank] = np.nan
    if _GDAL_NOTE in file.opening:
        # GDAL gives the outer edges of the cells, where other programs give the outer nodes.
        dx, dy = (east - west) / columns, (north - south) / rows
        west, north = west + dx / 2, north - dy / 2
    else:
        dx, dy = (east - west) / (columns - 1), (north - south) / (rows - 1)
    heading = "elevation" if _ELEVATION_NOTE in file.opening else "z"
    return node_table(z.reshape(columns, rows), (west, north), ((dx, 0.0), (0.0, -dy)), heading)


def _lines(file: InputFile, fields: list[list[str]], body: list[tuple[int, str]]) -> Table:
    """Each field's line gives its name, number, type, card, and first and last character."""
    records = [line.split() for _, line in body]
    if any(len(record) != len(fields) for record in records):
        spans = [(int(field[4]) - 1, int(field[5])) for field in fields]
        records = [[line[start:end].strip() for start, end in spans] for _, line in body]
    columns = {}
    for index, field in enumerate(fields):
        heading = _FIELD_TYPES.get(field[2], field[0])
        columns[field[0] if heading in columns else heading] = [record[index] for record in records]
    return Table(columns, rows=np.array([number for number, _ in body]))


class ZmapWriter(Writer):
    """Grids as ZMAP+; the limits in the header are those of the nodes."""

    takes = (Grid,)

    def write(self, products: Sequence[Grid], destination: Destination) -> None:
        for grid in products:
            (columns, rows), (x, y), (dx, dy) = grid.values.shape, grid.origin, grid.spacing
            path = destination.file(grid.folder, grid.title, ".zmap")
            with path.open("w", encoding="utf-8") as stream:
                other = one_line(f"! Values: {grid.quantity} {grid.unit}")
                note = _ELEVATION_NOTE if grid.quantity == "elevation" else other
                stream.write(f"! {one_line(grid.name)}\n! Sheet: {one_line(grid.sheet)}\n{note}\n")
                stream.write(f"@{re.sub(r'[^A-Za-z0-9_-]', '_', grid.title)[:40]}, GRID, 5\n15, {_NULL}, , 4, 1\n")
                stream.write(f"{rows}, {columns}, {x:.4f}, {x + (columns - 1) * dx:.4f}, ")
                stream.write(f"{y:.4f}, {y + (rows - 1) * dy:.4f}\n0.0, 0.0, 0.0\n@\n")
                print_wrapped(stream, "%15.4f", np.nan_to_num(grid.values[:, ::-1], nan=_NULL), 5)
            write_prj(path, destination)

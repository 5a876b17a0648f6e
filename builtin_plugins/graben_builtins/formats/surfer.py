"""Surfer's grids (6 text, 6 binary and 7) and its blanking files."""

from __future__ import annotations

import re
import struct

import numpy as np

from graben_builtins.formats.declarations import PrjBesideReader
from graben_builtins.formats.nodes import check_shape, node_table, node_values, number
from graben_interfaces import Floats
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_BLANK = 1.7014e38  # this or more marks a node without a value
_LINE_HEADER = re.compile(
    r"""\s*(?P<count>\d+)
    (?:[\s,;]+[01])?  # whether the inside or the outside is blanked
    (?:[\s,;]+(?:"(?P<quoted>[^"]*)".*|(?P<bare>[^\d\s,;].*)))?  # the name
    [\s,;]*""",
    re.VERBOSE,
)


class SurferGridReader(PrjBesideReader):
    """Surfer grids, text or binary."""

    extensions = (".grd",)

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return file.opening.startswith(("DSAA", "DSBB", "DSRB"))

    def read(self, file: InputFile) -> list[Table]:
        if file.head.startswith(b"DSRB"):
            return [self.with_prj(_version_7(file), file)]
        values: str | Floats
        if file.head.startswith(b"DSBB"):
            columns, rows, west, east, south, north = struct.unpack_from("<2h4d", file.head, 4)
            values = np.fromfile(file.path, "<f4", offset=56)
        else:
            *header, values = file.text().split(maxsplit=9)
            columns, rows = map(int, header[1:3])
            west, east, south, north = map(number, header[3:7])
        check_shape(file, columns, rows)
        z = node_values(file, values, columns, rows).reshape(rows, columns)
        steps = (0.0, (north - south) / (rows - 1)), ((east - west) / (columns - 1), 0.0)
        return [self.with_prj(node_table(np.where(z >= _BLANK, np.nan, z), (west, south), steps), file)]


def _version_7(file: InputFile) -> Table:
    """Tagged sections; the first DATA after GRID holds the nodes, and a later one fault traces."""
    data = file.path.read_bytes()
    sections: dict[bytes, bytes] = {}
    start = 0
    while start + 8 <= len(data):
        tag, size = struct.unpack_from("<4sI", data, start)
        sections.setdefault(tag, data[start + 8 : start + 8 + size])
        start += 8 + size
    rows, columns, west, south, dx, dy, _, _, _, blank = struct.unpack_from("<2i8d", sections[b"GRID"])
    check_shape(file, columns, rows)
    nodes = sections[b"DATA"]
    z = node_values(file, np.frombuffer(nodes, "<f8", len(nodes) // 8), columns, rows).reshape(rows, columns)
    return node_table(np.where((z == blank) | (z >= _BLANK), np.nan, z), (west, south), ((0.0, dy), (dx, 0.0)))


class BlankingReader(TableReader):
    """Surfer BLN lines and polygons: a count, a flag and a name, then that many points."""

    extensions = (".bln",)

    def read(self, file: InputFile) -> list[Table]:
        lines = [(row, line) for row, line in enumerate(file.text().split("\n"), 1) if line.strip(" ,;\t")]
        records, rows, parts = [], [], []
        start = 0
        while start < len(lines):
            row, line = lines[start]
            header = _LINE_HEADER.fullmatch(line)
            if not header or start + int(header["count"]) >= len(lines):
                raise file.error(
                    f'"{line.strip()[:40]}" should give the number of points that follow, a flag 0 or 1 and a name. '
                    "Check this count and the one before.",
                    row,
                )
            end = start + 1 + int(header["count"])
            for row, line in lines[start + 1 : end]:
                records.append([*_point(file, line, row), header["quoted"] or header["bare"] or ""])
                rows.append(row)
                parts.append(start)
            start = end
        columns = zip(("x", "y", "z", "name"), zip(*records, strict=True), strict=False)
        filled = {heading: cells for heading, cells in columns if any(cells)}
        return [Table(filled, rows=np.array(rows), parts=np.array(parts))]


def _point(file: InputFile, line: str, row: int) -> list[str]:
    """The texts of x, y and z; the last may be empty."""
    has_decimal_commas = re.search(r";|\d,\d+\s+-?\d+,", line)
    cells = re.split(r"[\s;]+" if has_decimal_commas else r"[\s,]+", line.strip(" ,;\t"))
    if len(cells) not in (2, 3):
        raise file.error("a point needs x and y, and may have z. Check its separators.", row)
    return [*cells, ""][:3]

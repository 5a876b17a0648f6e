"""Surfer's grids (6 text, 6 binary and 7) and its blanking files."""

from __future__ import annotations

import re
import struct

import numpy as np

from graben_builtins.formats.nodes import check_shape, node_table, node_values
from graben_interfaces import Floats
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_BLANK = 1.7014e38


class SurferGridReader(TableReader):
    """Surfer grids, text or binary."""

    extensions = (".grd",)

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        return file.opening.startswith(("DSAA", "DSBB", "DSRB"))

    def read(self, file: InputFile) -> list[Table]:
        if file.head.startswith(b"DSRB"):
            return [_version_7(file)]
        values: str | Floats
        if file.head.startswith(b"DSBB"):
            columns, rows, west, east, south, north = struct.unpack_from("<2h4d", file.head, 4)
            values = np.fromfile(file.path, "<f4", offset=56)
        else:
            *header, values = file.text().split(maxsplit=9)
            (columns, rows), (west, east, south, north) = map(int, header[1:3]), map(float, header[3:7])
        check_shape(file, columns, rows)
        z = node_values(file, values, columns, rows).reshape(rows, columns)
        steps = (0.0, (north - south) / (rows - 1)), ((east - west) / (columns - 1), 0.0)
        return [node_table(np.where(z >= _BLANK, np.nan, z), (west, south), steps)]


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
        lines = [(number, line) for number, line in enumerate(file.text().split("\n"), 1) if line.strip(" ,;\t")]
        records, rows, parts = [], [], []
        start = 0
        while start < len(lines):
            number, line = lines[start]
            header = re.fullmatch(r'\s*(\d+)(?:[\s,;]+[01])?(?:[\s,;]+(?:"([^"]*)".*|([^\d\s,;].*)))?[\s,;]*', line)
            if not header or start + int(header[1]) >= len(lines):
                raise file.error(
                    f'"{line.strip()[:40]}" should give the number of points that follow, a flag 0 or 1 and a name. '
                    "Check this count and the one before.",
                    number,
                )
            for number, line in lines[start + 1 : start + 1 + int(header[1])]:
                cells = re.split(r"[\s;]+" if re.search(r";|\d,\d+\s+-?\d+,", line) else r"[\s,]+", line.strip(" ,;\t"))
                if len(cells) not in (2, 3):
                    raise file.error("a point needs x and y, and may have z. Check its separators.", number)
                records.append([*[*cells, ""][:3], header[2] or header[3] or ""])
                rows.append(number)
                parts.append(start)
            start += 1 + int(header[1])
        columns = {
            h: cells
            for h, cells in zip(("x", "y", "z", "name"), zip(*records, strict=True), strict=False)
            if any(cells)
        }
        return [Table(columns, rows=np.array(rows), parts=np.array(parts))]

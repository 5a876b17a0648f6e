"""IRAP classic grids, as RMS and Petrel exchange them. Rows run east, and turn anticlockwise about the origin."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from graben_builtins.formats.declarations import PrjBesideReader
from graben_builtins.formats.nodes import check_shape, node_table, node_values, number
from graben_builtins.formats.printing import print_wrapped, write_prj
from graben_interfaces import Floats
from graben_interfaces.products import Grid
from graben_interfaces.reader import InputFile
from graben_interfaces.table import Table
from graben_interfaces.writer import Destination, Writer

_UNDEFINED = 9999900.0
_BINARY = struct.pack(">2i", 32, -996)


class IrapGridReader(PrjBesideReader):
    """IRAP classic grids, text or binary, with rotation."""

    extensions = (".gri", ".fgr", ".irap", ".irapasc")

    @classmethod
    def recognises(cls, file: InputFile) -> bool:
        first = file.opening.lstrip().partition("\n")[0].split()
        return file.head.startswith(_BINARY) or (first[:1] == ["-996"] and len(first) == 4)

    def read(self, file: InputFile) -> list[Table]:
        values: str | Floats
        if file.head.startswith(_BINARY):
            rows, x, _, y, _, dx, dy = struct.unpack_from(">i6f", file.head, 8)
            columns, angle, x_pivot, y_pivot = struct.unpack_from(">i3f", file.head, 44)
            values = _records(file.path.read_bytes()[100:])
        else:
            *header, values = file.text().split(maxsplit=19)
            rows, dx, dy, x, _, y, _, columns, angle, x_pivot, y_pivot = map(number, header[1:12])
        check_shape(file, columns := int(columns), rows := int(rows))
        z = node_values(file, values, columns, rows).reshape(rows, columns)
        z[z >= _UNDEFINED - 1] = np.nan
        # Positions are complex numbers here, so that a product turns them.
        turn = np.exp(1j * np.radians(angle))
        pivot = complex(x_pivot, y_pivot) if x_pivot or y_pivot else complex(x, y)
        origin = pivot + (complex(x, y) - pivot) * turn
        up, along = 1j * dy * turn, dx * turn
        table = node_table(z, (origin.real, origin.imag), ((up.real, up.imag), (along.real, along.imag)))
        return [self.with_prj(table, file)]


def _records(data: bytes) -> Floats:
    """The numbers in Fortran records, each of which stands between two copies of its length."""
    words = np.frombuffer(data, ">f4", len(data) // 4)
    lengths = words.view(">i4")
    is_value = np.ones(len(words), bool)
    start = 0
    while start < len(words) and lengths[start] > 0:
        end = start + 1 + int(lengths[start]) // 4
        is_value[start] = is_value[end : end + 1] = False
        start = end + 1
    return words[is_value].astype(float)


class IrapGridWriter(Writer):
    """Grids as IRAP classic text; the binary form would round a large easting to metres."""

    takes = (Grid,)

    def write(self, products: Sequence[Grid], destination: Destination) -> None:
        for grid in products:
            (columns, rows), (x, y), (dx, dy) = grid.values.shape, grid.origin, grid.spacing
            path = destination.file(grid.folder, grid.title, ".irap")
            with path.open("w", encoding="ascii") as stream:
                stream.write(f"-996 {rows} {dx:.9f} {dy:.9f}\n")
                stream.write(f"{x:.6f} {x + (columns - 1) * dx:.6f} {y:.6f} {y + (rows - 1) * dy:.6f}\n")
                stream.write(f"{columns} 0.000000 {x:.6f} {y:.6f}\n0 0 0 0 0 0 0\n")
                print_wrapped(stream, " %.4f", np.nan_to_num(grid.values.T, nan=_UNDEFINED).reshape(1, -1), 6)
            write_prj(path, destination)

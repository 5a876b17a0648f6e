"""VTK XML polygonal data, for ParaView, with raw binary arrays in double precision."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.sax.saxutils import quoteattr

import numpy as np
from numpy.typing import NDArray

from graben_builtins.formats.geometry import bridged
from graben_builtins.formats.printing import one_line
from graben_interfaces import Floats, Ints
from graben_interfaces.products import LineSet, NamedMesh
from graben_interfaces.table import TEXT
from graben_interfaces.writer import Destination, Writer


class VtkWriter(Writer):
    """Meshes and lines as .vtp files."""

    takes = (NamedMesh, LineSet)

    def write(self, products: Sequence[NamedMesh | LineSet], destination: Destination) -> None:
        for product in products:
            path = destination.file(product.folder, product.name, ".vtp")
            notes = {"name": [product.name]} | ({"crs": [destination.crs]} if destination.crs else {})
            if isinstance(product, LineSet):
                points = np.nan_to_num(np.concatenate([np.empty((0, 3)), *map(bridged, product.lines)]))
                ends = np.cumsum([len(line) for line in product.lines], dtype=int)
                _write(path, "Lines", points, np.arange(len(points)), ends, product.attributes, notes)
                continue
            mesh = product.mesh
            ends = 3 * (1 + np.arange(len(mesh.triangles)))
            cell_data = {} if mesh.groups is None else {"group": mesh.groups}
            notes |= {"group_names": list(mesh.group_names)} if mesh.group_names else {}
            _write(path, "Polys", mesh.vertices, mesh.triangles, ends, cell_data, notes)


class _Arrays:
    """Gives the XML element of each array, and keeps its bytes for the end of the file."""

    def __init__(self) -> None:
        self.blocks: list[bytes] = []

    def element(self, name: str, values: NDArray[Any], components: int = 1) -> str:
        if values.dtype.kind == "T":
            kind, data = "String", "".join(f"{one_line(text)}\0" for text in values.tolist()).encode()
        elif values.dtype.kind == "f":
            kind, data = "Float64", values.astype("<f8").tobytes()
        else:
            kind, data = "Int64", values.astype("<i8").tobytes()
        offset = sum(map(len, self.blocks))
        self.blocks += [len(data).to_bytes(8, "little"), data]
        return (
            f'<{"Array" if kind == "String" else "DataArray"} type="{kind}" Name={quoteattr(one_line(name))} '
            f'NumberOfComponents="{components}" NumberOfTuples="{values.size // components}" '
            f'format="appended" offset="{offset}"/>\n'
        )

    def elements(self, arrays: Iterable[tuple[str, NDArray[Any]]]) -> str:
        return "".join(self.element(name, values) for name, values in arrays)


def _write(
    path: Path,
    cells: str,
    points: Floats,
    connectivity: Ints,
    ends: Ints,
    cell_data: Mapping[str, NDArray[Any]],
    notes: Mapping[str, list[str]],
) -> None:
    arrays = _Arrays()
    header = (
        '<?xml version="1.0"?>\n'
        '<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64">\n<PolyData>\n'
        f"<FieldData>\n{arrays.elements((name, np.array(texts, TEXT)) for name, texts in notes.items())}</FieldData>\n"
        f'<Piece NumberOfPoints="{len(points)}" NumberOf{cells}="{len(ends)}">\n'
        f'<PointData Scalars="elevation">\n{arrays.element("elevation", points[:, 2])}</PointData>\n'
        f"<CellData>\n{arrays.elements(cell_data.items())}</CellData>\n"
        f"<Points>\n{arrays.element('Points', points, 3)}</Points>\n"
        f"<{cells}>\n{arrays.elements([('connectivity', connectivity), ('offsets', ends)])}</{cells}>\n"
        '</Piece>\n</PolyData>\n<AppendedData encoding="raw">\n_'
    )
    with path.open("wb") as stream:
        stream.writelines([header.encode(), *arrays.blocks, b"\n</AppendedData>\n</VTKFile>\n"])

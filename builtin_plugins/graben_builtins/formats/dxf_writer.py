"""One DXF drawing with a coloured layer for each surface, set of fault faces, solid and set of lines."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from itertools import cycle
from typing import Any, TextIO

import numpy as np

from graben_builtins.formats.geometry import bridged
from graben_builtins.formats.printing import distinct_names, one_line, print_rows, write_prj
from graben_interfaces import Mesh, require
from graben_interfaces.products import LineSet, NamedMesh
from graben_interfaces.writer import Destination, Writer

_RED = 1
_COLOURS = (3, 5, 2, 4, 6, 30, 140, 200, 82, 42, 170, 122, 52, 222, 152, 34)
_CODE_PAGES = ("cp1252", "gbk", "cp1250", "cp1251", "cp932", "cp949")
_CHUNK = 50_000


class DxfWriter(Writer):
    """Meshes as 3DFACE entities, which mine planning programs read, and lines as polylines."""

    takes = (NamedMesh, LineSet)
    needs = (("ezdxf", "cad"),)

    def write(self, products: Sequence[NamedMesh | LineSet], destination: Destination) -> None:
        ezdxf = require("ezdxf", "cad", "Writing DXF")
        names = [re.sub(r'[<>/\\":;?*|,=`%^]', "_", one_line(f"{p.role}-{p.name}"))[:200] for p in products]
        # GDAL and older mining programs go by the code page even where the version says UTF-8.
        page = next((page for page in _CODE_PAGES if _holds(page, "".join(names))), None)
        drawing = ezdxf.new("R2004" if page else "R2010", units=ezdxf.units.M)
        drawing.encoding = page or drawing.encoding
        colours = cycle(_COLOURS)
        meshes = []
        for product, layer in zip(products, distinct_names(names), strict=True):
            drawing.layers.add(layer, color=_RED if product.role == "faults" else next(colours))
            if isinstance(product, NamedMesh):
                meshes.append((layer, product.mesh))
            else:
                _add_lines(drawing.modelspace(), layer, product)
        _frame(drawing, products)
        # An object per face would take minutes and gigabytes, so faces are printed, under handles set aside here.
        handle = int(drawing.entitydb.next_handle(), 16)
        drawing.entitydb.handles.reset(f"{handle + sum(len(mesh.triangles) for _, mesh in meshes):X}")
        drawing.write(text := io.StringIO())
        before, mark, after = text.getvalue().partition("SECTION\n  2\nENTITIES\n")
        path = destination.file("", "model", ".dxf")
        with path.open("w", encoding=page or "utf-8") as stream:
            stream.write(before + mark)
            for layer, mesh in meshes:
                _print_faces(stream, mesh, layer, handle, drawing.modelspace().layout_key)
                handle += len(mesh.triangles)
            stream.write(after)
        write_prj(path, destination)


def _holds(page: str, text: str) -> bool:
    return text.encode(page, "ignore").decode(page) == text


def _add_lines(space: Any, layer: str, lines: LineSet) -> None:
    for line in map(bridged, lines.lines):
        if len(line) < 2:
            continue
        closed = len(line) > 3 and np.array_equal(line[0], line[-1], equal_nan=True)
        points = line[:-1] if closed else line
        if np.ptp(line[:, 2]) > 0:
            space.add_polyline3d(points.tolist(), close=closed, dxfattribs={"layer": layer})
        else:
            level = float(np.nan_to_num(line[:, 2].max()))
            space.add_lwpolyline(points[:, :2].tolist(), close=closed, dxfattribs={"layer": layer, "elevation": level})


def _frame(drawing: Any, products: Sequence[NamedMesh | LineSet]) -> None:
    """Open on the model, which lies far from the origin."""
    points = [part for p in products for part in ([p.mesh.vertices] if isinstance(p, NamedMesh) else p.lines)]
    corners = np.nan_to_num([bound(part, axis=0) for part in points if len(part) for bound in (np.min, np.max)])
    if len(corners):
        low, high = corners.min(axis=0), corners.max(axis=0)
        drawing.modelspace().reset_extents(low.tolist(), high.tolist())
        drawing.set_modelspace_vport(1.1 * float((high - low)[:2].max()), ((low + high)[:2] / 2).tolist())


def _print_faces(stream: TextIO, mesh: Mesh, layer: str, handle: int, owner: str) -> None:
    corners = "".join(f"{axis}{corner}\n%.6f\n" for corner in range(4) for axis in (1, 2, 3))
    pattern = f"0\n3DFACE\n5\n%X\n330\n{owner}\n100\nAcDbEntity\n8\n{layer}\n100\nAcDbFace\n{corners}"
    for start in range(0, len(mesh.triangles), _CHUNK):
        faces = mesh.vertices[mesh.triangles[start : start + _CHUNK][:, [0, 1, 2, 2]]].reshape(-1, 12)
        handles = (handle + start + np.arange(len(faces))).astype(object)
        print_rows(stream, pattern, np.column_stack([handles, faces]))

"""DXF drawings: points, lines and faces, a table per layer."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from graben_builtins.formats.geometry import vertex_table
from graben_interfaces import Floats, require
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import Table

_CURVES = ("LWPOLYLINE", "POLYLINE", "SPLINE", "ARC", "CIRCLE", "ELLIPSE")
_UNREAD_GEOMETRY = ("HATCH", "MPOLYGON", "REGION", "3DSOLID", "BODY", "SURFACE", "MLINE", "ACAD_PROXY_ENTITY")
_CURVE_TOLERANCE = 0.05
_MAX_ENTITIES = 5_000_000
_FEET = (2, 21)


class DxfReader(TableReader):
    """DXF points, lines, polylines, curves and faces by layer."""

    extensions = (".dxf", ".dwg")

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        return file.head.startswith(b"AutoCAD Binary DXF") or file.opening.split()[:2] == ["0", "SECTION"] or None

    def read(self, file: InputFile) -> list[Table]:
        if file.head.startswith(b"AC10"):
            raise file.error("DWG is a closed format. Save the drawing as DXF.")
        ezdxf = require("ezdxf", "cad", f"Reading {file.label}")
        try:
            drawing = ezdxf.readfile(file.path, encoding=file.encoding)
        except (ezdxf.DXFError, OSError, StopIteration) as error:
            raise file.error(f"this is not a complete DXF drawing ({error}). Save it again.") from None
        if drawing.header.get("$INSUNITS") in _FEET:
            file.monitor.warn(f"{file.label} says that it is drawn in feet. Unless it has a crs, it is read as metres.")
        space = drawing.modelspace()
        uses = Counter(entity.dxf.name for entity in space.query("INSERT"))
        layers: dict[str, list[Any]] = defaultdict(list)
        for count, (layer, entity) in enumerate(_exploded(space, uses, "0", 0)):
            if count > _MAX_ENTITIES:
                raise file.error(f"it has over {_MAX_ENTITIES:,} entities. Save the layers that are needed alone.")
            layers[ezdxf.decode_dxf_unicode(layer)].append(entity)
        return [_table(name, entities, file) for name, entities in layers.items()]


def _exploded(entities: Iterable[Any], uses: Counter[str], layer: str, depth: int) -> Iterator[tuple[str, Any]]:
    """A block that is placed once stands for its content. One that repeats or has attributes is a point's symbol."""
    for entity in entities:
        own = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        own = layer if own == "0" else own
        if entity.dxftype() == "INSERT" and uses[entity.dxf.name] <= 1 and not entity.attribs and depth < 8:
            yield from _exploded(entity.virtual_entities(), uses, own, depth + 1)
        else:
            yield own, entity


def _table(layer: str, entities: list[Any], file: InputFile) -> Table:
    parts: list[Floats] = []
    corners: list[Any] = []
    strokes = []
    for entity in entities:
        kind = entity.dxftype()
        if kind == "POINT":
            parts.append(np.array([entity.dxf.location.xyz]))
        elif kind == "INSERT":
            parts.append(np.array([entity.ocs().to_wcs(entity.dxf.insert).xyz]))
        elif kind == "LINE":
            strokes.append([entity.dxf.start.xyz, entity.dxf.end.xyz])
        elif faces := _face_corners(entity):
            corners += faces
        elif kind in _CURVES and len(curve := _curve(entity)):
            parts.append(curve)
    parts += _joined(strokes)
    if unread := sorted({entity.dxftype() for entity in entities} & set(_UNREAD_GEOMETRY)):
        file.monitor.warn(
            f"{file.label}, layer {layer}: {', '.join(unread)} is not read. Explode it to lines or faces."
        )
    if corners:
        points = np.concatenate([np.array(list(dict.fromkeys(corners)), float), *parts])
        return replace(vertex_table([points], [0], {}, layer), rows=None, parts=None, surface=True)
    return vertex_table(parts, range(len(parts)), {}, layer)


def _face_corners(entity: Any) -> list[tuple[float, ...]]:
    kind = entity.dxftype()
    if kind == "3DFACE":
        return [corner.xyz for corner in entity.wcs_vertices()]
    if kind == "MESH":
        return [tuple(vertex) for vertex in entity.vertices]
    if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return [vertex.dxf.location.xyz for vertex in entity.vertices if not vertex.is_face_record]
    return []


def _curve(entity: Any) -> Floats:
    import ezdxf.path

    return np.array([point.xyz for point in ezdxf.path.make_path(entity).flattening(_CURVE_TOLERANCE)], float)


def _joined(strokes: list[Any]) -> list[Floats]:
    """Single strokes that meet end to end, as an exploded polyline's do, become one line."""
    import shapely

    merged = shapely.line_merge(shapely.MultiLineString(strokes))
    return [shapely.get_coordinates(line, include_z=True) for line in shapely.get_parts(merged)]

"""DXF drawings: points, lines, filled areas and faces, a table per layer."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from typing import Any

import numpy as np
import pydantic

from graben_builtins.formats import dxf_shapes
from graben_builtins.formats.declarations import PrjBesideReader, with_units
from graben_builtins.formats.geometry import vertex_table
from graben_interfaces import Floats, Options, require
from graben_interfaces.reader import InputFile
from graben_interfaces.table import Table

_STROKES = ("LINE", "ARC")
_CURVES = ("LWPOLYLINE", "POLYLINE", "SPLINE", "HELIX", "CIRCLE", "ELLIPSE")
_FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE")
_UNREAD = re.compile(r"REGION|3DSOLID|BODY|\w*SURFACE|ACAD_PROXY_ENTITY|AECC_\w+")
_MAX_ENTITIES = 5_000_000
_DEEPEST_NESTING = 8  # of blocks; it also ends a block that holds itself
# By $INSUNITS. Inches and millimetres are what CAD templates say whatever is drawn, so they are not believed.
_UNITS = {2: "ft", 7: "km", 10: "yd", 21: "usft"}


class DxfOptions(Options):
    hatches: bool | None = pydantic.Field(
        None, description="Whether hatches are rings. By default they are, except on a layer with points or open lines."
    )
    stated_unit: bool | None = pydantic.Field(
        None, description="Whether to obey a unit such as feet in the drawing. By default yes, with a warning."
    )


class DxfReader(PrjBesideReader):
    """DXF points, lines, polylines, curves, hatches and faces by layer."""

    extensions = (".dxf", ".dwg")

    Options = DxfOptions

    @classmethod
    def recognises(cls, file: InputFile) -> bool | None:
        opens_a_section = re.match(r"(\s*999 *\n.*\n)*\s*0\s+SECTION\s", file.opening) is not None
        return file.head.startswith(b"AutoCAD Binary DXF") or opens_a_section or None

    def read(self, file: InputFile) -> list[Table]:
        drawing = _open(file)
        layers: dict[str, _Layer] = defaultdict(_Layer)
        entities = _exploded(drawing.modelspace(), _placings(drawing), outer_layer="0", depth=0)
        for count, (name, entity) in enumerate(entities):
            if count > _MAX_ENTITIES:
                raise file.error(f"it has over {_MAX_ENTITIES:,} entities. Save the layers that are needed alone.")
            layers[name].add(entity)
        unit = None if self.options.stated_unit is False else _UNITS.get(drawing.header.get("$INSUNITS"))
        if unit and self.options.stated_unit is None:
            file.monitor.warn(
                f"{file.label} says that it is drawn in {unit}, and is converted to metres. Confirm it with "
                'reader = { name = "dxf", stated_unit = true }, or write false if the drawing is wrong.'
            )
        crs = self.declared_crs(file)
        tables = (self._table(_decoded(name), layer, file) for name, layer in layers.items())
        return [with_units(replace(table, crs=crs), plan=unit, height=unit) for table in tables]

    def _table(self, name: str, layer: _Layer, file: InputFile) -> Table:
        def warn(problem: str) -> None:
            if any(fnmatchcase(name.casefold(), wanted.casefold()) for wanted in file.layers or ("*",)):
                file.monitor.warn(f"{file.label}, layer {name}: {problem}")

        if layer.unread:
            warn(f"{', '.join(sorted(layer.unread))} is not read. Explode it to lines or faces.")
        parts = [*layer.parts, *dxf_shapes.joined(layer.strokes)]
        # Among points and open lines, a hatch is shading or part of a symbol.
        only_rings = not layer.corners and all(map(dxf_shapes.is_ring, parts))
        if layer.fills and (self.options.hatches or (self.options.hatches is None and only_rings)):
            parts = [*_not_outlines(parts, layer.fills), *layer.fills]
        elif layer.fills and self.options.hatches is None:
            warn('its hatches are left out. To read them as rings, write reader = { name = "dxf", hatches = true }.')
        if layer.corners:
            points = np.concatenate([np.array(list(dict.fromkeys(layer.corners)), float), *parts])
            return replace(vertex_table([points], [0], {}, name), rows=None, parts=None, surface=True)
        return vertex_table(parts, range(len(parts)), {}, name)


@dataclass
class _Layer:
    """A layer's geometry, sorted by what becomes of it."""

    parts: list[Floats] = field(default_factory=list)
    strokes: list[Floats] = field(default_factory=list)
    fills: list[Floats] = field(default_factory=list)
    corners: list[tuple[float, ...]] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)

    def add(self, entity: Any) -> None:
        kind = entity.dxftype()
        if kind in ("POINT", "INSERT"):
            self.parts.append(dxf_shapes.point(entity))
        elif kind in _STROKES:
            self.strokes.append(dxf_shapes.line(entity))
        elif kind in _FILLS:
            self.fills += dxf_shapes.filled_rings(entity)
        elif corners := dxf_shapes.face_corners(entity):
            self.corners += corners
        elif kind in _CURVES and len(curve := dxf_shapes.line(entity)):
            self.parts.append(curve)
        elif kind == "MLINE":
            self.strokes += [dxf_shapes.line(part) for part in entity.virtual_entities() if part.dxftype() in _STROKES]
        elif _UNREAD.fullmatch(kind):
            self.unread.add(kind)


def _open(file: InputFile) -> Any:
    if file.head.startswith(b"AC10"):
        raise file.error("DWG is a closed format. Save the drawing as DXF.")
    ezdxf = require("ezdxf", "cad", f"Reading {file.label}")
    try:
        return ezdxf.readfile(file.path, encoding=file.encoding)
    except (ezdxf.DXFError, OSError, StopIteration) as error:
        raise file.error(f"this is not a complete DXF drawing ({error}). Save it again.") from None


def _decoded(name: str) -> str:
    r"""A name without the escapes \U+ and \M+, in which older drawings hold letters outside their code page."""
    from ezdxf.lldxf.encoding import decode_mif_to_unicode

    name = re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda escape: chr(int(escape[1], 16)), name)
    return re.sub(r"\\M\+[1-5][0-9A-Fa-f]{4}", lambda escape: decode_mif_to_unicode(escape[0].upper()), name)


def _block_name(insert: Any) -> str:
    """Each copy of a dynamic symbol has a block of its own, *U1, *U2 and so on. They count as one."""
    return re.sub(r"^\*u\d+$", "*u", insert.dxf.name.casefold())


def _placings(drawing: Any) -> Counter[str]:
    """How often each block is placed, in the model or in the blocks that the model uses."""
    placings: Counter[str] = Counter()
    waiting = [drawing.modelspace()]
    while waiting:
        for insert in waiting.pop().query("INSERT"):
            if _block_name(insert) not in placings and insert.block() is not None:
                waiting.append(insert.block())
            placings[_block_name(insert)] += insert.mcount
    return placings


def _exploded(
    entities: Iterable[Any], placings: Counter[str], *, outer_layer: str, depth: int
) -> Iterator[tuple[str, Any]]:
    """Each entity with its layer.

    A block that is placed once stands for its content. One that repeats or has attributes is a point's symbol.
    """
    for entity in entities:
        layer = entity.dxf.layer if entity.dxf.is_supported("layer") else "0"
        layer = outer_layer if layer == "0" else layer
        if entity.dxftype() != "INSERT":
            yield layer, entity
        elif entity.mcount > 1:
            yield from ((layer, copy) for copy in entity.multi_insert())
        elif placings[_block_name(entity)] > 1 or entity.attribs or entity.block() is None or depth >= _DEEPEST_NESTING:
            yield layer, entity
        else:
            yield from _exploded(entity.virtual_entities(), placings, outer_layer=layer, depth=depth + 1)


def _not_outlines(parts: list[Floats], fills: list[Floats]) -> list[Floats]:
    """The parts that do not merely outline a hatch, which would make one ring two."""
    import shapely

    hatched = shapely.STRtree([shapely.LineString(ring) for ring in fills])
    tolerance = 4 * dxf_shapes.CURVE_TOLERANCE  # the two draw a curve with different vertices

    def is_outline(part: Floats) -> bool:
        ring = shapely.LineString(part)
        near = hatched.geometries[hatched.query(ring)]
        return bool((shapely.hausdorff_distance(ring, near) < min(tolerance, ring.length / 100)).any())

    return [part for part in parts if not (dxf_shapes.is_ring(part) and is_outline(part))]

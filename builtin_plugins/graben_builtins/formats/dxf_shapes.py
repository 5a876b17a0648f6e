"""The vertices of DXF entities, in world coordinates."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from graben_builtins.formats.chains import chains
from graben_interfaces import Floats

CURVE_TOLERANCE = 0.05
"""How far a chord may lie from its curve, in drawing units: less than a pen's width on a mine plan."""

_WIDEST_STEP = math.radians(4)  # along an arc, as in GDAL
_MOST_STEPS = 10_000  # along an arc, however large
_NODE_DECIMALS = 4  # ends that agree to this many decimals meet
_SPLINE_FRAME = 16  # the flag of a polyline's vertex that steers its spline and does not lie on it
_TEXT_BOX = 8  # the flag of a hatch's boundary that only keeps a label clear


def point(entity: Any) -> Floats:
    """Where a POINT or an INSERT stands, (1, 3)."""
    if entity.dxftype() == "POINT":
        return _array([entity.dxf.location])
    return _array([entity.ocs().to_wcs(entity.dxf.insert)])


def face_corners(entity: Any) -> list[tuple[float, ...]]:
    """The corners of a face or a mesh; none for any other entity."""
    kind = entity.dxftype()
    if kind == "3DFACE":
        return [corner.xyz for corner in entity.wcs_vertices()]
    if kind == "MESH":
        return [tuple(vertex) for vertex in entity.vertices]
    if kind == "POLYLINE" and (entity.is_poly_face_mesh or entity.is_polygon_mesh):
        return [vertex.dxf.location.xyz for vertex in entity.vertices if not vertex.is_face_record]
    return []


def line(entity: Any) -> Floats:
    """The vertices along a line, polyline or curve, (n, 3). A closed one ends exactly where it starts."""
    kind = entity.dxftype()
    if kind == "LINE":
        return _array([entity.dxf.start, entity.dxf.end])
    if kind == "LWPOLYLINE":
        x, y, bulges = np.array(entity.get_points("xyb"), float).reshape(-1, 3).T
        vertices = np.column_stack([x, y, np.full(len(x), entity.dxf.elevation)])
        return _to_world(entity, _with_arcs(vertices, bulges, closed=entity.closed))
    if kind == "POLYLINE":
        return _polyline(entity)
    if kind in ("ARC", "CIRCLE"):
        return _closed_if_near(_to_world(entity, _circular(entity)))
    return _closed_if_near(_array(entity.flattening(CURVE_TOLERANCE, segments=8)))


def filled_rings(entity: Any) -> list[Floats]:
    """The outlines of a HATCH, MPOLYGON, SOLID or TRACE, and of its islands. Each repeats its first point."""
    import ezdxf.path

    if entity.dxftype() in ("SOLID", "TRACE"):
        outlines = [_array(entity.wcs_vertices())]
    else:
        offset = entity.dxf.offset_vector if entity.dxftype() == "MPOLYGON" else ezdxf.math.NULLVEC
        paths = (
            ezdxf.path.from_hatch_boundary_path(boundary, entity.ocs(), entity.dxf.elevation.z, offset)
            for boundary in entity.paths
            if not boundary.path_type_flags & _TEXT_BOX
        )
        outlines = [_array(part.flattening(CURVE_TOLERANCE)) for path in paths for part in path.sub_paths()]
    outlines = [_closed_if_near(outline) for outline in outlines if len(outline) >= 3]
    return [outline if is_ring(outline) else np.vstack([outline, outline[:1]]) for outline in outlines]


def is_ring(vertices: Floats) -> bool:
    """Whether a line ends where it starts, and has enough corners to enclose something."""
    return len(vertices) > 3 and bool((vertices[0] == vertices[-1]).all())


def joined(strokes: list[Floats]) -> list[Floats]:
    """Lines from the strokes that meet end to end in space. A stroke that is drawn twice counts once."""
    distinct: dict[frozenset[tuple[float, ...]], Floats] = {}
    for stroke in strokes:
        distinct.setdefault(frozenset(map(_node, stroke)), stroke)
    long = [stroke for nodes, stroke in distinct.items() if len(nodes) > 1]
    if not long:
        # Some programs draw a point as a line without length.
        return [stroke[:1] for stroke in distinct.values()]
    lines = []
    for chain in chains([(_node(stroke[0]), _node(stroke[-1])) for stroke in long]):
        first, *others = (long[step.stroke] if step.forward else long[step.stroke][::-1] for step in chain)
        lines.append(_closed_if_near(np.vstack([first, *(piece[1:] for piece in others)])))
    return lines


def _polyline(entity: Any) -> Floats:
    """Many programs give each vertex a z without marking the polyline as 3D, and that z counts."""
    drawn = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME]
    vertices = _array(vertex.location for vertex in drawn)
    if entity.is_3d_polyline:
        return _with_arcs(vertices, np.zeros(len(vertices)), closed=entity.is_closed)
    if not vertices[:, 2].any():
        vertices[:, 2] = entity.dxf.elevation[2]
    bulges = np.array([vertex.bulge for vertex in drawn], float)
    return _to_world(entity, _with_arcs(vertices, bulges, closed=entity.is_closed))


def _with_arcs(vertices: Floats, bulges: Floats, *, closed: bool) -> Floats:
    """A polyline with its curved segments drawn out. A bulge is the tangent of a quarter of the arc's angle."""
    if closed and len(vertices) > 1 and (vertices[0] != vertices[-1]).any():
        vertices = np.vstack([vertices, vertices[:1]])
    pieces, done = [], 0
    for index in np.flatnonzero(abs(bulges[: len(vertices) - 1]) > 1e-9).tolist():
        start, end = vertices[index], vertices[index + 1]
        sweep = 4 * math.atan(bulges[index])
        chord = complex(*(end - start)[:2])
        from_centre = chord / (np.exp(1j * sweep) - 1)
        shares = _shares(abs(from_centre), sweep)[1:-1]
        plan = from_centre * (np.exp(1j * sweep * shares) - 1)
        inner = start + np.column_stack([plan.real, plan.imag, (end[2] - start[2]) * shares])
        pieces += [vertices[done : index + 1], inner]
        done = index + 1
    return np.vstack([*pieces, vertices[done:]])


def _circular(entity: Any) -> Floats:
    """An ARC or a CIRCLE in its own plane."""
    start, sweep = 0.0, math.tau
    if entity.dxftype() == "ARC":
        start = math.radians(entity.dxf.start_angle)
        sweep = math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360) or math.tau
    radius = abs(entity.dxf.radius)
    angles = start + sweep * _shares(radius, sweep)
    return entity.dxf.center.xyz + radius * np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(angles))])


def _shares(radius: float, sweep: float) -> Floats:
    """Where an arc's vertices lie, from 0 at its start to 1 at its end."""
    step = min(_WIDEST_STEP, math.sqrt(8 * CURVE_TOLERANCE / radius)) if radius else math.tau
    return np.linspace(0, 1, min(math.ceil(abs(sweep) / step), _MOST_STEPS) + 1)


def _to_world(entity: Any, vertices: Floats) -> Floats:
    """Flat entities are stored in the plane that they were drawn in, which mirroring turns over."""
    plane = entity.ocs()
    return vertices @ _array([plane.ux, plane.uy, plane.uz]) if plane.transform else vertices


def _closed_if_near(vertices: Floats) -> Floats:
    if len(vertices) > 3 and np.allclose(vertices[0], vertices[-1], rtol=0, atol=10.0**-_NODE_DECIMALS):
        vertices[-1] = vertices[0]
    return vertices


def _node(vertex: Floats) -> tuple[float, ...]:
    return tuple(vertex.round(_NODE_DECIMALS).tolist())


def _array(vectors: Any) -> Floats:
    return np.array([vector.xyz for vector in vectors], float).reshape(-1, 3)

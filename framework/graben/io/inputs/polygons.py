"""Named areas in plan: a model's boundary, leases and mining blocks."""

from __future__ import annotations

from functools import reduce

import numpy as np
import shapely
from shapely import Geometry

from graben.io.inputs.fields import NAME, PART, X, Y
from graben.io.inputs.lines import split_lines
from graben.io.inputs.picks import complete_rows
from graben.io.inputs.selection import read_table
from graben.io.inputs.table import InputTable
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Floats, InputError, Ints


def read_polygons(job: Job, source: Source) -> dict[str, Geometry]:
    """Valid polygons by name; those without one are P1, P2, ... A ring inside another of its area is a hole."""
    return polygons_in(read_table(job, source, (X, Y), (NAME, PART)))


def polygons_in(table: InputTable) -> dict[str, Geometry]:
    """The polygons of a table with a row per corner, as `read_polygons` gives them."""
    xy = table.xy()
    complete_rows(table, xy, "x and y")
    if table.has(NAME):
        names = table.text(NAME, fill_down=table.parts is None)
    else:
        names = table.origin_names() if len(table.origins) > 1 else np.full(len(table), "")
    outlines = [(str(names[rows[0]]), _enclosed(table, rows, xy[rows])) for rows in split_lines(table, xy, [names])]
    outermost = _outermost([ring for name, ring in outlines if not name])
    rings: dict[str, list[Geometry]] = {}
    for name, ring in outlines:
        name = name or next(f"P{number}" for number, outer in enumerate(outermost, 1) if _holds(outer, ring))
        rings.setdefault(name, []).append(ring)
    return {name: reduce(_with_ring, sorted(own, key=lambda ring: -ring.area)) for name, own in rings.items()}


def _enclosed(table: InputTable, rows: Ints, corners: Floats) -> Geometry:
    ring = shapely.Polygon(corners) if len(corners) >= 3 else shapely.Polygon()
    area = shapely.make_valid(ring, method="structure", keep_collapsed=False)
    if area.is_empty:
        raise InputError(
            f"{table.place(rows[0])}: the outline that starts here encloses no area. "
            "List at least three corners, in order around it, under one name."
        )
    if not ring.is_valid:
        table.job.monitor.warn(f"{table.place(rows[0])}: the outline crosses itself. All that it encloses is used.")
    return area


def _outermost(rings: list[Geometry]) -> list[Geometry]:
    """The rings that lie inside no other. A drawing may list an island before the outline around it."""
    _, inner = shapely.STRtree(rings).query(np.array(rings, object), predicate="contains_properly")
    return [rings[index] for index in np.setdiff1d(np.arange(len(rings)), inner)]


def _holds(outer: Geometry, ring: Geometry) -> bool:
    return outer is ring or bool(outer.contains_properly(ring))


def _with_ring(area: Geometry, ring: Geometry) -> Geometry:
    return area.difference(ring) if area.contains(ring) and not area.equals(ring) else area.union(ring)

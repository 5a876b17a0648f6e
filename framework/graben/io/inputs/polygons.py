"""Named areas in plan: a model's boundary, leases and mining blocks."""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from graben.io.inputs.fields import NAME, PART, X, Y
from graben.io.inputs.lines import split_lines
from graben.io.inputs.picks import complete_rows
from graben.io.inputs.selection import read_table
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import InputError

if TYPE_CHECKING:
    from shapely import Geometry


def read_polygons(job: Job, source: Source) -> dict[str, Geometry]:
    """Valid polygons by name; those without one are P1, P2, ... A ring inside another of its area is a hole."""
    import shapely

    table = read_table(job, source, (X, Y), (NAME, PART))
    xy = table.xy()
    complete_rows(table, xy, "x and y")
    if table.has(NAME):
        names = table.text(NAME, fill_down=table.parts is None)
    else:
        names = table.origin_names() if len(table.origins) > 1 else np.full(len(table), "")
    areas: dict[str, list[Geometry]] = {}
    unnamed: list[Geometry] = []
    for rows in split_lines(table, xy, [names]):
        ring = shapely.Polygon(xy[rows]) if len(rows) >= 3 else shapely.Polygon()
        area = shapely.make_valid(ring, method="structure", keep_collapsed=False)
        if area.is_empty:
            raise InputError(
                f"{table.place(rows[0])}: the outline that starts here encloses no area. "
                "List at least three corners, in order around it, under one name."
            )
        if not ring.is_valid:
            job.monitor.warn(f"{table.place(rows[0])}: the outline crosses itself. All that it encloses is used.")
        name = str(names[rows[0]])
        if not name:
            host = next((index for index, outer in enumerate(unnamed) if outer.contains_properly(area)), len(unnamed))
            unnamed += [area] if host == len(unnamed) else []
            name = f"P{host + 1}"
        areas.setdefault(name, []).append(area)
    return {name: reduce(_with_ring, sorted(rings, key=lambda ring: -ring.area)) for name, rings in areas.items()}


def _with_ring(area: Geometry, ring: Geometry) -> Geometry:
    return area.difference(ring) if area.contains(ring) and not area.equals(ring) else area.union(ring)

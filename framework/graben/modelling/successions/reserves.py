"""Volume, area and mean thickness of prisms: exact, also inside polygons and above a thickness cut-off."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.geometry.polylines import cross
from graben.structure.solids import Prisms
from graben_interfaces import Floats, Ints


@dataclass(frozen=True)
class Reserve:
    """One row of the volume table. polygon, block: None for all of them; blocks count from 1, largest first.

    area_m2: in plan, as the mean of floor and roof, so a repeated sheet counts twice.
    min_thickness_m: the cut-off, as true thickness.
    """

    polygon: str | None
    block: int | None
    min_thickness_m: float
    volume_m3: float
    area_m2: float
    mean_vertical_thickness_m: float
    mean_true_thickness_m: float


def reserves(prisms: Prisms, polygons: Mapping[str, shapely.Geometry], min_thickness: float = 0.0) -> list[Reserve]:
    """The whole unit first. Then, for it and each polygon, without and with the cut-off: the total and each block."""
    origin = prisms.xy.min(0)
    corners = np.dstack([prisms.xy[prisms.triangles] - origin, prisms.roof - prisms.floor])
    # A wedge against a fault has a roof or a floor but not both.
    sheets = 1 - (prisms.floor_on_fault.astype(float) + prisms.roof_on_fault) / 2
    stretch = slope_factors(prisms)
    blocks = int(prisms.block.max(initial=0)) + 1
    rows = []
    for name, polygon in [(None, None), *polygons.items()]:
        for cutoff in sorted({0.0, min_thickness}):
            pieces, prism = _thicker_than(corners, cutoff * stretch)
            area, thickness = _inside(pieces, polygon and shapely.transform(polygon, lambda xy: xy - origin))
            measures = (area * thickness, area * sheets[prism], area * sheets[prism] * stretch[prism])
            sums = np.array([np.bincount(prisms.block[prism], measure, blocks) for measure in measures])
            by_block = {block + 1: sums[:, block] for block in range(blocks) if blocks > 1 and sums[0, block] > 0}
            for block, (volume, plan, sloping) in [(None, sums.sum(1)), *by_block.items()]:
                means = (float(volume / size) if size else 0.0 for size in (plan, sloping))
                rows.append(Reserve(name, block, cutoff, float(volume), float(plan), *means))
    return rows


def slope_factors(prisms: Prisms) -> Floats:
    """Return each prism's sloping area over its plan area, which is also its vertical over its true thickness."""
    bedding = np.where(prisms.floor_on_fault[:, None], prisms.roof, prisms.floor)
    corners = np.dstack([prisms.xy[prisms.triangles], bedding])
    edges = corners[:, 1:] - corners[:, :1]
    normal = np.cross(edges[:, 0], edges[:, 1])
    return np.maximum(np.linalg.norm(normal, axis=1) / np.maximum(np.abs(normal[:, 2]), 1e-12), 1)


def _thicker_than(corners: Floats, least: Floats) -> tuple[Floats, Ints]:
    """The parts of triangles (n, 3, x y thickness) that reach a thickness, as triangles, and where each came from."""
    enough = corners[:, :, 2] >= least[:, None]
    count = enough.sum(1)
    cut = np.flatnonzero(count % 3)
    # Each cut triangle is turned so that its odd corner comes first.
    odd = (enough[cut] == (count[cut] == 1)[:, None]).argmax(1)
    a, b, c = (corners[cut, (odd + step) % 3] for step in range(3))
    ab, ac = (a + (end - a) * ((least[cut] - a[:, 2]) / (end[:, 2] - a[:, 2]))[:, None] for end in (b, c))
    tip = count[cut] == 1
    pieces = [
        np.stack(part, axis=1)[rows] for part, rows in (((a, ab, ac), tip), ((ab, b, c), ~tip), ((ab, c, ac), ~tip))
    ]
    return np.vstack([corners[count == 3], *pieces]), np.r_[np.flatnonzero(count == 3), cut[tip], cut[~tip], cut[~tip]]


def _inside(pieces: Floats, polygon: shapely.Geometry | None) -> tuple[Floats, Floats]:
    """Per triangle its area within the polygon, and the mean thickness there, which is that at the centroid."""
    a, b, c = pieces.transpose(1, 0, 2)
    area, centre = cross(b - a, c - a) / 2, (a + b + c) / 3
    if polygon is None or not len(pieces):
        return area, centre[:, 2]
    radius = np.linalg.norm((pieces - centre[:, None])[:, :, :2], axis=2).max()
    rim = np.flatnonzero(shapely.intersects_xy(polygon.boundary.buffer(1.1 * radius), *centre[:, :2].T) & (area > 1e-9))
    common = shapely.intersection(shapely.polygons(pieces[rim, :, :2]), polygon)
    inner = area * shapely.intersects_xy(polygon, *centre[:, :2].T)
    inner[rim] = shapely.area(common)
    met, thickness = rim[inner[rim] > 0], centre[:, 2].copy()
    middle = shapely.get_coordinates(shapely.centroid(common[inner[rim] > 0]))
    spokes = pieces[met, :, :2] - middle[:, None]
    weights = cross(np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1))
    thickness[met] = (weights * pieces[met, :, 2]).sum(1) / weights.sum(1)
    return inner, thickness

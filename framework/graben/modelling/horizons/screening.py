"""Finding the picks that contradict the faults."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE, polylines
from graben.structure.faults.heights import nearest_on_wall
from graben.structure.faults.stacking import Stacking
from graben_interfaces import FOOT, HANGING, Fault, Floats, Ints, Sites

# A pick is level with a wall if it lies within this share of the throw of that wall's cut-off.
_LEVEL = 0.25
_LEVEL_AT_REVERSE_FAULT = 0.15
_LEAST_THROW = 0.25  # of the fault's largest; nearer a tip the two walls are too alike to tell apart


@dataclass(frozen=True)
class LeftOut:
    """A pick that the horizon does not pass through. `index` counts within the picks as given."""

    index: int
    label: str
    x: float
    y: float
    z: float
    reason: str


def on_wrong_wall(stacking: Stacking, sites: Sites, z: Floats) -> tuple[Ints, Ints]:
    """Picks close beside a fault that are level with its other wall, and that fault.

    Close means within half the throw of the polygon, so the horizon would have to climb a cliff to reach them.
    """
    network = stacking.network
    largest_throws = np.array([np.abs(np.nan_to_num(fault.offset)).max() for fault in network])
    picks, faults = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    if not largest_throws.any():
        return picks[0], faults[0]
    beside, nearest = _beside_faults(stacking, sites, reach=largest_throws.max() / 2)
    outlines = shapely.STRtree([shapely.LineString(ring) for ring in stacking.outlines])

    for index in np.unique(nearest[largest_throws[nearest] > 0]):
        fault, rows = network[index], beside[nearest == index]
        xyz = np.c_[sites.xy[rows], z[rows]]
        rows = rows[_level_with_other_wall(fault, outlines.geometries[index], xyz, largest_throws[index])]
        # Near a second fault, the pick may rightly belong to a third block.
        reach = 2 * (largest_throws[index] + fault.heave.max())
        near_a_fault, _ = outlines.query(shapely.points(sites.xy[rows]), "dwithin", reach)
        rows = rows[np.bincount(near_a_fault, minlength=len(rows)) == 1]
        picks.append(rows)
        faults.append(np.full(len(rows), index))
    return np.concatenate(picks), np.concatenate(faults)


def _beside_faults(stacking: Stacking, sites: Sites, reach: float) -> tuple[Ints, Ints]:
    """The sites outside all polygons that may lie within `reach` of one, and the fault with the nearest vertex."""
    outlines = stacking.outlines
    longest_step = max(polylines.norm(np.diff(ring, axis=0)).max() for ring in outlines)
    vertices = KDTree(np.vstack(outlines))
    distance, vertex = vertices.query(sites.xy, distance_upper_bound=reach + longest_step / 2, workers=-1)
    beside = np.flatnonzero(np.isfinite(distance) & (sites.faults[:, 0] < 0))
    fault_of_vertex = np.repeat(np.arange(len(outlines)), [len(ring) for ring in outlines])
    return beside, fault_of_vertex[vertex[beside]]


def _level_with_other_wall(fault: Fault, outline: shapely.Geometry, xyz: Floats, largest_throw: float) -> Ints:
    """Those of some picks that lie close to one side of a fault, at the level of the other."""
    hanging, foot = (nearest_on_wall(fault, wall, xyz)[1] for wall in (HANGING, FOOT))
    throw = np.abs(hanging - foot)
    off_hanging, off_foot = np.abs(xyz[:, 2] - [hanging, foot]) / np.maximum(throw, TOLERANCE)
    limit = _LEVEL_AT_REVERSE_FAULT if fault.kind == "reverse" else _LEVEL
    wall_by_level = np.where(off_hanging < off_foot, HANGING, FOOT)

    # The cheap tests come first, since a dense survey has very many picks beside each fault.
    rows = np.flatnonzero((np.minimum(off_hanging, off_foot) < limit) & (throw > _LEAST_THROW * largest_throw))
    rows = rows[polylines.rough_side(fault.trace, xyz[rows]) * wall_by_level[rows] < 0]
    rows = rows[shapely.dwithin(outline, shapely.points(xyz[rows, :2]), throw[rows] / 2)]
    return rows[polylines.signed_distance(fault.trace, xyz[rows]) * wall_by_level[rows] < 0]

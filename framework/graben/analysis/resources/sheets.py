"""What faults mean for a statement: throws, stand-offs, and sheets that have their own qualities and holes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.verticals import elevations
from graben_interfaces import Fault, Floats, Mesh

_FADING = 2.0  # heaves from a cut-off line at which the shift has died out; any value over 0.5 keeps points in order


def with_elevations(faults: Sequence[Fault], floor: Mesh) -> tuple[Fault, ...]:
    """Return the faults with the missing elevations of their cut-off lines read from a seam's floor.

    Where the seam is absent they stay unknown.
    """
    lines = [line.copy() for fault in faults for line in (fault.hanging, fault.foot)]
    if all(np.isfinite(line).all() for line in lines):
        return tuple(faults)
    met = iter(elevations(floor, np.vstack(lines)[:, :2]))
    filled = []
    for fault, hanging, foot in zip(faults, lines[::2], lines[1::2], strict=True):
        # Over an overlap or a vertical fault, the floor is met twice.
        sheets = (-1, 0) if fault.kind == "reverse" else (0, -1)
        for line, sheet in zip((hanging, foot), sheets, strict=True):
            found = [z[sheet] if len(z) else np.nan for z in (next(met) for _ in line)]
            line[:, 2] = np.where(np.isnan(line[:, 2]), found, line[:, 2])
        filled.append(replace(fault, hanging=hanging, foot=foot))
    return tuple(filled)


def largest_throw(fault: Fault) -> float:
    return float(np.nan_to_num(np.abs(fault.offset)).max())


def stand_off(fault: Fault, width: float) -> shapely.Geometry:
    """Return the area within a width of a fault's gap or overlap in plan."""
    outline = np.vstack([fault.hanging, fault.foot[::-1], fault.hanging[:1]])[:, :2]
    inside = shapely.make_valid(shapely.Polygon(outline), method="structure", keep_collapsed=False)
    return shapely.union(shapely.LineString(outline).buffer(width, quad_segs=8), inside)


def unstacked(faults: Sequence[Fault], xyz: Floats) -> Floats:
    """Return plan positions of points in a seam, with each wall of every reverse fault moved back by half the heave.

    The two cut-off lines then meet on the fault's trace, and no coal lies over other coal of the same seam.
    """
    xy = xyz[:, :2].copy()
    for fault in faults:
        if fault.kind == "reverse":
            reach = (_FADING + 0.5) * fault.heave.max()
            (west, south), (east, north) = fault.trace.min(0) - reach, fault.trace.max(0) + reach
            x, y = xyz[:, 0], xyz[:, 1]
            near = np.flatnonzero((x > west) & (x < east) & (y > south) & (y < north))
            xy[near] += _shifts(fault, xyz[near])
    return xy


def _shifts(fault: Fault, xyz: Floats) -> Floats:
    along = polylines.project(fault.trace, xyz)
    index = np.interp(along, polylines.stations(fault.trace), np.arange(len(fault.trace)))
    hanging, foot = polylines.at_index(fault.hanging, index), polylines.at_index(fault.foot, index)
    middle, down_dip = (hanging + foot) / 2, polylines.unit(foot - hanging)
    half_heave = np.maximum(polylines.norm(foot - hanging) / 2, TOLERANCE)
    away = xyz[:, :2] - middle[:, :2]
    across = np.copysign(polylines.norm(away), (away * down_dip).sum(1))

    fault_plane = middle[:, 2] + across / half_heave * (foot[:, 2] - middle[:, 2])
    by_height = (np.abs(across) < 2 * half_heave) & np.isfinite(fault_plane)
    wall = np.where(np.where(by_height, xyz[:, 2] > fault_plane, across > 0), 1, -1)
    from_cutoff = wall * across + half_heave
    fading = np.clip(1 - from_cutoff / (2 * _FADING * half_heave), 0, 1)
    # The roof may overhang the floor's cut-off line, and must still end up on its own side.
    overhang = np.maximum(TOLERANCE - from_cutoff, 0)
    return down_dip * (wall * (half_heave * fading + overhang))[:, None]

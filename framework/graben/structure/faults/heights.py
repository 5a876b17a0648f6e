"""The fault surface between a fault's two cut-off lines, as the divide between its walls."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben_interfaces import FOOT, HANGING, Fault, Floats, Ints


def upper_wall(fault: Fault) -> int:
    """The wall that lies on top where the cut-off lines overlap in plan."""
    if fault.kind == "vertical":
        return HANGING if np.nansum(fault.offset) > 0 else FOOT
    return HANGING if fault.kind == "reverse" else FOOT


def nearest_on_wall(fault: Fault, wall: int, xy: Floats) -> tuple[Floats, Floats]:
    """The distance to, and the elevation of, the nearest vertex of a cut-off line that has one; NaN if none has."""
    line = fault.cutoff(wall)
    line = line[np.isfinite(line[:, 2])]
    if not len(line):
        return np.full(len(xy), np.nan), np.full(len(xy), np.nan)
    distance, vertex = KDTree(line[:, :2]).query(xy[:, :2])
    return distance, line[vertex, 2]


def side_of_surface(fault: Fault, xyz: Floats) -> Ints:
    """For points in the fault's polygon: 1 above the fault surface, -1 below it, 0 where an elevation is missing."""
    (to_hanging, hanging), (to_foot, foot) = (nearest_on_wall(fault, wall, xyz) for wall in (HANGING, FOOT))
    share = (to_foot + 1e-9) / (to_hanging + to_foot + 2e-9)
    # Held off the cut-offs, since each sheet comes as near the surface as it likes on the way to its own.
    surface = foot + np.clip(share, 0.1, 0.9) * (hanging - foot)
    return np.nan_to_num(np.sign(xyz[:, 2] - surface)).astype(np.int64)

"""The fault block that a point is in, from its position in space.

Here the faults of a `Sites` are indices among the model's faults, and a site has a wall of each whose zone it is in.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben.structure.fault_surfaces.labels import WallLabels
from graben.structure.fault_surfaces.placed import PlacedFault
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints, Sites


@dataclass(frozen=True, eq=False)
class Sides:
    """Pairs of a point and a fault near it, with the point's clearance from the fault and the doubt in that."""

    xyz: Floats
    point: Ints
    fault: Ints
    clearance: Floats
    doubt: Floats

    @property
    def wall(self) -> Ints:
        return np.where(self.clearance > 0, HANGING, FOOT)

    def sites(self) -> Sites:
        return Sites.labelled(self.xyz[:, :2], self.point, self.fault, self.wall)

    def within(self, deviations: float) -> Bools:
        """Per pair, whether the fault may pass through the point."""
        return np.abs(self.clearance) < deviations * self.doubt

    def near_a_fault(self, deviations: float) -> Bools:
        """Per point, whether any fault may pass through it."""
        return np.bincount(self.point, self.within(deviations), len(self.xyz)) > 0


def find_sides(faults: Sequence[PlacedFault], xyz: Floats) -> Sides:
    """Each pair of a point and a fault whose zone it is in. A fault that stops on another has no sides beyond it."""
    points: list[Ints] = [np.empty(0, np.int64)]
    indices: list[Ints] = [np.empty(0, np.int64)]
    clearances: list[Floats] = [np.empty(0)]
    doubts: list[Floats] = [np.empty(0)]
    for index, fault in enumerate(faults):
        rows = _rows_beside(fault, faults, xyz)
        if len(rows):
            points.append(rows)
            indices.append(np.full(len(rows), index))
            clearances.append(fault.clearance(xyz[rows]))
            doubts.append(fault.surface.doubt(xyz[rows]))
    return Sides(
        xyz,
        point=np.concatenate(points),
        fault=np.concatenate(indices),
        clearance=np.concatenate(clearances),
        doubt=np.concatenate(doubts),
    )


def _rows_beside(fault: PlacedFault, faults: Sequence[PlacedFault], xyz: Floats) -> Ints:
    """The points in a fault's zone that lie neither beyond its tips nor beyond a fault that it stops on."""
    rows = fault.in_zone(xyz)
    if not len(rows):
        return rows
    along = fault.surface.along(xyz[rows, :2])
    present = fault.beside(along)
    for end, near_end in zip(fault.ends, (along < 0.5, along >= 0.5), strict=True):
        if end.kind == "truncated" and near_end.any():
            present[near_end] &= faults[end.host].clearance(xyz[rows[near_end]]) * end.wall > 0
    return rows[present]


def with_wall(sites: Sites, fault: Ints | int, wall: int) -> Sites:
    """The same sites, each on the given wall of one fault."""
    fault = np.broadcast_to(fault, len(sites))
    site, slot = np.nonzero((sites.faults >= 0) & (sites.faults != fault[:, None]))
    labels = WallLabels(sites.xy)
    labels.add(site, fault=sites.faults[site, slot], wall=sites.walls[site, slot])
    labels.add(np.arange(len(sites)), fault=fault, wall=wall)
    return labels.sites()


def opposed(one: Sites, other: Sites) -> Bools:
    """Row by row, whether two sites lie on different walls of some fault."""
    same_fault = one.faults[:, :, None] == other.faults[:, None, :]
    return (same_fault & (one.walls[:, :, None] * other.walls[:, None, :] < 0)).any(axis=(1, 2))


def distinct(sites: Sites) -> tuple[Sites, Ints]:
    """Each different site once, and which of them each given site is."""
    keys = np.c_[sites.xy, (sites.faults + 1) * sites.walls]
    order = np.lexsort(keys.T[::-1])
    starts = np.diff(keys[order], axis=0, prepend=np.nan).any(1)
    which = np.empty(len(keys), np.int64)
    which[order] = np.cumsum(starts) - 1
    return sites[order[starts]], which

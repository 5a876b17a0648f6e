"""The fault blocks over each triangle of a plan."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from graben.core.geometry.runs import expand
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import distinct
from graben.structure.solids.corners import any_of_three
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints, Sites

BELOW, UPRIGHT, ABOVE = -1, 0, 1
"""Where a fault lies, seen from a block that it bounds."""


@dataclass(frozen=True, eq=False)
class DippingFaults:
    """Pairs of a cell and a fault below or above it, ordered by cell. The other fields are as in `Cells`."""

    cell: Ints
    fault: Ints
    wall: Ints
    lies: Ints
    level: Floats

    def __getitem__(self, pairs: Ints | Bools) -> DippingFaults:
        return DippingFaults(*(getattr(self, field.name)[pairs] for field in fields(self)))

    def leave_room_for(self, heights: Floats, margin: float = 0.0) -> Bools:
        """Per pair, whether a corner of `heights`, which are given per cell, lies on the cell's side of the fault."""
        return any_of_three((self.level - heights.take(self.cell, axis=0)) * self.lies[:, None] > margin)


@dataclass(frozen=True, eq=False)
class Cells:
    """A cell is the part of one fault block that lies over one plan triangle. Cells are ordered by triangle.

    Attributes
    ----------
    fault, wall, lies
        (n, k) each fault that bounds the cell, padded with -1; the cell's wall of it; and BELOW, UPRIGHT or ABOVE.
    level
        (n, k, 3) at the triangle's corners, the height of a dipping fault or the distance from an upright one.
    sites, corners
        Where the surfaces are needed, and (n, 3) which of those sites each corner is.
    """

    triangle: Ints
    fault: Ints
    wall: Ints
    lies: Ints
    level: Floats
    sites: Sites
    corners: Ints

    @cached_property
    def dipping(self) -> DippingFaults:
        cell, slot = np.nonzero((self.lies != UPRIGHT) & (self.fault >= 0))
        pair = cell, slot
        return DippingFaults(cell, self.fault[pair], self.wall[pair], self.lies[pair], self.level[pair])


@dataclass(frozen=True, eq=False)
class _Crossing:
    """One fault over the plan triangles of its zone. `beside` is False at corners that lie beyond a tip."""

    triangles: Ints
    beside: Bools
    level: dict[int, Floats]
    along: Floats


def find_cells(xy: Floats, triangles: Ints, faults: Sequence[PlacedFault], cutting: Collection[int]) -> Cells:
    """The cells that the faults with the indices `cutting` make."""
    middles = xy[triangles].mean(1)
    crossings = {index: _crossing(faults[index], xy, triangles, middles) for index in sorted(cutting)}
    depth = np.zeros(len(triangles), np.int64)
    for crossing in crossings.values():
        depth[crossing.triangles] += 1
    builder = _Builder(np.flatnonzero(depth), max(int(depth.max()), 1))
    for index in _hosts_first(faults, crossings):
        builder.divide(index, faults, crossings[index], middles)
    return builder.finished(xy, triangles, np.flatnonzero(depth == 0))


def _crossing(fault: PlacedFault, xy: Floats, triangles: Ints, middles: Floats) -> _Crossing:
    rows = fault.in_zone(middles)
    vertices, corner = np.unique(triangles[rows], return_inverse=True)
    corner = corner.reshape(-1, 3)
    along = fault.surface.along(xy[vertices])[corner]
    beside = fault.beside(along.ravel()).reshape(-1, 3)
    kept = beside.any(1)
    if fault.surface.upright:
        level = {wall: fault.across(xy[vertices], wall)[corner[kept]] for wall in (HANGING, FOOT)}
    else:
        level = dict.fromkeys((HANGING, FOOT), fault.height(xy[vertices])[corner[kept]])
    return _Crossing(rows[kept], beside[kept], level, along[kept].mean(1))


def _hosts_first(faults: Sequence[PlacedFault], indices: Collection[int]) -> list[int]:
    def generation(index: int, seen: frozenset[int]) -> int:
        hosts = [end.host for end in faults[index].ends if end.kind == "truncated" and end.host not in seen]
        return 1 + max((generation(host, seen | {index}) for host in hosts), default=0)

    return sorted(indices, key=lambda index: generation(index, frozenset()))


class _Builder:
    """The cells of the faulted triangles, divided by one fault after another."""

    def __init__(self, triangle: Ints, slots: int) -> None:
        self.triangle = triangle
        self.fault = np.full((len(triangle), slots), -1, np.int32)
        self.wall = np.zeros(self.fault.shape, np.int8)
        self.lies = np.zeros(self.fault.shape, np.int8)
        self.level = np.zeros((*self.fault.shape, 3))
        self.beside = np.zeros(self.level.shape, bool)

    def divide(self, index: int, faults: Sequence[PlacedFault], crossing: _Crossing, middles: Floats) -> None:
        fault = faults[index]
        cells = np.flatnonzero(np.isin(self.triangle, crossing.triangles))
        rows = np.searchsorted(crossing.triangles, self.triangle[cells])
        reached = ~self._beyond_host(fault, faults, cells, crossing.along[rows], middles)
        cells, rows = cells[reached], rows[reached]
        parts = []
        for wall in (HANGING, FOOT):
            if fault.surface.upright:
                lies = UPRIGHT
                exists = fault.across(middles[self.triangle[cells]], wall) * wall > 0
            else:
                lies = BELOW if wall == fault.surface.upper_wall else ABOVE
                exists = self._leaves_room(cells, crossing.level[wall][rows], lies)
            parts.append((cells[exists], rows[exists], wall, lies))
        others = np.delete(np.arange(len(self.triangle)), cells)
        self._keep(np.concatenate([others, *(part[0] for part in parts)]))
        start = len(others)
        for _, source, wall, lies in parts:
            new = start + np.arange(len(source))
            slot = (self.fault[new] >= 0).sum(1)
            self.fault[new, slot], self.wall[new, slot], self.lies[new, slot] = index, wall, lies
            self.level[new, slot], self.beside[new, slot] = crossing.level[wall][source], crossing.beside[source]
            start += len(source)

    def finished(self, xy: Floats, triangles: Ints, unfaulted: Ints) -> Cells:
        divided = len(self.triangle)
        # Unfaulted triangles join as cells that no fault bounds.
        triangle = np.r_[self.triangle, unfaulted]
        order = np.argsort(triangle, kind="stable")
        padding = ((0, len(unfaulted)), (0, 0))
        cell, slot, corner = np.nonzero(self.beside)
        labelled = Sites.labelled(
            xy[triangles[self.triangle].ravel()], 3 * cell + corner, self.fault[cell, slot], self.wall[cell, slot]
        )
        near_faults, site = distinct(labelled)
        plain, plain_site = np.unique(triangles[unfaulted], return_inverse=True)
        corners = np.vstack([site.reshape(divided, 3), len(near_faults) + plain_site.reshape(-1, 3)])
        return Cells(
            triangle[order],
            np.pad(self.fault, padding, constant_values=-1)[order],
            np.pad(self.wall, padding)[order],
            np.pad(self.lies, padding)[order],
            np.pad(self.level, (*padding, (0, 0)))[order],
            Sites.join([near_faults, Sites.plain(xy[plain])]),
            corners[order],
        )

    def _keep(self, cells: Ints) -> None:
        for name in ("triangle", "fault", "wall", "lies", "level", "beside"):
            setattr(self, name, getattr(self, name).take(cells, axis=0))

    def _leaves_room(self, cells: Ints, height: Floats, lies: int) -> Bools:
        """Whether anything can lie between the new fault and each that bounds the cell from the other side."""
        facing = (self.lies[cells] == -lies) & (self.fault[cells] >= 0)
        room = ((height[:, None] - self.level[cells]) * lies > 0).any(2)
        return np.asarray((room | ~facing).all(1))

    def _beyond_host(
        self, fault: PlacedFault, faults: Sequence[PlacedFault], cells: Ints, along: Floats, middles: Floats
    ) -> Bools:
        beyond = np.zeros(len(cells), bool)
        for end, near_end in zip(fault.ends, (along < 0.5, along >= 0.5), strict=True):
            if end.kind != "truncated":
                continue
            wall = (self.wall[cells] * (self.fault[cells] == end.host)).sum(1)
            # Outside the host's zone, the position in plan tells its wall.
            outside = np.flatnonzero(near_end & (wall == 0))
            centres = middles[self.triangle[cells[outside]]]
            wall[outside] = np.sign(faults[end.host].plan_side(centres))
            beyond |= near_end & (wall == -end.wall)
        return beyond


def cells_over(cells: Cells, triangles: Ints) -> tuple[Ints, Ints]:
    """Pairs of a place in the given list of plan triangles and a cell over that triangle."""
    counts = np.bincount(cells.triangle, minlength=triangles.max(initial=-1) + 1)
    first = (np.cumsum(counts) - counts)[triangles]
    place, step = expand(counts[triangles])
    return place, first[place] + step

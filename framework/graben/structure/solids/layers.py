"""The rock between lower and upper bounds, in every fault block."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from graben.structure.solids.cells import ABOVE, BELOW, Cells, DippingFaults, cells_over
from graben.structure.solids.corners import any_of_three, least_of_three, mean_of_three, most_of_three
from graben.structure.solids.refining import ZERO, Contours, RefinedPlan
from graben_interfaces import Bools, Floats, Ints

_FAULT_RANKS = 10_000  # the ranks of faults come after those of any number of surfaces


@dataclass(frozen=True)
class Layer:
    """What lies above all the `lower` surfaces and below all the `upper` ones. Each list starts with its own."""

    lower: tuple[int, ...]
    upper: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Bounds:
    """A layer in the cells where it may have some room.

    heights: (n, columns, 3) its lower surfaces, the faults below, its upper surfaces, and the faults above.
    lower: how many of the columns bound it from below. rank: (n, columns) a number for each surface and wall.
    """

    layer: Layer
    cell: Ints
    heights: Floats
    lower: int
    rank: Ints


def find_bounds(layer: Layer, cells: Cells, surfaces: Mapping[int, Floats], *, only_meeting: bool = False) -> Bounds:
    """`surfaces` holds each surface's elevations at `cells.sites`.

    With `only_meeting`, the cells in which no two bounds can meet are left out. They have no contours.
    """
    below, above = ([surfaces[index][cells.corners] for index in side] for side in (layer.lower, layer.upper))
    kept = np.ones(len(cells.triangle), bool)
    for floor, roof in product(below, above):
        kept &= any_of_three(roof > floor + ZERO)
    faults = cells.dipping
    needed = np.ones(len(faults.cell), bool)
    for lies, opposite, same in ((BELOW, above, below), (ABOVE, below, above)):
        for surface in opposite:
            kept[faults.cell[(faults.lies == lies) & ~faults.leave_room_for(surface, ZERO)]] = False
        for surface in same:  # a fault that lies wholly beyond a surface bounds nothing
            hidden = least_of_three((faults.level - surface.take(faults.cell, axis=0)) * lies) > ZERO
            needed &= ~(hidden & (faults.lies == lies))
    if only_meeting:
        kept &= _may_meet([*below, *above], faults[needed & kept[faults.cell]], len(kept))
    faults, cell = faults[needed & kept[faults.cell]], np.flatnonzero(kept)
    lower, lower_rank = _columns(layer.lower, below, faults[faults.lies == BELOW], cell, unused=-np.inf)
    upper, upper_rank = _columns(layer.upper, above, faults[faults.lies == ABOVE], cell, unused=np.inf)
    return Bounds(layer, cell, np.hstack([lower, upper]), lower.shape[1], np.hstack([lower_rank, upper_rank]))


def _may_meet(surfaces: Sequence[Floats], faults: DippingFaults, count: int) -> Bools:
    """Per cell, whether two faults bound it, or a surface crosses a fault or another surface in it."""

    def crosses(difference: Floats) -> Bools:
        return (least_of_three(difference) < 0) & (most_of_three(difference) > 0)

    meeting = np.bincount(faults.cell, minlength=count) > 1
    for surface in surfaces:
        meeting[faults.cell[crosses(faults.level - surface[faults.cell])]] = True
    for one, other in combinations(surfaces, 2):
        meeting |= crosses(one - other)
    return meeting


def _columns(
    indices: Sequence[int], surfaces: Sequence[Floats], faults: DippingFaults, cell: Ints, unused: float
) -> tuple[Floats, Ints]:
    """The heights and ranks of one side's surfaces and then its faults, in the chosen cells."""
    column = len(indices) + np.arange(len(faults.cell)) - np.searchsorted(faults.cell, faults.cell)
    shape = len(cell), column.max(initial=len(indices) - 1) + 1
    heights, rank = np.full((*shape, 3), unused), np.zeros(shape, np.int64)
    for place, (index, surface) in enumerate(zip(indices, surfaces, strict=True)):
        heights[:, place], rank[:, place] = surface.take(cell, axis=0), index
    row = np.searchsorted(cell, faults.cell)
    heights[row, column] = faults.level
    rank[row, column] = _FAULT_RANKS + 2 * faults.fault.astype(np.int64) + (faults.wall > 0)
    return heights, rank


def find_contours(bounds: Bounds, cells: Cells) -> list[Contours]:
    """The lines along which one bound of the layer gives way to another, or the layer ends."""
    heights, lower = bounds.heights, bounds.lower
    lowest, highest = least_of_three(heights), most_of_three(heights)
    # A bound that is nowhere the nearest in a triangle shapes nothing there.
    binding = (
        np.isfinite(lowest)
        & np.c_[
            highest[:, :lower] >= lowest[:, :lower].max(1, keepdims=True, initial=-np.inf),
            lowest[:, lower:] <= highest[:, lower:].min(1, keepdims=True, initial=np.inf),
        ]
    )
    found = []
    for one, other in combinations(np.flatnonzero(binding.any(0)).tolist(), 2):
        overlap = (lowest[:, one] < highest[:, other]) & (lowest[:, other] < highest[:, one])
        rows = np.flatnonzero(binding[:, one] & binding[:, other] & overlap)
        difference = heights[rows, one] - heights[rows, other]
        crosses = (difference.min(1) < -ZERO) & (difference.max(1) > ZERO)
        rows, difference = rows[crosses], difference[crosses]
        shaping = _on_the_outside(heights[rows], difference, one, lower)
        rows, ranks = rows[shaping], np.sort(bounds.rank[rows[shaping]][:, [one, other]], axis=1)
        found.append(Contours(cells.triangle[bounds.cell[rows]], difference[shaping], ranks[:, 1] << 20 | ranks[:, 0]))
    return found


def _on_the_outside(heights: Floats, difference: Floats, column: int, lower: int) -> Bools:
    """Whether some of the line where two bounds meet is hidden by no third."""
    ahead = np.roll(difference, -1, axis=1)
    on_edge = (difference * ahead <= 0) & (difference != ahead)
    share = np.divide(difference, difference - ahead, out=np.zeros(difference.shape), where=on_edge)[:, None]
    with np.errstate(invalid="ignore"):  # the unused columns are infinite
        at_ends = heights + share * (np.roll(heights, -1, axis=2) - heights)
        over = at_ends - at_ends[:, column, None]
    hides = np.concatenate([over[:, :lower] > ZERO, over[:, lower:] < -ZERO], axis=1)
    return ~(hides | ~on_edge[:, None]).all(2).any(1)


@dataclass(frozen=True, eq=False)
class Pieces:
    """A layer over the triangles of a refined plan: one piece per triangle and fault block in which it has room.

    bottom, top: (n, 3) elevations. bottom_fault, top_fault: the fault that bounds it there, or -1 for a surface.
    """

    plan: RefinedPlan
    cell: Ints
    bottom: Floats
    top: Floats
    bottom_fault: Ints
    top_fault: Ints

    def at_corners(self, values: Floats) -> Floats:
        """Values that are given per cell at its triangle's corners, at the corners of the pieces."""
        return np.einsum("nij,nj->ni", self.plan.weights, values.take(self.cell, axis=0))


def find_pieces(bounds: Bounds, cells: Cells, plan: RefinedPlan) -> Pieces:
    piece, cell = cells_over(cells, plan.parent)
    row = np.full(len(cells.triangle), -1)
    row[bounds.cell] = np.arange(len(bounds.cell))
    piece, cell = piece[row[cell] >= 0], cell[row[cell] >= 0]
    rows, weights, lower = row[cell], plan.weights.take(piece, axis=0), bounds.lower
    bottom, bottom_column, bottom_middle = _envelope(weights, bounds.heights[:, :lower], rows, BELOW)
    top, top_column, top_middle = _envelope(weights, bounds.heights[:, lower:], rows, ABOVE)
    kept = np.flatnonzero(top_middle - bottom_middle > ZERO)

    def fault_in(column: Ints) -> Ints:
        return np.maximum((bounds.rank[rows[kept], column[kept]] - _FAULT_RANKS) // 2, -1)

    faults = fault_in(bottom_column), fault_in(lower + top_column)
    return Pieces(plan[piece[kept]], cell[kept], bottom.take(kept, axis=0), top.take(kept, axis=0), *faults)


def _envelope(weights: Floats, heights: Floats, rows: Ints, lies: int) -> tuple[Floats, Ints, Floats]:
    """The nearest of the bounds on one side at each corner, which one that is in the middle, and its height there.

    `rows` gives each piece's row of `heights`, whose first column is a surface.
    """
    nearest = lies * np.einsum("nij,nj->ni", weights, heights[rows, 0])
    middle, chosen = mean_of_three(nearest), np.zeros(len(weights), np.int64)
    for column in range(1, heights.shape[1]):
        own = np.flatnonzero(np.isfinite(heights[:, column, 0])[rows])
        corners = lies * np.einsum("nij,nj->ni", weights[own], heights[rows[own], column])
        nearest[own] = np.minimum(nearest[own], corners)
        nearer = mean_of_three(corners) < middle[own] - ZERO / 100
        chosen[own[nearer]], middle[own[nearer]] = column, mean_of_three(corners[nearer])
    return lies * nearest, chosen, lies * middle

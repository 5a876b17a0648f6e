"""The rock between lower and upper bounds, in every fault block."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from graben.structure.solids.cells import ABOVE, BELOW, Cells, cells_over
from graben.structure.solids.refining import ZERO, Contours, RefinedPlan
from graben_interfaces import Bools, Floats, Ints

_FAULT_RANKS = 1000  # the ranks of faults come after those of any number of surfaces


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


def find_bounds(layer: Layer, cells: Cells, surfaces: Mapping[int, Floats]) -> Bounds:
    """`surfaces` holds each surface's elevations at `cells.sites`."""
    below, above = ([surfaces[index][cells.corners][:, None] for index in side] for side in (layer.lower, layer.upper))
    heights = np.concatenate([*below, cells.bounds(BELOW), *above, cells.bounds(ABOVE)], axis=1)
    lower = len(below) + cells.fault.shape[1]
    roomy = np.ones(len(heights), bool)
    for column in range(lower):
        roomy &= (heights[:, lower:] > heights[:, column, None] + ZERO).any(2).all(1)
    of_faults = _FAULT_RANKS + 2 * cells.fault[roomy].astype(np.int64) + (cells.wall[roomy] > 0)
    own = [
        np.broadcast_to(np.array(side, np.int64), (len(of_faults), len(side))) for side in (layer.lower, layer.upper)
    ]
    return Bounds(
        layer, np.flatnonzero(roomy), heights[roomy], lower, np.hstack([own[0], of_faults, own[1], of_faults])
    )


def find_contours(bounds: Bounds, cells: Cells) -> list[Contours]:
    """The lines along which one bound of the layer gives way to another, or the layer ends."""
    heights, lower = bounds.heights, bounds.lower
    lowest, highest = heights.min(2), heights.max(2)
    # A bound that is nowhere the nearest in a triangle shapes nothing there.
    binding = (
        np.isfinite(lowest)
        & np.c_[
            highest[:, :lower] >= lowest[:, :lower].max(1, keepdims=True),
            lowest[:, lower:] <= highest[:, lower:].min(1, keepdims=True),
        ]
    )
    found = []
    for one, other in combinations(np.flatnonzero(binding.any(0)), 2):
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
        return np.einsum("nij,nj->ni", self.plan.weights, values[self.cell])


def find_pieces(bounds: Bounds, cells: Cells, plan: RefinedPlan) -> Pieces:
    piece, cell = cells_over(cells, plan.parent)
    row = np.full(len(cells.triangle), -1)
    row[bounds.cell] = np.arange(len(bounds.cell))
    piece, cell = piece[row[cell] >= 0], cell[row[cell] >= 0]
    weights, heights = plan.weights[piece], bounds.heights[row[cell]]
    bottom, bottom_column, bottom_middle = _envelope(weights, heights[:, : bounds.lower], BELOW)
    top, top_column, top_middle = _envelope(weights, heights[:, bounds.lower :], ABOVE)
    kept = np.flatnonzero(top_middle - bottom_middle > ZERO)

    def fault_in(column: Ints, surfaces: int) -> Ints:
        slot = column[kept] - surfaces
        return np.where(slot >= 0, cells.fault[cell[kept], np.maximum(slot, 0)], -1)

    faults = fault_in(bottom_column, len(bounds.layer.lower)), fault_in(top_column, len(bounds.layer.upper))
    return Pieces(plan[piece[kept]], cell[kept], bottom[kept], top[kept], *faults)


def _envelope(weights: Floats, heights: Floats, lies: int) -> tuple[Floats, Ints, Floats]:
    """The nearest of the bounds on one side at each corner, which one that is in the middle, and its height there."""
    nearest, middle = np.full((len(weights), 3), np.inf), np.full(len(weights), np.inf)
    chosen = np.zeros(len(weights), np.int64)
    for column in range(heights.shape[1]):
        rows = np.flatnonzero(np.isfinite(heights[:, column, 0]))
        corners = lies * np.einsum("nij,nj->ni", weights[rows], heights[rows, column])
        nearest[rows] = np.minimum(nearest[rows], corners)
        nearer = corners.mean(1) < middle[rows] - ZERO / 100
        chosen[rows[nearer]], middle[rows[nearer]] = column, corners[nearer].mean(1)
    return lies * nearest, chosen, lies * middle

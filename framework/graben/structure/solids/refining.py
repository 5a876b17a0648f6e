"""Splitting a plan's triangles along the lines where linear functions change sign."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.runs import edge_keys, expand
from graben.structure.solids.corners import any_of_three
from graben_interfaces import Bools, Floats, Ints

ZERO = 1e-6
"""Metres of height. A difference no larger than this has no sign."""

_MOST_ROUNDS = 60  # each settles at least one line in every triangle; real models take under twenty
_NEXT = [1, 2, 0]


@dataclass(frozen=True, eq=False)
class Contours:
    """Lines to split along, each the zero of a function that is given at the corners of one plan triangle.

    rank: the same for the pieces of one line. Lines of lower rank are split along first.
    """

    triangle: Ints
    values: Floats
    rank: Ints

    @classmethod
    def join(cls, parts: list[Contours]) -> Contours:
        return cls(
            np.concatenate([np.empty(0, np.int64), *(part.triangle for part in parts)]),
            np.vstack([np.empty((0, 3)), *(part.values for part in parts)]),
            np.concatenate([np.empty(0, np.int64), *(part.rank for part in parts)]),
        )


@dataclass(frozen=True, eq=False)
class RefinedPlan:
    """A finer plan without hanging nodes.

    parent: the original triangle that each lies in. weights: (n, 3, 3) each corner's share of the parent's corners.
    """

    xy: Floats
    triangles: Ints
    parent: Ints
    weights: Floats

    def __getitem__(self, rows: Ints) -> RefinedPlan:
        return RefinedPlan(
            self.xy, self.triangles.take(rows, axis=0), self.parent[rows], self.weights.take(rows, axis=0)
        )


def refine(xy: Floats, triangles: Ints, contours: Contours) -> RefinedPlan:
    """Every contour becomes a chain of edges, except where it passes within a millimetre of a vertex."""
    whole = RefinedPlan(xy, triangles, np.arange(len(triangles)), np.broadcast_to(np.eye(3), (len(triangles), 3, 3)))
    edges = edge_keys(triangles, triangles[:, _NEXT])
    touched = any_of_three(_among(edges, np.unique(edges[contours.triangle]))[0])
    plan = whole[np.flatnonzero(touched)]
    piece: Ints = np.searchsorted(plan.parent, contours.triangle)
    contour: Ints = np.arange(len(contours.triangle))
    for _ in range(_MOST_ROUNDS):
        values = np.einsum("nij,nj->ni", plan.weights[piece], contours.values[contour])
        share = _crossing_shares(plan.xy[plan.triangles[piece]], values)
        pending = any_of_three(np.isfinite(share))
        if not pending.any():
            break
        piece, contour, share = piece[pending], contour[pending], share[pending]
        plan, origin = _split(plan, *_edges_to_split(plan, piece, contours.rank[contour], share))
        piece, contour = _handed_down(origin, piece, contour)
    rest = np.flatnonzero(~touched)
    return RefinedPlan(
        plan.xy,
        np.vstack([triangles[rest], plan.triangles]),
        np.r_[rest, plan.parent],
        np.concatenate([whole.weights[: len(rest)], plan.weights]),
    )


def _among(edges: Ints, keys: Ints) -> tuple[Bools, Ints]:
    """Whether each edge is among the sorted keys, and where."""
    place = np.searchsorted(keys, edges)
    return np.append(keys, -1)[place] == edges, place


def _crossing_shares(corners: Floats, values: Floats) -> Floats:
    """How far along each edge, from its corner to the next, the values pass zero; NaN where they do not."""
    ahead = values[:, _NEXT]
    crosses = (np.minimum(values, ahead) < -ZERO) & (np.maximum(values, ahead) > ZERO)
    share = np.divide(values, values - ahead, out=np.full(values.shape, np.nan), where=crosses)
    length = polylines.norm(corners[:, _NEXT] - corners)
    return np.where(np.minimum(share, 1 - share) * length > TOLERANCE, share, np.nan)


def _edges_to_split(plan: RefinedPlan, piece: Ints, rank: Ints, share: Floats) -> tuple[Ints, Floats]:
    """The sorted keys of the edges that each triangle's first contour crosses, and how far from the lower vertex."""
    by_rank = np.argsort(rank, kind="stable")
    first = np.sort(np.unique(piece[by_rank], return_index=True)[1])
    row, edge = np.nonzero(np.isfinite(share[by_rank[first]]))
    row = by_rank[first][row]
    tail, head = plan.triangles[piece[row], edge], plan.triangles[piece[row], (edge + 1) % 3]
    keys, chosen = np.unique(edge_keys(tail, head), return_index=True)
    return keys, np.where(tail < head, share[row, edge], 1 - share[row, edge])[chosen]


def _split(plan: RefinedPlan, keys: Ints, shares: Floats) -> tuple[RefinedPlan, Ints]:
    """The plan with a vertex on each of these edges, and the triangle of the old plan that each new one is part of."""
    low, high = plan.xy[keys >> 32], plan.xy[keys & 0xFFFFFFFF]
    xy = np.vstack([plan.xy, low + shares[:, None] * (high - low)])
    triangles, weights, origin = plan.triangles.copy(), np.array(plan.weights), np.arange(len(plan.triangles))
    is_end = np.zeros(len(plan.xy), bool)
    is_end[keys >> 32] = True
    rows = np.flatnonzero(any_of_three(is_end[triangles]))
    while len(rows):
        edges = edge_keys(triangles[rows], triangles[rows][:, _NEXT])
        marked, place = _among(edges, keys)
        divided = any_of_three(marked)
        if not divided.any():
            break
        rows, place, start = rows[divided], place[divided], marked[divided].argmax(1)
        place, end = place[np.arange(len(rows)), start], (start + 1) % 3
        share = np.where(triangles[rows, start] < triangles[rows, end], shares[place], 1 - shares[place])
        middle = weights[rows, start] + share[:, None] * (weights[rows, end] - weights[rows, start])
        # Each triangle keeps the half at the start of the edge, and a copy of it takes the half at the end.
        copies = len(triangles) + np.arange(len(rows))
        triangles, weights = np.vstack([triangles, triangles[rows]]), np.concatenate([weights, weights[rows]])
        origin = np.r_[origin, origin[rows]]
        triangles[rows, end] = triangles[copies, start] = len(plan.xy) + place
        weights[rows, end] = weights[copies, start] = middle
        rows = np.r_[rows, copies]
    return RefinedPlan(xy, triangles, plan.parent[origin], weights), origin


def _handed_down(origin: Ints, piece: Ints, contour: Ints) -> tuple[Ints, Ints]:
    """Each contour paired with every part of the triangle that it crossed."""
    parts = np.argsort(origin, kind="stable")
    counts = np.bincount(origin)
    first = (np.cumsum(counts) - counts)[piece]
    pair, step = expand(counts[piece])
    return parts[first[pair] + step], contour[pair]

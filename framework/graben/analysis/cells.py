"""Upright prisms as the cells of a volume mesh, for programs that compute stress, gas or water flow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.polylines import cross
from graben.core.geometry.runs import expand
from graben_interfaces import Floats, Ints

_SAME_HEIGHT = 1e-5  # metres
_NO_AREA = 1e-9  # square metres


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells that fill some prisms and share their nodes.

    Attributes
    ----------
    nodes
        (n, 3) easting, northing and elevation.
    corners
        By shape, the nodes of each cell, in the order that `CellMesh` describes.
    prism
        The prism that each cell lies in, for the shapes one after the other.
    """

    nodes: Floats
    corners: dict[str, Ints]
    prism: Ints

    @property
    def centres(self) -> Floats:
        return np.vstack([self.nodes[corners].mean(1) for corners in self.corners.values()])


def fill_prisms(xy: Floats, floor: Floats, roof: Floats, *, tetrahedra: bool = False) -> Cells:
    """Return cells of positive volume for prisms with anticlockwise corners `xy` (n, 3, 2).

    A prism is one wedge, or a pyramid or tetrahedron where it thins to nothing. If a neighbour has a node part of
    the way up one of its edges, it is cut into tetrahedra through that node, so that no node hangs on an edge.
    """
    nodes, low, high = _nodes(xy, floor, roof)
    steps = high - low
    real = (steps > 0).any(1) & (cross(xy[:, 1] - xy[:, 0], xy[:, 2] - xy[:, 0]) > 2 * _NO_AREA)
    plain = real & (steps <= 1).all(1) & (not tetrahedra)
    wedges, pyramids = (np.flatnonzero(plain & (steps.sum(1) == edges)) for edges in (3, 2))
    others = np.setdiff1d(np.flatnonzero(real), np.r_[wedges, pyramids])
    owner, tetrahedron = _tetrahedra(low[others], high[others], nodes[:, 2])
    corners = {
        "wedge": np.c_[low[wedges], high[wedges]],
        "pyramid": _pyramids(low[pyramids], high[pyramids]),
        "tetrahedron": tetrahedron,
    }
    used = np.zeros(len(nodes), bool)
    for some in corners.values():
        used[some] = True
    renumbered = {shape: (np.cumsum(used) - 1)[some] for shape, some in corners.items() if len(some)}
    return Cells(nodes[used], renumbered, np.r_[wedges, pyramids, others[owner]])


def _nodes(xy: Floats, floor: Floats, roof: Floats) -> tuple[Floats, Ints, Ints]:
    """Return the distinct nodes, and those at the floor and roof. Up each vertical, their numbers rise by one."""
    points = np.vstack([np.c_[xy.reshape(-1, 2), z.ravel()] for z in (floor, roof)])
    order = np.lexsort(points.T[::-1])
    change = np.diff(points[order], axis=0, prepend=-np.inf)
    new = change[:, :2].any(1) | (change[:, 2] > _SAME_HEIGHT)
    number = np.empty(len(points), np.int64)
    number[order] = np.cumsum(new) - 1
    low, high = number.reshape(2, -1, 3)
    return points[order[new]], low, np.maximum(low, high)


def _pyramids(low: Ints, high: Ints) -> Ints:
    rows, apex = np.arange(len(low)), (high - low).argmin(1)
    left, right = (apex + 1) % 3, (apex + 2) % 3
    return np.c_[low[rows, right], low[rows, left], high[rows, left], high[rows, right], low[rows, apex]]


def _tetrahedra(low: Ints, high: Ints, z: Floats) -> tuple[Ints, Ints]:
    """Return each tetrahedron's prism and nodes. A triangle climbs from floor to roof, one corner at a time.

    The lowest next node goes first. Neighbours thus take the same order, and cut their common side alike.
    """
    edge, step = expand((high - low).ravel())
    reached = low.ravel()[edge] + step + 1
    order = np.lexsort((reached, z[reached], edge // 3))
    prism, corner, reached = edge[order] // 3, edge[order] % 3, reached[order]
    moves = np.eye(3, dtype=np.int64)[corner]
    before = np.cumsum(moves, axis=0) - moves
    triangle = low[prism] + before - before[np.searchsorted(prism, prism)]
    return prism, np.c_[triangle, reached]

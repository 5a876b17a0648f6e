"""Where vertical lines meet a mesh."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben.core.geometry import TOLERANCE
from graben.core.geometry.runs import expand
from graben_interfaces import Floats, Ints, Mesh

_SLACK = 1e-6  # how far outside a triangle a point may lie, in the unit of the positions
_NO_AREA = 1e-10
_PAIRS_AT_ONCE = 1_000_000


def locate(corners: Floats, xy: Floats) -> tuple[Ints, Ints, Floats]:
    """Each position over each of the (m, 3, 2) triangles that has an area: position, triangle, barycentric weights."""
    if not len(xy) or not len(corners):
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 3))
    position, triangle = _candidates(corners, xy)
    inside, weights = _Triangles(corners).containing(triangle, xy[position, 0], xy[position, 1])
    return position[inside], triangle[inside], weights


def locate_lattice(corners: Floats, shape: tuple[int, int]) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
    """Like `locate`, for the whole-numbered positions from 0 to below `shape`, in batches of bounded size.

    Each batch holds x, y, triangle and barycentric weights.
    """
    triangles, (a, b, c) = _Triangles(corners), corners.transpose(1, 0, 2)
    first = np.ceil(np.minimum(np.minimum(a, b), c) - _SLACK).clip(0).astype(np.int64)
    last = np.minimum(np.floor(np.maximum(np.maximum(a, b), c) + _SLACK).astype(np.int64), np.subtract(shape, 1))
    columns, rows = (last - first + 1).clip(0).T
    counts = columns * rows * triangles.have_area
    ends = np.cumsum(counts)
    for start in range(0, max(int(counts.sum()), 1), _PAIRS_AT_ONCE):
        owned = np.clip(ends - start, 0, _PAIRS_AT_ONCE) - np.clip(ends - counts - start, 0, _PAIRS_AT_ONCE)
        triangle = np.repeat(np.arange(len(counts)), owned)
        across, up = np.divmod(start + np.arange(len(triangle)) - (ends - counts)[triangle], rows[triangle])
        x, y = first[:, 0][triangle] + across, first[:, 1][triangle] + up
        inside, weights = triangles.containing(triangle, x, y)
        yield x[inside], y[inside], triangle[inside], weights


class _Triangles:
    """The one test of whether a point lies in a triangle."""

    def __init__(self, corners: Floats) -> None:
        self._x, self._y = corners[:, 0, 0].copy(), corners[:, 0, 1].copy()
        ux, uy, vx, vy = (corners[:, k, axis] - corners[:, 0, axis] for k in (1, 2) for axis in (0, 1))
        area = ux * vy - uy * vx
        self.have_area = np.abs(area) > _NO_AREA
        per_area = 1 / np.where(self.have_area, area, np.nan)
        self._to_second, self._to_third = (vy * per_area, -vx * per_area), (-uy * per_area, ux * per_area)
        # A weight is the distance from the opposite edge over the triangle's height above that edge.
        edges = (vx - ux, vy - uy), (vx, vy), (ux, uy)
        self._least = [-_SLACK * np.sqrt(dx * dx + dy * dy) * np.abs(per_area) for dx, dy in edges]

    def containing(self, triangle: Ints, x: Floats | Ints, y: Floats | Ints) -> tuple[Ints, Floats]:
        """Of pairs of a triangle and a point, the rows where the point lies in it, and their barycentric weights."""
        dx, dy = x - self._x[triangle], y - self._y[triangle]
        second, third = (dx * by_x[triangle] + dy * by_y[triangle] for by_x, by_y in (self._to_second, self._to_third))
        weights = 1 - second - third, second, third
        within = [weight >= least[triangle] for weight, least in zip(weights, self._least, strict=True)]
        inside = np.flatnonzero(within[0] & within[1] & within[2])
        return inside, np.array([weight[inside] for weight in weights]).T


def pierce(mesh: Mesh, xy: Floats) -> tuple[Ints, Ints, Floats]:
    """Each meeting of a vertical with a triangle that is not itself vertical: position, triangle, elevation."""
    position, triangle, weights = locate(mesh.vertices[:, :2][mesh.triangles], xy)
    return position, triangle, (weights * mesh.vertices[mesh.triangles[triangle], 2]).sum(1)


def elevations(mesh: Mesh, xy: Floats) -> list[Floats]:
    """Per position the distinct elevations of the mesh, lowest first."""
    position, _, z = pierce(mesh, xy)
    order = np.lexsort((z, position))
    position, z = position[order], z[order]
    distinct = (np.diff(position, prepend=-1) > 0) | (np.diff(z, prepend=-np.inf) > TOLERANCE)
    return np.split(z[distinct], np.searchsorted(position[distinct], np.arange(1, len(xy) + 1)))[:-1]


def _candidates(corners: Floats, xy: Floats) -> tuple[Ints, Ints]:
    """Pairs of a position and a triangle whose boxes share a square of a regular lattice."""
    a, b, c = corners.transpose(1, 0, 2)
    low = np.minimum(np.minimum(a, b), c) - _SLACK
    high = np.maximum(np.maximum(a, b), c) + _SLACK
    origin, top = low.min(0), high.max(0)
    size = np.sqrt((np.maximum(*(high - low).T) ** 2).mean())
    columns = int((top[1] - origin[1]) / size) + 1
    within = np.flatnonzero(((xy >= origin) & (xy <= top)).all(1))
    squares = ((xy[within] - origin) / size).astype(np.int64) @ (columns, 1)
    order = np.argsort(squares)
    first, last = (((edge - origin) / size).astype(np.int64) for edge in (low, high))
    triangle, step = expand(last[:, 0] - first[:, 0] + 1)
    strip = (first[triangle, 0] + step) * columns
    start = np.searchsorted(squares[order], strip + first[triangle, 1])
    stop = np.searchsorted(squares[order], strip + last[triangle, 1], side="right")
    run, place = expand(stop - start)
    return within[order[start[run] + place]], triangle[run]

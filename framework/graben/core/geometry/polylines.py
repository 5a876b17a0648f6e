"""Polylines as (n, 2) or (n, 3) arrays. Distances are measured in plan."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.core.geometry.runs import expand
from graben_interfaces import Floats, Ints

_PAIRS_AT_ONCE = 15_000
_LONG_LINE, _MANY_POINTS = 120, 2000  # beyond both, a tree is quicker than trying every segment
_PIECES_PER_SEGMENT, _CANDIDATES = 2, 6


def cross(first: Floats, second: Floats) -> Floats:
    """Positive where `second` points to the left of `first`."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def norm(vectors: Floats) -> Floats:
    return np.hypot(vectors[..., 0], vectors[..., 1])


def unit(vectors: Floats) -> Floats:
    return vectors[..., :2] / np.maximum(norm(vectors), 1e-300)[..., None]


def stations(line: Floats) -> Floats:
    """The distance along the line of each vertex."""
    return np.r_[0.0, np.cumsum(norm(np.diff(line, axis=0)))]


def length(line: Floats) -> float:
    return float(stations(line)[-1])


def without_repeats(line: Floats) -> Floats:
    return line[np.r_[True, norm(np.diff(line, axis=0)) > TOLERANCE]]


def at_index(line: Floats, index: Floats) -> Floats:
    """Points at fractional vertex numbers. At a vertex, a neighbour's missing z does not spread."""
    low = np.floor(index).astype(np.int64)
    share = (index - low)[:, None]
    high = np.where(share[:, 0] > 0, low + 1, low)
    return line[low] + share * (line[high] - line[low])


def at_distance(line: Floats, distance: Floats) -> Floats:
    return at_index(line, np.interp(distance, stations(line), np.arange(len(line))))


def project(line: Floats, points: Floats) -> Floats:
    """The distance along the line of the nearest place to each point."""
    if len(line) > _LONG_LINE and len(points) > _MANY_POINTS:
        return _project_many(line, points)
    along, (dx, dy) = stations(line), np.diff(line[:, :2], axis=0).T
    inverse, step = 1 / np.maximum(dx * dx + dy * dy, 1e-200), 1 + _PAIRS_AT_ONCE // len(line)
    index = np.empty(len(points))
    for start in range(0, len(points), step):
        x, y = (points[start : start + step, axis, None] - line[:-1, axis] for axis in (0, 1))
        shares = np.clip((x * dx + y * dy) * inverse, 0, 1)
        segments = ((x - shares * dx) ** 2 + (y - shares * dy) ** 2).argmin(axis=1)
        index[start : start + step] = segments + shares[np.arange(len(x)), segments]
    return np.interp(index, np.arange(len(line)), along)


def _project_many(line: Floats, points: Floats) -> Floats:
    """The same, trying only the nearest few of short and even pieces of the line."""
    line = densify(without_repeats(line[:, :2]), length(line) / (_PIECES_PER_SEGMENT * len(line)))
    along, steps = stations(line), np.diff(line, axis=0)
    pieces = KDTree(line[:-1] + steps / 2).query(points[:, :2], _CANDIDATES)[1]
    x, y = (points[:, axis, None] - line[pieces, axis] for axis in (0, 1))
    dx, dy = steps[pieces, 0], steps[pieces, 1]
    shares = np.clip((x * dx + y * dy) / (dx * dx + dy * dy), 0, 1)
    best = ((x - shares * dx) ** 2 + (y - shares * dy) ** 2).argmin(1)[:, None]
    return np.interp(np.take_along_axis(pieces + shares, best, 1)[:, 0], np.arange(len(line)), along)


def signed_distance(line: Floats, points: Floats) -> Floats:
    """The distance from the line, positive on its left."""
    return nearest(line, points)[0]


def nearest(line: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Each point's signed distance from the line, and the nearest place on the line."""
    along = project(line, points)
    step = 10 * TOLERANCE
    heading = at_distance(line, along + step) - at_distance(line, along - step)
    places = at_distance(line, along)
    away = points[:, :2] - places[:, :2]
    return np.copysign(norm(away), cross(heading, away)), places


def rough_side(line: Floats, points: Floats) -> Floats:
    """1 on the left and -1 on the right, by the nearest vertex: quick, but unsure very near a bend."""
    vertex = KDTree(line[:, :2]).query(points[:, :2])[1]
    return np.sign(cross(np.gradient(line, axis=0)[vertex], points[:, :2] - line[vertex, :2]))


def between(line: Floats, start: float, stop: float) -> Floats:
    """The vertices strictly between two distances along the line, in the order from `start` to `stop`."""
    along = stations(line)
    inner = line[(along > min(start, stop) + TOLERANCE) & (along < max(start, stop) - TOLERANCE)]
    return inner if start <= stop else inner[::-1]


def subdivisions(lengths: Floats, spacing: float) -> Floats:
    """Fractional vertex numbers that cut segments of these lengths into equal parts no longer than `spacing`."""
    parts = np.maximum(np.ceil(lengths / spacing - 1e-4), 1).astype(np.int64)
    segment, part = expand(parts)
    return np.r_[segment + part / parts[segment], len(lengths)]


def densify(line: Floats, spacing: float) -> Floats:
    return at_index(line, subdivisions(norm(np.diff(line, axis=0)), spacing))


def signed_area(ring: Floats) -> float:
    """Positive for a ring that runs anticlockwise."""
    local = ring[:, :2] - ring[0, :2]
    return float(cross(local, np.roll(local, -1, axis=0)).sum() / 2)


class PointSet:
    """Points prepared for testing against many rings."""

    def __init__(self, xy: Floats) -> None:
        self._order = np.argsort(xy[:, 1])
        self._x, self._y = xy[self._order, 0], xy[self._order, 1]

    def winding(self, ring: Floats) -> tuple[Ints, Ints]:
        """The points that the ring encloses, and how often it runs anticlockwise around each."""
        (west, south), (east, north) = ring[:, :2].min(0), ring[:, :2].max(0)
        first, last = np.searchsorted(self._y, [south, north])
        near = first + np.flatnonzero((self._x[first:last] > west) & (self._x[first:last] < east))
        x, y = self._x[near], self._y[near]
        start, end = ring[:, :2], np.roll(ring[:, :2], -1, axis=0)
        low, high = (np.searchsorted(y, side) for side in np.sort([start[:, 1], end[:, 1]], axis=0))
        edge, place = expand(high - low)
        point = low[edge] + place
        heading = (end - start)[edge]
        upward = np.sign(heading[:, 1])
        passes_east = upward * cross(heading, np.c_[x[point], y[point]] - start[edge]) > 0
        turns = np.bincount(point, upward * passes_east, len(near)).astype(np.int64)
        return self._order[near[turns != 0]], turns[turns != 0]

"""Where points lie relative to a line in plan, and how values on the line carry over to them."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.threads import in_threads
from graben_interfaces import Floats

_PARTS = 16  # a fixed split keeps sums the same on any number of threads
_FEWEST_PER_PART = 2000  # points; fewer are not worth a thread


def arc_lengths(line: Floats) -> Floats:
    return np.r_[0.0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]


def point_at(line: Floats, arc: float | Floats) -> Floats:
    arcs = arc_lengths(line)
    return np.stack([np.interp(arc, arcs, line[:, 0]), np.interp(arc, arcs, line[:, 1])], axis=-1)


def locate(line: Floats, xy: Floats) -> tuple[Floats, Floats]:
    """Per point the distance to the line, positive on its left, and the arc length of the nearest place on it.

    The side changes on the line and on the straight continuation of its ends.
    """
    return _locate(_segments(line), np.ascontiguousarray(xy))


def spread(line: Floats, xy: Floats) -> Floats:
    """(points, vertices) weights that carry values from the line's nearer parts to points around it.

    On the line this is linear interpolation. Unlike the value at the nearest place, it is continuous everywhere.
    """
    weights = np.zeros((len(xy), len(line)))
    _spread(_segments(line), np.ascontiguousarray(xy), weights)
    return weights


def spread_times(line: Floats, xy: Floats, values: Floats) -> Floats:
    """`spread(line, xy) @ values`, without the matrix."""
    result = np.zeros(len(xy))
    _spread_product(_segments(line), np.ascontiguousarray(xy), np.tile(values, (_PARTS, 1)), result, transposed=False)
    return result


def spread_transposed_times(line: Floats, xy: Floats, weights: Floats) -> Floats:
    """`weights @ spread(line, xy)`, without the matrix."""
    parts = np.zeros((_PARTS, len(line)))
    _spread_product(_segments(line), np.ascontiguousarray(xy), parts, np.ascontiguousarray(weights), transposed=True)
    return parts.sum(axis=0)


def _segments(line: Floats) -> Floats:
    """Rows: start x and y, step in x and y, inverse squared length, arc length at the start."""
    table = np.empty((6, len(line) - 1))
    table[:2], table[2:4] = line[:-1].T, (line[1:] - line[:-1]).T
    squared = table[2] ** 2 + table[3] ** 2
    table[4], table[5, 0], table[5, 1:] = 1 / squared, 0.0, np.sqrt(squared[:-1]).cumsum()
    return table


@kernel(fastmath=True, inner=True)
def _feet(segments: Floats, x: float, y: float, squared: Floats, shares: Floats) -> int:
    """Fill in the squared distance to each segment and the share of its length where it is met. Returns the nearest."""
    for k in range(segments.shape[1]):
        px, py, dx, dy = x - segments[0, k], y - segments[1, k], segments[2, k], segments[3, k]
        shares[k] = min(max((px * dx + py * dy) * segments[4, k], 0.0), 1.0)
        squared[k] = (px - shares[k] * dx) ** 2 + (py - shares[k] * dy) ** 2 + 1e-24
    nearest, least = 0, squared[0]
    for k in range(len(squared)):
        if squared[k] < least:
            nearest, least = k, squared[k]
    return nearest


@kernel(fastmath=True, inner=True)
def _weigh(segments: Floats, x: float, y: float, weights: Floats, shares: Floats) -> float:
    """Fill in each segment's weight, which is 0 from 1.41 times the least distance on. Returns their inverse sum."""
    reach, total = 2.0 * weights[_feet(segments, x, y, weights, shares)], 0.0
    for k in range(len(weights)):
        weights[k] = max(reach / weights[k] - 1.0, 0.0) ** 2
        total += weights[k]
    return 1.0 / total


@kernel()
def _locate(segments: Floats, xy: Floats) -> tuple[Floats, Floats]:
    count = segments.shape[1]
    distances, positions, squared, shares = np.empty(len(xy)), np.empty(len(xy)), np.empty(count), np.empty(count)
    for i in range(len(xy)):
        x, y = xy[i, 0], xy[i, 1]
        nearest = _feet(segments, x, y, squared, shares)
        # At a vertex, the two segments that meet there decide the side together.
        first = nearest - 1 if shares[nearest] == 0.0 and nearest > 0 else nearest
        last = nearest + 1 if shares[nearest] == 1.0 and nearest < count - 1 else nearest
        left = 0.0
        for k in range(first, last + 1):
            cross = segments[2, k] * (y - segments[1, k]) - segments[3, k] * (x - segments[0, k])
            left += cross * np.sqrt(segments[4, k])
        distances[i] = np.sqrt(squared[nearest]) * (1.0 if left >= 0 else -1.0)
        positions[i] = segments[5, nearest] + shares[nearest] / np.sqrt(segments[4, nearest])
    return distances, positions


@kernel()
def _spread(segments: Floats, xy: Floats, result: Floats) -> None:
    count = segments.shape[1]
    weights, shares = np.empty(count), np.empty(count)
    for i in range(len(xy)):
        norm = _weigh(segments, xy[i, 0], xy[i, 1], weights, shares)
        for k in range(count):
            result[i, k] += norm * weights[k] * (1.0 - shares[k])
            result[i, k + 1] = norm * weights[k] * shares[k]


def _spread_product(segments: Floats, xy: Floats, at_vertices: Floats, at_points: Floats, transposed: bool) -> None:
    """Each part of the points has its own row of `at_vertices`."""
    step = max(-(-len(xy) // _PARTS), _FEWEST_PER_PART)

    def add_part(part: int) -> None:
        rows = slice(part * step, (part + 1) * step)
        _spread_part(segments, xy[rows], at_vertices[part], at_points[rows], transposed)

    in_threads(add_part, range(-(-len(xy) // step)))


@kernel(fastmath=True)
def _spread_part(segments: Floats, xy: Floats, values: Floats, at_points: Floats, transposed: bool) -> None:
    count = segments.shape[1]
    weights, shares = np.empty(count), np.empty(count)
    for i in range(len(xy)):
        norm = _weigh(segments, xy[i, 0], xy[i, 1], weights, shares)
        if transposed:
            norm *= at_points[i]
            for k in range(count):
                values[k] += norm * weights[k] * (1.0 - shares[k])
            for k in range(count):
                values[k + 1] += norm * weights[k] * shares[k]
        else:
            total = 0.0
            for k in range(count):
                total += weights[k] * (values[k] + shares[k] * (values[k + 1] - values[k]))
            at_points[i] = norm * total

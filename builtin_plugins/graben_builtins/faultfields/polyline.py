"""Where points lie relative to a line in plan, and how values on the line carry over to them."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_interfaces import Floats


def arc_lengths(line: Floats) -> Floats:
    return np.r_[0.0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]


def point_at(line: Floats, arc: float | Floats) -> Floats:
    arcs = arc_lengths(line)
    return np.stack([np.interp(arc, arcs, line[:, 0]), np.interp(arc, arcs, line[:, 1])], axis=-1)


def locate(line: Floats, xy: Floats) -> tuple[Floats, Floats]:
    """Per point the distance to the line, positive on its left, and the arc length of the nearest place on it.

    The side changes on the line and on the straight continuation of its ends.
    """
    return _locate(np.ascontiguousarray(line), arc_lengths(line), np.ascontiguousarray(xy))


def spread(line: Floats, xy: Floats) -> Floats:
    """(points, vertices) weights that carry values from the line's nearer parts to points around it.

    On the line this is linear interpolation. Unlike the value at the nearest place, it is continuous everywhere.
    """
    return _spread(np.ascontiguousarray(line), np.ascontiguousarray(xy))


@kernel(inline=True)
def _foot(line: Floats, segment: int, x: float, y: float) -> tuple[float, float]:
    """The squared distance to a segment, and the share of its length at which that is reached."""
    dx, dy = line[segment + 1, 0] - line[segment, 0], line[segment + 1, 1] - line[segment, 1]
    px, py = x - line[segment, 0], y - line[segment, 1]
    share = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
    return (px - share * dx) ** 2 + (py - share * dy) ** 2, share


@kernel()
def _locate(line: Floats, arcs: Floats, xy: Floats) -> tuple[Floats, Floats]:
    distances, positions = np.empty(len(xy)), np.empty(len(xy))
    for i in range(len(xy)):
        x, y = xy[i, 0], xy[i, 1]
        least, nearest, at = np.inf, 0, 0.0
        for segment in range(len(line) - 1):
            squared, share = _foot(line, segment, x, y)
            if squared < least:
                least, nearest, at = squared, segment, share
        # At a vertex, the two segments that meet there decide the side together.
        first = nearest - 1 if at == 0.0 and nearest > 0 else nearest
        last = nearest + 1 if at == 1.0 and nearest < len(line) - 2 else nearest
        left = 0.0
        for k in range(first, last + 1):
            cross = (line[k, 0] - x) * (line[k + 1, 1] - y) - (line[k, 1] - y) * (line[k + 1, 0] - x)
            left += cross / (arcs[k + 1] - arcs[k])
        distances[i] = np.sqrt(least) if left >= 0 else -np.sqrt(least)
        positions[i] = arcs[nearest] + at * (arcs[nearest + 1] - arcs[nearest])
    return distances, positions


@kernel()
def _spread(line: Floats, xy: Floats) -> Floats:
    weights = np.zeros((len(xy), len(line)))
    squared, shares = np.empty(len(line) - 1), np.empty(len(line) - 1)
    for i in range(len(xy)):
        least = np.inf
        for k in range(len(squared)):
            squared[k], shares[k] = _foot(line, k, xy[i, 0], xy[i, 1])
            squared[k] += 1e-24
            least = min(least, squared[k])
        total = 0.0
        for k in range(len(squared)):
            weight = max(2.0 * least / squared[k] - 1.0, 0.0) ** 2
            weights[i, k] += weight * (1.0 - shares[k])
            weights[i, k + 1] += weight * shares[k]
            total += weight
        for k in range(len(line)):
            weights[i, k] /= total
    return weights

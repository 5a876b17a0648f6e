"""The double-layer potential of straight segments whose density is linear along each.

With w = u + iv the position in a frame where the segment runs from 0 to 1, and m its density continued linearly,
the potential is Im[m(w) log((w - 1) / w)] / 2 pi. It is higher by m on the left than on the right.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.elementary import atan2, log
from graben_builtins.jit import kernel
from graben_interfaces import Floats


@kernel(fastmath=True, inline=True)
def segment_potentials(ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """At the origin, the potentials of unit density at end a and at end b."""
    dx, dy = bx - ax, by - ay
    inverse = 1.0 / (dx * dx + dy * dy)
    cross = ax * by - ay * bx
    angle = atan2(cross, ax * bx + ay * by)
    ratio = 0.5 * log((bx * bx + by * by + 1e-30) / (ax * ax + ay * ay + 1e-30))
    at_b = (cross * ratio - (ax * dx + ay * dy) * angle) * inverse
    return (angle - at_b) * (0.5 / np.pi), at_b * (0.5 / np.pi)


def vertex_potentials(line: Floats, xy: Floats) -> Floats:
    """(points, vertices): the potential of a hat of density on each vertex of a line."""
    return _vertex_potentials(np.ascontiguousarray(line), xy[:, 0].copy(), xy[:, 1].copy()).T


@kernel(fastmath=True)
def _vertex_potentials(line: Floats, x: Floats, y: Floats) -> Floats:
    potentials = np.zeros((len(line), len(x)))
    for k in range(len(line) - 1):
        ax, ay, bx, by = line[k, 0], line[k, 1], line[k + 1, 0], line[k + 1, 1]
        start, end = potentials[k], potentials[k + 1]
        for i in range(len(x)):
            at_a, at_b = segment_potentials(ax - x[i], ay - y[i], bx - x[i], by - y[i])
            start[i] += at_a
            end[i] = at_b
    return potentials

"""Potentials of lines whose density is linear along each segment.

With w = u + iv the position in a frame where a segment runs from 0 to 1, and m its density continued linearly, the
double layer's potential is Im[m(w) log((w - 1) / w)] / 2 pi. It is higher by m on the left than on the right.
The single layer's is the integral of m log(distance) / 2 pi. It is continuous, and its slope across jumps by m.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from graben_builtins.faultfields.elementary import atan2, log
from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints


@dataclass(frozen=True, eq=False)
class Layer:
    """A line in plan. `densities`, (vertices, coefficients), gives its density from the coefficients of its block."""

    line: Floats
    densities: sparse.csr_array
    single: bool = False

    def columns(self, xy: Floats) -> Floats:
        line = np.ascontiguousarray(self.line)
        entries = self.densities.indptr.astype(np.int64), self.densities.indices.astype(np.int64), self.densities.data
        columns = np.zeros((self.densities.shape[1], len(xy)))
        _add_columns(line, self.single, *entries, xy[:, 0].copy(), xy[:, 1].copy(), columns)
        return columns.T


@kernel(fastmath=True, inner=True)
def segment_potentials(
    single: bool, start_x: float, start_y: float, end_x: float, end_y: float, x: Floats, y: Floats,
    of_start: Floats, of_end: Floats,
) -> None:  # fmt: skip
    """Fill in the potentials at points of unit density at either end."""
    dx, dy = end_x - start_x, end_y - start_y
    length = np.sqrt(dx * dx + dy * dy)
    inverse, turn = 1.0 / length**2, 0.5 / np.pi
    if single:
        for i in range(len(x)):
            ax, ay, bx, by = start_x - x[i], start_y - y[i], end_x - x[i], end_y - y[i]
            cross = ax * by - ay * bx
            u, v, angle = -(ax * dx + ay * dy) * inverse, cross * inverse, atan2(cross, ax * bx + ay * by)
            far = 0.5 * log(bx * bx + by * by + 1e-30)
            ratio = 0.5 * log((bx * bx + by * by + 1e-30) / (ax * ax + ay * ay + 1e-30))
            whole = far - u * ratio + v * angle - 1.0
            at_end = 0.5 * (far - (u * u - v * v) * ratio - u - 0.5) + u * v * angle
            of_start[i], of_end[i] = (whole - at_end) * length * turn, at_end * length * turn
    else:
        for i in range(len(x)):
            ax, ay, bx, by = start_x - x[i], start_y - y[i], end_x - x[i], end_y - y[i]
            cross = ax * by - ay * bx
            angle = atan2(cross, ax * bx + ay * by)
            ratio = 0.5 * log((bx * bx + by * by + 1e-30) / (ax * ax + ay * ay + 1e-30))
            at_end = (cross * ratio - (ax * dx + ay * dy) * angle) * inverse
            of_start[i], of_end[i] = (angle - at_end) * turn, at_end * turn


@kernel(fastmath=True)
def _add_columns(
    line: Floats, single: bool, starts: Ints, indices: Ints, gains: Floats, x: Floats, y: Floats, columns: Floats
) -> None:
    potentials = np.empty((2, len(x)))
    for k in range(len(line) - 1):
        segment_potentials(
            single, line[k, 0], line[k, 1], line[k + 1, 0], line[k + 1, 1], x, y, potentials[0], potentials[1]
        )
        for end in range(2):
            for entry in range(starts[k + end], starts[k + end + 1]):
                column, gain, potential = columns[indices[entry]], gains[entry], potentials[end]
                for i in range(len(x)):
                    column[i] += gain * potential[i]

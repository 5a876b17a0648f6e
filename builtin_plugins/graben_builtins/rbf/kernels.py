"""The radial functions, signed so that each is a generalised covariance, and direct sums over them."""

from __future__ import annotations

import numpy as np
from numba import prange

from graben_builtins.faultfields.elementary import log
from graben_builtins.jit import kernel
from graben_interfaces import Floats

# Each radial function is known by its power: scaling distances by s scales it by s ** power, up to a polynomial.
POWERS = {"linear": 1, "thin-plate": 2, "cubic": 3}


@kernel(fastmath=True, inline=True)
def radial(power: int, squared: float) -> float:
    if power == 2:
        return 0.5 * squared * log(squared)
    return np.sqrt(squared) * (squared if power == 3 else -1.0)


@kernel(fastmath=True)
def fill_row(power: int, x: float, y: float, xs: Floats, ys: Floats, row: Floats) -> None:
    # One loop per function, since a loop with a choice inside it would compute both.
    if power == 2:
        for j in range(len(xs)):
            row[j] = radial(2, (xs[j] - x) ** 2 + (ys[j] - y) ** 2)
    else:
        for j in range(len(xs)):
            squared = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
            row[j] = np.sqrt(squared) * (squared if power == 3 else -1.0)


@kernel(fastmath=True)
def sum_at(power: int, x: float, y: float, xs: Floats, ys: Floats, weights: Floats) -> float:
    total = 0.0
    if power == 2:
        for j in range(len(xs)):
            total += weights[j] * radial(2, (xs[j] - x) ** 2 + (ys[j] - y) ** 2)
    else:
        for j in range(len(xs)):
            squared = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
            total += weights[j] * np.sqrt(squared) * (squared if power == 3 else -1.0)
    return total


def matrix(power: int, targets: Floats, sources: Floats) -> Floats:
    return _matrix(power, np.ascontiguousarray(targets), sources[:, 0].copy(), sources[:, 1].copy())


def direct_sum(power: int, targets: Floats, sources: Floats, weights: Floats) -> Floats:
    """`matrix(power, targets, sources) @ weights`, without the matrix."""
    xs, ys = sources[:, 0].copy(), sources[:, 1].copy()
    return _direct_sum(power, np.ascontiguousarray(targets), xs, ys, np.ascontiguousarray(weights))


@kernel()
def _matrix(power: int, targets: Floats, xs: Floats, ys: Floats) -> Floats:
    values = np.empty((len(targets), len(xs)))
    for i in range(len(targets)):
        fill_row(power, targets[i, 0], targets[i, 1], xs, ys, values[i])
    return values


@kernel(parallel=True)
def _direct_sum(power: int, targets: Floats, xs: Floats, ys: Floats, weights: Floats) -> Floats:
    values = np.empty(len(targets))
    for i in prange(len(targets)):
        values[i] = sum_at(power, targets[i, 0], targets[i, 1], xs, ys, weights)
    return values

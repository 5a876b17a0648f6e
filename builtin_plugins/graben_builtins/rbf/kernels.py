"""The radial functions, signed so that each is a generalised covariance, and direct sums over them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graben_builtins.faultfields.elementary import log
from graben_builtins.jit import kernel
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats

# Each radial function is known by its power: scaling distances by s scales it by s ** power, up to a polynomial.
POWERS = {"linear": 1, "thin-plate": 2, "cubic": 3}

_PAIRS_PER_CALL = 500_000


@kernel(fastmath=True, inner=True, inline=True)
def radial(power: int, squared: float) -> float:
    if power == 2:
        return 0.5 * squared * log(squared)
    return np.sqrt(squared) * (squared if power == 3 else -1.0)


@kernel(fastmath=True, inner=True)
def fill_row(power: int, x: float, y: float, xs: Floats, ys: Floats, row: Floats) -> None:
    # One loop per function, since a loop with a choice inside it would compute both.
    if power == 2:
        for j in range(len(xs)):
            row[j] = radial(2, (xs[j] - x) ** 2 + (ys[j] - y) ** 2)
    else:
        for j in range(len(xs)):
            squared = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
            row[j] = np.sqrt(squared) * (squared if power == 3 else -1.0)


@kernel(fastmath=True, inner=True)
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
    """The radial function between each target and each source."""
    values = np.empty((len(targets), len(sources)))
    _over_pairs(_matrix, power, targets, sources, values)
    return values


def direct_sum(power: int, targets: Floats, sources: Floats, weights: Floats) -> Floats:
    """`matrix(power, targets, sources) @ weights`, without the matrix."""
    values = np.empty(len(targets))
    _over_pairs(_direct_sum, power, targets, sources, np.ascontiguousarray(weights), values)
    return values


def _over_pairs(work: Callable[..., None], power: int, targets: Floats, sources: Floats, *arrays: Floats) -> None:
    xs, ys, rows = sources[:, 0].copy(), sources[:, 1].copy(), 1 + _PAIRS_PER_CALL // max(len(sources), 1)
    in_ranges(work, len(targets), power, np.ascontiguousarray(targets), xs, ys, *arrays, at_least=rows)


@kernel()
def _matrix(start: int, stop: int, power: int, targets: Floats, xs: Floats, ys: Floats, values: Floats) -> None:
    for i in range(start, stop):
        fill_row(power, targets[i, 0], targets[i, 1], xs, ys, values[i])


@kernel()
def _direct_sum(
    start: int, stop: int, power: int, targets: Floats, xs: Floats, ys: Floats, weights: Floats, values: Floats
) -> None:
    for i in range(start, stop):
        values[i] = sum_at(power, targets[i, 0], targets[i, 1], xs, ys, weights)

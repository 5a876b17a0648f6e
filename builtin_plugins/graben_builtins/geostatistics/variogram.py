"""Variogram models, and the table through which the kernels evaluate any of them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from math import comb, perm

import numpy as np
from scipy import special

from graben_builtins.jit import kernel
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats

SCALES_PER_RANGE = 3
"""The practical range of a Matérn variogram over its length scale. There, the exponential model is at 95%."""

_PAIRS_PER_CALL = 200_000


def _spherical(lag: Floats, _: float) -> Floats:
    lag = np.minimum(lag, 1)
    return 1.5 * lag - 0.5 * lag**3


def matern_correlation(lags: Floats, smoothness: float) -> Floats:
    """The Matérn correlation at lags in units of its length scale. A smoothness of 0.5 gives exp(-lag)."""
    x = np.clip(np.sqrt(2 * smoothness) * lags, 1e-30, 600)
    order = int(smoothness)
    if smoothness == order + 0.5:  # the Bessel function is then exp(-x) times a polynomial
        polynomial = [2**k * comb(order, k) / perm(2 * order, k) for k in range(order, -1, -1)]
        return np.polyval(polynomial, x) * np.exp(-x)
    return 2 ** (1 - smoothness) / special.gamma(smoothness) * x**smoothness * special.kv(smoothness, x)


# Each takes the lag over the range, and a shape: Matérn's smoothness or the power model's exponent.
MODELS: dict[str, Callable[[Floats, float], Floats]] = {
    "spherical": _spherical,
    "exponential": lambda lag, _: -np.expm1(-3 * lag),
    "gaussian": lambda lag, _: -np.expm1(-3 * lag**2),
    "matern": lambda lag, smoothness: np.maximum(1 - matern_correlation(SCALES_PER_RANGE * lag, smoothness), 0),
    "power": lambda lag, exponent: lag**exponent,
}


@dataclass(frozen=True)
class Variogram:
    """The semivariance `nugget + sill * model(lag / range)`, for any lag above 0.

    Attributes
    ----------
    model
        A key of `MODELS`.
    range
        Along `azimuth`, in degrees clockwise from north. Across it the range is `anisotropy` times shorter.
    shape
        Matérn's smoothness, or the power model's exponent.

    Examples
    --------
    >>> Variogram("spherical", sill=2.0, range=100.0, nugget=0.5)(np.array([0.0, 50.0, 200.0])).tolist()
    [0.0, 1.875, 2.5]
    """

    model: str
    sill: float
    range: float
    nugget: float = 0.0
    shape: float = 0.0
    anisotropy: float = 1.0
    azimuth: float = 0.0

    def __call__(self, lags: Floats) -> Floats:
        """The semivariance at lags along the azimuth."""
        return np.where(lags > 0, self.nugget + self.sill * MODELS[self.model](lags / self.range, self.shape), 0)

    @property
    def stretch(self) -> Floats:
        """Offsets in plan times this matrix have the length of the equivalent lag along the azimuth."""
        if self.anisotropy == 1:
            return np.eye(2)
        east, north = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        return np.array([[north * self.anisotropy, east], [-east * self.anisotropy, north]])

    @property
    def is_pure_nugget(self) -> bool:
        return self.sill <= 0.02 * self.nugget and (self.model != "power" or self.sill == 0)

    @property
    def table(self) -> Floats:
        return _tabulate(self.model, self.shape)

    def between(self, first: Floats, second: Floats) -> Floats:
        """The semivariances, without the nugget, between two sets of local positions."""
        values = np.empty((len(first), len(second)))
        self._over_pairs(_between, first, second, values)
        return values

    def weighted_sums(self, first: Floats, second: Floats, weights: Floats) -> Floats:
        """`between(first, second) @ weights`, without the matrix."""
        sums = np.empty(len(first))
        self._over_pairs(_weighted_sums, first, second, np.ascontiguousarray(weights), sums)
        return sums

    def _over_pairs(self, work: Callable[..., None], first: Floats, second: Floats, *arrays: Floats) -> None:
        scale, rows = self.stretch / self.range, 1 + _PAIRS_PER_CALL // max(len(second), 1)
        ends = transformed(first, scale), transformed(second, scale)
        in_ranges(work, len(first), self.table, float(self.sill), *ends, *arrays, at_least=rows)


def transformed(xy: Floats, matrix: Floats) -> Floats:
    """`xy @ matrix` without BLAS, whose threads would then spin against those of the kernels."""
    return np.ascontiguousarray(xy[:, :1] * matrix[0] + xy[:, 1:] * matrix[1])


# A quintic per interval of the squared lag, 32 intervals per octave, is exact to about 1e-13 and needs no root,
# exponential or Bessel function: the bits of the float name the interval.
_OCTAVES = (-84, 44)
_INTERVAL_BITS = 5
_REST_BITS = 52 - _INTERVAL_BITS
_FIRST_INTERVAL = (1023 + _OCTAVES[0]) << _INTERVAL_BITS
_SMALLEST, _LARGEST = 2.0 ** _OCTAVES[0], 2.0 ** _OCTAVES[1] * (1 - 2.0**-30)


@lru_cache(maxsize=32)
def _tabulate(model: str, shape: float) -> Floats:
    per_octave = 1 << _INTERVAL_BITS
    nodes = (1 - np.cos(np.linspace(0, np.pi, 6))) / 2
    mantissas = 1 + (np.arange(per_octave)[:, None] + nodes) / per_octave
    squares = (2.0 ** np.arange(*_OCTAVES)[:, None, None] * mantissas).reshape(-1, len(nodes))
    values = MODELS[model](np.sqrt(squares), shape)
    table = np.linalg.solve(np.vander(nodes, increasing=True), (values - values[:, :1]).T).T
    table[:, 0] = values[:, 0]
    return np.ascontiguousarray(table)


@kernel(inner=True, inline=True)
def look_up(table: Floats, squared_lag: float) -> float:
    bits = np.float64(min(_LARGEST, max(_SMALLEST, squared_lag))).view(np.int64)
    row = np.uint64((bits >> _REST_BITS) - _FIRST_INTERVAL)
    t = (bits & ((1 << _REST_BITS) - 1)) * 2.0**-_REST_BITS
    upper = table[row, 3] + t * (table[row, 4] + t * table[row, 5])
    return table[row, 0] + t * (table[row, 1] + t * (table[row, 2] + t * upper))


@kernel()
def _between(start: int, stop: int, table: Floats, sill: float, first: Floats, second: Floats, values: Floats) -> None:
    for i in range(start, stop):
        x, y = first[i, 0], first[i, 1]
        for j in range(len(second)):
            values[i, j] = sill * look_up(table, (x - second[j, 0]) ** 2 + (y - second[j, 1]) ** 2)


@kernel(fastmath=True)
def _weighted_sums(
    start: int, stop: int, table: Floats, sill: float, first: Floats, second: Floats, weights: Floats, sums: Floats
) -> None:
    for i in range(start, stop):
        x, y, total = first[i, 0], first[i, 1], 0.0
        for j in range(len(second)):
            total += weights[j] * look_up(table, (x - second[j, 0]) ** 2 + (y - second[j, 1]) ** 2)
        sums[i] = sill * total

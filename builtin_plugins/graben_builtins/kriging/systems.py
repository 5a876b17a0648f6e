"""One small kriging system per site.

The errors z(seed) - z(site) have the covariance g(i, site) + g(j, site) - g(i, j) under any variogram g, bounded or
not. Kriging is then a generalised least-squares fit of the trend, read at the site, and needs only Cholesky steps.
"""

from __future__ import annotations

import numpy as np
from numba import prange

from graben_builtins.jit import kernel
from graben_builtins.kriging.variogram import Variogram, look_up
from graben_interfaces import Floats, Ints

TREND_TERMS = {"constant": 1, "linear": 3, "quadratic": 6}
_BLOCK = 64
_REDUNDANT_SEED = 1e-13  # a seed that the nearer ones fix to this share of its variance adds only rounding
_REDUNDANT_TERM = 1e-6


def krige(
    variogram: Variogram, terms: int, xy: Floats, seed_xy: Floats, values: Floats, seeds: Ints, fades: Floats
) -> tuple[Floats, Floats]:
    """Estimates and variances. Each row of `seeds` has at least one index and is padded at the end with -1.

    fades: per seed, an error variance in units of its semivariance to the site.
    """
    estimates, variances = np.empty(len(xy)), np.empty(len(xy))
    model = (variogram.table, variogram.stretch / variogram.range, float(variogram.sill), float(variogram.nugget))
    xy = np.require(xy, float, "CW")
    _krige(model, terms, xy, seed_xy, values, seeds, fades, estimates, variances)
    return estimates, variances


@kernel(parallel=True)
def _krige(
    model: tuple[Floats, Floats, float, float],
    terms: int,
    xy: Floats,
    seed_xy: Floats,
    values: Floats,
    seeds: Ints,
    fades: Floats,
    estimates: Floats,
    variances: Floats,
) -> None:
    for block in prange((len(xy) + _BLOCK - 1) // _BLOCK):
        _krige_block(model, terms, xy, seed_xy, values, seeds, fades, estimates, variances, np.int64(block) * _BLOCK)


@kernel()
def _krige_block(
    model: tuple[Floats, Floats, float, float],
    terms: int,
    xy: Floats,
    seed_xy: Floats,
    values: Floats,
    seeds: Ints,
    fades: Floats,
    estimates: Floats,
    variances: Floats,
    first: int,
) -> None:
    table, scale, sill, nugget = model
    width = seeds.shape[1]
    system, trend = np.empty((width + 8, width + 8)), np.empty((8, 8))
    u, v, to_site = np.empty(width), np.empty(width), np.empty(width)
    for site in range(first, min(first + _BLOCK, len(xy))):
        count = 0
        while count < width and seeds[site, count] >= 0:
            dx, dy = seed_xy[seeds[site, count], 0] - xy[site, 0], seed_xy[seeds[site, count], 1] - xy[site, 1]
            u[count], v[count] = dx * scale[0, 0] + dy * scale[1, 0], dx * scale[0, 1] + dy * scale[1, 1]
            to_site[count] = nugget + sill * look_up(table, u[count] ** 2 + v[count] ** 2)
            count += 1
        used = min(terms, 6 if count >= 6 else 3 if count >= 3 else 1)
        level = values[seeds[site, 0]]
        for i in range(count):
            for j in range(i):
                apart = nugget + sill * look_up(table, (u[i] - u[j]) ** 2 + (v[i] - v[j]) ** 2)
                system[i, j] = to_site[i] + to_site[j] - apart
            system[i, i] = to_site[i] * (2 + fades[site, i]) + 1e-200
            monomials = (1.0, u[i], v[i], u[i] * u[i], u[i] * v[i], v[i] * v[i])
            for term in range(used):
                system[count + term, i] = monomials[term]
            system[count + used, i] = values[seeds[site, i]] - level
        _factorise(system, count, count + used + 1, _REDUNDANT_SEED)
        for i in range(used + 1):
            for j in range(i + 1):
                trend[i, j] = _dot(system, count + i, count + j, count)
        change, variances[site] = _trend_at_site(trend, used)
        estimates[site] = level + change


@kernel()
def _trend_at_site(normal: Floats, terms: int) -> tuple[float, float]:
    """The constant term and its variance, from the normal equations with the values as their last row."""
    for j in range(terms):
        normal[terms + 1, j] = 1.0 if j == 0 else 0.0
    _factorise(normal, terms, terms + 2, _REDUNDANT_TERM)
    return _dot(normal, terms, terms + 1, terms), _dot(normal, terms + 1, terms + 1, terms)


@kernel(fastmath=True)
def _factorise(matrix: Floats, size: int, rows: int, redundant: float) -> None:
    """Cholesky in place, with the rows below `size` solved along. A redundant column becomes zero."""
    for j in range(size):
        pivot = matrix[j, j] - _dot(matrix, j, j, j)
        inverse = 1 / np.sqrt(pivot) if pivot > redundant * matrix[j, j] else 0.0
        for i in range(j + 1, rows):
            matrix[i, j] = (matrix[i, j] - _dot(matrix, i, j, j)) * inverse


@kernel(inline=True)
def _dot(matrix: Floats, first: int, second: int, length: int) -> float:
    total = 0.0
    for k in range(np.uint64(length)):
        total += matrix[np.uint64(first), k] * matrix[np.uint64(second), k]
    return total

"""One small kriging system per site.

The errors z(seed) - z(site) have the covariance g(i, site) + g(j, site) - g(i, j) under any variogram g, bounded or
not. Kriging is then a generalised least-squares fit of the trend, read at the site, and needs only Cholesky steps.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graben_builtins.geostatistics.variogram import Variogram, look_up
from graben_builtins.jit import kernel
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats, Ints

TREND_TERMS = {"constant": 1, "linear": 3, "quadratic": 6}
_LANES = 32  # sites solved side by side: their systems are too small to fill a vector unit each
_SITES_PER_CALL = 4 * _LANES
_REDUNDANT_SEED = 1e-13  # a seed that the nearer ones fix to this share of its variance adds only rounding
_REDUNDANT_TERM = 1e-6
_LINE_WIDTH = 0.02  # of its length: seeds in a narrower band tell no dip across it


class Kriged(NamedTuple):
    """Per site its estimate and kriging variance."""

    estimates: Floats
    variances: Floats


def krige(
    variogram: Variogram,
    terms: int,
    xy: Floats,
    seed_xy: Floats,
    values: Floats,
    seeds: Ints,
    fades: Floats | None = None,
) -> Kriged:
    """Krige each site from its own seeds.

    Parameters
    ----------
    terms
        The size of the local trend, from `TREND_TERMS`.
    xy, seed_xy, values
        The positions of the sites, and the positions and values of all samples.
    seeds
        Per site the indices of its samples: at least one, padded at the end with -1.
    fades
        Per seed an error variance, in units of its semivariance to the site.
    """
    return _solve(variogram, terms, xy, seed_xy, values, seeds, fades, weights=np.empty((0, 0)))


def kriging_weights(variogram: Variogram, xy: Floats, seed_xy: Floats, seeds: Ints) -> tuple[Floats, Floats]:
    """The weights of ordinary kriging, shaped like `seeds` and 0 for its padding, and the standard deviations."""
    weights = np.zeros(seeds.shape)
    kriged = _solve(variogram, 1, xy, seed_xy, np.zeros(len(seed_xy)), seeds, None, weights)
    return weights, np.sqrt(kriged.variances)


def compile_kernels() -> None:
    """Run the kernels of kriging systems and variograms on a toy problem."""
    variogram, xy = Variogram("exponential", sill=1.0, range=1.0), np.eye(2)
    krige(variogram, 1, xy / 2, xy, np.zeros(2), seeds=np.array([[0, 1], [1, 0]]))
    variogram.between(xy, xy)
    variogram.weighted_sums(xy, xy, np.zeros(2))


def _solve(
    variogram: Variogram,
    terms: int,
    xy: Floats,
    seed_xy: Floats,
    values: Floats,
    seeds: Ints,
    fades: Floats | None,
    weights: Floats,
) -> Kriged:
    kriged = Kriged(np.empty(len(xy)), np.empty(len(xy)))
    model = (variogram.table, variogram.stretch / variogram.range, float(variogram.sill), float(variogram.nugget))
    # One array type each, so that the kernel is compiled once.
    fades = np.zeros(seeds.shape) if fades is None else fades
    xy, seed_xy, values, fades = (np.require(array, float, ["C", "W"]) for array in (xy, seed_xy, values, fades))
    seeds = np.require(seeds, np.int64, ["C", "W"])
    arguments = model, terms, xy, seed_xy, values, seeds, fades, *kriged, weights
    in_ranges(_krige, len(xy), *arguments, at_least=_SITES_PER_CALL)
    return kriged


@kernel()
def _krige(
    first: int,
    stop: int,
    model: tuple[Floats, Floats, float, float],
    terms: int,
    xy: Floats,
    seed_xy: Floats,
    values: Floats,
    seeds: Ints,
    fades: Floats,
    estimates: Floats,
    variances: Floats,
    weights: Floats,
) -> None:
    width = seeds.shape[1]
    system, normal = np.empty((width + 7, width, _LANES)), np.empty((8, 6, _LANES))
    offsets, scratch = np.empty((3, width, _LANES)), np.empty((2, _LANES))
    for start in range(first, stop, _LANES):
        lanes = min(_LANES, stop - start)
        count = _fill(model, terms, xy, seed_xy, values, seeds, fades, start, lanes, offsets, system)
        _factorise(system, count, count + terms + 1, lanes, _REDUNDANT_SEED, scratch)
        # The normal equations of the trend, above the values' side and the row that picks the constant term.
        for j in range(terms):
            for i in range(j, terms + 1):
                _products(system, count + i, count + j, count, lanes, scratch)
                for lane in range(lanes):
                    normal[i, j, lane], normal[terms + 1, j, lane] = scratch[0, lane], j == 0
        _factorise(normal, terms, terms + 2, lanes, _REDUNDANT_TERM, scratch)
        _products(normal, terms, terms + 1, terms, lanes, scratch)
        for lane in range(lanes):
            estimates[start + lane] = values[seeds[start + lane, 0]] + scratch[0, lane]
        _products(normal, terms + 1, terms + 1, terms, lanes, scratch)
        for lane in range(lanes):
            variances[start + lane] = scratch[0, lane]
        for lane in range(lanes if len(weights) else 0):
            for j in range(count - 1, -1, -1):  # back substitution of the constant term's row
                weight = system[count, j, lane] * variances[start + lane]
                for i in range(j + 1, count):
                    weight -= system[i, j, lane] * weights[start + lane, i]
                weights[start + lane, j] = weight * system[j, j, lane]


@kernel(inner=True, inline=True)
def _fill(
    model: tuple[Floats, Floats, float, float],
    terms: int,
    xy: Floats,
    seed_xy: Floats,
    values: Floats,
    seeds: Ints,
    fades: Floats,
    start: int,
    lanes: int,
    offsets: Floats,
    system: Floats,
) -> int:
    """The covariances, with the trend's terms and the values as rows below them. Returns the number of seeds.

    A padding seed has an infinite variance, and a term that the seeds cannot tell is zero.
    """
    table, scale, sill, nugget = model
    count = 1
    for lane in range(lanes):
        while count < seeds.shape[1] and seeds[start + lane, count] >= 0:
            count += 1
    for lane in range(lanes):
        site = start + lane
        used = min(terms, _terms_told(seed_xy, seeds, site)) if terms > 1 else 1
        for i in range(count):
            seed = seeds[site, i] if seeds[site, i] >= 0 else seeds[site, 0]
            dx, dy = seed_xy[seed, 0] - xy[site, 0], seed_xy[seed, 1] - xy[site, 1]
            u, v = dx * scale[0, 0] + dy * scale[1, 0], dx * scale[0, 1] + dy * scale[1, 1]
            to_site = nugget + sill * look_up(table, u * u + v * v)
            offsets[0, i, lane], offsets[1, i, lane], offsets[2, i, lane] = u, v, to_site
            system[i, i, lane] = to_site * (2 + fades[site, i]) + 1e-200 if seeds[site, i] >= 0 else np.inf
            system[count, i, lane], system[count + terms, i, lane] = 1.0, values[seed] - values[seeds[site, 0]]
            for term in range(1, terms):
                system[count + term, i, lane] = (1.0, u, v, u * u, u * v, v * v)[term] if term < used else 0.0
    for i in range(np.uint64(count)):
        for j in range(i):
            for lane in range(np.uint64(lanes)):
                squared = (offsets[0, i, lane] - offsets[0, j, lane]) ** 2 + (
                    offsets[1, i, lane] - offsets[1, j, lane]
                ) ** 2
                system[i, j, lane] = offsets[2, i, lane] + offsets[2, j, lane] - nugget - sill * look_up(table, squared)
    return count


@kernel(inner=True)
def _terms_told(seed_xy: Floats, seeds: Ints, site: int) -> int:
    count, x, y, xx, xy, yy = 0, 0.0, 0.0, 0.0, 0.0, 0.0
    while count < seeds.shape[1] and seeds[site, count] >= 0:
        dx = seed_xy[seeds[site, count], 0] - seed_xy[seeds[site, 0], 0]
        dy = seed_xy[seeds[site, count], 1] - seed_xy[seeds[site, 0], 1]
        count, x, y, xx, xy, yy = count + 1, x + dx, y + dy, xx + dx * dx, xy + dx * dy, yy + dy * dy
    xx, xy, yy = xx - x * x / count, xy - x * y / count, yy - y * y / count
    if xx * yy - xy * xy <= (_LINE_WIDTH * (xx + yy)) ** 2:
        return 1
    return 6 if count >= 6 else 3


@kernel(inner=True)
def _factorise(matrix: Floats, size: int, rows: int, lanes: int, redundant: float, scratch: Floats) -> None:
    """Cholesky in place, with the rows below `size` solved along and the diagonal inverted.

    A redundant column becomes zero.
    """
    for j in range(np.uint64(size)):
        _products(matrix, j, j, j, lanes, scratch)
        for lane in range(np.uint64(lanes)):
            pivot = matrix[j, j, lane] - scratch[0, lane]
            scratch[1, lane] = 1 / np.sqrt(pivot) if pivot > redundant * matrix[j, j, lane] else 0.0
            matrix[j, j, lane] = scratch[1, lane]
        for i in range(j + np.uint64(1), np.uint64(rows)):
            _products(matrix, i, j, j, lanes, scratch)
            for lane in range(np.uint64(lanes)):
                matrix[i, j, lane] = (matrix[i, j, lane] - scratch[0, lane]) * scratch[1, lane]


@kernel(inner=True, inline=True)
def _products(matrix: Floats, first: int, second: int, length: int, lanes: int, scratch: Floats) -> None:
    """Per lane, the scalar product of the starts of two rows, into the first row of `scratch`."""
    a, b = np.uint64(first), np.uint64(second)
    for lane in range(np.uint64(lanes)):
        scratch[0, lane] = 0.0
    for k in range(np.uint64(length)):
        for lane in range(np.uint64(lanes)):
            scratch[0, lane] += matrix[a, k, lane] * matrix[b, k, lane]

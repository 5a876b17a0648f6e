"""Kernels that carry the evidence into the grid: kriging in plan, along the dip of the beds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graben_builtins.gosim.dips import rise_along_dip
from graben_builtins.gosim.evidence import NODE
from graben_builtins.gosim.noise import Noise, noise_at
from graben_builtins.gosim.variogram import EXPONENT
from graben_builtins.jit import kernel
from graben_builtins.voxels.cells import BLANK
from graben_interfaces import Codes, Floats, Ints


class Guide(NamedTuple):
    """columns, depth_inside, gap: as in `Evidence`. metric: the variogram's.

    gap_worth: the distance in plan that equals one cell of gap.
    far: the distance beyond which dips are not followed and the deviation grows no more.
    """

    columns: Ints
    depth_inside: Floats
    gap: Floats
    dips: Floats
    metric: Floats
    gap_worth: float
    far: float


@kernel(fastmath=True)
def krige_columns(spans: Ints, sites: Ints, neighbours: Ints, guide: Guide, noise: Noise) -> tuple[Floats, Floats]:
    """Signed distances (sites, nz, bodies) and their deviation (sites, nz), at the levels within `spans` (sites, 2)."""
    _, height, bodies = guide.depth_inside.shape
    step = max(NODE, height // 50)
    nodes, most = (height - 1) // step + 2, neighbours.shape[1]
    scores = np.zeros((len(sites), height, bodies), np.float32)
    deviation = np.zeros((len(sites), height), np.float32)
    weights, rise = np.empty((nodes, most)), np.empty((nodes, most))
    spread, shift = np.empty(nodes), np.empty((nodes, bodies + 1))
    for n in range(len(sites)):
        if spans[n, 0] > spans[n, 1]:
            continue
        first, end, count = spans[n, 0] // step, spans[n, 1] // step + 2, most
        while neighbours[n, count - 1] < 0:
            count -= 1
        rows, i, j = neighbours[n, :count], sites[n, 0], sites[n, 1]
        _weigh(i, j, rows, guide, first, end, step, weights, rise, spread)
        noise_at(noise, i, j, first, end, step, spread, shift)
        _blend(rows, guide.depth_inside, first, end, step, weights, rise, shift, scores[n])
        for z in range(first * step, min((end - 1) * step, height)):
            up = (z % step) / step
            deviation[n, z] = (1 - up) * spread[z // step] + up * spread[z // step + 1]
    return scores, deviation


@kernel(fastmath=True)
def _weigh(
    i: int, j: int, rows: Ints, guide: Guide, first: int, end: int, step: int, weights: Floats, rise: Floats,
    spread: Floats,
) -> None:  # fmt: skip
    """At each z node from `first` to `end`: every row's weight, the bed's rise toward it, and the deviation."""
    columns, gap, dips, metric, count = guide.columns, guide.gap, guide.dips, guide.metric, len(rows)
    covariance, factor, sides = np.empty((count, count)), np.empty((count, count)), np.empty((2, count))
    to_target, nugget, way = np.empty(count), np.zeros(count), np.empty((count, 2))
    sill, top = 1.0, gap.shape[1] - 1.0
    for a in range(count):
        east, north = columns[rows[a], 0] - i, columns[rows[a], 1] - j
        distance = _distance(east, north, metric)
        followed = min(1.0, guide.far / max(distance, 1e-9))
        way[a, 0], way[a, 1], to_target[a] = followed * east, followed * north, distance**EXPONENT
        sill = max(sill, 20 * to_target[a])  # a power variogram has none, and any large enough gives the same weights
    for a in range(count):
        to_target[a] = sill - to_target[a]
        for b in range(a + 1):
            east, north = columns[rows[a], 0] - columns[rows[b], 0], columns[rows[a], 1] - columns[rows[b], 1]
            covariance[a, b] = sill - _distance(east, north, metric) ** EXPONENT
    for node in range(first, end):
        z, changed = min(float(node * step), top), False
        for a in range(count):
            rise[node, a] = rise_along_dip(dips, i, j, z, way[a, 0], way[a, 1])
            level = min(max(z + rise[node, a], 0.0), top)
            # A value that was carried beyond the data is trusted less.
            missing = gap[rows[a], int(level + 0.5)] + int(abs(z + rise[node, a] - level))
            error = 1e-3 + (guide.gap_worth * missing) ** 2
            changed |= error != nugget[a]
            nugget[a] = error
        if changed:
            variance = sill + _solve(covariance, to_target, nugget, factor, sides, weights[node])
            spread[node] = np.sqrt(min(max(variance, 0), sill / 10, guide.far**EXPONENT / 2))
        else:
            spread[node] = spread[node - 1]
            for a in range(count):
                weights[node, a] = weights[node - 1, a]


@kernel(inline=True)
def _distance(east: float, north: float, metric: Floats) -> float:
    return np.sqrt(metric[0, 0] * east * east + 2 * metric[0, 1] * east * north + metric[1, 1] * north * north)


@kernel(fastmath=True)
def _solve(
    covariance: Floats, to_target: Floats, nugget: Floats, factor: Floats, sides: Floats, weights: Floats
) -> float:
    """Ordinary kriging by Cholesky. Fills `weights` and returns the variance, less the covariance at no distance."""
    count = len(nugget)
    for a in range(count):
        for b in range(a + 1):
            value = covariance[a, b]
            for c in range(b):
                value -= factor[a, c] * factor[b, c]
            factor[a, b] = 1 / np.sqrt(max(value + nugget[a], 1e-9)) if a == b else value * factor[b, b]
        first, second = to_target[a], 1.0
        for c in range(a):
            first -= factor[a, c] * sides[0, c]
            second -= factor[a, c] * sides[1, c]
        sides[0, a], sides[1, a] = first * factor[a, a], second * factor[a, a]  # the diagonal is held inverted
    explained = mixed = ones = 0.0
    for a in range(count):
        explained += sides[0, a] ** 2
        mixed += sides[0, a] * sides[1, a]
        ones += sides[1, a] ** 2
    for a in range(count - 1, -1, -1):
        value = sides[0, a] + (1 - mixed) / ones * sides[1, a]
        for c in range(a + 1, count):
            value -= factor[c, a] * weights[c]
        weights[a] = value * factor[a, a]
    return (1 - mixed) ** 2 / ones - explained


@kernel(fastmath=True)
def _blend(
    rows: Ints, depth_inside: Floats, first: int, end: int, step: int, weights: Floats, rise: Floats, shift: Floats,
    scores: Floats,
) -> None:  # fmt: skip
    """One column's `scores`. Between two nodes that lie deep in one body no contact can come, so they are linear."""
    height, bodies = scores.shape
    for node in range(first, end - 1):
        low, high = node * step, min((node + 1) * step, height - 1)
        deep = False
        for turn in range(0 if node == first else 1, high - low + 1):  # both ends, then what lies between
            z = low if turn == 0 else high if turn == 1 else low + turn - 1
            if turn == 2:
                for body in range(bodies):
                    deep |= min(scores[low, body], scores[high, body]) > step
            if deep:
                share = np.float32((z - low) / (high - low))
                for body in range(bodies):
                    scores[z, body] = (1 - share) * scores[low, body] + share * scores[high, body]
                continue
            up = (z - low) / step
            for body in range(bodies):
                scores[z, body] = (1 - up) * shift[node, body] + up * shift[node + 1, body]
            lifted = z + (1 - up) * shift[node, bodies] + up * shift[node + 1, bodies]
            for a in range(len(rows)):
                weight = (1 - up) * weights[node, a] + up * weights[node + 1, a]
                level = min(max(lifted + (1 - up) * rise[node, a] + up * rise[node + 1, a], 0.0), height - 1.0)
                row, under, over = np.uint64(rows[a]), np.uint64(level), np.uint64(min(level + 1, height - 1))
                upper = np.float32(weight * (level - under))
                lower = np.float32(weight) - upper
                for body in range(bodies):
                    scores[z, body] += lower * depth_inside[row, under, body] + upper * depth_inside[row, over, body]


@kernel(fastmath=True)
def choose(
    model: Codes, i: int, j: int, stride: int, width: int, scores: Floats, deviation: Floats, bias: Floats
) -> None:
    """Gives each blank cell of a tile the body that it lies deepest in, after adding `bias` deviations to `scores`.

    Those are for every `stride`-th column from i and j, `width` to a row, and are linear in between.
    """
    count, height, bodies = scores.shape
    leader, beyond = np.zeros((count, height), np.int64), int(stride > 1)
    for n in range(count):
        for z in range(height):
            deepest, winner = np.float32(-1e30), 0
            for body in range(bodies):
                scores[n, z, body] += bias[body] * deviation[n, z]
                if scores[n, z, body] > deepest:
                    deepest, winner = scores[n, z, body], body
            leader[n, z] = winner
    for x in range(min((count // width - beyond) * stride, model.shape[0] - i)):
        for y in range(min((width - beyond) * stride, model.shape[1] - j)):
            a, u, v = x // stride * width + y // stride, x % stride / stride, y % stride / stride
            b, c, d = a + beyond, a + beyond * width, a + beyond * (width + 1)
            for z in range(height):
                if model[i + x, j + y, z] != BLANK:
                    continue
                winner, most = leader[a, z], -1e30
                if winner != leader[b, z] or winner != leader[c, z] or winner != leader[d, z]:
                    for body in range(bodies):
                        score = (1 - u) * ((1 - v) * scores[a, z, body] + v * scores[b, z, body])
                        score += u * ((1 - v) * scores[c, z, body] + v * scores[d, z, body])
                        if score > most:
                            most, winner = score, body
                model[i + x, j + y, z] = winner

"""Gaussian fields whose covariance is one in plan times one upward, so that whole columns are drawn at a time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.jit import kernel
from graben_builtins.plurigaussian.continuity import UPWARD, Bounds
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats, Ints

COLUMNS_SEEN = 12
LEVELS_SEEN = 3
_RELAXATIONS = (-0.9, -0.9, -0.9, 0.5)
"""The share of its distance from the conditional mean that a value keeps, sweep by sweep.

A step beyond the mean (Adler) crosses a smooth field's narrow ridges fast. It is never taken where the mean is out of
bounds, so every fourth is a short one.
"""
_START_MARGIN = 0.3
_SYSTEMS_AT_ONCE = 1000


@dataclass(frozen=True)
class Path:
    """Sites in order. Each is the weighted sum of its `earlier` sites, plus noise of its `deviations`."""

    earlier: Ints
    weights: Floats
    deviations: Floats

    @classmethod
    def over(cls, xy: Floats, earlier: Ints, variogram: Variogram) -> Path:
        """By simple kriging, since the fields' mean is known. `earlier` is padded with -1."""
        weights, deviations = np.empty(earlier.shape, np.float32), np.empty(len(xy), np.float32)
        stretched = xy @ variogram.stretch @ np.array([1, 1j])

        def solve(start: int, stop: int) -> None:
            present = earlier[start:stop] >= 0
            offsets = stretched[earlier[start:stop]] - stretched[start:stop, None]
            to_site = (1 - variogram(np.abs(offsets))) * present
            first, second = np.triu_indices(earlier.shape[1], 1)
            between = (1 - variogram(np.abs(offsets[:, first] - offsets[:, second]))) * present[:, second]
            systems = np.tile(np.eye(earlier.shape[1]), (stop - start, 1, 1))
            systems[:, first, second] = systems[:, second, first] = between
            solved = np.linalg.solve(systems, to_site[..., None])[..., 0]
            weights[start:stop] = solved
            deviations[start:stop] = np.sqrt(np.maximum(1 - (solved * to_site).sum(axis=1), variogram.nugget))

        in_ranges(solve, len(xy), at_least=_SYSTEMS_AT_ONCE)
        return cls(np.maximum(earlier, 0), weights, deviations)

    @classmethod
    def upward(cls, heights: Floats) -> Path:
        below = np.maximum(np.arange(len(heights))[:, None] - np.arange(1, LEVELS_SEEN + 1), -1)
        return cls.over(np.column_stack([heights, 0 * heights]), below, UPWARD)

    def precision(self, count: int) -> sparse.csr_array:
        """The inverse covariance of the first `count` sites."""
        rows = np.repeat(np.arange(count), self.earlier.shape[1])
        sums = sparse.csr_array((self.weights[:count].ravel(), (rows, self.earlier[:count].ravel())), (count, count))
        whitening = sparse.diags_array(1 / self.deviations[:count].astype(float)) @ (sparse.eye_array(count) - sums)
        return sparse.csr_array(whitening.T @ whitening)


def earlier_columns(xy: Floats, variogram: Variogram) -> Ints:
    """For each column the nearest of those before it, padded with -1."""
    stretched = xy @ variogram.stretch
    earlier = np.full((len(xy), COLUMNS_SEEN), -1, np.int64)
    start = 1
    while start < len(xy):
        # Two thirds of the columns in the tree come earlier, so twice the number wanted nearly always holds enough.
        stop = min(len(xy), max(start * 3 // 2, 64))
        count = stop if start == 1 else 2 * COLUMNS_SEEN
        found = KDTree(stretched[:stop]).query(stretched[start:stop], count)[1]
        found[found >= np.arange(start, stop)[:, None]] = -1
        nearest = np.argsort(found < 0, axis=1, kind="stable")[:, :COLUMNS_SEEN]
        earlier[start:stop, : nearest.shape[1]] = np.take_along_axis(found, nearest, axis=1)
        start = stop
    return earlier


def draw_at_logs(bounds: Bounds, plan: Path, upward: Path, sweeps: int, rng: np.random.Generator) -> Floats:
    """A field within `bounds`, (logs, levels), by Gibbs sampling. The logs are the first sites of `plan`."""
    signs, thresholds = bounds.signs, bounds.thresholds
    count, levels = signs.shape
    across = plan.precision(count)
    dense = np.pad(upward.precision(levels).toarray(), [(0, 0), (LEVELS_SEEN, LEVELS_SEEN)])
    band = np.take_along_axis(dense, np.arange(levels)[:, None] + np.arange(2 * LEVELS_SEEN + 1), axis=1)
    field = np.asarray(signs * np.maximum(signs * thresholds + _START_MARGIN, 0), float)
    links = across.indptr.astype(np.int64), across.indices.astype(np.int64), across.data, across.diagonal()
    for relaxation in np.resize(_RELAXATIONS, sweeps):
        _sweep(field, signs, thresholds, links, band, relaxation, rng.standard_normal(field.shape, np.float32))
    return field


def draw_everywhere(at_logs: Floats, plan: Path, upward: Path, rng: np.random.Generator) -> Floats:
    """The field at all sites of `plan`, (sites, levels), given its values at the first ones."""
    field = rng.standard_normal((len(plan.earlier), at_logs.shape[1]), np.float32)
    field[: len(at_logs)] = at_logs
    _follow_paths(field, len(at_logs), plan.earlier, plan.weights, plan.deviations, upward.weights, upward.deviations)
    return field


@kernel(fastmath=True)
def _sweep(
    field: Floats,
    signs: Ints,
    thresholds: Floats,
    links: tuple[Ints, Ints, Floats, Floats],
    band: Floats,
    relaxation: float,
    noise: Floats,
) -> None:
    """One step for every cell. A step that would cross the cell's threshold is not taken."""
    starts, others, precisions, own = links
    count, levels = field.shape
    surprise = np.zeros(levels + 2 * LEVELS_SEEN)  # a log less what the other logs lead one to expect
    scatter = np.sqrt((1 - relaxation**2) / band[:, LEVELS_SEEN])
    for log in range(count):
        surprise[:] = 0
        for link in range(starts[log], starts[log + 1]):
            weight, other = precisions[link] / own[log], field[others[link]]
            for level in range(levels):
                surprise[level + LEVELS_SEEN] += weight * other[level]
        deviation = 1 / np.sqrt(own[log])
        for level in range(levels):
            pull = 0.0
            for offset in range(2 * LEVELS_SEEN + 1):
                pull += band[level, offset] * surprise[level + offset]
            step = (relaxation - 1) * pull / band[level, LEVELS_SEEN]
            step += deviation * scatter[level] * noise[log, level]
            if signs[log, level] * (field[log, level] + step - thresholds[log, level]) >= 0:
                field[log, level] += step
                surprise[level + LEVELS_SEEN] += step


@kernel(fastmath=True)
def _follow_paths(
    field: Floats,
    first: int,
    earlier: Ints,
    weights: Floats,
    deviations: Floats,
    upward_weights: Floats,
    upward_deviations: Floats,
) -> None:
    """Turns the white noise in the columns from `first` on into the field."""
    count, levels = field.shape
    for site in range(first, count):
        column = field[site]
        for level in range(levels):
            value = deviations[site] * upward_deviations[level] * column[level]
            for down in range(min(level, LEVELS_SEEN)):
                value += upward_weights[level, down] * column[level - 1 - down]
            column[level] = value
        for seen in range(earlier.shape[1]):
            weight, other = weights[site, seen], field[earlier[site, seen]]
            for level in range(levels):
                column[level] += weight * other[level]

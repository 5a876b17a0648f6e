"""How far the Gaussian fields carry, in plan and upward, fitted by the likelihood of pairs of logged cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse, special

from graben_builtins.geostatistics.variogram import SCALES_PER_RANGE, Variogram
from graben_builtins.plurigaussian.logs import Logs, neighbouring_cells
from graben_builtins.plurigaussian.options import PlurigaussianOptions
from graben_interfaces import Floats, Ints

NUGGET = 1e-4
"""Keeps the kriging systems of smooth fields solvable."""
UPWARD = Variogram("matern", 1 - NUGGET, range=SCALES_PER_RANGE, nugget=NUGGET, shape=1.5)
"""Over the heights that `fit_heights` gives."""

_ANGLES = np.linspace(0, np.pi / 2, 33)
"""The likelihood is tabulated at correlations that are the sines of these."""
_PAIRS_PER_FACT = 10
"""About so many pairs say the same, since each cell is in several and a bed is several cells thick."""

# What is expected before the logs are seen. A doubt is the standard deviation of a logarithm.
_USUAL_RANGE, _RANGE_DOUBT = 3.5, 1.0  # in spacings of the logs
_SPLIT_RANGE_DOUBT = 0.3  # of one split's range about that of all
_ANISOTROPY_DOUBT = 0.7
_SMOOTHNESS_PENALTY = {2.5: 0.0, 1.5: 2.0, 0.5: 4.0}  # in log-likelihood: only close holes can show ragged outlines
_USUAL_STEP, _STEP_DOUBT = 0.15, 0.7  # of `UPWARD`'s scale from one level to the next: beds about 10 cells thick
_LEVEL_STEP_DOUBT = 1.0  # of one level's step about that of all

_ANISOTROPIES = (1.0, 1.5, 2.2, 3.3, 5.0)
_AZIMUTHS = tuple(range(0, 180, 10))


@dataclass(frozen=True)
class Bounds:
    """What the logs say of one field, (logs, levels): it is above `thresholds` where `signs` is 1, below where it is
    -1, and free where it is 0."""

    signs: Ints
    thresholds: Floats

    def log_likelihoods(self, first: tuple[Ints, Ints], second: tuple[Ints, Ints], bins: Ints, count: int) -> Floats:
        """Of the pairs of cells `first` and `second`, summed in `count` bins, for each tabulated correlation."""
        used = np.flatnonzero(self.signs[first] * self.signs[second])
        a, b, sign_a, sign_b = (
            values[cells][used, None] for values in (self.thresholds, self.signs) for cells in (first, second)
        )
        # Plackett's identity: the joint probability grows with the correlation by the bivariate density.
        middles = (_ANGLES[1:] + _ANGLES[:-1]) / 2
        growth = np.exp((2 * a * b * np.sin(middles) - a * a - b * b) / (2 * np.cos(middles) ** 2))
        gained = np.pad(growth.cumsum(axis=1), [(0, 0), (1, 0)]) * _ANGLES[1] / (2 * np.pi)
        joint = special.ndtr(-sign_a * a) * special.ndtr(-sign_b * b) + sign_a * sign_b * gained
        summing = sparse.csr_array((np.ones(len(used)), (bins[used], np.arange(len(used)))), (count, len(used)))
        return summing @ np.log(np.maximum(joint, 0) + 1e-4)


def _look_up(table: Floats, correlations: Floats) -> Floats:
    """The log-likelihood of each bin, for correlations whose last axis is that of the bins."""
    place = np.clip(np.arcsin(np.clip(correlations, 0, 1)) / _ANGLES[1], 0, len(_ANGLES) - 1.000001)
    below, bins = place.astype(np.int64), np.arange(len(table))
    return table[bins, below] * (1 - place + below) + table[bins, below + 1] * (place - below)


def _penalty(values: Floats | float, usual: float, doubt: float) -> Floats:
    return np.log(np.divide(values, usual)) ** 2 / (2 * doubt**2)


def fit_heights(bounds: Bounds) -> Floats:
    """A height for each level, such that the field has the logs' number of contacts from each level to the next.

    A level at which many logs have a contact, such as an erosion surface, gets a long step.
    """
    count, levels = bounds.signs.shape
    log, level = np.indices((count, levels - 1)).reshape(2, -1)
    table = bounds.log_likelihoods((log, level), (log, level + 1), level, levels - 1)
    steps = np.geomspace(0.01, 3, 40)
    likelihood = _look_up(table, 1 - UPWARD(steps)[:, None])
    usual = steps[np.argmax(likelihood.sum(axis=1) - _penalty(steps, _USUAL_STEP, _STEP_DOUBT))]
    belief = special.softmax(likelihood - _penalty(steps, usual, _LEVEL_STEP_DOUBT)[:, None], axis=0)
    return np.r_[0, np.exp(np.log(steps) @ belief).cumsum()]


def fit_variograms(logs: Logs, fields: Sequence[Bounds], options: PlurigaussianOptions) -> list[Variogram]:
    """One in plan for each field. They share their smoothness and anisotropy, and differ in range."""
    pairs = neighbouring_cells(logs)
    lags, bins = _binned(logs.xy[pairs.first] - logs.xy[pairs.second])
    cells = (pairs.first, pairs.level), (pairs.second, pairs.level)
    tables = [bounds.log_likelihoods(*cells, bins, len(lags)) / _PAIRS_PER_FACT for bounds in fields]
    usual = _USUAL_RANGE * logs.spacing

    def ranges_of(shape: Variogram) -> Floats:
        return np.array(
            [options.range] if options.range else usual * shape.anisotropy**0.5 * 2 ** np.arange(-4, 4, 0.2)
        )

    def likelihoods(shape: Variogram, table: Floats) -> Floats:
        distances = np.linalg.norm(lags @ shape.stretch, axis=1)
        return _look_up(table, 1 - shape(distances / ranges_of(shape)[:, None])).sum(axis=1)

    def pooled(shape: Variogram) -> Floats:
        penalty = _penalty(ranges_of(shape) / shape.anisotropy**0.5, usual, _RANGE_DOUBT)
        penalty += _penalty(shape.anisotropy, 1, _ANISOTROPY_DOUBT) + _SMOOTHNESS_PENALTY.get(shape.shape, 0)
        return likelihoods(shape, sum(tables[1:], tables[0])) - penalty

    best = max(_shapes(options), key=lambda shape: pooled(shape).max())
    ranges = ranges_of(best)
    penalty = _penalty(ranges, ranges[pooled(best).argmax()], _SPLIT_RANGE_DOUBT)
    return [replace(best, range=float(ranges[np.argmax(likelihoods(best, table) - penalty)])) for table in tables]


def _shapes(options: PlurigaussianOptions) -> list[Variogram]:
    """The variograms of range 1 that the options leave open."""
    return [
        Variogram("matern", 1 - NUGGET, 1.0, NUGGET, shape=smoothness, anisotropy=anisotropy, azimuth=azimuth)
        for smoothness in ([options.smoothness] if options.smoothness else _SMOOTHNESS_PENALTY)
        for anisotropy in ([options.anisotropy] if options.anisotropy else _ANISOTROPIES)
        for azimuth in ([options.azimuth or 0] if options.azimuth is not None or anisotropy == 1 else _AZIMUTHS)
    ]


def _binned(lags: Floats) -> tuple[Floats, Ints]:
    """A lag for each occupied bin, of 15 degrees and a quarter of an octave, and the bin of each of `lags`."""
    length = np.round(4 * np.log2(np.hypot(*lags.T)))
    direction = np.round(np.arctan2(lags[:, 1], lags[:, 0]) / (np.pi / 12)) % 12
    keys, bins = np.unique(length * 12 + direction, return_inverse=True)
    length, angle = 2 ** (keys // 12 / 4), keys % 12 * np.pi / 12
    return np.column_stack([length * np.cos(angle), length * np.sin(angle)]), bins

"""How fast the contacts change from place to place, and in which direction: it sets weights and noise alike."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.gosim.dips import dip_change, increments
from graben_builtins.gosim.evidence import Evidence
from graben_builtins.gosim.stage import Stage
from graben_interfaces import Floats, GridSection, Ints

EXPONENT = 1.1
"""Of the power variogram. Near 1, contacts are rough and kriging does not overshoot."""
_DIRECTIONS = np.arange(8) * np.pi / 8
_MOST_LOG_ANISOTROPY = 2.0
_MOST_PAIRS = 600
_MOST_STRETCH = 2.5
"""The logarithm of the largest ratio of the axes."""


@dataclass(frozen=True)
class Continuity:
    """How far the contacts between bodies carry.

    Attributes
    ----------
    variogram
        A power variogram of a contact's height, for lags in cells times `aspect`.
    lag
        Where it was fitted, in cells of x: twice the usual distance to data.
    aspect
        As in `Stage`.
    misfit
        The share of cells whose body has changed after that lag, along the dip.
    dip_change
        See `dips`.
    """

    variogram: Variogram
    lag: float
    aspect: Floats
    misfit: float
    dip_change: float

    def elongated(self, power: float) -> Continuity:
        """With its anisotropy raised to a power, and the same mean range."""
        old = self.variogram
        anisotropy = min(old.anisotropy**power, float(np.exp(_MOST_STRETCH)))
        longer = float(np.sqrt(anisotropy / old.anisotropy))
        return replace(self, variogram=replace(old, anisotropy=anisotropy, range=old.range * longer))

    @property
    def roughness(self) -> float:
        """The root of the semivariance at a lag of one cell, averaged over directions."""
        return float(np.sqrt(self.variogram.sill))

    @property
    def metric(self) -> Floats:
        """For a lag h in cells, the semivariance is the sill times (h `metric` h) to half the exponent."""
        scale = self.aspect[:, None] * self.variogram.stretch / self.variogram.range
        return scale @ scale.T


def fit_continuity(stage: Stage, evidence: Evidence, dips: Floats, sample: Ints) -> Continuity:
    """The continuity that the evidence shows. `sample` holds some of the columns to be simulated."""
    aspect = stage.aspect
    tree = KDTree(evidence.columns * aspect)
    lag = max(2.0, 2 * float(np.median(tree.query(sample * aspect)[0])))
    pairs = _pairs(stage.sections, tree, aspect, lag)
    squares, counts, misfit = increments(pairs, evidence.columns, evidence.depth_inside, evidence.gap, dips)
    assumed = Variogram("power", sill=(evidence.flatness / 2) ** 2, range=1.0, shape=EXPONENT)
    circle = Continuity(assumed, lag, aspect, misfit, dip_change(dips, lag))
    if not counts.sum():
        return circle
    lags = np.diff(evidence.columns[pairs], axis=1)[:, 0] * aspect
    scaled = squares / np.maximum(np.hypot(*lags.T), 1e-3) ** EXPONENT
    level = max(scaled.sum() / counts.sum(), 1e-6)
    direction = np.round(np.arctan2(lags[:, 1], lags[:, 0]) / (np.pi / 8)).astype(int) % 8
    terms_per = np.bincount(direction, counts, 8)
    ratio = np.log((np.bincount(direction, scaled, 8) / level + 1) / (terms_per + 1) + 0.02)
    # Fit the logarithm of the metric, damped toward a circle where the directions say little.
    design = np.column_stack([np.ones(8), np.cos(2 * _DIRECTIONS), np.sin(2 * _DIRECTIONS)])
    weighted = design.T * np.sqrt(terms_per) / np.sqrt(terms_per).sum()
    mean, *shape = np.linalg.solve(weighted @ design + np.diag([1e-9, 0.03, 0.03]), weighted @ ratio)
    values, axes = np.linalg.eigh(np.array([shape, [shape[1], -shape[0]]]) * 2 / EXPONENT)
    anisotropy, (east, north) = float(np.exp(min(values[1], _MOST_LOG_ANISOTROPY))), axes[:, 0]
    fitted = replace(
        assumed,
        sill=float(level * np.exp(mean)),
        range=anisotropy**0.5,
        anisotropy=anisotropy,
        azimuth=float(np.degrees(np.arctan2(east, north))),
    )
    return replace(circle, variogram=fitted)


def _pairs(sections: Sequence[GridSection], tree: KDTree, aspect: Floats, lag: float) -> Ints:
    """Rows of the evidence, (n, 2), along the sections; and between neighbours if those show one direction or none."""
    rows = [tree.query(section.columns * aspect)[1] for section in sections]
    pairs = [np.zeros((0, 2), np.int64)]
    for line in rows:
        step = np.hypot(*np.diff(tree.data[line], axis=0).T).mean() if len(line) > 1 else 1
        if apart := min(max(round(lag / step), 1), len(line) // 2):
            pairs.append(np.column_stack([line[:-apart], line[apart:]]))
    along = _thinned(np.concatenate(pairs))
    lags = np.diff(tree.data[along], axis=1)[:, 0]
    least, most = np.linalg.eigvalsh(lags.T @ lags)
    if least > 0.1 * most:
        return along
    across = [np.zeros((0, 2), np.int64)]
    for line in rows:
        others = np.setdiff1d(np.arange(tree.n), line)
        if len(others):
            across.append(np.column_stack([line, others[KDTree(tree.data[others]).query(tree.data[line])[1]]]))
    if not rows and tree.n > 1:
        across.append(tree.query(tree.data, 2)[1])
    return np.concatenate([along, _thinned(np.concatenate(across))])


def _thinned(pairs: Ints) -> Ints:
    return np.ascontiguousarray(pairs[:: len(pairs) // _MOST_PAIRS + 1])

"""A horizon that jumps at fault surfaces, fitted before its cut-off lines are known.

A pick's side of a fault surface is known in three dimensions, even inside an overlap. So the horizon can be a
Gaussian process: a smooth part, plus per fault a displacement that changes sign at the surface, varies along strike
and dies out toward the tips and away from the fault. Each wall then continues smoothly up to the fault and past it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from graben.structure.fault_surfaces.cuts import Cut
from graben_interfaces import Floats, Ints

_USUAL_THROW = 0.03  # of the fault's length
_WIDTH = 1.5  # of the fault's length: where its influence ends

Walls = Mapping[int, int | Ints]


class Style(NamedTuple):
    """What the horizon and its faults are like. Every value is positive.

    relief, reach: the smooth part's size and range. elongation, obliquity: its anisotropy north and north-east.
    noise: that of a pick. throw: the spread of the throw, over the fault's length.
    decay, persistence: the distances, over the fault's length, in which the displacement dies out across strike and
    changes along it. bluntness: the power of the taper toward the tips.
    """

    relief: float
    reach: float
    noise: float
    elongation: float = 1.0
    obliquity: float = 1.0
    throw: float = 0.02
    decay: float = 0.3
    persistence: float = 0.3
    bluntness: float = 0.8


@dataclass(frozen=True, eq=False)
class Touch:
    """The points within one fault's influence: their rows, place along it, distance from it and side of it."""

    rows: Ints
    position: Floats
    across: Floats
    sides: Floats


@dataclass(frozen=True, eq=False)
class Located:
    """Points, with where they lie against each fault that reaches any of them."""

    xyz: Floats
    touches: Mapping[int, Touch]


def locate(xyz: Floats, cuts: Sequence[Cut], walls: Walls | None = None) -> Located:
    """`walls` gives the side of some faults by index; that of the others follows from the position."""

    def side_of(index: int, rows: Ints) -> Floats:
        if walls and index in walls:
            return np.broadcast_to(walls[index], len(xyz))[rows].astype(float)
        return np.where(cuts[index].surface.clearance(xyz[rows]) < 0, -1.0, 1.0)

    touches = {}
    (west, south), (east, north) = xyz[:, :2].min(0).tolist(), xyz[:, :2].max(0).tolist()
    for index, cut in enumerate(cuts):
        x, y, _ = cut.trace[len(cut.trace) // 2].tolist()
        if max(west - x, x - east, south - y, y - north) > 2 * cut.length:
            continue
        position, across = cut.position(xyz)
        rows = np.flatnonzero((cut.taper(position, 1.0) > 0) & (np.abs(across) < _WIDTH * cut.length))
        for which, end in enumerate(cut.ends):
            if end.host >= 0 and len(rows):  # the fault does not exist beyond its host
                rows = rows[((position[rows] > 0) != which) | (side_of(end.host, rows) == end.side)]
        if len(rows):
            touches[index] = Touch(rows, position[rows], across[rows], side_of(index, rows))
    return Located(xyz, touches)


class BlockModel:
    """The process, conditioned on picks. `loss` is their negative log-likelihood."""

    def __init__(self, xyz: Floats | Located, cuts: Sequence[Cut], style: Style, walls: Walls | None = None) -> None:
        picks = xyz if isinstance(xyz, Located) else locate(xyz, cuts, walls)
        self.picks, self.cuts, self.style, self.walls = picks, cuts, style, walls or {}
        self._centre = picks.xyz.mean(0)
        self._size = max(float(np.ptp(picks.xyz[:, :2], axis=0).max()), style.reach / 10)
        covariance = self.covariance(picks, picks)
        covariance[np.diag_indices_from(covariance)] *= 1 + 1e-11
        covariance[np.diag_indices_from(covariance)] += style.noise**2
        self._factor = linalg.cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)
        residuals = picks.xyz[:, 2] - self._mean(picks)
        self._weights = linalg.cho_solve((self._factor, True), residuals, check_finite=False)
        self.loss = float(residuals @ self._weights / 2 + np.log(np.diag(self._factor)).sum())

    def elevation(self, xyz: Floats, walls: Walls | None = None) -> Floats:
        """That of the horizon in the block that holds each point. A wall of 0 is midway between the two."""
        points = locate(xyz, self.cuts, walls)
        return self._mean(points) + self.covariance(points, self.picks) @ self._weights

    def mean_offset(self, index: int) -> tuple[float, float]:
        """Hanging-wall minus footwall elevation, averaged along one fault, and its standard deviation."""
        trace = self.cuts[index].trace[1::3]
        sides = np.repeat([1, -1], len(trace))
        points, shares = locate(np.vstack([trace, trace]), self.cuts, {index: sides}), sides / len(trace)
        with_picks = shares @ self.covariance(points, self.picks)
        explained = linalg.solve_triangular(self._factor, with_picks, lower=True)
        variance = shares @ self.covariance(points, points) @ shares - explained @ explained
        return float(shares @ self._mean(points) + with_picks @ self._weights), float(np.sqrt(max(variance, 0)))

    def surprises(self) -> Floats:
        """Per pick, its error when left out, in standard deviations."""
        inverse = linalg.solve_triangular(self._factor, np.eye(len(self._weights)), lower=True)
        return self._weights / np.linalg.norm(inverse, axis=0)

    def covariance(self, first: Located, second: Located) -> Floats:
        style = self.style
        north, northeast = np.log(style.elongation), np.log(style.obliquity)
        stretch = linalg.expm(np.array([[north, -northeast], [-northeast, -north]])) / style.reach
        here, there = (points.xyz[:, :2] - self._centre[:2] for points in (first, second))
        covariance = style.relief**2 * _matern(cdist(here @ stretch, there @ stretch))
        (here, first_throws), (there, second_throws) = self._trend(first), self._trend(second)
        covariance += here @ there.T + np.outer(first_throws, second_throws)
        for index in first.touches.keys() & second.touches.keys():
            cut, a, b = self.cuts[index], first.touches[index], second.touches[index]
            lags = cdist(self._frame(cut, a), self._frame(cut, b))
            size = self._expected_throw(cut) * style.throw / _USUAL_THROW
            alike = (np.outer(a.sides, b.sides) + 0.3) * (0.3 + _matern(lags))
            covariance[np.ix_(a.rows, b.rows)] += np.outer(self._share(cut, a) * size**2, self._share(cut, b)) * alike
        return covariance

    def _frame(self, cut: Cut, touch: Touch) -> Floats:
        return np.c_[touch.position / 2, touch.across / cut.length] / self.style.persistence

    def _share(self, cut: Cut, touch: Touch) -> Floats:
        """The share of the largest throw by which each point has moved."""
        inward = touch.sides * touch.across / (self.style.decay * cut.length)
        fading = np.where(inward > 0, np.exp(-np.abs(inward)), 1 - np.tanh(inward))
        edge = np.clip(1 - (touch.across / (_WIDTH * cut.length)) ** 2, 0, 1) ** 2
        return cut.taper(touch.position, self.style.bluntness) * fading * edge / 2

    def _expected_throw(self, cut: Cut) -> float:
        return cut.throw or _USUAL_THROW * cut.length

    def _displacement(self, points: Located, stated: bool) -> Floats:
        """That of the faults of known sense, with or without a stated throw, each at its expected throw."""
        total = np.zeros(len(points.xyz))
        for index, touch in points.touches.items():
            cut = self.cuts[index]
            if cut.sense and (cut.throw is not None) == stated:
                total[touch.rows] += cut.sense * self._expected_throw(cut) * touch.sides * self._share(cut, touch)
        return total

    def _mean(self, points: Located) -> Floats:
        return self._centre[2] + self._displacement(points, True) + self._displacement(points, False)

    def _trend(self, points: Located) -> tuple[Floats, Floats]:
        """Columns with standard normal coefficients: a plane, and how much larger than usual all throws are."""
        plane = np.c_[np.ones(len(points.xyz)), (points.xyz[:, :2] - self._centre[:2]) / self._size]
        return plane * 0.1 * self._size, self._displacement(points, False)


def _matern(lags: Floats) -> Floats:
    return (1 + lags) * np.exp(-lags)

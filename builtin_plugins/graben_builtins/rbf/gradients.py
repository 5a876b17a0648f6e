"""An RBF that meets heights and measured slopes in one system (Hermite interpolation).

The slopes of a thin-plate spline have no finite variance, so the radial function is the cubic (r² + c²)^1.5, with a
rounding c that is 0 unless the data are likelier with smoother folds. A reading measures the slope of the smooth part
plus that of the drift on its own wall, so it also informs the throws.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import cdist

from graben_builtins.geostatistics.dense import ConstrainedCholesky
from graben_builtins.rbf.crowding import Crowded
from graben_builtins.rbf.hinges import hinge_columns
from graben_builtins.rbf.options import RbfOptions
from graben_builtins.rbf.system import Drift, Frame, System, monomials
from graben_interfaces import FaultNetwork, Floats, Sites, Surface
from graben_interfaces.interpolator import Gradients

_MOST_EQUATIONS = 2000  # the scale and the rounding are found by some tens of dense factorisations
_ROUNDINGS = (1.0, 2.0, 4.0)  # in mean spacings of the data
_CLEARLY_LIKELIER = 6.0  # twice the log of a likelihood ratio of 20
_SMOOTH_STEP = 2e-4  # of the data's extent, for differences of the smooth part
_DRIFT_STEP = 0.05  # metres, within the clearance that readings keep from a fault
_SLOPE_CHANGES = (1e-3, 100.0)  # the least and the most by which slopes may vary across the data
_ENTRIES_AT_ONCE = 1_000_000
_WAYS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def can_meet_gradients(options: RbfOptions, samples: int, gradients: int) -> bool:
    """Whether the options leave room for a dense cubic system with a plane, and it is small enough."""
    other_kernel = "kernel" in options.model_fields_set and options.kernel not in ("auto", "cubic")
    allowed = not other_kernel and options.degree == 1 and options.solver != "iterative"
    return allowed and samples + 2 * gradients <= _MOST_EQUATIONS


@dataclass(frozen=True, eq=False)
class _Equations:
    """One row per sample, then one per slope towards the east, then one per slope towards the north.

    `points` are the samples and then four points around each reading, `step` metres from it, in the frame.
    """

    system: System
    gradients: Gradients
    frame: Frame
    network: FaultNetwork
    rounding: float = 0.0

    @cached_property
    def extent(self) -> float:
        """The metres in one unit of the frame."""
        return float(1 / np.linalg.norm(self.frame.transform, 2))

    @property
    def step(self) -> float:
        return _SMOOTH_STEP * self.extent

    @cached_property
    def points(self) -> Floats:
        return np.vstack([self.system.xy, self.frame(_around(self.gradients.sites, self.step))])

    def radial(self, xy: Floats) -> Floats:
        """The radial function between `points` and other positions in the frame, less its value at 0."""
        squared = cdist(self.points, xy, "sqeuclidean") + self.rounding**2
        return squared * np.sqrt(squared) - self.rounding**3

    def rows(self, at_points: Floats, step: float) -> Floats:
        """Turns rows that hold values at `points` into the equations' rows."""
        heights, around = np.split(at_points, [len(self.system)])
        ahead, behind = np.split(around, 2)
        return np.concatenate([heights, (ahead - behind) / (2 * step)])

    def point_weights(self, weights: Floats) -> Floats:
        of_heights, of_slopes = np.split(weights, [len(self.system)])
        return np.r_[of_heights, of_slopes / (2 * self.step), -of_slopes / (2 * self.step)]

    def fault_terms(self, sites: Sites) -> Floats:
        """The expected drift, and then the drift's and the hinges' columns for coefficients of unit variance."""
        drift, hinges = self.system.drift, hinge_columns(self.network, sites)
        if drift is None:
            return np.c_[np.zeros(len(sites)), hinges]
        columns = drift.basis.columns(sites)
        factors = drift.factors((columns[:, block] for block in drift.blocks), range(len(drift.blocks)))
        return np.column_stack([columns @ drift.mean, *factors, hinges])

    @cached_property
    def _fitted_terms(self) -> Floats:
        sites = Sites.join([self.system.sites, _around(self.gradients.sites, _DRIFT_STEP)])
        return self.rows(self.fault_terms(sites), _DRIFT_STEP)

    @property
    def factors(self) -> Floats:
        """Per equation the fault terms that have a coefficient."""
        return self._fitted_terms[:, 1:]

    @property
    def values(self) -> Floats:
        """What was measured, less the expected drift."""
        return np.r_[self.system.values, self.gradients.slopes.T.ravel()] - self._fitted_terms[:, 0]

    def factoriser(self) -> Callable[[float], ConstrainedCholesky]:
        """The function that factors the equations, given the smooth part's scale."""
        smooth = self.rows(self.rows(self.radial(self.points), self.step).T, self.step)
        noise = np.r_[self.system.noise, np.tile(self.gradients.errors**2, 2)]
        rest = self.factors @ self.factors.T + np.diag(noise)
        plane = self.rows(monomials(self.points, 1), self.step)
        return lambda scale: ConstrainedCholesky(scale * smooth + rest, plane)


@dataclass(frozen=True, eq=False)
class GradientSurface(Surface):
    """The fitted surface. `weights` belong to the equations' rows, and `plane` to 1, x and y."""

    equations: _Equations
    scale: float
    weights: Floats
    plane: Floats
    crowded: Crowded

    def predict(self, sites: Sites) -> Floats:
        equations, xy = self.equations, self.equations.frame(sites)
        values = monomials(xy, 1) @ self.plane + self.crowded.bumps(self.weights, equations.network, sites)
        weights = self.scale * equations.point_weights(self.weights)
        for rows in _batches(len(sites), len(weights)):
            values[rows] += weights @ equations.radial(xy[rows])
        coefficients = np.r_[1.0, self.weights @ equations.factors]
        for rows in _batches(len(sites), len(coefficients)):
            values[rows] += equations.fault_terms(sites[rows]) @ coefficients
        return values

    def variance(self, sites: Sites) -> Floats:
        equations, variances = self.equations, np.zeros(len(sites))
        cholesky = equations.factoriser()(self.scale)
        for rows in _batches(len(sites), len(self.weights)):
            xy, factors = equations.frame(sites[rows]), equations.fault_terms(sites[rows])[:, 1:]
            smooth = equations.rows(equations.radial(xy), equations.step).T
            cross = self.scale * smooth + factors @ equations.factors.T
            variances[rows] = cholesky.variance((factors**2).sum(axis=1), cross, monomials(xy, 1))
        return variances

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """The readings stay. They fix the plane's slopes, so only a group of all samples leaves too little."""
        if any(len(group) >= len(self.equations.system) for group in groups):
            return None
        lower = self.equations.factoriser()(self.scale).precision()
        groups = [np.asarray(group, np.int64) for group in groups]
        blocks = (lower[np.maximum.outer(group, group), np.minimum.outer(group, group)] for group in groups)
        return [np.linalg.solve(block, self.weights[group]) for block, group in zip(blocks, groups, strict=True)]

    def describe(self) -> Mapping[str, Any]:
        rounding = self.equations.rounding * self.equations.extent
        return {"kernel": "cubic", "rounding_m": round(rounding, 1), "degree": 1, "solver": "dense", "iterations": 0}


def fit_with_gradients(
    system: System, gradients: Gradients, crowded: Crowded, options: RbfOptions, network: FaultNetwork
) -> GradientSurface:
    """The surface through the system's samples and the gradients, with the likeliest scale for its smooth part."""
    frame = Frame.around(np.vstack([system.sites.xy, gradients.sites.xy]), options.anisotropy, options.azimuth)
    drift = system.drift
    if drift and options.throw_prior != "auto":
        drift = Drift(drift.basis, options.throw_prior, drift.wide)
    equations = _Equations(replace(system, xy=frame(system.sites), drift=drift), gradients, frame, network)

    scale, unlikelihood = _likeliest_scale(equations)
    spacing = 1 / np.sqrt(len(system) + len(gradients))
    for rounding in _ROUNDINGS:
        rounder = replace(equations, rounding=rounding * spacing)
        its_scale, its_unlikelihood = _likeliest_scale(rounder)
        if its_unlikelihood > unlikelihood - _CLEARLY_LIKELIER:
            break
        equations, scale, unlikelihood = rounder, its_scale, its_unlikelihood

    weights, plane = equations.factoriser()(scale).solve(equations.values)
    return GradientSurface(equations, scale, weights, plane, crowded)


def _likeliest_scale(equations: _Equations) -> tuple[float, float]:
    """The smooth part's scale, and twice the negative restricted log likelihood there, less a constant."""
    factorise = equations.factoriser()

    def unlikelihood(log_scale: float) -> float:
        cholesky = factorise(np.exp(log_scale))
        log_determinant = 2 * np.log(cholesky.factor.diagonal()).sum() - len(cholesky.inner) * np.log(cholesky.filler)
        return float(log_determinant + cholesky.solve(equations.values)[0] @ equations.values)

    bounds = [2 * np.log(change * equations.extent) for change in _SLOPE_CHANGES]
    best = minimize_scalar(unlikelihood, bounds=bounds, options={"xatol": 0.3})
    return float(np.exp(best.x)), float(best.fun)


def _batches(rows: int, columns: int) -> list[slice]:
    size = _ENTRIES_AT_ONCE // columns + 1
    return [slice(start, start + size) for start in range(0, rows, size)]


def _around(sites: Sites, step: float) -> Sites:
    """All sites moved east, then north, west and south, on the same walls."""
    return Sites.join([replace(sites, xy=sites.xy + step * way) for way in _WAYS])

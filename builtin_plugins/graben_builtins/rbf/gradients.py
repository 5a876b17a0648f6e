"""An RBF that meets heights and measured slopes in one system (Hermite interpolation).

The radial function is the cubic, since the slopes of the thin-plate spline have no finite variance. A reading
measures the slope of the smooth part plus that of the drift on its own wall, so it also informs the throws.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar

from graben_builtins.rbf.crowding import Crowded
from graben_builtins.rbf.dense import ConstrainedCholesky
from graben_builtins.rbf.kernels import POWERS, direct_sum, matrix
from graben_builtins.rbf.options import RbfOptions
from graben_builtins.rbf.system import Frame, System, monomials
from graben_interfaces import FaultNetwork, Floats, Sites, Surface
from graben_interfaces.interpolator import Gradients

_CUBIC = POWERS["cubic"]
_MOST_EQUATIONS = 2500  # the scale is found by about ten dense factorisations
_SMOOTH_STEP = 2e-4  # of the data's extent, for differences of the smooth part
_DRIFT_STEP = 0.05  # metres, within the clearance that readings keep from a fault
_SLOPE_CHANGES = (1e-3, 30.0)  # the least and the most by which slopes may vary across the data
_SITES_AT_ONCE = 2000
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
    step: float

    @cached_property
    def points(self) -> Floats:
        return np.vstack([self.system.xy, self.frame(_around(self.gradients.sites, self.step))])

    def rows(self, at_points: Floats, step: float) -> Floats:
        """Turns rows that hold values at `points` into the equations' rows."""
        heights, around = np.split(at_points, [len(self.system)])
        ahead, behind = np.split(around, 2)
        return np.concatenate([heights, (ahead - behind) / (2 * step)])

    def point_weights(self, weights: Floats) -> Floats:
        of_heights, of_slopes = np.split(weights, [len(self.system)])
        return np.r_[of_heights, of_slopes / (2 * self.step), -of_slopes / (2 * self.step)]

    def drift_factors(self, columns: Floats) -> Floats:
        """The drift's columns, scaled to coefficients that are independent and of unit variance."""
        drift = self.system.drift
        if drift is None:
            return columns
        return np.hstack(drift.factors((columns[:, block] for block in drift.blocks), range(len(drift.blocks))))

    def drift_columns(self, sites: Sites) -> Floats:
        return self.system.drift.basis.columns(sites) if self.system.drift else np.zeros((len(sites), 0))

    @cached_property
    def drift(self) -> Floats:
        sites = Sites.join([self.system.sites, _around(self.gradients.sites, _DRIFT_STEP)])
        return self.rows(self.drift_columns(sites), _DRIFT_STEP)

    @cached_property
    def values(self) -> Floats:
        """Less the expected drift."""
        observed = np.r_[self.system.values, self.gradients.slopes.T.ravel()]
        return observed - self.drift @ self.system.drift.mean if self.system.drift else observed

    def factoriser(self) -> Callable[[float], ConstrainedCholesky]:
        """The function that factors the equations, given the smooth part's scale."""
        smooth = self.rows(self.rows(matrix(_CUBIC, self.points, self.points), self.step).T, self.step)
        factors = self.drift_factors(self.drift)
        rest = factors @ factors.T + np.diag(np.r_[self.system.noise, np.tile(self.gradients.errors**2, 2)])
        plane = self.rows(monomials(self.points, 1), self.step)
        return lambda scale: ConstrainedCholesky(scale * smooth + rest, plane)


@dataclass(frozen=True, eq=False)
class GradientSurface(Surface):
    """The fitted surface. `weights` belong to the equations' rows, `plane` to 1, x and y, and `throws` to the drift."""

    equations: _Equations
    scale: float
    weights: Floats
    plane: Floats
    throws: Floats
    crowded: Crowded
    network: FaultNetwork

    def predict(self, sites: Sites) -> Floats:
        equations, drift = self.equations, self.equations.system.drift
        xy = equations.frame(sites)
        values = self.scale * direct_sum(_CUBIC, xy, equations.points, equations.point_weights(self.weights))
        values += monomials(xy, 1) @ self.plane + self.crowded.bumps(self.weights, self.network, sites)
        return values + drift.basis.evaluate(sites, self.throws) if drift else values

    def variance(self, sites: Sites) -> Floats:
        equations, variances = self.equations, np.zeros(len(sites))
        cholesky, fitted_factors = equations.factoriser()(self.scale), equations.drift_factors(equations.drift)
        for start in range(0, len(sites), _SITES_AT_ONCE):
            rows = slice(start, start + _SITES_AT_ONCE)
            xy, factors = equations.frame(sites[rows]), equations.drift_factors(equations.drift_columns(sites[rows]))
            smooth = equations.rows(matrix(_CUBIC, equations.points, xy), equations.step).T
            cross = self.scale * smooth + factors @ fitted_factors.T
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
        return {"kernel": "cubic", "degree": 1, "solver": "dense", "iterations": 0}


def fit_with_gradients(
    system: System, gradients: Gradients, crowded: Crowded, options: RbfOptions, network: FaultNetwork
) -> GradientSurface:
    """The surface through the system's samples and the gradients, with the likeliest scale for its smooth part."""
    frame = Frame.around(np.vstack([system.sites.xy, gradients.sites.xy]), options.anisotropy, options.azimuth)
    extent = 1 / np.linalg.norm(frame.transform, 2)
    drift = system.drift
    if drift and options.throw_prior != "auto":
        drift = type(drift)(drift.basis, options.throw_prior, drift.wide)
    equations = _Equations(
        replace(system, xy=frame(system.sites), drift=drift), gradients, frame, _SMOOTH_STEP * extent
    )
    factorise = equations.factoriser()

    def unlikelihood(log_scale: float) -> float:
        """Twice the negative restricted log likelihood, less a constant."""
        cholesky = factorise(np.exp(log_scale))
        log_determinant = 2 * np.log(cholesky.factor.diagonal()).sum() - len(cholesky.inner) * np.log(cholesky.filler)
        return float(log_determinant + cholesky.solve(equations.values)[0] @ equations.values)

    bounds = [2 * np.log(change * extent) for change in _SLOPE_CHANGES]
    scale = float(np.exp(minimize_scalar(unlikelihood, bounds=bounds, options={"xatol": 0.3}).x))
    weights, plane = factorise(scale).solve(equations.values)
    throws = drift.mean + drift.covariance_times(weights @ equations.drift) if drift else np.zeros(0)
    return GradientSurface(equations, scale, weights, plane, throws, crowded, network)


def _around(sites: Sites, step: float) -> Sites:
    """All sites moved east, then north, west and south, on the same walls."""
    return Sites.join([replace(sites, xy=sites.xy + step * way) for way in _WAYS])

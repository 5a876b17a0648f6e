"""Fitting the RBF to heights and gradients together, with the shape that makes them likeliest."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.optimize import minimize, minimize_scalar
from scipy.spatial import KDTree

from graben_builtins.rbf.crowding import Crowded
from graben_builtins.rbf.gradient_system import ROUGH_REACH, GradientSystem, Shape
from graben_builtins.rbf.options import RbfOptions
from graben_builtins.rbf.system import Drift, Frame, System, monomials
from graben_interfaces import FaultNetwork, Floats, Gradients, Sites, Surface

_MOST_EQUATIONS = 2500  # they are dense; this many take about half a gigabyte
_TRIAL_SAMPLES, _TRIAL_GRADIENTS = 400, 150  # the shape is chosen on so many, by some tens of factorisations
_SLOPE_CHANGES = (1e-3, 100.0)  # the least and the most by which slopes may vary across the data
_ROUGHNESS = (0.01, 100.0)  # metres, the least and the most
_ROUNDINGS = (1.0, 2.0, 4.0)  # in mean spacings of the data
_CLEARLY_LIKELIER = 6.0  # twice the log of a likelihood ratio of 20
_ENTRIES_AT_ONCE = 500_000


def can_meet_gradients(options: RbfOptions, samples: int, gradients: int) -> bool:
    """Whether the options leave room for a dense cubic system with a plane, and it is small enough."""
    other_kernel = "kernel" in options.model_fields_set and options.kernel not in ("auto", "cubic")
    allowed = not other_kernel and options.degree == 1 and options.solver != "iterative"
    return allowed and samples + 2 * gradients <= _MOST_EQUATIONS


@dataclass(frozen=True, eq=False)
class GradientSurface(Surface):
    """The fitted surface. `weights` belong to the equations, and `plane` to 1, x and y."""

    equations: GradientSystem
    shape: Shape
    weights: Floats
    plane: Floats
    crowded: Crowded

    def predict(self, sites: Sites) -> Floats:
        equations, xy = self.equations, self.equations.frame(sites)
        values = monomials(xy, 1) @ self.plane + self.crowded.bumps(self.weights, equations.network, sites)
        for rows in _batches(len(sites), len(equations)):
            values[rows] += self.weights @ equations.covariance(self.shape, xy[rows])
        coefficients = np.r_[1.0, self.weights @ equations.factors]
        for rows in _batches(len(sites), len(coefficients)):
            values[rows] += equations.fault_terms(sites[rows]) @ coefficients
        return values

    def variance(self, sites: Sites) -> Floats:
        equations, variances = self.equations, np.zeros(len(sites))
        cholesky = equations.factoriser(self.shape.rounding)(self.shape)
        for rows in _batches(len(sites), len(equations)):
            xy, factors = equations.frame(sites[rows]), equations.fault_terms(sites[rows])[:, 1:]
            own = self.shape.rough + (factors**2).sum(axis=1)
            cross = equations.covariance(self.shape, xy).T + factors @ equations.factors.T
            variances[rows] = cholesky.variance(own, cross, monomials(xy, 1))
        return variances

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """The readings stay. They fix the plane's slopes, so only a group of all samples leaves too little."""
        if any(len(group) >= len(self.equations.system) for group in groups):
            return None
        lower = self.equations.factoriser(self.shape.rounding)(self.shape).precision()
        groups = [np.asarray(group, np.int64) for group in groups]
        blocks = (lower[np.maximum.outer(group, group), np.minimum.outer(group, group)] for group in groups)
        return [np.linalg.solve(block, self.weights[group]) for block, group in zip(blocks, groups, strict=True)]

    def describe(self) -> Mapping[str, Any]:
        return {
            "kernel": "cubic",
            "rounding_m": round(float(self.shape.rounding * self.equations.extent), 1),
            "roughness_m": round(float(np.sqrt(self.shape.rough)), 2),
            "degree": 1,
            "solver": "dense",
            "iterations": 0,
        }


def fit_with_gradients(
    system: System, gradients: Gradients, crowded: Crowded, options: RbfOptions, network: FaultNetwork
) -> GradientSurface:
    """The surface through the system's samples and the gradients."""
    frame = Frame.around(np.vstack([system.sites.xy, gradients.sites.xy]), options.anisotropy, options.azimuth)
    drift = system.drift
    if drift and options.throw_prior != "auto":
        drift = Drift(drift.basis, options.throw_prior, drift.wide)
    equations = GradientSystem(replace(system, xy=frame(system.sites), drift=drift), gradients, frame, network)

    shape = _likeliest_shape(equations)
    weights, plane = equations.factoriser(shape.rounding)(shape).solve(equations.values)
    return GradientSurface(equations, shape, weights, plane, crowded)


def _thinned(equations: GradientSystem) -> GradientSystem:
    """At most one sample per wall and reach of the rough part, since closer ones tell nothing of the folds."""
    system, gradients, random = equations.system, equations.gradients, np.random.default_rng(0)
    squares = np.c_[system.xy // ROUGH_REACH, system.sites.walls]
    spread = np.unique(squares, axis=0, return_index=True)[1]
    return replace(
        equations,
        system=system.subset(random.permutation(spread)[:_TRIAL_SAMPLES]),
        gradients=gradients[random.permutation(len(gradients))[:_TRIAL_GRADIENTS]],
    )


def _likeliest_shape(equations: GradientSystem) -> Shape:
    """For dense samples a cubic and a rough part; for others a cubic that is rounded while that is likelier."""
    trial, xy = _thinned(equations), equations.system.xy
    if np.median(KDTree(xy).query(xy, k=[2])[0]) < ROUGH_REACH:
        return _likeliest_rough_shape(trial)

    best, cost = _with_likeliest_scale(trial, Shape(scale=1.0))
    spacing = 1 / np.sqrt(len(trial.system) + len(trial.gradients))
    for rounding in _ROUNDINGS:
        rounder, its_cost = _with_likeliest_scale(trial, replace(best, rounding=rounding * spacing))
        if its_cost > cost - _CLEARLY_LIKELIER:
            break
        best, cost = rounder, its_cost
    return best


def _with_likeliest_scale(equations: GradientSystem, shape: Shape) -> tuple[Shape, float]:
    cost = _unlikelihood(equations, shape.rounding)
    found = minimize_scalar(
        lambda log: cost(replace(shape, scale=np.exp(log))), bounds=_log_scales(equations), options={"xatol": 0.3}
    )
    return replace(shape, scale=float(np.exp(found.x))), float(found.fun)


def _likeliest_rough_shape(equations: GradientSystem) -> Shape:
    cost = _unlikelihood(equations, rounding=0.0)

    def shaped(logs: Floats) -> Shape:
        return Shape(scale=float(np.exp(logs[0])), rough=float(np.exp(logs[1])))

    bounds = np.array([_log_scales(equations), 2 * np.log(_ROUGHNESS)])
    start = bounds.mean(axis=1)
    options = {"initial_simplex": start + np.array([(0, 0), (3, 0), (0, 3)]), "xatol": 0.5, "fatol": 1.0}
    found = minimize(lambda logs: cost(shaped(logs)), start, method="Nelder-Mead", bounds=bounds, options=options)
    return shaped(found.x)


def _unlikelihood(equations: GradientSystem, rounding: float) -> Callable[[Shape], float]:
    """Twice the negative restricted log likelihood of shapes with this rounding, less a constant."""
    factorise, values = equations.factoriser(rounding), equations.values

    def cost(shape: Shape) -> float:
        cholesky = factorise(shape)
        log_determinant = 2 * np.log(cholesky.factor.diagonal()).sum() - len(cholesky.inner) * np.log(cholesky.filler)
        return float(log_determinant + cholesky.solve(values)[0] @ values)

    return cost


def _log_scales(equations: GradientSystem) -> tuple[float, float]:
    least, most = 2 * np.log(np.multiply(_SLOPE_CHANGES, equations.extent))
    return least, most


def _batches(rows: int, columns: int) -> list[slice]:
    size = _ENTRIES_AT_ONCE // columns + 1
    return [slice(start, start + size) for start in range(0, rows, size)]

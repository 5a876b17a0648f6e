"""The global iterative solver: conjugate gradients over fast sums, preconditioned by subdomains."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben_builtins.rbf.fmm import FastSum
from graben_builtins.rbf.preconditioner import Preconditioner
from graben_builtins.rbf.subdomains import SIZE
from graben_builtins.rbf.system import EXACT, Polynomial, Solution, System
from graben_interfaces import FaultNetwork, Floats, Monitor, Sites

_PATIENCE = 30  # iterations at the floor that rounding sets, before starting afresh


class _Equations:
    """Products with the system and with its approximate inverse, for weights orthogonal to the free columns."""

    def __init__(self, system: System, network: FaultNetwork) -> None:
        self.system, self._sum = system, FastSum(system.power, system.xy)
        self._drift = system.drift.basis.operator(system.sites) if system.drift else None
        self._inverse = Preconditioner(system, network)
        free = system.drift.columns(system.sites, system.drift.free) if system.drift and system.drift.free else []
        self._free = np.vstack([system.polynomial(system.xy).T, *(columns.T for columns in free)])
        weighted = np.stack([self._inverse(column) for column in self._free])
        self._regression = np.linalg.solve(weighted @ self._free.T, weighted)

    def expected(self) -> Floats | float:
        return self._drift.times(self.system.drift.mean) if self._drift and self.system.drift else 0.0

    def throws(self, weights: Floats) -> Floats:
        """How far these weights move the drift's coefficients from their means."""
        if not (self._drift and self.system.drift):
            return np.zeros(0)
        return self.system.drift.covariance_times(self._drift.transposed_times(weights))

    def times(self, weights: Floats) -> Floats:
        system = self.system
        values = system.scale * self._sum(weights) + system.noise * weights
        if system.slope_variance:
            values += system.xy @ (system.slope_variance * weights @ system.xy)
        return values + self._drift.times(self.throws(weights)) if self._drift else values

    def solution(self, weights: Floats, left: Floats, iterations: int) -> Solution:
        """`left` is what the weights leave of the values, for the polynomial and the free columns."""
        drift, throws = self.system.drift, self.throws(weights)
        polynomial, free = np.split(self._regression @ left, [self.system.polynomial.combinations.shape[1]])
        if drift:
            throws += drift.mean
            throws[[column for block in drift.free for column in np.r_[drift.blocks[block]]]] += free
        return Solution(weights, polynomial, throws, iterations)

    def detrended(self, values: Floats) -> Floats:
        return values - (self._regression @ values) @ self._free

    def approximate_weights(self, residual: Floats) -> Floats:
        weights = self._inverse(residual)
        return weights - (self._free @ weights) @ self._regression


def solve_iteratively(
    system: System, network: FaultNetwork, tolerance: float, most_iterations: int, monitor: Monitor
) -> tuple[Solution, Floats]:
    """The solution and what it leaves of each equation, which is within `tolerance` if it converged."""
    equations = _Equations(system, network)
    values = system.values - equations.expected()
    weights, left, iterations = np.zeros_like(values), values, 0
    residual = equations.detrended(values)
    digits = int(np.ceil(np.log10(max(_worst(residual) / tolerance, 10))))
    while _worst(residual) > tolerance and iterations < most_iterations:
        best, least, idle = np.zeros_like(values), _worst(residual), 0
        for correction, remaining in _conjugate_gradients(equations, residual):
            iterations, idle = iterations + 1, idle + (least < _worst(residual) / 1000)
            if _worst(remaining) < least:
                best, least, idle = correction, _worst(remaining), 0
            if least <= 0.9 * tolerance or idle > _PATIENCE or iterations == most_iterations:
                break
            monitor.progress("solving", int(np.clip(digits - np.log10(least / tolerance), 0, digits - 1)), digits)
        # The recurrence drifts from the truth, so only a residual computed afresh counts.
        new_left = values - equations.times(weights + best)
        new_residual = equations.detrended(new_left)
        if not _worst(new_residual) < _worst(residual):
            break
        weights, left, residual = weights + best, new_left, new_residual
    monitor.progress("solving", digits, digits)
    return equations.solution(weights, left, iterations), residual


def compile_kernels() -> None:
    """Solve a toy problem, which runs every kernel of this solver."""
    count = 2 * SIZE
    xy = np.random.default_rng(0).uniform(-0.3, 0.3, (count, 2))
    system = System(Sites.plain(xy), xy, xy[:, 0] ** 2, np.full(count, EXACT), Polynomial.through(xy, 1), drift=None)
    solve_iteratively(system, FaultNetwork(), tolerance=1e-6, most_iterations=1, monitor=Monitor())


def _conjugate_gradients(equations: _Equations, residual: Floats) -> Iterator[tuple[Floats, Floats]]:
    """Ever better weights for a right-hand side, each with its residual."""
    weights, direction = np.zeros(len(residual)), equations.approximate_weights(residual)
    while direction.any():
        effect = equations.detrended(equations.times(direction))
        curvature = direction @ effect
        if not curvature:
            return
        step = direction @ residual / curvature
        weights, residual = weights + step * direction, residual - step * effect
        yield weights, residual
        guess = equations.approximate_weights(residual)
        direction = guess - guess @ effect / curvature * direction


def _worst(residual: Floats) -> float:
    return float(np.abs(residual).max())

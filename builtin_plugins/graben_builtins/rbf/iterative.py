"""The global iterative solver: generalised conjugate residuals over fast sums, preconditioned by subdomains."""

from __future__ import annotations

import numpy as np

from graben_builtins.rbf.fmm import FastSum
from graben_builtins.rbf.preconditioner import Preconditioner
from graben_builtins.rbf.system import Solution, System
from graben_interfaces import FaultNetwork, Floats, Monitor

_MEMORY = 40  # search directions kept; unlike conjugate gradients, this tolerates the fast sums' rounding
_DEBUG = False


class _Equations:
    """Products with the system and with its approximate inverse, for weights orthogonal to the polynomial."""

    def __init__(self, system: System, network: FaultNetwork) -> None:
        self.system, self._sum = system, FastSum(system.power, system.xy)
        self._drift = system.drift.basis.operator(system.sites) if system.drift else None
        self._inverse = Preconditioner(system, network)
        self._polynomial = system.polynomial(system.xy)
        weighted = np.stack([self._inverse(column) for column in self._polynomial.T])
        self._regression = np.linalg.solve(weighted @ self._polynomial, weighted)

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

    def polynomial_in(self, values: Floats) -> Floats:
        return self._regression @ values

    def detrended(self, values: Floats) -> Floats:
        return values - self._polynomial @ self.polynomial_in(values)

    def approximate_weights(self, residual: Floats) -> Floats:
        weights = self._inverse(residual)
        return weights - (weights @ self._polynomial) @ self._regression


def solve_iteratively(
    system: System, network: FaultNetwork, tolerance: float, most_iterations: int, monitor: Monitor
) -> tuple[Solution, Floats]:
    """The solution and what it leaves of each equation, which is within `tolerance` if it converged."""
    equations = _Equations(system, network)
    values = system.values - equations.expected()
    weights, left, iterations = np.zeros(len(system)), values, 0
    residual = equations.detrended(values)
    directions, effects = np.empty((2, _MEMORY, len(system)))
    digits = int(np.ceil(np.log10(max(np.abs(residual).max() / tolerance, 10))))
    while np.abs(residual).max() > tolerance and iterations < most_iterations:
        start = np.linalg.norm(residual)
        for k in range(min(_MEMORY, most_iterations - iterations)):
            direction = equations.approximate_weights(residual)
            effect = equations.detrended(equations.times(direction))
            shared = effects[:k] @ effect
            direction, effect = direction - shared @ directions[:k], effect - shared @ effects[:k]
            size = np.linalg.norm(effect)
            if not size > 0:
                break
            directions[k], effects[k] = direction / size, effect / size
            step = effects[k] @ residual
            weights, residual, iterations = weights + step * directions[k], residual - step * effects[k], iterations + 1
            worst = np.abs(residual).max()
            if _DEBUG:
                print(iterations, worst, np.sqrt(np.mean(residual**2)))
            if worst <= 0.9 * tolerance:
                break
            monitor.progress("solving", int(np.clip(digits - np.log10(worst / tolerance), 0, digits - 1)), digits)
        # The recurrence drifts from the truth, so only a residual computed afresh counts.
        left = values - equations.times(weights)
        residual = equations.detrended(left)
        if not np.linalg.norm(residual) < 0.99 * start:
            break
    monitor.progress("solving", digits, digits)
    throws = equations.throws(weights) + (system.drift.mean if system.drift else 0.0)
    return Solution(weights, equations.polynomial_in(left), throws, iterations), residual

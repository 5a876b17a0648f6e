"""The direct solver, which also gives variances and leave-out errors in closed form."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben_builtins.geostatistics.dense import ConstrainedCholesky
from graben_builtins.rbf.system import Solution, System
from graben_interfaces import Floats, Ints, Sites


class DenseSolver:
    """A factored system. With `blocks`, only those blocks of the drift count, each with a prior."""

    def __init__(self, system: System, blocks: Sequence[int] | None = None) -> None:
        self.system, drift = system, system.drift
        self._held = list(drift.held if drift and blocks is None else blocks or ())
        self._free = drift.free if drift and blocks is None else []
        self._factors, free, expected = self._drift_at(system.sites)
        self._values = system.values - expected
        covariance = system.smooth_covariance(system.xy)
        if self._factors.size:
            covariance += self._factors @ self._factors.T
        covariance[np.diag_indices(len(system))] += system.noise
        self._cholesky = ConstrainedCholesky(covariance, np.hstack([system.polynomial(system.xy), free]))

    def solve(self) -> Solution:
        weights, unpenalised = self._cholesky.solve(self._values)
        polynomial, free = np.split(unpenalised, [self.system.polynomial.combinations.shape[1]])
        drift = self.system.drift
        if drift is None:
            return Solution(weights, polynomial, np.zeros(0))
        throws = drift.mean.copy()
        for blocks, shares in ((self._held, weights @ self._factors), (self._free, free / drift.wide)):
            for block in blocks:
                share, shares = np.split(shares, [len(drift.roots[block])])
                throws[drift.blocks[block]] += drift.roots[block] @ share
        return Solution(weights, polynomial, throws)

    def holdout_errors(self, groups: Sequence[Ints]) -> list[Floats] | None:
        """None if the other samples do not determine the polynomial and the free columns without some group."""
        weights, precision, errors = self._cholesky.solve(self._values)[0], self._cholesky.precision(), []
        for group in groups:
            basis = self._cholesky.basis[group]
            if len(group) and np.linalg.norm(basis, 2) > 1 - 1e-9:
                return None
            block = precision[np.maximum.outer(group, group), np.minimum.outer(group, group)]
            errors.append(np.linalg.solve(block, weights[group]))
        return errors

    def variance(self, sites: Sites, xy: Floats) -> Floats:
        factors, free, _ = self._drift_at(sites)
        own = self.system.slope_variance * (xy**2).sum(axis=1) + (factors**2).sum(axis=1)
        cross = self.system.smooth_covariance(xy) + factors @ self._factors.T
        return self._cholesky.variance(own, cross, np.hstack([self.system.polynomial(xy), free]))

    def _drift_at(self, sites: Sites) -> tuple[Floats, Floats, Floats]:
        """The factors of the drift's covariance, its free columns and its expected values."""
        drift, none = self.system.drift, np.zeros((len(sites), 0))
        if drift is None:
            return none, none, np.zeros(len(sites))
        blocks, held = self._held + self._free, len(self._held)
        columns, expected = drift.columns(sites, blocks), np.zeros(len(sites))
        for part, block in zip(columns, blocks, strict=True):
            expected += part @ drift.mean[drift.blocks[block]]
        factors = np.hstack([none, *drift.factors(columns[:held], self._held)])
        return factors, np.hstack([none, *columns[held:]]), expected

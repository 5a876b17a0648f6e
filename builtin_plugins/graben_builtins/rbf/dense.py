"""The direct solver, which also gives variances and leave-out errors in closed form."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from graben_builtins.rbf.system import Solution, System
from graben_interfaces import FitError, Floats, Ints, Sites


class ConstrainedCholesky:
    """Solves K w + P a = f with P' w = 0, for a K that is positive definite on such w. Overwrites K.

    With Q an orthonormal basis of P and N = I - Q Q', it factors N K N + c Q Q', which is positive definite.
    """

    def __init__(self, covariance: Floats, unpenalised: Floats) -> None:
        self.basis, self.triangle = np.linalg.qr(unpenalised)
        self.coupling = covariance @ self.basis
        self.inner = self.basis.T @ self.coupling
        self.filler = float(max(covariance.max(), -covariance.min(), 1e-30))
        update = self.basis @ (self.inner + self.filler * np.eye(len(self.inner))) / 2 - self.coupling
        covariance = blas.dgemm(
            1.0, np.c_[update, self.basis], np.c_[self.basis, update], 1.0, covariance.T, trans_b=True, overwrite_c=True
        )
        diagonal = covariance.diagonal().copy()
        # Samples a hair apart can leave rounding errors larger than the smallest eigenvalue.
        for jitter in (0.0, 1e-15, 1e-13, 1e-11, 1e-9):
            np.fill_diagonal(covariance, diagonal + jitter * self.filler)
            covariance, failed = lapack.dpotrf(covariance, lower=True, clean=False, overwrite_a=True)
            if not failed:
                self.factor = covariance
                return
            covariance = np.asfortranarray(np.triu(covariance, 1) + np.triu(covariance, 1).T)
        raise FitError("The interpolation equations are singular. Check the drift field, or set a smoothing.")

    def solve(self, values: Floats) -> tuple[Floats, Floats]:
        weights = self._project(linalg.cho_solve((self.factor, True), self._project(values), check_finite=False))
        return weights, np.linalg.solve(self.triangle, values @ self.basis - weights @ self.coupling)

    def precision(self) -> Floats:
        """The lower triangle of the matrix that turns values into weights."""
        inverse = lapack.dpotri(self.factor, lower=True)[0]
        return blas.dsyrk(-1 / self.filler, self.basis, 1.0, inverse, lower=True, overwrite_c=True)

    def precision_at(self, rows: Ints) -> Floats:
        """Some of its diagonal."""
        units = np.zeros((len(self.factor), len(rows)), order="F")
        units[rows, np.arange(len(rows))] = 1.0
        columns = blas.dtrsm(1.0, self.factor, units, lower=True, overwrite_b=True)
        return (columns**2).sum(axis=0) - (self.basis[rows] ** 2).sum(axis=1) / self.filler

    def variance(self, own: Floats, cross: Floats, unpenalised: Floats) -> Floats:
        """For targets with covariances `own` and, with the samples, `cross`."""
        through = np.linalg.solve(self.triangle.T, unpenalised.T)
        plain = own + (through * (self.inner @ through - 2 * (cross @ self.basis).T)).sum(axis=0)
        rest = self._project(cross.T - self.coupling @ through)
        explained = linalg.solve_triangular(self.factor, rest, lower=True, check_finite=False)
        return np.maximum(plain - (explained**2).sum(axis=0), 0.0)

    def _project(self, values: Floats) -> Floats:
        return values - self.basis @ (self.basis.T @ values)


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

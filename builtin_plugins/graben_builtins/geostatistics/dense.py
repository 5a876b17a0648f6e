"""One kriging system for all samples, which is also that of a radial basis function."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from graben_interfaces import FitError, Floats, Ints

# Samples a hair apart can leave rounding errors larger than the smallest eigenvalue. These shares of the largest
# covariance are added to the diagonal in turn, until it can be factored.
_JITTERS = (0.0, 1e-15, 1e-13, 1e-11, 1e-9, 1e-7)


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
        for jitter in _JITTERS:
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
        return (self._whitened(rows) ** 2).sum(axis=0) - (self.basis[rows] ** 2).sum(axis=1) / self.filler

    def left_out_covariances(self, groups: Sequence[Ints]) -> list[Floats]:
        """Per group of samples, the covariance of their errors when they are predicted from all others."""
        ends = np.cumsum([len(group) for group in groups])[:-1]
        covariances = []
        for group, white in zip(groups, np.split(self._whitened(np.concatenate(groups)), ends, axis=1), strict=True):
            # The excess keeps it finite for a group without which the trend is undetermined.
            precision = (1 + 1e-9) * white.T @ white - self.basis[group] @ self.basis[group].T / self.filler
            covariances.append(np.linalg.inv(precision))
        return covariances

    def variance(self, own: Floats, cross: Floats, unpenalised: Floats) -> Floats:
        """For targets with covariances `own` and, with the samples, `cross`."""
        through = np.linalg.solve(self.triangle.T, unpenalised.T)
        plain = own + (through * (self.inner @ through - 2 * (cross @ self.basis).T)).sum(axis=0)
        rest = self._project(cross.T - self.coupling @ through)
        explained = linalg.solve_triangular(self.factor, rest, lower=True, check_finite=False)
        return np.maximum(plain - (explained**2).sum(axis=0), 0.0)

    def _whitened(self, rows: Ints) -> Floats:
        """Some columns of the factor's inverse."""
        units = np.zeros((len(self.factor), len(rows)), order="F")
        units[rows, np.arange(len(rows))] = 1.0
        return blas.dtrsm(1.0, self.factor, units, lower=True, overwrite_b=True)

    def _project(self, values: Floats) -> Floats:
        return values - self.basis @ (self.basis.T @ values)

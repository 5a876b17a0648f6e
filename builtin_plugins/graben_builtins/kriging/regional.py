"""Kriging with a drift field on a thinned set of samples, all in one system.

A drift field has up to thousands of columns, far more than a moving neighbourhood can determine. So it is fitted once,
here, and the resulting regional surface is the moving neighbourhood's one external drift.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from graben_builtins.kriging.declustering import on_cutoffs, thinned_to
from graben_builtins.kriging.variogram import Variogram
from graben_interfaces import DriftBasis, FitError, Floats, Ints, Samples, Sites

MOST_PICKS = 2000
_MOST_CUTOFF_POINTS = 1500
_FEW_SAMPLES = 500
_CUTOFF_SLACK = 0.01  # of the semivariance across a gap
_CHUNK_ENTRIES = 2_000_000


def regional_rows(samples: Samples, gap: float) -> Ints:
    """Ascending indices of the samples to fit the drift to."""
    if len(samples) <= _FEW_SAMPLES:
        return np.arange(len(samples))
    picks, cutoffs = np.flatnonzero(~on_cutoffs(samples)), np.flatnonzero(on_cutoffs(samples))
    picks = picks[thinned_to(samples.sites[picks], MOST_PICKS)]
    return np.sort(np.r_[picks, cutoffs[thinned_to(samples.sites[cutoffs], _MOST_CUTOFF_POINTS, 0.7 * gap)]])


class Regional:
    """Columns with a prior add to the covariance. The polynomial and columns without a prior are fitted freely.

    rows: the samples that it is fitted to. held: those of them that it meets exactly.
    """

    def __init__(
        self, samples: Samples, rows: Ints, drift: DriftBasis, variogram: Variogram, terms: int, gap: float
    ) -> None:
        self.rows, self._drift, self._variogram, self._terms = rows, drift, variogram, terms
        sites = samples.sites[rows]
        self._origin = sites.xy.mean(0)
        self._xy = sites.xy - self._origin
        self._size = max(float(np.abs(self._xy).max()), 1.0)
        self._free = np.concatenate([np.full(len(prior.mean), prior.covariance is None) for prior in drift.priors])
        self._level = float(samples.values[rows].mean())
        mean = np.concatenate([prior.mean for prior in drift.priors])
        columns = drift.columns(sites)
        self._with_samples = self._times_prior(columns).T
        # Cut-off points hold detail that the drift may lack, and a smooth variogram would ring to meet it.
        slack = _CUTOFF_SLACK * float(variogram(np.array(gap))) * on_cutoffs(samples)[rows]
        self.held = rows[slack == 0]
        self._whiten = _inverse_factor(self._covariance(self._xy, columns) + np.diag(variogram.nugget + slack))
        self._trend_basis, self._to_trend = _orthonormal(self._whiten @ self._trend(self._xy, columns))
        white = self._whiten @ (samples.values[rows] - self._level - columns @ mean)
        explained = self._trend_basis.T @ white
        trend = self._to_trend @ explained
        self._weights = self._whiten.T @ (white - self._trend_basis @ explained)
        self._polynomial = trend[:terms]
        self._level += float(self._to_origin(self._xy) @ self._weights)
        self.coefficients = mean + self._with_samples @ self._weights
        self.coefficients[self._free] += trend[terms:]

    def predict(self, sites: Sites) -> Floats:
        xy = sites.xy - self._origin
        trend = self._level + np.einsum("ij,j", self._monomials(xy), self._polynomial)
        return trend + self.jumps(sites) - self._variogram.weighted_sums(xy, self._xy, self._weights)

    def jumps(self, sites: Sites) -> Floats:
        """The drift field's part of the surface."""
        return self._drift.evaluate(sites, self.coefficients)

    def variance(self, sites: Sites) -> Floats:
        variances = np.empty(len(sites))
        for rows in self._chunks(len(sites)):
            xy, columns = sites.xy[rows] - self._origin, self._drift.columns(sites[rows])
            own = 2 * self._to_origin(xy) + self._constant + (self._times_prior(columns) * columns).sum(1)
            white = self._covariance(xy, columns) @ self._whiten.T
            unmet = self._trend(xy, columns) @ self._to_trend - white @ self._trend_basis
            variances[rows] = own + self._variogram.nugget - (white**2).sum(1) + (unmet**2).sum(1)
        return np.maximum(variances, 0)

    def left_out(self, groups: list[Ints]) -> list[tuple[Floats, Floats]] | None:
        """Per group of samples, their errors and variances with the group left out; None if one is not in the set."""
        if not all(np.isin(group, self.rows).all() for group in groups):
            return None
        results = []
        for group in groups:
            places = np.searchsorted(self.rows, group)
            white = self._whiten[:, places]
            free = white - self._trend_basis @ (self._trend_basis.T @ white)
            covariance = np.linalg.inv(free.T @ free + 1e-12 * white.T @ white)
            results.append((covariance @ self._weights[places], np.diag(covariance)))
        return results

    def _covariance(self, xy: Floats, columns: Floats) -> Floats:
        """With the samples. Heights are taken from that at the origin, which gives any variogram a covariance."""
        covariance = columns @ self._with_samples
        covariance -= self._variogram.between(xy, self._xy)
        covariance += self._to_origin(xy)[:, None] + self._constant
        covariance += self._to_origin(self._xy)
        return covariance

    @property
    def _constant(self) -> float:
        return float(self._variogram(np.array(self._size / 10)))

    def _to_origin(self, xy: Floats) -> Floats:
        return self._variogram.between(xy, np.zeros((1, 2)))[:, 0]

    def _times_prior(self, columns: Floats) -> Floats:
        product, start = np.zeros(columns.shape), 0
        for prior in self._drift.priors:
            block = slice(start, start := start + len(prior.mean))
            if prior.covariance is not None:
                product[:, block] = columns[:, block] @ prior.covariance
        return product

    def _monomials(self, xy: Floats) -> Floats:
        x, y = xy.T / self._size
        return np.c_[np.ones(len(xy)), x, y, x * x, x * y, y * y][:, : self._terms]

    def _trend(self, xy: Floats, columns: Floats) -> Floats:
        return np.c_[self._monomials(xy), columns[:, self._free]]

    def _chunks(self, count: int) -> Iterator[slice]:
        step = max(1, _CHUNK_ENTRIES // max(len(self._xy), len(self._free)))
        return (slice(start, start + step) for start in range(0, count, step))


def _inverse_factor(covariance: Floats) -> Floats:
    """The inverse of the Cholesky factor, with as little added to the diagonal as rounding demands."""
    diagonal = np.diag(covariance).copy()
    for share in (1e-14, 1e-11, 1e-8, 1e-5):
        np.fill_diagonal(covariance, diagonal * (1 + share))
        factor, failed = linalg.lapack.dpotrf(covariance, lower=True)
        if not failed:
            return linalg.lapack.dtrtri(factor, lower=True, overwrite_c=True)[0]
    raise FitError('The drift field\'s prior is not a valid covariance. Choose another drift, or drift = "none".')


def _orthonormal(columns: Floats) -> tuple[Floats, Floats]:
    """A basis of the columns, and the matrix that makes it from them. What the samples cannot tell apart is dropped."""
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    basis, strengths, directions = np.linalg.svd(columns / lengths, full_matrices=False)
    told = strengths > 1e-7 * strengths[0]
    return basis[:, told], directions[told].T / strengths[told] / lengths[:, None]

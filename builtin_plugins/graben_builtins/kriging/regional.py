"""Kriging on a thinned set of samples, all in one system.

A drift field has up to thousands of columns, far more than a moving neighbourhood can determine, and a void in the
samples is bridged only by looking past its rim. So this regional surface is fitted once, and is the moving
neighbourhood's one external drift.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben_builtins.geostatistics.dense import ConstrainedCholesky
from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.kriging.declustering import on_cutoffs, thinned_to
from graben_interfaces import DriftBasis, FitError, Floats, Ints, Samples, Sites

MOST_PICKS = 2000
_MOST_CUTOFF_POINTS = 1500
_FEW_SAMPLES = 500
_CUTOFF_SPACING = 0.7  # gaps
_CUTOFF_SLACK = 0.01  # of the semivariance across a gap
_LEAST_RELIEF = 1e-6  # the semivariance across the area, over the variance of the values
_CHUNK_ENTRIES = 2_000_000
_TOLD_APART = 1e-7  # the weakest combination of trend columns that is kept, over the strongest


def regional_rows(samples: Samples, gap: float) -> Ints:
    """Ascending indices of the samples to fit the regional surface to."""
    if len(samples) <= _FEW_SAMPLES:
        return np.arange(len(samples))
    picks, cutoffs = np.flatnonzero(~on_cutoffs(samples)), np.flatnonzero(on_cutoffs(samples))
    picks = picks[thinned_to(samples.sites[picks], MOST_PICKS)]
    cutoffs = cutoffs[thinned_to(samples.sites[cutoffs], _MOST_CUTOFF_POINTS, _CUTOFF_SPACING * gap)]
    return np.sort(np.r_[picks, cutoffs])


def is_level(variogram: Variogram, samples: Samples) -> bool:
    """Whether the variogram is all but nil, as it is where the values differ only from one fault block to the next."""
    extent = np.hypot(*np.ptp(samples.sites.xy, axis=0))
    return bool(variogram(extent + 1) < _LEAST_RELIEF * samples.values.var())


class Regional:
    """The regional surface. Drift columns with a prior add to the covariance, and the others join the polynomial.

    Attributes
    ----------
    rows
        The samples that it is fitted to.
    held
        Those of them that it meets exactly.
    """

    def __init__(
        self, samples: Samples, rows: Ints, drift: DriftBasis | None, variogram: Variogram, terms: int, gap: float
    ) -> None:
        self.rows, self._drift, self._terms = rows, drift, terms
        self._priors = drift.priors if drift else ()
        sites = samples.sites[rows]
        self._origin = sites.xy.mean(0)
        self._xy = sites.xy - self._origin
        self._size = max(float(np.abs(self._xy).max()), 1.0)
        if is_level(variogram, samples):  # the drift alone would have to meet every sample
            variogram = Variogram("power", sill=_LEAST_RELIEF * float(samples.values.var()), range=self._size, shape=1)
        self._variogram = variogram
        self._free = np.array([prior.covariance is None for prior in self._priors for _ in prior.mean], bool)
        self._level = float(samples.values[rows].mean())
        columns = self._columns(sites)
        self._with_samples = self._times_prior(columns).T
        # Cut-off points hold detail that the drift may lack, and a smooth variogram would ring to meet it.
        slack = _CUTOFF_SLACK * float(variogram(np.array(gap))) * on_cutoffs(samples)[rows]
        self.held = rows[slack == 0]
        covariance, trend = self._covariance(self._xy, columns), self._trend(self._xy, columns)
        covariance[np.diag_indices(len(rows))] += variogram.nugget + slack
        self._to_trend = _independent_combinations(trend)
        try:
            self._system = ConstrainedCholesky(covariance, trend @ self._to_trend)
        except FitError:
            raise FitError(
                'The drift field\'s prior is not a valid covariance. Choose another drift, or drift = "none".'
            ) from None
        expected = np.concatenate([np.zeros(0), *(prior.mean for prior in self._priors)])
        self._weights, shares = self._system.solve(samples.values[rows] - self._level - columns @ expected)
        self._polynomial, free_throws = np.split(self._to_trend @ shares, [terms])
        self.coefficients = expected + self._with_samples @ self._weights
        self.coefficients[self._free] += free_throws
        self._left_out: dict[bytes, tuple[Floats, Floats]] = {}

    def predict(self, sites: Sites) -> Floats:
        xy = sites.xy - self._origin
        trend = self._level + np.einsum("ij,j", self._monomials(xy), self._polynomial)
        return trend + self.jumps(sites) - self._variogram.weighted_sums(xy, self._xy, self._weights)

    def jumps(self, sites: Sites) -> Floats:
        """The drift field's part of the surface."""
        return self._drift.evaluate(sites, self.coefficients) if self._drift else np.zeros(len(sites))

    def variance(self, sites: Sites) -> Floats:
        variances = np.empty(len(sites))
        for rows in self._chunks(len(sites)):
            xy, columns = sites.xy[rows] - self._origin, self._columns(sites[rows])
            own = self._variogram.nugget + (self._times_prior(columns) * columns).sum(1)
            trend = self._trend(xy, columns) @ self._to_trend
            variances[rows] = self._system.variance(own, self._covariance(xy, columns), trend)
        return variances

    def left_out(self, groups: list[Ints]) -> list[tuple[Floats, Floats]] | None:
        """Per group of samples, their errors and variances with the group left out; None if one is not in the set."""
        if not np.isin(np.concatenate(groups), self.rows).all():
            return None
        places = [np.searchsorted(self.rows, group) for group in groups]
        # The same picks choose the drift's weight and then scale the variance.
        if new := [rows for rows in places if rows.tobytes() not in self._left_out]:
            for rows, covariance in zip(new, self._system.left_out_covariances(new), strict=True):
                self._left_out[rows.tobytes()] = covariance @ self._weights[rows], np.diag(covariance)
        return [self._left_out[rows.tobytes()] for rows in places]

    def _columns(self, sites: Sites) -> Floats:
        return self._drift.columns(sites) if self._drift else np.zeros((len(sites), 0))

    def _covariance(self, xy: Floats, columns: Floats) -> Floats:
        """With the samples. Under a trend with a constant, minus any variogram serves as a covariance."""
        covariance = columns @ self._with_samples
        covariance -= self._variogram.between(xy, self._xy)
        return covariance

    def _times_prior(self, columns: Floats) -> Floats:
        product, start = np.zeros(columns.shape), 0
        for prior in self._priors:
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


def _independent_combinations(columns: Floats) -> Floats:
    """The matrix that makes an orthonormal basis of the columns. What the samples cannot tell apart is dropped."""
    lengths = np.linalg.norm(columns, axis=0)
    lengths[lengths == 0] = 1
    _, strengths, directions = np.linalg.svd(columns / lengths, full_matrices=False)
    told = strengths > _TOLD_APART * strengths[0]
    return directions[told].T / strengths[told] / lengths[:, None]

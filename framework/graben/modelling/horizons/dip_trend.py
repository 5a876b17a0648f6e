"""A smooth trend through measured slopes: a Gaussian process with a Matérn 5/2 covariance.

Each fault adds a hinge, so that its walls may dip differently. The trend has no throw; that is the interpolator's.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize

from graben.core.geometry import polylines
from graben_interfaces import FaultNetwork, Floats, Sites
from graben_interfaces.interpolator import Gradients

_REGIONAL_SLOPE = 1.0  # standard deviation of the plane's slopes, which leaves them to the readings
_HINGE_SLOPE = 0.3  # standard deviation of half the change of slope across a fault
_HINGE_STEP = 0.05  # metres, within the clearance that readings keep from a fault
_JITTER = 1e-11  # of the variance; it keeps heights that nearly share a place from being singular
_ENTRIES_AT_ONCE = 500_000

# What few readings are taken to be like, as (median, factor of one standard deviation) of log-normal priors.
_USUAL_ERROR = (3.0, 2.5)  # degrees, for a compass on a bedding plane
_USUAL_FOLD_SLOPE = (0.15, 4.0)
_USUAL_LENGTH = (0.15, 3.0)  # of the data's extent


@dataclass(frozen=True)
class Folding:
    """How the readings vary.

    Parameters
    ----------
    length : float
        The covariance's distance scale in metres; heights are unrelated at about five times this.
    slope : float
        The standard deviation of the slopes about the regional plane.
    error : float
        The standard error in degrees of a reading that states none.
    """

    length: float
    slope: float
    error: float

    @property
    def height_variance(self) -> float:
        return 3 * (self.slope * self.length) ** 2

    def between_heights(self, first: Floats, second: Floats) -> Floats:
        _, _, distance = self._offsets(first, second)
        return self.height_variance * (1 + distance + distance**2 / 3) * np.exp(-distance)

    def between_heights_and_slopes(self, heights: Floats, slopes: Floats) -> Floats:
        """The columns hold all slopes towards the east, then all towards the north."""
        east, north, distance = self._offsets(heights, slopes)
        decay = self.slope**2 * self.length * (1 + distance) * np.exp(-distance)
        return np.hstack([east * decay, north * decay])

    def between_slopes(self, xy: Floats) -> Floats:
        east, north, distance = self._offsets(xy, xy)
        decay = self.slope**2 * np.exp(-distance)
        mixed = -east * north * decay
        return np.block([[(1 + distance - east**2) * decay, mixed], [mixed, (1 + distance - north**2) * decay]])

    def _offsets(self, first: Floats, second: Floats) -> tuple[Floats, Floats, Floats]:
        east, north = ((first[:, axis, None] - second[:, axis]) / self.length for axis in (0, 1))
        return east, north, np.sqrt(east**2 + north**2)


@dataclass(frozen=True, eq=False)
class Terms:
    """A regional plane through `origin` and a hinge along each fault, scaled to coefficients of unit variance."""

    origin: Floats
    network: FaultNetwork

    def heights(self, sites: Sites) -> Floats:
        hinges = [_HINGE_SLOPE * self._hinge(index, sites) for index in range(len(self.network))]
        return np.column_stack([_REGIONAL_SLOPE * (sites.xy - self.origin), *hinges])

    def slopes(self, sites: Sites) -> Floats:
        """The rows hold all slopes towards the east, then all towards the north."""
        steps = _HINGE_STEP * np.eye(2)
        rises = [self.heights(shifted(sites, step)) - self.heights(shifted(sites, -step)) for step in steps]
        return np.vstack(rises) / (2 * _HINGE_STEP)

    def _hinge(self, index: int, sites: Sites) -> Floats:
        """The distance from the fault into a site's own wall, fading out at half the fault's length."""
        trace = self.network[index].trace
        reach = polylines.length(trace) / 2
        near = ((sites.xy > trace.min(axis=0) - reach) & (sites.xy < trace.max(axis=0) + reach)).all(axis=1)
        distance, wall = polylines.signed_distance(trace, sites.xy[near]), sites.wall_of(index)[near]
        hinge = np.zeros(len(sites))
        hinge[near] = np.where(wall != 0, wall * distance, np.abs(distance))
        return hinge * (1 - np.minimum(np.abs(hinge) / reach, 1) ** 2) ** 3


@dataclass(frozen=True, eq=False)
class DipTrend:
    """The expected height, given slopes at `slope_xy` and heights at `height_xy`."""

    folding: Folding
    terms: Terms
    slope_xy: Floats
    height_xy: Floats
    weights: Floats
    coefficients: Floats

    @classmethod
    def through(cls, folding: Folding, terms: Terms, gradients: Gradients, sites: Sites, heights: Floats) -> DipTrend:
        """The trend that meets the `heights` at `sites`, which may be none, and the gradients within their errors."""
        slope_xy = gradients.sites.xy
        mixed = folding.between_heights_and_slopes(sites.xy, slope_xy)
        covariance = np.block(
            [[folding.between_slopes(slope_xy), mixed.T], [mixed, folding.between_heights(sites.xy, sites.xy)]]
        )
        columns = np.vstack([terms.slopes(gradients.sites), terms.heights(sites)])
        covariance += columns @ columns.T
        noise = np.r_[np.tile(gradients.errors**2, 2), np.zeros(len(sites))]
        covariance[np.diag_indices_from(covariance)] += noise + _JITTER * covariance.diagonal()
        factor = linalg.cho_factor(covariance, overwrite_a=True, check_finite=False)
        weights = linalg.cho_solve(factor, np.r_[gradients.slopes.T.ravel(), heights])
        return cls(folding, terms, slope_xy, sites.xy, weights, weights @ columns)

    def __call__(self, sites: Sites) -> Floats:
        of_slopes, of_heights = np.split(self.weights, [2 * len(self.slope_xy)])
        values, step = np.zeros(len(sites)), _ENTRIES_AT_ONCE // len(self.weights) + 1
        for start in range(0, len(sites), step):
            rows = slice(start, start + step)
            values[rows] += self.folding.between_heights_and_slopes(sites.xy[rows], self.slope_xy) @ of_slopes
            values[rows] += self.folding.between_heights(sites.xy[rows], self.height_xy) @ of_heights
        step = _ENTRIES_AT_ONCE // len(self.coefficients) + 1
        for start in range(0, len(sites), step):
            values[start : start + step] += self.terms.heights(sites[start : start + step]) @ self.coefficients
        return values


def likeliest_folding(terms: Terms, sites: Sites, slopes: Floats, stated_errors: Floats, extent: float) -> Folding:
    """The folding that explains some readings best. Their errors are in degrees, and NaN where not stated."""
    medians, factors = np.array([_USUAL_LENGTH, _USUAL_FOLD_SLOPE, _USUAL_ERROR]).T
    columns, observed = terms.slopes(sites), slopes.T.ravel()
    of_terms = columns @ columns.T

    def folding(deviates: Floats) -> Folding:
        share, slope, error = medians * factors**deviates
        return Folding(share * extent, slope, error)

    def unlikelihood(deviates: Floats) -> float:
        trial = folding(deviates)
        noise = slope_errors(slopes, np.where(np.isnan(stated_errors), trial.error, stated_errors)) ** 2
        root = linalg.cholesky(trial.between_slopes(sites.xy) + of_terms + np.diag(np.tile(noise, 2)), lower=True)
        whitened = linalg.solve_triangular(root, observed, lower=True)
        return float(np.log(root.diagonal()).sum() + (whitened @ whitened + deviates @ deviates) / 2)

    options = {"ftol": 1e-4, "eps": 1e-4}
    return folding(optimize.minimize(unlikelihood, np.zeros(3), bounds=[(-3, 3)] * 3, options=options).x)


def slope_errors(slopes: Floats, degrees: Floats) -> Floats:
    """Errors of angle as errors of slope, which grow with the dip. None is below a hundredth of a degree."""
    return np.radians(np.maximum(degrees, 0.01)) * (1 + (slopes**2).sum(axis=1))


def shifted(sites: Sites, step: Floats) -> Sites:
    """The sites moved in plan, on the same walls."""
    return Sites(sites.xy + step, sites.faults, sites.walls)

"""Variograms that a unit's thicknesses may have come from, each drawn as often as it is likely."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from math import comb, perm

import numpy as np
from scipy import linalg, special
from scipy.spatial import KDTree, distance

from graben.analysis.validation import folds
from graben_interfaces import Floats

# The Matérn correlation of smoothness n + 1/2 is exp(-r) times a polynomial in r.
_POLYNOMIALS = {n + 0.5: [2**k * comb(n, k) / perm(2 * n, k) for k in range(n, -1, -1)] for n in (0, 1, 2, 6)}
_NUGGETS = (1e-5, 1e-3, 0.03, 0.3, 3.0)  # over the semivariance between neighbouring holes
_RANGES = 9
_PATCH, _PATCHES = 250, 3


@dataclass(frozen=True)
class Variogram:
    """A Matérn variogram with a sill of 1 above its nugget. scale: in metres; the range is a few times this."""

    smoothness: float
    scale: float
    nugget: float = 0.0

    def __call__(self, lag: Floats) -> Floats:
        r = lag * (np.sqrt(2 * self.smoothness) / self.scale)
        return 1 - np.polyval(_POLYNOMIALS[self.smoothness], r) * np.exp(-r) + self.nugget * (lag > 0)


def likely_variograms(xy: Floats, values: Floats, count: int) -> list[Variogram]:
    """`count` evenly spread quantiles of the posterior over a table of shapes, so a likely one comes more than once.

    The positions are distinct. The mean and the sill are integrated out. Of many holes, a few patches speak for all.
    """
    spacing = float(np.median(KDTree(xy).query(xy, k=[2])[0]))
    patches = folds.blocks(xy, np.arange(len(xy)), -(-len(xy) // _PATCH))
    patches = patches[:: -(-len(patches) // _PATCHES)]
    lags = [distance.pdist(xy[rows]) for rows in patches]
    scales = np.geomspace(spacing / 2, 2 * max(lag.max() for lag in lags), _RANGES)
    table, likelihood = [], []
    for smoothness, scale in product(_POLYNOMIALS, scales.tolist()):
        shape = Variogram(smoothness, scale)
        smooth = [distance.squareform(shape(lag)) for lag in lags]
        for nugget in np.multiply(_NUGGETS, shape(np.array(spacing))).tolist():
            table.append(Variogram(smoothness, scale, nugget))
            likelihood.append(sum(map(_log_likelihood, smooth, [nugget] * len(lags), (values[p] for p in patches))))
    shares = np.cumsum(special.softmax(likelihood))
    return [table[index] for index in np.searchsorted(shares, (np.arange(count) + 0.5) / count)]


def _log_likelihood(semivariances: Floats, nugget: float, values: Floats) -> float:
    """Of the differences from the first value, which do not depend on the mean."""
    semivariances = semivariances + nugget * (1 - np.eye(len(values)))
    covariance = semivariances[0, 1:, None] + semivariances[0, 1:] - semivariances[1:, 1:]
    try:
        root = linalg.cholesky(covariance, lower=True, check_finite=False)
    except linalg.LinAlgError:
        return -np.inf
    white = linalg.solve_triangular(root, values[1:] - values[0], lower=True, check_finite=False)
    return float(-np.log(root.diagonal()).sum() - len(white) / 2 * np.log(white @ white + 1e-100))

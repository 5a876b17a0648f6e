"""How likely each of a table of variograms is, given holes that measure a value and holes that only bound it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy import linalg, special
from scipy.spatial import KDTree

from graben_builtins.geostatistics.truncation import truncated_normal
from graben_builtins.geostatistics.variogram import SCALES_PER_RANGE, Variogram
from graben_interfaces import Floats, Ints

_SMOOTHNESSES = (0.5, 1.0, 1.5, 2.5, 3.5)
# No seam follows a Matérn variogram exactly. The likelihood is ruled by the nearest pairs of holes and a volume by
# the farthest, so taken at its word it gives ranges of volume that are too narrow. It is raised to this power.
_TRUST = 0.4
_NUGGETS = (1e-5, 1e-3, 0.03, 0.3, 3.0)  # over the semivariance between neighbouring holes
_RANGES = 9
_HOLES_PER_PATCH, _PATCHES = 250, 3
_FEWEST_MEASURED = 3
_TRIALS = 64  # random trials that estimate the probability of the bounds


@dataclass(frozen=True, eq=False)
class LikelyVariograms:
    """Matérn variograms with a sill of 1, and the probability of each."""

    variograms: list[Variogram]
    probabilities: Floats

    @classmethod
    def given(cls, xy: Floats, lowest: Floats, highest: Floats) -> LikelyVariograms:
        """The mean and the sill are integrated out. Of many holes, a few patches speak for all.

        Parameters
        ----------
        xy
            Distinct positions, of which at least three have a measured value.
        lowest, highest
            The bounds on the value at each, equal where it is measured.
        """
        xy = xy - xy[0]
        patches = [_Patch(xy[rows], lowest[rows], highest[rows]) for rows in _patch_rows(xy, lowest == highest)]
        spacing = float(np.median(KDTree(xy).query(xy, k=[2])[0]))
        widest = max(float(np.hypot(*np.ptp(patch.xy, axis=0))) for patch in patches)
        ranges = SCALES_PER_RANGE * np.geomspace(spacing / 2, 2 * widest, _RANGES)
        variograms = []
        for smoothness, reach in product(_SMOOTHNESSES, ranges.tolist()):
            smooth = Variogram("matern", sill=1.0, range=reach, shape=smoothness)
            variograms += [replace(smooth, nugget=share * float(smooth(np.array(spacing)))) for share in _NUGGETS]
        log_likelihoods = np.sum([patch.log_likelihoods(variograms) for patch in patches], axis=0)
        return cls(variograms, special.softmax(_TRUST * log_likelihoods))

    def draw(self, rng: np.random.Generator) -> Variogram:
        return self.variograms[rng.choice(len(self.variograms), p=self.probabilities)]


def _patch_rows(xy: Floats, measured: np.ndarray) -> list[Ints]:
    """Compact groups of holes, each with its measured holes first."""
    # A k-d tree lists its points so that near ones follow each other.
    patches = np.array_split(KDTree(xy).indices, -(-len(xy) // _HOLES_PER_PATCH))
    patches = [rows for rows in patches if measured[rows].sum() >= _FEWEST_MEASURED] or [np.flatnonzero(measured)]
    return [rows[np.argsort(~measured[rows], kind="stable")] for rows in patches[:: -(-len(patches) // _PATCHES)]]


class _Patch:
    """Values are taken as differences from the first, which do not depend on the mean."""

    def __init__(self, xy: Floats, lowest: Floats, highest: Floats) -> None:
        self.xy, self._count = xy, int((lowest == highest).sum()) - 1
        self._measured, self._lowest = np.split(lowest[1:] - lowest[0], [self._count])
        self._highest = highest[1 + self._count :] - lowest[0]

    def log_likelihoods(self, variograms: list[Variogram]) -> Floats:
        count, bounded = self._count, len(self._lowest)
        of_measured, squares = np.full(len(variograms), -np.inf), np.ones(len(variograms))
        expected, roots = np.zeros((len(variograms), bounded)), np.tile(np.eye(bounded), (len(variograms), 1, 1))
        for index, variogram in enumerate(variograms):
            if (root := self._root(variogram)) is None:
                continue
            white = linalg.solve_triangular(root[:count, :count], self._measured, lower=True, check_finite=False)
            squares[index] = white @ white + 1e-12
            of_measured[index] = -np.log(root.diagonal()[:count]).sum() - count / 2 * np.log(squares[index])
            expected[index], roots[index] = root[count:, :count] @ white, root[count:, count:]
        return of_measured + self._log_probability_of_bounds(expected, roots, squares)

    def _root(self, variogram: Variogram) -> Floats | None:
        """The Cholesky factor of the differences' covariance; None if rounding leaves none."""
        semivariances = variogram.between(self.xy, self.xy) + variogram.nugget
        np.fill_diagonal(semivariances, 0.0)
        covariance = semivariances[0, 1:, None] + semivariances[0, 1:] - semivariances[1:, 1:]
        try:
            return linalg.cholesky(covariance, lower=True, check_finite=False)
        except linalg.LinAlgError:
            return None

    def _log_probability_of_bounds(self, expected: Floats, roots: Floats, squares: Floats) -> Floats:
        """Per variogram, given the measured values. Each trial draws a sill, and then one bounded value after another.

        This is the simulator of Geweke, Hajivassiliou and Keane. All variograms share its random numbers.
        """
        rng = np.random.default_rng(0)
        scales = np.sqrt(squares[:, None] / rng.chisquare(self._count, _TRIALS))
        shocks, log_probabilities = np.zeros((*expected.shape, _TRIALS)), np.zeros(scales.shape)
        for hole, bounds in enumerate(zip(self._lowest, self._highest, strict=True)):
            centres = expected[:, hole, None] + scales * (roots[:, hole, None, :hole] @ shocks[:, :hole])[:, 0]
            low, high = ((bound - centres) / (scales * roots[:, hole, hole, None]) for bound in bounds)
            shocks[:, hole], log_probability = truncated_normal(low, high, rng.random(_TRIALS))
            log_probabilities += log_probability
        return special.logsumexp(log_probabilities, axis=1)

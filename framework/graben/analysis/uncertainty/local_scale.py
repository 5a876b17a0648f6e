"""Where errors are larger than elsewhere, as around a washout, which no single variance model can tell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben_interfaces import Floats

_NEIGHBOURS = 8
_FEWEST_PICKS = 30
_SHARES = (0.0, 0.5, 0.8, 0.95)
_COST = 4.0  # what a local scale must add to the log-likelihood
_LARGEST = 0.98  # the quantile at which ratios are capped, so that one wrong hole does not swell its whole district


@dataclass(frozen=True, eq=False)
class LocalScale:
    """squares: of the errors at left-out picks over their deviations, with a mean of 1.

    share: how far the variance at a place follows the squares around it.
    """

    xy: Floats
    squares: Floats
    share: float

    @classmethod
    def fitted(cls, xy: Floats, ratios: Floats) -> LocalScale:
        squares = np.minimum(ratios**2, np.quantile(ratios**2, _LARGEST)) + 1e-100
        options = [cls(xy, squares / squares.mean(), share) for share in _SHARES]
        if len(xy) < _FEWEST_PICKS:
            return options[0]
        return min(options, key=lambda option: option._loss() + _COST * (option.share > 0))

    def at(self, xy: Floats) -> Floats:
        """The factor on the standard deviation."""
        return self._around(xy, 0)

    def at_picks(self) -> Floats:
        """Without the pick itself, and without its nearest neighbour, whose error mirrors its own."""
        return self._around(self.xy, 2)

    def _around(self, xy: Floats, skipped: int) -> Floats:
        if not self.share:
            return np.ones(len(xy))
        lags, near = KDTree(self.xy).query(xy, k=[*range(skipped + 1, skipped + _NEIGHBOURS + 2)], workers=-1)
        # The farthest neighbour has no weight, so the factor does not jump where it is replaced.
        weights = 1 - (lags / np.maximum(lags[:, -1:], 1e-9)) ** 2 + 1e-9
        return np.sqrt(1 - self.share + self.share * (weights * self.squares[near]).sum(1) / weights.sum(1))

    def _loss(self) -> float:
        factors = self.at_picks()
        return float(np.log(factors).sum() + len(factors) / 2 * np.log(np.mean(self.squares / factors**2)))

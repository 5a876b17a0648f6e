"""Normal variables between bounds."""

from __future__ import annotations

import numpy as np
from scipy import sparse, special

from graben_interfaces import Floats, Ints


def truncated_normal(low: Floats, high: Floats, uniform: Floats) -> tuple[Floats, Floats]:
    """Standard normal values between bounds, from uniform ones; and the logarithm of the probability between them."""
    mirrored = low > -high  # the lower tail keeps its precision however far out it is
    low, high = np.where(mirrored, -high, low), np.where(mirrored, -low, high)
    log_below_high = special.log_ndtr(high)
    share_between = np.maximum(-np.expm1(special.log_ndtr(low) - log_below_high), 1e-300)
    values = special.ndtri_exp(log_below_high + np.log1p(-share_between * uniform.clip(1e-12, 1 - 1e-12)))
    values = np.clip(values, low, high)
    return np.where(mirrored, -values, values), log_below_high + np.log(share_between)


class GibbsSampler:
    """Draws correlated normal variables between bounds, for many realizations at once.

    Parameters
    ----------
    precision
        The inverse of their covariance, for a scale of 1.
    mean, lowest, highest
        Per variable, its mean without the bounds, and the bounds.
    """

    def __init__(self, precision: sparse.csr_array, mean: Floats, lowest: Floats, highest: Floats) -> None:
        self._mean = mean[:, None]
        self._lowest, self._highest = lowest[:, None] - self._mean, highest[:, None] - self._mean
        self._variances = 1 / precision.diagonal()[:, None]
        self._groups = [(rows, precision[rows]) for rows in _independent_groups(precision)]

    def sweep(self, values: Floats, scales: Floats, sweeps: int, rng: np.random.Generator) -> Floats:
        """The values, (variables, realizations), after each has been drawn anew `sweeps` times, given the others.

        `scales` multiplies the standard deviations of each realization.
        """
        offsets = values - self._mean
        for _ in range(sweeps):
            for rows, precision in self._groups:
                expected = offsets[rows] - self._variances[rows] * (precision @ offsets)
                deviations = np.sqrt(self._variances[rows]) * scales
                low, high = ((bound[rows] - expected) / deviations for bound in (self._lowest, self._highest))
                offsets[rows] = expected + deviations * truncated_normal(low, high, rng.random(expected.shape))[0]
        return offsets + self._mean


def _independent_groups(precision: sparse.csr_array) -> list[Ints]:
    """Groups whose members are independent given all other variables, and so can be drawn together."""
    group_of = np.full(precision.shape[0], -1)
    for row in range(len(group_of)):
        taken = set(group_of[precision.indices[precision.indptr[row] : precision.indptr[row + 1]]].tolist())
        group_of[row] = min(set(range(len(taken) + 1)) - taken)
    return [np.flatnonzero(group_of == group) for group in range(group_of.max(initial=-1) + 1)]

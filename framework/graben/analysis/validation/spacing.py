"""How hard a position is to predict, judged by where the samples lie and by nothing else."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtri

from graben_interfaces import Bools, Floats, Ints

_NEIGHBOURS = 12
_AT_ONCE = 20_000
_MOST_OF_ONE_HOLE = 50


def remoteness(xy: Floats, samples: Floats, holes: Ints | None = None, sample_holes: Ints | None = None) -> Floats:
    """The standard deviation of ordinary kriging with the variogram h^1.5: 0 at a sample, large outside them all.

    With `holes` and `sample_holes`, no position sees the samples of its own hole.
    """
    tree, result = KDTree(samples, balanced_tree=False), np.zeros(len(xy))
    own = 0 if holes is None else min(int(np.bincount(holes).max(initial=0)), _MOST_OF_ONE_HOLE)
    for start in range(0, len(xy), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        near = tree.query(xy[rows], k=[*range(1, min(_NEIGHBOURS + own, len(samples)) + 1)], workers=-1)[1]
        seen = np.ones(near.shape, bool)
        if holes is not None and sample_holes is not None:
            seen = sample_holes[near] != holes[rows, None]
            seen[~seen.any(1), -1] = True
        first = np.argsort(~seen, axis=1, kind="stable")[:, :_NEIGHBOURS]
        offsets = samples[np.take_along_axis(near, first, 1)] - xy[rows, None]
        result[rows] = kriging_weights(lambda h: h * np.sqrt(h), offsets, np.take_along_axis(seen, first, 1))[1]
    return result


def kriging_weights(variogram: Callable[[Floats], Floats], offsets: Floats, seen: Bools) -> tuple[Floats, Floats]:
    """Ordinary kriging of many positions: weights (n, k) and standard deviations (n,).

    offsets: (n, k, 2) from each position to its neighbours. seen: (n, k) those that count, at least one per row.
    """
    points = offsets[..., 0] + 1j * offsets[..., 1]
    reach, each = variogram(np.abs(points)), np.arange(points.shape[1])
    # Taking a neighbour's value is an error. These are the covariances of such errors, whose best mean is sought.
    covariance = reach[:, :, None] + reach[:, None] - variogram(np.abs(points[:, :, None] - points[:, None]))
    covariance *= seen[:, :, None] & seen[:, None]
    covariance[:, each, each] += 1e-9 * reach + 1e-13 * reach.max(1, keepdims=True) + 1e-200 + ~seen
    shares = np.linalg.solve(covariance, seen[..., None].astype(float))[..., 0]
    total = shares.sum(1)
    return shares / total[:, None], 1 / np.sqrt(total)


def spread(ratios: Floats, narrowest: float, widest: float) -> float:
    """The standard deviation of the normal distribution whose intervals hold as many of these values.

    It is averaged over the intervals from `narrowest` to `widest`, such as 0.7 and 0.9. Values beyond do not sway it.
    """
    # Of n values, the k-th smallest exceeds a new one with probability k / (n + 1).
    levels = np.minimum(np.linspace(narrowest, widest, 7), max(len(ratios) - 1, 1) / (len(ratios) + 1))
    return float(np.mean(np.quantile(np.abs(ratios), levels, method="weibull") / ndtri((1 + levels) / 2)))

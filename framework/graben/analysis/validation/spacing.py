"""How hard a position is to predict, judged by where the samples lie and by nothing else."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtri

from graben_interfaces import Bools, ErrorModel, Floats, Ints, PluginError

_NEIGHBOURS = 12
_AT_ONCE = 20_000
_MOST_OF_ONE_HOLE = 50


def remoteness(
    model: ErrorModel, xy: Floats, samples: Floats, holes: Ints | None = None, sample_holes: Ints | None = None
) -> Floats:
    """The error that the spacing alone leads one to expect, up to a factor: 0 at a sample, large outside them all.

    With `holes` and `sample_holes`, no position sees the samples of its own hole.
    """
    tree, result = KDTree(samples, balanced_tree=False), np.zeros(len(xy))
    own = 0 if holes is None else min(int(np.bincount(holes).max(initial=0)), _MOST_OF_ONE_HOLE)
    for start in range(0, len(xy), _AT_ONCE):
        rows = slice(start, start + _AT_ONCE)
        near = tree.query(xy[rows], k=[*range(1, min(_NEIGHBOURS + own, len(samples)) + 1)], workers=-1)[1]
        if holes is not None and sample_holes is not None:
            near = _of_other_holes(near, hidden=sample_holes[near] == holes[rows, None])
        found = np.asarray(model.remoteness(xy[rows], samples, near[:, :_NEIGHBOURS]))
        if found.shape != (len(near),) or not np.isfinite(found).all():
            raise PluginError(
                f"The error model's {type(model).__name__}.remoteness did not give one finite value per position. "
                "Choose another error model, or tell its authors."
            )
        result[rows] = found
    return result


def _of_other_holes(near: Ints, hidden: Bools) -> Ints:
    """The neighbours that are not hidden, padded with -1. Where all are hidden, the farthest stays."""
    hidden[hidden.all(axis=1), -1] = False
    return np.take_along_axis(np.where(hidden, -1, near), np.argsort(hidden, axis=1, kind="stable"), axis=1)


def spread(ratios: Floats, narrowest: float, widest: float) -> float:
    """The standard deviation of the normal distribution whose intervals hold as many of these values.

    It is averaged over the intervals from `narrowest` to `widest`, such as 0.7 and 0.9. Values beyond do not sway it.
    """
    # Of n values, the k-th smallest exceeds a new one with probability k / (n + 1).
    levels = np.minimum(np.linspace(narrowest, widest, 7), max(len(ratios) - 1, 1) / (len(ratios) + 1))
    return float(np.mean(np.quantile(np.abs(ratios), levels, method="weibull") / ndtri((1 + levels) / 2)))

"""A small subset of the samples on which to try settings: picks to leave out, and what surrounds them.

The choice depends on distances alone, so it survives moving or turning the data.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_interfaces import Bools, Floats, Ints

_SIZE = 640
_ALL_PICKS = 400
_FEW_PICKS = 12
_PATCHES, _PATCH = 8, 24


def trial_rows(xy: Floats, on_cutoff: Bools) -> tuple[Ints, int]:
    """Rows of the subset, and how many of the first are to be left out in turn."""
    picks = np.flatnonzero(~on_cutoff)
    x, y = xy[:, 0].copy(), xy[:, 1].copy()
    if len(picks) < _FEW_PICKS:
        # Too few to judge by, so cut-off points join them, thinned so that they do not vouch for each other.
        rows = _spaced_out(x, y, picks if len(picks) else np.zeros(1, np.int64), 3 * _FEW_PICKS, False)
        return rows, len(rows)
    scored = picks if len(picks) <= _ALL_PICKS else picks[_patches(xy[picks])]
    return _spaced_out(x, y, scored, _SIZE, True), len(scored)


def _patches(xy: Floats) -> Ints:
    """Clusters of neighbours from the middle of the area to its edge, so that errors are those of the true spacing."""
    outward = np.argsort(np.hypot(*xy.T).round(9), kind="stable")
    centres = outward[(2 * np.arange(_PATCHES) + 1) * len(xy) // (2 * _PATCHES)]
    squared = (((xy[:, 0] - x) ** 2 + (xy[:, 1] - y) ** 2).round(15) for x, y in xy[centres])
    return np.unique([np.argpartition(distances, _PATCH)[:_PATCH] for distances in squared])


@kernel(fastmath=True)
def _spaced_out(x: Floats, y: Floats, first: Ints, count: int, graded: bool) -> Ints:
    """Add to `first` the point farthest from all chosen, again and again. If `graded`, nearness to `first` counts."""
    rows = np.empty(min(max(count, len(first)), len(x)), np.int64)
    gaps, worth = np.full(len(x), 4.0), np.ones(len(x))
    for k in range(len(rows)):
        if k == len(first) and graded:
            worth = 1.0 / np.sqrt(gaps + 1e-12)
        best, most = 0, -1.0
        if k < len(first):
            best = first[k]
        else:
            for i in range(len(x)):
                if gaps[i] * worth[i] > most:
                    best, most = i, gaps[i] * worth[i] * (1 + 1e-6) + 1e-30  # ties go by order, not by rounding
        rows[k], new_x, new_y = best, x[best], y[best]
        for i in range(len(x)):
            gaps[i] = min(gaps[i], (x[i] - new_x) ** 2 + (y[i] - new_y) ** 2)
        gaps[best] = -1e30
    return rows

"""Small subsets of the samples on which to try settings: picks to leave out, and what surrounds them.

The choice depends on distances alone, so it survives moving or turning the data.
"""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_interfaces import Bools, Floats, Ints

_SIZE = 640
_ALL_PICKS = 400
_FEW_PICKS = 12
_PATCHES, _PATCH = 24, 12


def regional_rows(xy: Floats, on_cutoff: Bools) -> tuple[Ints, int]:
    """Picks from the whole area, then cut-off points; and how many of the first rows are to be left out in turn."""
    picks, cutoffs = np.flatnonzero(~on_cutoff), np.flatnonzero(on_cutoff)
    if len(picks) < _FEW_PICKS:
        # Too few to judge by, so cut-off points join them, thinned so that they do not vouch for each other.
        count = len(picks) + min(2 * _FEW_PICKS, len(cutoffs) // 4)
        rows = _spaced_out(xy.T.copy(), picks if len(picks) else cutoffs[:1], count, False)
        return rows, len(rows)
    if len(picks) > _ALL_PICKS:
        picks = picks[_outward(xy[picks], _ALL_PICKS // 2)]
    rows = np.r_[picks, cutoffs]
    return rows[_spaced_out(xy[rows].T.copy(), np.arange(len(picks)), _SIZE, True)], len(picks)


def local_rows(xy: Floats, on_cutoff: Bools) -> tuple[Ints, int]:
    """The same, but with the picks at their true spacing: if they are many, in patches."""
    picks = np.flatnonzero(~on_cutoff)
    if len(picks) <= _ALL_PICKS:
        return regional_rows(xy, on_cutoff)
    x, y = xy[picks].T
    squared = (((x - cx) ** 2 + (y - cy) ** 2).round(15) for cx, cy in xy[picks[_outward(xy[picks], _PATCHES)]])
    scored = picks[np.unique([np.argpartition(distances, _PATCH)[:_PATCH] for distances in squared])]
    return _spaced_out(xy.T.copy(), scored, 2 * _SIZE, True), len(scored)


def _outward(xy: Floats, count: int) -> Ints:
    """A fair sample of points, evenly spread in their order from the middle of the area to its edge."""
    order = np.argsort(np.hypot(*xy.T).round(9), kind="stable")
    return order[(2 * np.arange(count) + 1) * len(xy) // (2 * count)]


def _spaced_out(axes: Floats, first: Ints, count: int, graded: bool) -> Ints:
    """Add to `first` the point farthest from all chosen, again and again. If `graded`, nearness to `first` counts."""
    rows = np.empty(min(max(count, len(first)), axes.shape[1]), np.int64)
    rows[: len(first)] = first
    gaps, worth = np.full(axes.shape[1], 4.0), np.ones(axes.shape[1])
    _choose_rows(axes[0], axes[1], len(first), graded, gaps, worth, rows)
    return rows


@kernel(fastmath=True)
def _choose_rows(x: Floats, y: Floats, given: int, graded: bool, gaps: Floats, worth: Floats, rows: Ints) -> None:
    for k in range(len(rows)):
        if k == given and graded:
            for i in range(len(x)):
                worth[i] = 1.0 / np.sqrt(gaps[i] + 1e-12)
        best, most = 0, -1.0
        if k < given:
            best = rows[k]
        else:
            for i in range(len(x)):
                if gaps[i] * worth[i] > most:
                    best, most = i, gaps[i] * worth[i] * (1 + 1e-6) + 1e-30  # ties go by order, not by rounding
        rows[k], new_x, new_y = best, x[best], y[best]
        for i in range(len(x)):
            gaps[i] = min(gaps[i], (x[i] - new_x) ** 2 + (y[i] - new_y) ** 2)
        gaps[best] = -1e30

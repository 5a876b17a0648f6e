"""Splitting a closed fault polygon into its two long sides."""

from __future__ import annotations

import numpy as np

from graben.core.geometry import polylines
from graben_interfaces import Floats

_SAMPLES = 2048  # the most places that are tried as an end
_REACHES = np.geomspace(1 / 400, 1 / 5, 16)  # shares of the perimeter over which the folding back is measured
_ENDS_APART = 0.3  # of the perimeter, at least


def split_ring(ring: Floats) -> tuple[Floats, Floats]:
    """The two chains between the ring's ends, both running from the same end to the other.

    An end is where the ring folds back on itself: points at equal distances before and after it stay close.
    That needs no valid polygon, no straight axis and no sharp tip.
    """
    along = polylines.stations(ring)
    perimeter = along[-1]
    candidates = np.unique(np.r_[along[:-1], (along[:-1] + along[1:]) / 2])
    if len(candidates) > _SAMPLES:
        turns = _turns(ring)
        sharpest = along[np.argsort(-turns)[: _SAMPLES // 2]]
        candidates = np.unique(np.r_[sharpest, np.linspace(0, perimeter, _SAMPLES // 2, endpoint=False)])
    reaches = perimeter * _REACHES
    before, after = (
        polylines.at_distance(ring[:, :2], ((candidates[:, None] + sign * reaches) % perimeter).ravel())
        for sign in (-1, 1)
    )
    spread = polylines.norm(after - before).reshape(len(candidates), -1) / (2 * reaches)
    openness = spread.mean(1)
    first = candidates[np.argmin(openness)]
    apart = np.abs((candidates - first + perimeter / 2) % perimeter - perimeter / 2)
    second = candidates[np.argmin(openness + (apart < _ENDS_APART * perimeter) * (2 - apart / perimeter))]
    start, stop = sorted((first, second))
    ends = polylines.at_distance(ring, np.array([start, stop]))
    ends[~np.isin([start, stop], along), 2] = np.nan  # the middle of a blunt end is on neither wall
    around = [polylines.between(ring, start, -1), polylines.between(ring[:-1], perimeter, stop)]
    return (
        np.vstack([ends[:1], polylines.between(ring, start, stop), ends[1:]]),
        np.vstack([ends[:1], *around, ends[1:]]),
    )


def _turns(ring: Floats) -> Floats:
    """How sharply the ring turns at each vertex, from 0 to 2."""
    headings = polylines.unit(np.diff(ring, axis=0))
    return 1 - (headings * np.roll(headings, 1, axis=0)).sum(1)

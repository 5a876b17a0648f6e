"""Telling roof from floor in holes of any direction, by the way in which each crosses the beds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.intercepts import Intercept
from graben_interfaces import Floats

_NEIGHBOURS = 8  # passes, through which a plane is laid for the dip of the beds
_RIDGE = 1e-3  # of the neighbours' spread: holes in a row tell no dip across the row
_WINDOW = 2.0  # metres along the hole, on each side of a contact, over which its direction is taken


def with_known_sides(logs: Sequence[Sequence[Intercept]]) -> list[list[Intercept]]:
    """The passes with the side by which each is entered and left.

    A pass is divided where the hole leaves the unit and comes back through the same side, which is no parting.
    """
    middles: defaultdict[str, list[Floats]] = defaultdict(list)
    for one in (one for log in logs for one in log):
        middles[one.unit].append(one.hole.path.at([(one.top + one.base) / 2])[0])
    beds = {unit: _Beds(np.array(points)) for unit, points in middles.items()}
    return [[part for one in log for part in _sided(one, beds[one.unit])] for log in logs]


class _Beds:
    """The middle of a unit, which is the same whichever way the holes pass through it."""

    def __init__(self, points: Floats) -> None:
        self._points, self._tree = points, KDTree(points[:, :2])

    def gradient(self, xy: Floats) -> Floats:
        """The rise of the beds per metre east and north, around one position."""
        _, rows = self._tree.query(xy, min(_NEIGHBOURS, len(self._points)))
        near = self._points[np.atleast_1d(rows)]
        near = near - near.mean(0)
        spread = near[:, :2].T @ near[:, :2]
        ridge = (_RIDGE * np.trace(spread) + 1e-9) * np.eye(2)
        return np.linalg.solve(spread + ridge, near[:, :2].T @ near[:, 2])


def _sided(intercept: Intercept, beds: _Beds) -> list[Intercept]:
    """A pass, divided wherever the hole turns between climbing and descending through the beds."""
    if intercept.steep:
        return [intercept]

    def climbs(depth: float) -> bool:
        before, after = intercept.hole.path.at([max(depth - _WINDOW, 0), depth + _WINDOW])
        return bool(after[2] - before[2] > (after - before)[:2] @ beds.gradient(before[:2]))

    runs = [[intercept.beds[0]]]
    for (_, left_at), (top, base) in pairwise(intercept.beds):
        if climbs(left_at) != climbs(top):
            runs.append([])
        runs[-1].append((top, base))
    return [
        replace(
            intercept,
            beds=tuple(run),
            entry_seen=intercept.entry_seen or run is not runs[0],
            exit_seen=intercept.exit_seen or run is not runs[-1],
            climbs=(climbs(run[0][0]), climbs(run[-1][1])),
        )
        for run in runs
    ]

"""Which data columns inform a column of the grid."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.gosim.evidence import Evidence
from graben_builtins.jit import kernel
from graben_interfaces import Ints

RAYS = 16
NEAREST_HOLES = 8


class Neighbours:
    def __init__(self, evidence: Evidence, plan_shape: tuple[int, ...]) -> None:
        # A short section must not hide a deep one behind it, so rays pass through it and it is found by distance.
        known = (evidence.gap == 0).sum(axis=1)
        usual = np.median(known[evidence.on_section]) if evidence.on_section.any() else 0
        wall = evidence.on_section & (known >= 0.4 * usual)
        self._row_at = np.full(plan_shape, -1, np.int32)
        self._row_at[tuple(evidence.columns[wall].T)] = np.flatnonzero(wall)
        self._tiers = [
            (rows, KDTree(evidence.columns[rows]), min(count, len(rows)))
            for chosen, count in ((wall, 1), (evidence.on_section & ~wall, 2), (~evidence.on_section, NEAREST_HOLES))
            if len(rows := np.flatnonzero(chosen))
        ]

    def of(self, targets: Ints) -> Ints:
        nearest = [rows[tree.query(targets, range(1, count + 1))[1]] for rows, tree, count in self._tiers]
        return _cast_rays(self._row_at, targets, np.hstack(nearest))


@kernel()
def _cast_rays(row_at: Ints, targets: Ints, nearest: Ints) -> Ints:
    """Per target, the distinct rows among its `nearest` and those first met in each direction; then -1.

    Rays surround a target with data, where a search by distance would return one stretch of one section.
    """
    found = np.full((len(targets), RAYS + nearest.shape[1]), -1, np.int32)
    for t in range(len(targets)):
        count = 0
        for ray in range(found.shape[1]):
            row = _first_met(row_at, targets[t, 0], targets[t, 1], ray) if ray < RAYS else nearest[t, ray - RAYS]
            for earlier in range(count):
                if found[t, earlier] == row:
                    row = -1
            if row >= 0:
                found[t, count] = row
                count += 1
    return found


@kernel()
def _first_met(row_at: Ints, i: int, j: int, ray: int) -> int:
    east, north = np.cos(2 * np.pi * ray / RAYS), np.sin(2 * np.pi * ray / RAYS)
    step_i, step_j = (1 if east > 0 else -1), (1 if north > 0 else -1)
    span_i, span_j = 1 / max(abs(east), 1e-9), 1 / max(abs(north), 1e-9)
    next_i, next_j = span_i / 2, span_j / 2
    while True:  # side to side, never by a corner, so that no ray slips through an oblique section
        if next_i < next_j:
            i, next_i = i + step_i, next_i + span_i
        else:
            j, next_j = j + step_j, next_j + span_j
        if not (0 <= i < row_at.shape[0] and 0 <= j < row_at.shape[1]):
            return -1
        if row_at[i, j] >= 0:
            return row_at[i, j]

"""Cut-off points that crowd another sample, as around a blunt tip, or that step where the drift cannot.

Two heights a metre apart that disagree would tilt a spline for hundreds of metres. So the spline may miss such a
point by about that disagreement, and a bump that reaches no other sample makes up the rest.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.rbf.sides import walls_at
from graben_builtins.rbf.system import Drift
from graben_interfaces import Bools, FaultNetwork, Floats, Ints, Samples, Sites

_CROWDED = 0.25  # of the usual spacing along cut-off lines
_NEIGHBOURS = 7
_STEEPEST = 1.0  # slope that a horizon may be taken to have between two neighbours
_PAIRS_AT_ONCE = 2000
_SAME_PLACE = 1e-4


@dataclass(frozen=True, eq=False)
class Crowded:
    """Per crowded sample its row, its distance to the nearest other place, and the error variance that it is allowed.

    parted_by: the fault on whose other wall a sample has the same position, or -1. The bump stops at that fault.
    """

    rows: Ints
    sites: Sites
    radii: Floats
    slack: Floats
    parted_by: Ints

    @classmethod
    def among(cls, samples: Samples, on_cutoff: Bools, drift: Drift | None) -> Crowded:
        rows, sites = np.flatnonzero(on_cutoff), samples.sites
        if not len(rows) or len(samples) <= _NEIGHBOURS:
            return cls(rows[:0], sites[:0], np.zeros(0), np.zeros(0), rows[:0])
        distances, others = KDTree(sites.xy, balanced_tree=False).query(sites.xy[rows], _NEIGHBOURS)
        codes, here = (sites.faults + 1) * sites.walls, distances < _SAME_PLACE
        own = codes[rows][:, None, :]
        opposed = (own[..., None] == -codes[others][:, :, None, :]).any(axis=3) & (own != 0)
        beside = ~opposed.any(axis=2) & ~here
        spacing = np.median(np.where(beside & on_cutoff[others], distances, distances[:, -1:]).min(axis=1))
        close = beside & (distances < _CROWDED * spacing)
        steps = np.abs(samples.values[others] - samples.values[rows, None]) * close
        if drift and not drift.free:
            steps = np.maximum(steps, _unexplained(samples, rows, others, distances, close, drift))
        steps = steps.max(axis=1)
        parting = (opposed & here[..., None]).any(axis=1)
        kept = (steps > 0) & (here.sum(axis=1) == 1 + parting.sum(axis=1)) & (parting.sum(axis=1) <= 1)
        parted_by = np.where(parting, sites.faults[rows], -1).max(axis=1)
        radii = np.where(here, np.inf, distances).min(axis=1)
        return cls(rows[kept], sites[rows[kept]], radii[kept], steps[kept] ** 2, parted_by[kept])

    def bumps(self, weights: Floats, network: FaultNetwork, sites: Sites) -> Floats:
        """At `sites`, what makes up for the slack, given all samples' weights."""
        if not len(self.rows) or not len(sites):
            return np.zeros(len(sites))
        around = KDTree(sites.xy, balanced_tree=False)
        pairs = KDTree(self.sites.xy).sparse_distance_matrix(around, self.radii.max(), output_type="ndarray")
        bump, site, reach = pairs["i"], pairs["j"], np.minimum(pairs["v"] / self.radii[pairs["i"]], 1.0)
        heights = (self.slack * weights[self.rows])[bump] * (1 - reach) ** 2 * (1 + 2 * reach)
        for fault in np.unique(self.parted_by[self.parted_by >= 0]):
            own = self.parted_by[bump] == fault
            heights[own] *= walls_at(network, fault, sites[site[own]]) == self.sites.wall_of(fault)[bump[own]]
        return np.bincount(site, heights, len(sites)).astype(float)


def _unexplained(samples: Samples, rows: Ints, others: Ints, distances: Floats, close: Bools, drift: Drift) -> Floats:
    """The steps to neighbours that the expected drift leaves, if they are close or the step is implausible."""
    involved, left = np.union1d(rows, others), np.zeros(len(samples))
    left[involved] = samples.values[involved] - drift.basis.evaluate(samples.sites[involved], drift.mean)
    steps = np.abs(left[others] - left[rows, None])
    excess, found = steps - _STEEPEST * distances, close.copy()
    doubtful = np.argwhere((excess > 0.01) & ~close)
    for start in range(0, len(doubtful), _PAIRS_AT_ONCE):
        row, slot = doubtful[start : start + _PAIRS_AT_ONCE].T
        columns = drift.columns(samples.sites[np.r_[rows[row], others[row, slot]]], drift.held)
        factors = drift.factors((part[: len(row)] - part[len(row) :] for part in columns), drift.held)
        found[row, slot] = excess[row, slot] > 5 * np.sqrt(sum((factor**2).sum(axis=1) for factor in factors))
    return steps * found

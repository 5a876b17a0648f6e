"""Cut-off points that crowd another sample, as around a blunt tip.

Two heights a metre apart that disagree would tilt a spline for hundreds of metres. So the spline may miss such a
point by about that disagreement, and a bump that reaches no other sample makes up the rest.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben_interfaces import Bools, Floats, Ints, Samples, Sites

_CROWDED = 0.25  # of the usual spacing along cut-off lines
_NEIGHBOURS = 6
_SAME_PLACE = 1e-4


@dataclass(frozen=True, eq=False)
class Crowded:
    """Per crowded sample its row, its distance to the nearest other, and the error variance that it is allowed."""

    rows: Ints
    radii: Floats
    slack: Floats

    @classmethod
    def among(cls, samples: Samples, on_cutoff: Bools) -> Crowded:
        rows, sites = np.flatnonzero(on_cutoff), samples.sites
        if not len(rows) or len(samples) <= _NEIGHBOURS:
            return cls(rows[:0], np.zeros(0), np.zeros(0))
        tree = KDTree(sites.xy, balanced_tree=False)
        distances, others = (found[:, 1:] for found in tree.query(sites.xy[rows], _NEIGHBOURS + 1))
        codes = (sites.faults + 1) * sites.walls
        own = codes[rows][:, None, :, None]
        beside = ~((own == -codes[others][:, :, None, :]) & (own != 0)).any(axis=(2, 3))
        spacing = np.median(np.where(beside & on_cutoff[others], distances, distances[:, -1:]).min(axis=1))
        close = beside & (distances < _CROWDED * spacing)
        steps = np.abs(samples.values[others] - samples.values[rows, None]) * close
        kept = close.any(axis=1) & (distances[:, 0] > _SAME_PLACE)
        return cls(rows[kept], distances[kept, 0], steps[kept].max(axis=1) ** 2)

    def bumps(self, samples: Sites, heights: Floats, sites: Sites) -> Floats:
        """At `sites`, the bumps with the given height at each crowded sample."""
        if not len(self.rows) or not len(sites):
            return np.zeros(len(sites))
        centres, around = KDTree(samples.xy[self.rows]), KDTree(sites.xy, balanced_tree=False)
        pairs = centres.sparse_distance_matrix(around, self.radii.max(), output_type="ndarray")
        reach = np.minimum(pairs["v"] / self.radii[pairs["i"]], 1.0)
        return np.bincount(pairs["j"], heights[pairs["i"]] * (1 - reach) ** 2 * (1 + 2 * reach), len(sites))

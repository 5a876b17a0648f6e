"""Local corrections that make a smooth field pass through the samples that it misses."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import KDTree

from graben.structure.fault_surfaces.sides import opposed
from graben_interfaces import Floats, Samples, Sites

_EXACT = 1e-4  # metres; a smaller miss needs no correction
_SAME_PLACE = 1e-3  # metres
_NEIGHBOURS = 8  # nearest positions, among which one in another place is looked for
_LONE_SPACING = 1.0  # metres, for a position that has none


@dataclass(frozen=True, eq=False)
class Corrections:
    """Each miss fades to nothing within its reach, and stays on its own side of a fault."""

    misses: Samples = field(default_factory=lambda: Samples(Sites.plain([]), np.empty(0)))
    reach: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, sites: Sites, misses: Floats, reach: Floats) -> Corrections:
        missed = np.abs(misses) > _EXACT
        return cls(Samples(sites, misses)[missed], reach[missed])

    def at(self, sites: Sites) -> Floats:
        if not len(self.misses) or not len(sites):
            return np.zeros(len(sites))
        near = KDTree(sites.xy, balanced_tree=False).query_ball_point(self.misses.sites.xy, self.reach)
        miss = np.repeat(np.arange(len(near)), [len(rows) for rows in near])
        site = np.concatenate(near).astype(np.int64)
        distance = np.hypot(*(sites.xy[site] - self.misses.sites.xy[miss]).T) / self.reach[miss]
        weight = (1 - distance**2) ** 2 * ~opposed(sites[site], self.misses.sites[miss])
        total = np.maximum(np.bincount(site, weight, len(sites)), 1)
        return np.bincount(site, weight * self.misses.values[miss], len(sites)) / total


def spacing(xy: Floats) -> Floats:
    """The distance from each position to the nearest other one."""
    distances = KDTree(xy).query(xy, k=_NEIGHBOURS)[0]
    nearest = np.where(distances > _SAME_PLACE, distances, np.inf).min(1)
    return np.where(np.isfinite(nearest), nearest, _LONE_SPACING)

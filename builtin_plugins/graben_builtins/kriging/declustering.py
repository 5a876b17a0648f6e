"""Thinning samples that crowd together, as on cut-off lines and seismic lines."""

from __future__ import annotations

import numpy as np
import shapely

from graben_builtins.kriging.nearest import Strips, nearest, sort_into_strips
from graben_interfaces import Bools, Floats, Ints, Samples, Sites

_PROBES = 40
_RING_SEEDS = 16
_THIN_RING = 0.8  # the nearest seed's distance over the farthest's; among scattered picks it seldom passes 0.7
_WORTH_THINNING = 0.7  # the share of a set that may remain


def _probes_among(xy: Floats) -> Floats:
    """A lattice over the samples' convex hull; empty if they lie on one line."""
    low, high = xy.min(0), xy.max(0)
    steps = (np.arange(_PROBES) + 0.5) / _PROBES
    probes = low + np.stack(np.meshgrid(steps, steps), -1).reshape(-1, 2) * (high - low)
    hull = shapely.convex_hull(shapely.multipoints(xy[:: 1 + len(xy) // 5000]))
    return probes[shapely.contains_xy(hull, *probes.T) & (hull.area > 0)]


def typical_gap(xy: Floats, strips: Strips) -> float:
    """The median distance to the nearest sample, over the samples' convex hull; 0 if they lie on one line."""
    probes = _probes_among(xy)
    return float(np.median(nearest(strips, probes, 1)[1])) if len(probes) else 0.0


def has_voids(xy: Floats) -> bool:
    """Whether the samples nearest to some place form a thin ring or arc, as inside a closed contour.

    Such seeds tell the height of the void's rim, and nothing of the dip toward it.
    """
    if len(xy) <= _RING_SEEDS or not len(probes := _probes_among(xy)):
        return False
    strips = sort_into_strips(xy, np.arange(len(xy)))
    first, last = (nearest(strips, probes, count)[1] for count in (1, _RING_SEEDS))
    return bool((first > _THIN_RING * last).any())


def one_per_cell(sites: Sites, cell: float) -> Ints:
    """Ascending indices of the most central site per square cell and set of walls."""
    position = (sites.xy - sites.xy.min(0)) / cell
    corner = np.floor(position)
    key = corner[:, 0].astype(np.int64) * 2_147_483_647 + corner[:, 1].astype(np.int64)
    for labels in ((sites.faults.astype(np.int64) + 1) * sites.walls).T:
        key = key * 1_000_003 + labels
    central_first = np.argsort(((position - corner - 0.5) ** 2).sum(1), kind="stable")
    return np.sort(central_first[np.unique(key[central_first], return_index=True)[1]])


def thinned_to(sites: Sites, most: int, cell: float = 0.0) -> Ints:
    """Ascending indices of at most `most` evenly spread sites, with cells no smaller than `cell`."""
    if not len(sites) or (len(sites) <= most and not cell):
        return np.arange(len(sites))
    size = max(float(np.ptp(sites.xy, axis=0).max()), 1.0)
    kept, cell = np.arange(len(sites)), max(cell, size / most)
    while len(kept := kept[one_per_cell(sites[kept], cell)]) > most and cell < size:
        cell *= max(1.15, (len(kept) / most) ** 0.3)
    return kept[:: -(-len(kept) // most)]


def on_cutoffs(samples: Samples) -> Bools:
    return np.zeros(len(samples), bool) if samples.on_cutoff is None else samples.on_cutoff


def spread_samples(samples: Samples, gap: float) -> Bools:
    """The samples that remain when crowded cut-off points, and crowded picks, are thinned to the scale of the gaps."""
    spread = np.ones(len(samples), bool)
    for members, cell in ((on_cutoffs(samples), 1.5 * gap), (~on_cutoffs(samples), gap)):
        rows = np.flatnonzero(members)
        if gap > 0 and len(rows) and len(kept := one_per_cell(samples.sites[rows], cell)) < _WORTH_THINNING * len(rows):
            spread[rows] = False
            spread[rows[kept]] = True
    return spread

"""From dip readings to gradients: each on its wall of the faults, and with an error."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import shapely

from graben.core.orientations import Orientations
from graben.modelling.horizons.assignment import sheet_by_height
from graben.modelling.horizons.dip_trend import Folding, Terms, likeliest_folding, slope_errors
from graben.modelling.horizons.sides import parted
from graben.structure.faults.stacking import Stacking
from graben_interfaces import Bools, FaultNetwork, Floats, Ints, Monitor, Samples, Sites
from graben_interfaces.interpolator import Gradients

_CLEARANCE = 0.1  # metres from a cut-off line, as `Gradients` promises
_MOST_READINGS = 1000  # more are averaged in squares, since the equations are dense
_MOST_FOR_FOLDING = 200
_LEAST_EXTENT = 100.0  # metres


@dataclass(frozen=True, eq=False)
class PlacedReadings:
    """The `gradients` that `count` usable readings give, and how they vary.

    `clearance` is the distance of each gradient from the nearest cut-off line.
    """

    gradients: Gradients
    count: int
    clearance: Floats
    folding: Folding
    terms: Terms


def place_readings(
    orientations: Orientations, samples: Samples, network: FaultNetwork, monitor: Monitor
) -> PlacedReadings | None:
    """The readings whose wall is known, or None if there are none. The others draw a warning."""
    span = np.ptp(np.vstack([orientations.xyz[:, :2], samples.sites.xy]), axis=0).max()
    # Rounded, so that the many fits of a succession or a validation share one result.
    extent = 2.0 ** np.round(np.log2(max(span, _LEAST_EXTENT)))
    readings, unplaced = _placed(orientations, network if len(network) else None, float(extent))
    if len(unplaced):
        x, y = orientations.xyz[unplaced[0], :2]
        monitor.warn(
            f"{orientations.source}: {len(unplaced)} of {len(orientations)} dip readings are left out, such as the one "
            f"at {x:.1f}, {y:.1f}. They lie on a fault, in its gap, or in its overlap with no elevation to tell the "
            "wall. Move them onto their wall, or give z."
        )
    return readings


@lru_cache(maxsize=4)
def _placed(
    orientations: Orientations, faults: FaultNetwork | None, extent: float
) -> tuple[PlacedReadings | None, Ints]:
    network = faults or FaultNetwork()
    stacking = Stacking(network)
    sites, usable = _on_walls(stacking, orientations.xyz)
    usable &= _clearance(stacking, sites.xy) >= _CLEARANCE
    if not usable.any():
        return None, np.flatnonzero(~usable)
    sites, slopes, stated = sites[usable], orientations.gradients[usable], orientations.error[usable]

    terms = Terms(sites.xy.mean(axis=0), network)
    some = np.random.default_rng(0).permutation(len(sites))[:_MOST_FOR_FOLDING]
    folding = likeliest_folding(terms, sites[some], slopes[some], stated[some], extent)
    gradients = Gradients(sites, slopes, slope_errors(slopes, np.where(np.isnan(stated), folding.error, stated)))
    if len(gradients) > _MOST_READINGS:
        gradients = _averaged(gradients, network)
    clearance = _clearance(stacking, gradients.sites.xy)
    return PlacedReadings(gradients, len(sites), clearance, folding, terms), np.flatnonzero(~usable)


def _on_walls(stacking: Stacking, xyz: Floats) -> tuple[Sites, Bools]:
    """The readings' sites, and whether each is on a sheet for certain."""
    columns = stacking.columns(xyz[:, :2])
    has_z = np.isfinite(xyz[:, 2])
    sheet, certain = sheet_by_height(stacking, columns, np.nan_to_num(xyz))
    everyone = np.arange(len(xyz))
    sites = Sites.labelled(xyz[:, :2], *stacking.labels(columns, everyone, sheet))
    return sites, columns.present[everyone, sheet] & ((columns.depth == 0) | (certain & has_z))


def _clearance(stacking: Stacking, xy: Floats) -> Floats:
    if not stacking.outlines:
        return np.full(len(xy), np.inf)
    lines = shapely.STRtree([shapely.linestrings(ring) for ring in stacking.outlines])
    return lines.query_nearest(shapely.points(xy), return_distance=True, all_matches=False)[1]


def _averaged(gradients: Gradients, network: FaultNetwork) -> Gradients:
    """Per square and wall the readings' weighted mean, at the reading that lies nearest their middle."""
    xy = gradients.sites.xy - gradients.sites.xy.min(axis=0)
    side = max(xy.max(), 1.0) / _MOST_READINGS
    while True:
        _, first, square = np.unique((xy // side) @ (1, 2 * _MOST_READINGS), return_index=True, return_inverse=True)
        if len(first) <= _MOST_READINGS:
            break
        side *= 1.2
    beyond_a_fault = parted(network, gradients.sites, gradients.sites[first[square]])
    group = np.unique(2 * square + beyond_a_fault, return_inverse=True)[1]

    weights = gradients.errors**-2
    totals = np.bincount(group, weights)

    def mean(pairs: Floats) -> Floats:
        return np.column_stack([np.bincount(group, weights * column) / totals for column in pairs.T])

    order = np.lexsort((((xy - mean(xy)[group]) ** 2).sum(axis=1), group))
    middle = order[np.unique(group[order], return_index=True)[1]]
    # The mean is no surer than its best reading, since the slope varies within a square.
    errors = np.full(len(totals), np.inf)
    np.minimum.at(errors, group, gradients.errors)
    return Gradients(gradients.sites[middle], mean(gradients.slopes), errors)

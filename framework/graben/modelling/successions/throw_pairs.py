"""Samples on both walls of a fault at one position, each pair of which measures the throw exactly.

An interpolator meets such a pair only by changing the throw. Two pairs that disagree over a short stretch of the
fault, or one near a tip, would make the throw swing wildly, so only some pairs are fitted.
"""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import polylines
from graben.modelling.successions.corrections import spacing
from graben.modelling.successions.walls import clear_of_tips
from graben.structure.fault_surfaces.from_lines import has_elevations
from graben_interfaces import Bools, FaultNetwork, Samples

_PAIRED = 0.2  # of the usual distance between samples
_APART = 0.2  # of a fault's length, between the pairs that are fitted


def surplus_pairs(samples: Samples, network: FaultNetwork, picks: int) -> Bools:
    """True for the later sample of each pair that is not to be fitted. The first `picks` samples are preferred."""
    surplus, sites = np.zeros(len(samples), bool), samples.sites
    assert samples.on_cutoff is not None
    rows = np.flatnonzero((sites.faults[:, 0] >= 0) & ~samples.on_cutoff)
    if len(rows) < 2:
        return surplus
    reach = _PAIRED * np.median(spacing(sites.xy[rows]))
    pairs = rows[KDTree(sites.xy[rows]).query_pairs(reach, output_type="ndarray")]
    first, second = pairs[np.lexsort(pairs.T)].T
    parted = np.array([sites[first].wall_of(i) * sites[second].wall_of(i) < 0 for i in range(len(network))])
    fitted: list[list[float]] = [[] for _ in network]  # per fault, the shares of its length that have a pair
    for pair in np.flatnonzero(parted.any(0)):
        if surplus[first[pair]] or surplus[second[pair]]:
            continue
        wanted = False
        for index in np.flatnonzero(parted[:, pair]).tolist():
            fault = network[index]
            if has_elevations(fault):  # the lines give the throw, and only a pick may add to it
                wanted |= bool(second[pair] < picks)
                continue
            along = polylines.project(fault.trace, sites.xy[[first[pair]]])[0] / polylines.length(fault.trace)
            low, high = clear_of_tips(fault)
            if low <= along <= high and all(abs(along - other) > _APART for other in fitted[index]):
                fitted[index].append(along)
                wanted = True
        surplus[second[pair]] = not wanted
    return surplus

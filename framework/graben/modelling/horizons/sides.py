"""Whether a fault parts two places that lie close together."""

from __future__ import annotations

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben_interfaces import Bools, FaultNetwork, Floats, Sites


def parted(network: FaultNetwork, first: Sites, second: Sites) -> Bools:
    """Per pair of sites, whether they lie on opposite walls of a fault that is between them or that labels one."""
    apart = np.zeros(len(first), bool)
    if not len(network) or not len(first):
        return apart
    links = shapely.linestrings(np.stack([first.xy, second.xy], axis=1))
    traces = [shapely.linestrings(fault.trace) for fault in network]
    crossed, crossing = shapely.STRtree(links).query(traces, "dwithin", TOLERANCE)

    for index in np.union1d(crossed, np.r_[first.faults[first.faults >= 0], second.faults[second.faults >= 0]]):
        concerned = (first.wall_of(index) != 0) | (second.wall_of(index) != 0)
        concerned[crossing[crossed == index]] = True
        apart[concerned] |= walls(network, index, first[concerned]) * walls(network, index, second[concerned]) < 0
    return apart


def walls(network: FaultNetwork, index: int, sites: Sites) -> Floats:
    """Per site HANGING or FOOT of one fault: by its label, or else by its side of the trace."""
    found = sites.wall_of(index).astype(float)
    if (unlabelled := found == 0).any():
        found[unlabelled] = np.sign(polylines.signed_distance(network[index].trace, sites.xy[unlabelled]))
    return found

"""Making a network of faults that have been moved, or chosen from other networks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from graben.core.area import Area
from graben.core.geometry import polylines
from graben.structure.faults import reconnect
from graben_interfaces import Fault, FaultEnd, FaultNetwork


def network_of(faults: Sequence[tuple[Fault, FaultNetwork]], area: Area) -> FaultNetwork:
    """Each fault comes with the network that its ends refer to. One whose host is not among them gets a tip."""
    index_of = {fault.name: index for index, (fault, _) in enumerate(faults)}

    def renumbered(end: FaultEnd, origin: FaultNetwork) -> FaultEnd:
        if end.kind != "truncated":
            return end
        return replace(end, host=index_of[origin[end.host].name]) if origin[end.host].name in index_of else FaultEnd()

    network = FaultNetwork(
        tuple(replace(f, ends=(renumbered(f.ends[0], origin), renumbered(f.ends[1], origin))) for f, origin in faults)
    )
    if all(end.kind == "tip" for fault, _ in faults for end in fault.ends):
        return network
    return FaultNetwork(tuple(map(_with_throw, reconnect(network, area.polygon, area.spacing), network)))


def _with_throw(fault: Fault, before: Fault) -> Fault:
    if before.stated_throw is None:
        return fault
    along = polylines.project(before.trace, fault.trace)
    return replace(fault, stated_throw=np.interp(along, polylines.stations(before.trace), before.stated_throw))


def named_after(network: FaultNetwork, neighbour: FaultNetwork) -> FaultNetwork:
    """With the names that the same faults have on a neighbouring surface, as solids need.

    Files without names number their faults in any order, so position decides, and a shared name only breaks ties.
    """
    if not len(network) or not len(neighbour):
        return network
    own, other = (np.array([shapely.LineString(fault.trace) for fault in side]) for side in (network, neighbour))
    probes = [
        shapely.line_interpolate_point(lines[:, None], np.linspace(0, 1, 9), normalized=True) for lines in (own, other)
    ]
    apart = np.minimum(
        shapely.distance(probes[0][:, None], other[None, :, None]).mean(2),
        shapely.distance(probes[1][None], own[:, None, None]).mean(2),
    ) / np.minimum.outer(shapely.length(own), shapely.length(other))
    same_name = np.array([[one.name == two.name for two in neighbour] for one in network])
    same_kind = np.array([[(one.kind == "reverse") == (two.kind == "reverse") for two in neighbour] for one in network])
    cost = np.where(same_kind, np.minimum(apart * np.where(same_name, 0.2, 1), 0.2), 0.2)
    names = {
        row: neighbour[column].name
        for row, column in zip(*linear_sum_assignment(cost), strict=True)
        if cost[row, column] < 0.2
    }
    taken = {fault.name for fault in neighbour}
    spare = (f"{fault.name}'" if fault.name in taken else fault.name for fault in network)
    return FaultNetwork(
        tuple(replace(f, name=names.get(row, name)) for row, (f, name) in enumerate(zip(network, spare, strict=True)))
    )

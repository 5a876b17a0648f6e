"""The faults of one fit, and how the model's faults are named to its interpolator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from graben.core.geometry import polylines
from graben.structure.fault_surfaces.labels import WallLabels
from graben_interfaces import Bools, Fault, FaultEnd, FaultNetwork, Floats, Ints, Samples, Sites

_NEAR_TIP = 0.1  # of a fault's length; nearer, an error in thickness would pass for a huge throw
_HALF_WIDTH = 0.75  # of the heave: half of a fault's polygon, with room for an uneven trace
_CLEAR = 0.5  # metres beyond a fault's polygon, from where the position alone tells the wall


@dataclass(frozen=True, eq=False)
class Walls:
    """A network for one fit.

    Attributes
    ----------
    faults
        For each fault of the network, its index among the model's faults.
    cutoffs
        The given cut-off vertices as samples, with the model's indices.
    """

    network: FaultNetwork = field(default_factory=FaultNetwork)
    faults: tuple[int, ...] = ()
    cutoffs: Samples = field(default_factory=lambda: Samples(Sites.plain([]), np.empty(0), np.empty(0, bool)))

    def for_network(self, sites: Sites, *, all_walls: bool = False) -> Sites:
        """Sites with the model's walls as the interpolator needs them.

        Walls that the position tells are left out, so that equal sites look equal. Samples keep `all_walls`, since
        those tell two sheets at one position apart.
        """
        labels = WallLabels(sites.xy)
        site, slot = np.nonzero(sites.faults >= 0)
        named, stated = sites.faults[site, slot], sites.walls[site, slot].astype(np.int64)
        for own, index in enumerate(self.faults):
            if (chosen := named == index).any():
                rows, wall = site[chosen], stated[chosen]
                needed = _needs_label(self.network[own], sites.xy[rows], wall, all_walls=all_walls)
                labels.add(rows[needed], fault=own, wall=wall[needed])
        return labels.sites()

    def where_thrown(self, sites: Sites) -> Sites:
        """The sites with the walls of only those faults that have a throw worth measuring there."""
        labels = WallLabels(sites.xy)
        for index, fault in zip(self.faults, self.network, strict=True):
            wall = sites.wall_of(index)
            rows = np.flatnonzero(wall)
            along = polylines.project(fault.trace, sites.xy[rows]) / polylines.length(fault.trace)
            first, last = clear_of_tips(fault)
            rows = rows[(along >= first) & (along <= last)]
            labels.add(rows, fault=index, wall=wall[rows])
        return labels.sites()

    def for_model(self, sites: Sites) -> Sites:
        """Sites that name faults of the network, with the model's indices."""
        site, slot = np.nonzero(sites.faults >= 0)
        index = np.array(self.faults, np.int64)[sites.faults[site, slot]]
        return Sites.labelled(sites.xy, site, index, sites.walls[site, slot])


def clear_of_tips(fault: Fault) -> tuple[float, float]:
    """The shares of a fault's length between which its throw can be measured."""
    start, end = fault.ends
    return _NEAR_TIP if start.kind == "tip" else 0.0, 1 - _NEAR_TIP if end.kind == "tip" else 1.0


def _needs_label(fault: Fault, xy: Floats, wall: Ints, *, all_walls: bool) -> Bools:
    """False beyond a tip and, unless `all_walls` are wanted, where a position is clearly on its wall."""
    distance, nearest = polylines.nearest(np.c_[fault.trace, fault.heave, polylines.stations(fault.trace)], xy)
    heave, along = nearest[:, 2], nearest[:, 3]
    before_start, past_end = along <= 0, along >= polylines.length(fault.trace)
    start, end = fault.ends
    beyond_tip = (before_start & (start.kind == "tip")) | (past_end & (end.kind == "tip"))
    if all_walls:
        return ~beyond_tip
    clear = (distance * wall > _HALF_WIDTH * heave + _CLEAR) & ~before_start & ~past_end
    return ~(clear | beyond_tip)


def network_of(faults: Mapping[int, Fault]) -> FaultNetwork:
    """A network of faults whose hosts are keys of the mapping. One whose host is not among them gets a tip."""
    place = {index: own for own, index in enumerate(faults)}
    return FaultNetwork(tuple(with_hosts(fault, place) for fault in faults.values()))


def with_hosts(fault: Fault, renumbered: Mapping[int, int] | Sequence[int]) -> Fault:
    """The fault with other indices for what it stops on."""
    known = dict(renumbered) if isinstance(renumbered, Mapping) else dict(enumerate(renumbered))

    def with_host(end: FaultEnd) -> FaultEnd:
        if end.kind != "truncated":
            return end
        return replace(end, host=known[end.host]) if end.host in known else FaultEnd()

    return replace(fault, ends=(with_host(fault.ends[0]), with_host(fault.ends[1])))

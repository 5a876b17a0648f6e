"""The faults of one fit, and how the model's faults are named to its interpolator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from graben.core.geometry import polylines
from graben_interfaces import Bools, Fault, FaultEnd, FaultNetwork, Floats, Ints, Samples, Sites

NEAR_TIP = 0.1  # of a fault's length; nearer, an error in thickness would pass for a huge throw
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
        labels: list[tuple[Ints, Ints, Ints]] = [(np.empty(0, np.int64),) * 3]
        site, slot = np.nonzero(sites.faults >= 0)
        named, stated = sites.faults[site, slot], sites.walls[site, slot].astype(np.int64)
        for own, index in enumerate(self.faults):
            if (chosen := named == index).any():
                wall = stated[chosen]
                needed = _needs_label(self.network[own], sites.xy[site[chosen]], wall * (not all_walls))
                labels.append((site[chosen][needed], np.full(needed.sum(), own), wall[needed]))
        return Sites.labelled(sites.xy, *(np.concatenate(column) for column in zip(*labels, strict=True)))

    def where_thrown(self, sites: Sites) -> Sites:
        """The sites with the walls of only those faults that have a throw worth measuring there."""
        labels: list[tuple[Ints, Ints, Ints]] = [(np.empty(0, np.int64),) * 3]
        for index, fault in zip(self.faults, self.network, strict=True):
            wall = sites.wall_of(index)
            rows = np.flatnonzero(wall)
            along = polylines.project(fault.trace, sites.xy[rows]) / polylines.length(fault.trace)
            low, high = (NEAR_TIP * (end.kind == "tip") for end in fault.ends)
            rows = rows[(along >= low) & (along <= 1 - high)]
            labels.append((rows, np.full(len(rows), index), wall[rows]))
        return Sites.labelled(sites.xy, *(np.concatenate(column) for column in zip(*labels, strict=True)))

    def for_model(self, sites: Sites) -> Sites:
        """Sites that name faults of the network, with the model's indices."""
        site, slot = np.nonzero(sites.faults >= 0)
        index = np.array(self.faults, np.int64)[sites.faults[site, slot]]
        return Sites.labelled(sites.xy, site, index, sites.walls[site, slot])


def _needs_label(fault: Fault, xy: Floats, wall: Floats) -> Bools:
    """False where a position is clearly on that wall, or beyond a tip."""
    distance, nearest = polylines.nearest(np.c_[fault.trace, fault.heave, polylines.stations(fault.trace)], xy)
    heave, along = nearest[:, 2], nearest[:, 3]
    at_ends = along <= 0, along >= polylines.length(fault.trace)
    tips = [at_end & (end.kind == "tip") for at_end, end in zip(at_ends, fault.ends, strict=True)]
    clear = (distance * wall > 0.75 * heave + _CLEAR) & ~at_ends[0] & ~at_ends[1]
    return ~(clear | tips[0] | tips[1])


def network_of(faults: Mapping[int, Fault]) -> FaultNetwork:
    """A network of faults whose hosts are keys of the mapping. One whose host is not among them gets a tip."""
    place = {index: own for own, index in enumerate(faults)}
    return FaultNetwork(tuple(with_hosts(fault, place) for fault in faults.values()))


def with_hosts(fault: Fault, renumbered: Mapping[int, int] | Sequence[int]) -> Fault:
    """The fault with other indices for what it stops on."""
    known = dict(renumbered) if isinstance(renumbered, Mapping) else dict(enumerate(renumbered))
    start, end = (
        one if one.kind != "truncated" else replace(one, host=known[one.host]) if one.host in known else FaultEnd()
        for one in fault.ends
    )
    return replace(fault, ends=(start, end))

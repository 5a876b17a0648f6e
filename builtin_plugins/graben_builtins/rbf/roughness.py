"""Which blocks of a drift matter within a small area: those that jump there. The others look like a polynomial."""

from __future__ import annotations

import numpy as np
import shapely

from graben_builtins.rbf.sides import continued_through
from graben_interfaces import DriftBasis, Fault, FaultNetwork, Floats, Ints, Sites


class Jumps:
    """The lines along which each block of a drift may jump, and those of `sites` that are continued through them."""

    def __init__(self, basis: DriftBasis, network: FaultNetwork, sites: Sites) -> None:
        blocks, shapes = [], []
        continued = {fault: continued_through(network, fault, sites) for fault in range(len(network))}
        for block, prior in enumerate(basis.priors):
            faults = _with_hosts(network, prior.fault)
            lines = basis.jump_lines(block) or [_outline(network[fault]) for fault in faults]
            points = shapely.points(sites.xy[np.concatenate([continued[fault] for fault in faults])])
            shapes += [*map(shapely.linestrings, lines), *points]
            blocks += [block] * (len(lines) + len(points))
        self._blocks, self._lines = np.array(blocks), shapely.STRtree(shapes)

    def near(self, groups: Floats, margin: float) -> Ints:
        """Rows of (block, group), sorted, for points shaped (groups, points, 2). `margin` is a share of their span."""
        hulls = shapely.convex_hull(shapely.linestrings(groups))
        group, line = self._lines.query(hulls, "dwithin", margin * np.ptp(groups, axis=1).max(axis=1) + 1e-3)
        return np.c_[np.divmod(np.unique(self._blocks[line] * len(groups) + group), len(groups))]


def _with_hosts(network: FaultNetwork, index: int) -> list[int]:
    """A fault and those that it stops on, directly or not."""
    hosts = {end.host for end in network[index].ends if end.kind == "truncated"}
    return [index, *(fault for host in hosts for fault in _with_hosts(network, host))]


def _outline(fault: Fault) -> Floats:
    return np.r_[fault.hanging, fault.foot[::-1]][:, :2]

"""Which blocks of a drift matter within a small area: those that jump there. The others look like a polynomial."""

from __future__ import annotations

import numpy as np
import shapely

from graben_interfaces import DriftBasis, FaultNetwork, Floats, Ints


class Jumps:
    """The lines along which each block of a drift may jump."""

    def __init__(self, basis: DriftBasis, network: FaultNetwork) -> None:
        lines = [
            (block, line)
            for block, prior in enumerate(basis.priors)
            for line in basis.jump_lines(block) or _outlines(network, prior.fault)
        ]
        self._blocks = np.array([block for block, _ in lines])
        self._lines = shapely.STRtree([shapely.linestrings(line) for _, line in lines])

    def near(self, groups: Floats, margin: float) -> Ints:
        """Rows of (block, group), sorted, for points shaped (groups, points, 2). `margin` is a share of their span."""
        hulls = shapely.convex_hull(shapely.linestrings(groups))
        group, line = self._lines.query(hulls, "dwithin", margin * np.ptp(groups, axis=1).max(axis=1) + 1e-3)
        return np.c_[np.divmod(np.unique(self._blocks[line] * len(groups) + group), len(groups))]


def _outlines(network: FaultNetwork, index: int) -> list[Floats]:
    fault = network[index]
    hosts = {end.host for end in fault.ends if end.kind == "truncated"}
    return [
        np.r_[fault.hanging, fault.foot[::-1]][:, :2],
        *(line for host in hosts for line in _outlines(network, host)),
    ]

"""Which blocks of a drift matter within a small area: those that jump there. The others look like a polynomial."""

from __future__ import annotations

import numpy as np
import shapely

from graben_interfaces import DriftBasis, FaultNetwork, Floats, Ints

_MARGIN = 0.5


class Jumps:
    """The lines along which each block of a drift may jump."""

    def __init__(self, basis: DriftBasis, network: FaultNetwork) -> None:
        lines = [
            (block, line)
            for block, prior in enumerate(basis.priors)
            for line in basis.jump_lines(block) or _outlines(network, prior.fault)
        ]
        self._blocks = np.array([block for block, _ in lines])
        self._lines = [shapely.linestrings(line) for _, line in lines]

    def near(self, lower: Floats, upper: Floats) -> Ints:
        """Rows of (block, box), sorted, for the boxes with these corners."""
        margin = _MARGIN * (upper - lower).max(axis=1, keepdims=True) + 1e-3
        boxes = shapely.STRtree(shapely.box(*(lower - margin).T, *(upper + margin).T))
        line, box = boxes.query(self._lines, "intersects")
        return np.c_[np.divmod(np.unique(self._blocks[line] * len(lower) + box), len(lower))]


def _outlines(network: FaultNetwork, index: int) -> list[Floats]:
    fault = network[index]
    hosts = {end.host for end in fault.ends if end.kind == "truncated"}
    return [
        np.r_[fault.hanging, fault.foot[::-1]][:, :2],
        *(line for host in hosts for line in _outlines(network, host)),
    ]

"""Which blocks of a drift matter within a small area: those that jump there. The others look like a polynomial."""

from __future__ import annotations

import numpy as np
import shapely

from graben_interfaces import DriftBasis, FaultNetwork, Floats, Ints

_MARGIN = 0.5


class Jumps:
    """The lines along which each block of a drift may jump: its fault and the faults that this stops on."""

    def __init__(self, basis: DriftBasis, network: FaultNetwork) -> None:
        pairs = [
            (block, fault) for block, prior in enumerate(basis.priors) for fault in _with_hosts(network, prior.fault)
        ]
        lines = [
            shapely.linestrings(np.r_[network[fault].hanging, network[fault].foot[::-1]][:, :2]) for _, fault in pairs
        ]
        self._blocks, self._lines = np.array([block for block, _ in pairs]), lines

    def near(self, lower: Floats, upper: Floats) -> Ints:
        """Rows of (block, box), sorted, for the boxes with these corners."""
        margin = _MARGIN * (upper - lower).max(axis=1, keepdims=True) + 1e-3
        boxes = shapely.STRtree(shapely.box(*(lower - margin).T, *(upper + margin).T))
        line, box = boxes.query(self._lines, "intersects")
        return np.c_[np.divmod(np.unique(self._blocks[line] * len(lower) + box), len(lower))]


def _with_hosts(network: FaultNetwork, fault: int) -> set[int]:
    hosts = (end.host for end in network[fault].ends if end.kind == "truncated")
    return {fault}.union(*(_with_hosts(network, host) for host in hosts))

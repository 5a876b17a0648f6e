"""On which side of a fault sites lie, whatever the drift field."""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.polyline import arc_lengths, locate
from graben_interfaces import FaultNetwork, Floats, Sites


def walls_at(network: FaultNetwork, index: int, sites: Sites) -> Floats:
    """HANGING or FOOT by label or else by position; 0 beyond the fault's ends, or farther away than it is long."""
    fault = network[index]
    trace = fault.trace - fault.trace[0]
    trace = trace[np.r_[True, np.diff(arc_lengths(trace)) > 0]]
    length, xy, walls = arc_lengths(trace)[-1], sites.xy - fault.trace[0], sites.wall_of(index).astype(float)
    rows = np.flatnonzero(
        ((xy > trace.min(axis=0) - length) & (xy < trace.max(axis=0) + length)).all(axis=1) & (walls == 0)
    )
    distance, arc = locate(trace, xy[rows])
    start, end = (end.kind == "infinite" for end in fault.ends)
    walls[rows] = np.sign(distance) * (
        (np.abs(distance) < length) & ((arc > 0) | start) & ((arc < length * (1 - 1e-9)) | end)
    )
    return walls

"""On which side of a fault sites lie, whatever the drift field."""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.polyline import arc_lengths, locate
from graben_interfaces import Fault, FaultNetwork, Floats, Ints, Sites

_ON_LINE = 0.01  # metres


def walls_at(network: FaultNetwork, index: int, sites: Sites) -> Floats:
    """HANGING or FOOT by label or else by position; 0 beyond the fault's ends, or farther away than it is long."""
    fault = network[index]
    trace = _local_trace(fault)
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


def continued_through(network: FaultNetwork, index: int, sites: Sites) -> Ints:
    """The sites that name one wall of a fault, and lie beyond the other wall's cut-off line."""
    fault, (rows, slots) = network[index], np.nonzero(sites.faults == index)
    if not len(rows):
        return rows
    distance = locate(_local_trace(fault), sites.xy[rows] - fault.trace[0])[0]
    return rows[distance * sites.walls[rows, slots] < -fault.heave.max() / 2 - _ON_LINE]


def _local_trace(fault: Fault) -> Floats:
    """The midline from its own start, without repeated points."""
    trace = fault.trace - fault.trace[0]
    return trace[np.r_[True, np.diff(arc_lengths(trace)) > 0]]

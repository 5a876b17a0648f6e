"""What a first fit tells about faults whose cut-off lines have no elevations."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben.core.geometry import polylines
from graben.structure.faults.sense import flipped
from graben_interfaces import FOOT, HANGING, Fault, FaultNetwork, Floats, Monitor, Sites, Surface


def awaits_throw(fault: Fault) -> bool:
    """Whether the fault has a stated throw, and no cut-off elevations yet to show it."""
    return fault.stated_throw is not None and not np.isfinite(fault.offset).any()


def wall_elevations(surface: Surface, network: FaultNetwork) -> list[tuple[Floats, Floats]]:
    """Per fault, the surface along its hanging-wall and footwall lines."""
    lines = []
    for index, fault in enumerate(network):
        rows = np.arange(len(fault.foot))
        for wall in (HANGING, FOOT):
            xy = fault.cutoff(wall)[:, :2]
            lines.append(Sites.labelled(xy, rows, fault=np.full(len(rows), index), wall=np.full(len(rows), wall)))
    if not lines:
        return []
    # One request for all, since each has a cost of its own.
    heights = np.split(surface.predict(Sites.join(lines)), np.cumsum([len(line) for line in lines])[:-1])
    return list(zip(heights[::2], heights[1::2], strict=True))


def with_sense(network: FaultNetwork, guide: Surface, monitor: Monitor) -> tuple[FaultNetwork, list[Floats]]:
    """The network with each guessed hanging wall on the side that fits its kind, and the level midway along each."""
    flips: list[int] = []
    levels: list[Floats] = []
    for index, (fault, (hanging, foot)) in enumerate(zip(network, wall_elevations(guide, network), strict=True)):
        rise = np.trapezoid(hanging - foot, polylines.stations(fault.trace))
        level = (hanging + foot) / 2
        if not fault.sense_known and (rise > 0) != (fault.kind == "reverse"):
            flips.append(index)
            level = level[::-1]  # a flipped fault runs the other way
        levels.append(level)
        if not fault.sense_known and awaits_throw(fault):
            monitor.warn(
                f'fault {fault.name}: the side that is thrown down is inferred from the picks. State "dip_direction" '
                "to be sure of it."
            )
    return flipped(network, flips), levels


def with_stated_throws(network: FaultNetwork, levels: list[Floats]) -> FaultNetwork:
    """Cut-off elevations half the stated throw above and below the given levels."""
    faults = list(network)
    for index, fault in enumerate(network):
        if fault.stated_throw is not None and awaits_throw(fault):
            half = fault.stated_throw / 2 * (1 if fault.kind == "reverse" else -1)
            faults[index] = replace(
                fault,
                hanging=np.c_[fault.hanging[:, :2], levels[index] + half],
                foot=np.c_[fault.foot[:, :2], levels[index] - half],
                sense_known=True,
            )
    return FaultNetwork(tuple(faults))

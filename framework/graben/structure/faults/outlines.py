"""The polygon of a fault in plan."""

from __future__ import annotations

import numpy as np

from graben.core.geometry import polylines
from graben_interfaces import FaultNetwork, Floats


def cap(network: FaultNetwork, index: int, end: int) -> Floats:
    """The way from the footwall line to the hanging-wall line at an end (0 or 1), along the host if there is one."""
    fault = network[index]
    corners = np.array([fault.foot[-end, :2], fault.hanging[-end, :2]])
    stop = fault.ends[end]
    if stop.kind != "truncated":
        return corners
    line = network[stop.host].cutoff(stop.wall)[:, :2]
    along, length = polylines.project(line, corners), polylines.length(line)
    if network[stop.host].closed and np.ptp(along) > length / 2:  # the short way passes the ring's first vertex
        line = np.vstack([line, line[1:]])
        along[along.argmin()] += length
    return np.vstack([corners[0], polylines.between(line, *along), corners[1]])


def outline(network: FaultNetwork, index: int) -> Floats:
    """A closed ring that runs anticlockwise around a gap and clockwise around an overlap."""
    fault = network[index]
    sides = [fault.foot[:, :2], cap(network, index, 1)[1:-1], fault.hanging[::-1, :2], cap(network, index, 0)[-2::-1]]
    return np.vstack(sides)


def outlines(network: FaultNetwork) -> list[Floats]:
    return [outline(network, index) for index in range(len(network))]

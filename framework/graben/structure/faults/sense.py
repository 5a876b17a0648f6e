"""Which side of a fault is the hanging wall, where its lines do not show it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import polylines
from graben_interfaces import Fault, FaultNetwork, Floats, Monitor

_WITNESSES = 40  # the nearest points that are asked
_NEIGHBOURS = 12  # candidates per vertex of the fault
_UNKNOWN_SLOPE = 0.3  # the standard deviation of the horizon's slope across the fault
# How far a point may lie off its wall's plane: per metre of throw, per metre from the fault, and at least.
_BEND_PER_THROW, _BEND_PER_DISTANCE, _LEAST_BEND = 0.05, 0.03, 0.01
_DECISIVE = 9.0  # difference in chi-square


def flipped(network: FaultNetwork, indices: Collection[int]) -> FaultNetwork:
    """The same polygons with the hanging wall of these faults on the other side. Each wall keeps its elevations."""
    faults = []
    for index, fault in enumerate(network):
        start, end = (replace(end, wall=-end.wall) if end.host in indices else end for end in fault.ends)
        faults.append(
            _flip(replace(fault, ends=(start, end))) if index in indices else replace(fault, ends=(start, end))
        )
    return FaultNetwork(tuple(faults))


def _flip(fault: Fault) -> Fault:
    return replace(
        fault,
        hanging=np.c_[fault.foot[:, :2], fault.hanging[:, 2]][::-1].copy(),
        foot=np.c_[fault.hanging[:, :2], fault.foot[:, 2]][::-1].copy(),
        ends=(fault.ends[1], fault.ends[0]),
        stated_throw=None if fault.stated_throw is None else fault.stated_throw[::-1].copy(),
        centre=None if fault.centre is None else 1 - fault.centre,
    )


def settle_sense(network: FaultNetwork, picks: Floats, monitor: Monitor) -> FaultNetwork:
    """Place the walls of faults that have two elevations on one line, such as vertical ones.

    The hanging wall stays on the left unless nearby picks and cut-offs clearly contradict that.
    """
    doubtful = [i for i, fault in enumerate(network) if not fault.sense_known and np.isfinite(fault.offset).any()]
    if not doubtful:
        return network
    cutoffs = [wall[np.isfinite(wall[:, 2])] for f in network if f.sense_known for wall in (f.hanging, f.foot)]
    points = np.vstack([picks, *cutoffs])
    tree = KDTree(points[:, :2], balanced_tree=False)
    traces = [shapely.LineString(fault.trace) for fault in network]
    flips = []
    for index in doubtful:
        others = shapely.STRtree(traces[:index] + traces[index + 1 :])
        support = _support_for_left(network[index], points, tree, others)
        if support < -_DECISIVE:
            flips.append(index)
        elif support < _DECISIVE:
            monitor.warn(
                f"fault {network[index].name}: the data do not show on which side its hanging wall lies, so it is "
                f'taken to be {_side_of_hanging_wall(network[index])}. State "dip_direction" to settle it.'
            )
    settled = flipped(network, flips)
    return FaultNetwork(tuple(replace(f, sense_known=True) if i in doubtful else f for i, f in enumerate(settled)))


def _side_of_hanging_wall(fault: Fault) -> str:
    if fault.closed:
        return "inside the ring" if polylines.signed_area(fault.trace) > 0 else "outside the ring"
    east, north = fault.trace[-1] - fault.trace[0]
    if abs(north) > abs(east):
        return "to the west" if north > 0 else "to the east"
    return "to the north" if east > 0 else "to the south"


def _support_for_left(fault: Fault, points: Floats, tree: KDTree, others: shapely.STRtree) -> float:
    """How much better points in sight of the fault fit its walls as they are than exchanged, as a chi-square."""
    if not len(points):
        return 0.0
    trace = np.c_[fault.trace, (fault.hanging[:, 2] + fault.foot[:, 2]) / 2, fault.offset]
    near = points[np.unique(tree.query(fault.trace, k=[*range(1, min(len(points), _NEIGHBOURS) + 1)])[1])]
    facing = polylines.at_distance(trace, polylines.project(trace, near))
    distance = polylines.signed_distance(trace, near)
    usable = np.isfinite(facing[:, 3]) & (np.abs(distance) > fault.heave.max() / 2 + 0.01)
    usable[others.query(shapely.linestrings(np.stack([near[:, :2], facing[:, :2]], axis=1)), "intersects")[0]] = False
    chosen = np.flatnonzero(usable)
    chosen = chosen[np.argsort(np.abs(distance[chosen]))[:_WITNESSES]]
    distance, rise, offset = distance[chosen], (near[:, 2] - facing[:, 2])[chosen], facing[chosen, 3]
    # The horizon's own dip across the fault is unknown but shared; its bending grows with distance.
    bending = _BEND_PER_THROW * np.abs(offset).max(initial=0) + _BEND_PER_DISTANCE * np.abs(distance) + _LEAST_BEND
    covariance = np.diag(bending**2) + _UNKNOWN_SLOPE**2 * np.outer(distance, distance)
    step = np.sign(distance) * offset / 2
    kept, exchanged = (misfit @ np.linalg.solve(covariance, misfit) for misfit in (rise - step, rise + step))
    return float((exchanged - kept) / max(1.0, min(kept, exchanged) / max(len(chosen), 1)))

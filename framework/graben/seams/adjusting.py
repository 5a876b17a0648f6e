"""Correcting carried cut-off lines by the holes near them, since a fault's dip is only known at one level."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.boreholes.intercepts import Intercept
from graben.geometry import polylines
from graben.seams.carrying import Anchor, moved, up_dip
from graben_interfaces import FOOT, HANGING, Fault, Floats, Ints, Sites

_WHOLE = 0.75  # of the thickness in the neighbouring holes; a thinner intercept may be cut by the fault
_CLEARANCE = 1.0


@dataclass(frozen=True, eq=False)
class _Witnesses:
    """Intercepts near one fault: both ends (n, 2, 3), the nearest vertex, the wall, and the misfit in height."""

    ends: Floats
    vertex: Ints
    wall: Ints
    misfit: Floats


def adjusted(anchor: Anchor, carried: Sequence[Fault], intercepts: Sequence[Intercept], roof: bool) -> list[Fault]:
    """Each fault moves along its dip to the level that holes show, and sideways to leave each hole on its wall."""
    ends = _whole_intercepts(intercepts, roof)
    traces = shapely.STRtree([shapely.LineString(fault.trace) for fault in anchor.network])
    faults = list(carried)
    for index, fault in enumerate(carried):
        shift = polylines.norm(fault.trace - anchor.network[index].trace)
        if len(ends) and shift.max() > 0:
            seen, toward = _witnesses(anchor, index, fault, ends, traces), up_dip(fault, shift)
            if len(seen.wall):
                weights = (polylines.norm(fault.trace[:, None] - seen.ends[:, 0, :2]) / (2 * shift.max()) + 0.1) ** -2
                lift = weights @ seen.misfit / (weights.sum(1) + 0.5)
                faults[index] = _sidestepped(
                    moved(fault, toward, anchor.runs[index], lift), toward, seen, anchor.runs[index]
                )
    return faults


def _whole_intercepts(intercepts: Sequence[Intercept], roof: bool) -> Floats:
    """Their contact on this surface and their other one."""
    ends = np.array([(i.contact(roof), i.contact(not roof)) for i in intercepts if i.entry_seen and i.exit_seen])
    if not len(ends):
        return ends
    lengths = np.ptp(ends[:, :, 2], axis=1)
    near = KDTree(ends[:, 0, :2]).query(ends[:, 0, :2], k=[*range(1, min(len(ends), 5) + 1)])[1]
    return ends[lengths >= _WHOLE * np.median(lengths[near], axis=1)]


def _witnesses(anchor: Anchor, index: int, fault: Fault, ends: Floats, traces: shapely.STRtree) -> _Witnesses:
    """Beds bend with the fault, so a contact is compared with the anchor at the same distance from the fault."""
    before = anchor.network[index]
    steps = fault.hanging - before.hanging
    shift = polylines.norm(steps).max()
    distance, vertex = KDTree(fault.trace).query(ends[:, 0, :2])
    rows = np.flatnonzero(
        (distance < 4 * shift + fault.heave.max() + polylines.norm(np.diff(fault.trace, axis=0)).max())
        & (vertex % (len(steps) - 1) > 0)
    )
    back = ends[rows, 0] - steps[vertex[rows]]
    # Another fault between the places that are compared would add its own throw.
    way = shapely.linestrings(np.stack([ends[rows, 0, :2], back[:, :2], before.trace[vertex[rows]]], axis=1))
    row, other = traces.query(way, "dwithin", shift / 2 + max(f.heave.max() for f in anchor.network) / 2)
    parted = np.isin(np.arange(len(rows)), row[other != index])
    each = np.arange(len(rows))
    if not len(rows):
        return _Witnesses(ends[rows], rows, rows, np.zeros(0))
    side = polylines.signed_distance(before.trace, back)
    close = np.abs(side) < fault.heave[vertex[rows]] / 2 + shift / 2
    on_hanging, on_foot = (
        back[:, 2]
        - anchor.fitted.predict(Sites.labelled(back[:, :2], each[close], [index] * close.sum(), [wall] * close.sum()))
        for wall in (HANGING, FOOT)
    )
    wall = np.where(np.where(close, np.abs(on_hanging) < np.abs(on_foot), side > 0), HANGING, FOOT)
    misfit = np.where(wall == HANGING, on_hanging, on_foot)
    clear = np.abs(misfit) < np.abs(fault.offset[vertex[rows]]) / np.where(parted, 6, 3)
    return _Witnesses(ends[rows[clear]], vertex[rows[clear]], wall[clear], np.where(parted, 0, misfit)[clear])


def _sidestepped(fault: Fault, toward: Floats, seen: _Witnesses, run: float) -> Fault:
    """Bent just enough that both ends of each intercept lie on its wall's side of that wall's cut-off line."""
    along = polylines.stations(fault.trace)
    step = np.zeros(len(along))
    for wall in (HANGING, FOOT):
        ends, vertex = seen.ends[seen.wall == wall], seen.vertex[seen.wall == wall]
        # The other contact has its own cut-off line, further up or down the dip.
        other = ends[:, 1, :2] - toward[vertex] * ((ends[:, 1, 2] - ends[:, 0, 2]) * run)[:, None]
        room = np.minimum(*(wall * polylines.signed_distance(fault.cutoff(wall), xy) for xy in (ends[:, 0], other)))
        short = np.maximum(_CLEARANCE - room, 0)
        flat = 2 * np.diff(along).max()
        fading = np.clip((np.abs(along[:, None] - along[vertex]) - flat) / (20 * short + flat), 0, 1)
        step += wall * (short * (1 - fading**2) ** 2).max(1, initial=0)
    sideways = np.c_[toward * step[:, None], np.zeros(len(step))]
    return replace(fault, hanging=fault.hanging + sideways, foot=fault.foot + sideways)

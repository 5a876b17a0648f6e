"""Correcting carried cut-off lines by the holes near them, since a fault's dip is only known at one level."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.boreholes.intercepts import Intercept
from graben.core.geometry import polylines
from graben.modelling.successions.carrying import Anchor, displaced, moved, up_dip
from graben.structure.faults.outlines import outlines
from graben_interfaces import FOOT, HANGING, Bools, Fault, Floats, Ints

_WHOLE = 0.75  # of the thickness in the neighbouring holes; a fault may run through an intercept that differs more
_CLEARANCE = 1.0


@dataclass(frozen=True, eq=False)
class _Witnesses:
    """Intercepts near faults: both ends (n, 2, 3), the fault, its nearest vertex, the wall and the height's misfit."""

    ends: Floats
    fault: Ints
    vertex: Ints
    wall: Ints
    misfit: Floats

    def __getitem__(self, rows: Bools) -> _Witnesses:
        return _Witnesses(self.ends[rows], self.fault[rows], self.vertex[rows], self.wall[rows], self.misfit[rows])


def adjusted(
    anchor: Anchor, carried: Sequence[Fault], intercepts: Sequence[Intercept], roof: bool, climb: float, level: bool
) -> list[Fault]:
    """Each fault moves sideways to leave each hole on its wall and, with `level`, along its dip to the holes' level.

    climb: the height over the last surface, which limits how far a fault can stray from where it was there.
    """
    ends, faults = _whole_intercepts(intercepts, roof), list(carried)
    if not len(ends) or not anchor.runs.any():
        return faults
    witnesses = _witnesses(anchor, carried, ends)
    for index in np.unique(witnesses.fault):
        fault, seen, run = carried[index], witnesses[witnesses.fault == index], anchor.runs[index]
        shift = polylines.norm(fault.trace - anchor.network[index].trace)
        toward = up_dip(fault, shift)
        if level:
            weights = (polylines.norm(fault.trace[:, None] - seen.ends[:, 0, :2]) / (2 * shift.max()) + 0.1) ** -2
            fault = moved(fault, toward, run, weights @ seen.misfit / (weights.sum(1) + 0.5))
        faults[index] = _sidestepped(fault, toward, seen, run, _CLEARANCE + 0.75 * climb * run)
    return faults


def _whole_intercepts(intercepts: Sequence[Intercept], roof: bool) -> Floats:
    """Their contact on this surface and their other one."""
    ends = np.array([(i.contact(roof), i.contact(not roof)) for i in intercepts if i.entry_seen and i.exit_seen])
    if not len(ends):
        return ends
    lengths = np.ptp(ends[:, :, 2], axis=1)
    near = KDTree(ends[:, 0, :2]).query(ends[:, 0, :2], k=[*range(1, min(len(ends), 5) + 1)])[1]
    share = lengths / np.median(lengths[near], axis=1)
    return ends[(share >= _WHOLE) & (share <= 1 / _WHOLE)]


def _witnesses(anchor: Anchor, carried: Sequence[Fault], ends: Floats) -> _Witnesses:
    """Beds bend with the fault, so a contact is compared with the anchor at the same distance from the fault."""
    tree, pairs = KDTree(ends[:, 0, :2]), [np.zeros((0, 11))]
    for index, (before, after) in enumerate(zip(anchor.network, carried, strict=True)):
        steps, trace = after.hanging - before.hanging, after.trace
        shift = polylines.norm(steps).max()
        reach = 4 * shift + after.heave.max() + polylines.norm(np.diff(trace, axis=0)).max() / 2
        rows = np.unique(np.concatenate(tree.query_ball_point(trace[1:-1], reach))).astype(np.int64)
        if shift > 0 and len(rows):
            vertex = KDTree(trace).query(ends[rows, 0, :2])[1]
            back = ends[rows, 0] - steps[vertex]
            side = polylines.signed_distance(before.trace, back)
            # So near the fault, the height must tell the wall.
            side[np.abs(side) < (after.heave[vertex] + shift) / 2] = 0
            numbers = np.c_[rows, np.full(len(rows), index), vertex, np.sign(side)]
            pairs.append(
                np.c_[numbers, back, before.trace[vertex], np.abs(after.offset[vertex]), np.full(len(rows), shift)]
            )
    numbers, back, foothold, throw, shift = np.split(np.vstack(pairs), [4, 7, 9, 10], axis=1)
    rows, fault, vertex, side = numbers.astype(np.int64).T
    on_hanging, on_foot = (
        back[:, 2] - anchor.on_walls(back[:, :2], fault, wall * (side == 0)) for wall in (HANGING, FOOT)
    )
    wall = np.where(side != 0, side, np.where(np.abs(on_hanging) < np.abs(on_foot), HANGING, FOOT))
    misfit = np.where(wall == HANGING, on_hanging, on_foot)

    # Another fault between the places that are compared may add its own throw.
    polygons = shapely.STRtree([shapely.Polygon(ring) for ring in outlines(anchor.network)])
    ways = shapely.linestrings(np.stack([ends[rows, 0, :2], back[:, :2], foothold], axis=1))
    way, other = polygons.query(ways, "dwithin", shift[:, 0] / 2) if len(ways) else (rows, rows)
    parted = np.isin(np.arange(len(rows)), way[other != fault[way]])
    decisive = np.abs(misfit) < throw[:, 0] / np.where(parted, 6, 3)
    return _Witnesses(ends[rows], fault, vertex, wall, np.where(parted, 0, misfit))[decisive]


def _sidestepped(fault: Fault, toward: Floats, seen: _Witnesses, run: float, limit: float) -> Fault:
    """Bent, by at most `limit`, so that each intercept lies on its wall's side of that wall's cut-off line."""
    along = polylines.stations(fault.trace)
    step = np.zeros(len(along))
    for wall in (HANGING, FOOT):
        ends, vertex = seen.ends[seen.wall == wall], seen.vertex[seen.wall == wall]
        # If the unit is thinner than the throw, its other contact is on this wall too, and has a line of its own.
        rise = ends[:, 1, 2] - ends[:, 0, 2]
        other = ends[:, 1, :2] - toward[vertex] * (rise * run)[:, None]
        other = np.where((np.abs(rise) < np.abs(fault.offset[vertex]))[:, None], other, ends[:, 0, :2])
        room = np.minimum(*(wall * polylines.signed_distance(fault.cutoff(wall), xy) for xy in (ends[:, 0], other)))
        short = np.where(room > _CLEARANCE - limit, np.maximum(_CLEARANCE - room, 0), 0)
        flat = 2 * np.diff(along).max()
        fading = np.clip((np.abs(along[:, None] - along[vertex]) - flat) / (20 * short + flat), 0, 1)
        step += wall * (short * (1 - fading**2) ** 2).max(1, initial=0)
    return displaced(fault, np.c_[toward * step[:, None], np.zeros(len(step))])

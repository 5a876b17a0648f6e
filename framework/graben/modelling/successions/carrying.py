"""Moving cut-off lines from one surface to another, up or down the dip of their faults."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.proximity import near_lines
from graben.modelling.horizons.fitting import FittedHorizon
from graben.modelling.horizons.throws import wall_elevations
from graben.structure.faults.outlines import outlines
from graben_interfaces import FOOT, HANGING, Bools, Fault, FaultNetwork, Floats, Ints, Sites

_FLATTEST_DIP, _USUAL_DIP = 12.0, 50.0
_BASELINE = 10.0  # metres, the least over which a bed's slope is measured


@dataclass(frozen=True, eq=False)
class Anchor:
    """A surface with a fit of its own, from which cut-off lines are carried. upright: carry them vertically."""

    fitted: FittedHorizon
    upright: bool = False

    @cached_property
    def network(self) -> FaultNetwork:
        """With an elevation at every vertex."""
        given = self.fitted.data.network
        if all(np.isfinite(fault.offset).all() for fault in given):
            return given
        faults = []
        for fault, heights in zip(given, wall_elevations(self.fitted.surface, given), strict=True):
            hanging, foot = (
                np.c_[line[:, :2], np.where(np.isnan(line[:, 2]), z, line[:, 2])]
                for line, z in zip((fault.hanging, fault.foot), heights, strict=True)
            )
            faults.append(replace(fault, hanging=hanging, foot=foot))
        return FaultNetwork(tuple(faults))

    @cached_property
    def runs(self) -> Floats:
        """Per fault, the metres that it moves in plan per metre of height."""
        pairs = zip(self.fitted.data.network, self.network, strict=True)
        return np.array([0.0 if self.upright else _run(given, filled) for given, filled in pairs])

    @cached_property
    def possible_runs(self) -> Floats:
        """The same, but allowing that a fault drawn as one line, with no dip, may well have one."""
        undipped = [fault.kind == "vertical" and fault.dip is None for fault in self.fitted.data.network]
        return np.where(undipped, 1 / np.tan(np.radians(_USUAL_DIP)), self.runs)

    def carried(self, network: Sequence[Fault], rise: Callable[[Floats], Floats]) -> list[Fault]:
        """Its faults, as they stand on some surface, moved to one `rise(xy)` higher. Their ends are not reconnected."""
        if not len(network):
            return []
        counts = [len(fault.foot) for fault in network]
        owner, starts = np.repeat(np.arange(len(network)), counts), np.cumsum(counts)[:-1]
        trace, run = np.vstack([fault.trace for fault in network]), self.runs[owner]
        lift = rise(trace)
        toward = np.vstack(list(map(up_dip, network, np.split(lift * run, starts))))
        # The beds dip too, so a fault meets the other surface sooner or later than it would a level one.
        steepening = 1 / (1 - np.clip(self._bed_slopes(toward, lift * run, owner) * run, -1, 0.5))
        for _ in range(2):
            lift = steepening * rise(trace + toward * (lift * run)[:, None])
        return list(map(moved, network, np.split(toward, starts), self.runs, np.split(lift, starts)))

    def on_walls(self, xy: Floats, fault: Ints, wall: Ints) -> Floats:
        """The surface at positions on a wall of one fault each; a wall of 0 follows from the position."""
        rows = np.flatnonzero(wall)
        return self.fitted.predict(Sites.labelled(xy, rows, fault[rows], wall[rows])) if len(xy) else np.zeros(0)

    def _bed_slopes(self, toward: Floats, shift: Floats, owner: Ints) -> Floats:
        """Per vertex, the surface's slope toward the footwall, on the wall that the cut-off line retreats into."""
        wall = np.where(np.bincount(owner, shift)[owner] > 0, FOOT, HANGING)
        hanging, foot = (np.vstack([fault.cutoff(side) for fault in self.network]) for side in (HANGING, FOOT))
        start, step = np.where(wall[:, None] == HANGING, hanging, foot), -wall * np.maximum(np.abs(shift), _BASELINE)
        end = start[:, :2] + toward * step[:, None]
        inner = (np.diff(owner, prepend=-1) == 0) & (np.diff(owner, append=-1) == 0)
        rows = np.flatnonzero(inner & (np.abs(shift) > _BASELINE / 4))
        rings = shapely.STRtree([shapely.Polygon(ring) for ring in outlines(self.network)])
        probe, met = rings.query(shapely.linestrings(np.stack([start[rows, :2], end[rows]], axis=1)), "intersects")
        rows = np.delete(rows, probe[met != owner[rows[probe]]])
        measured = (self.on_walls(end[rows], owner[rows], wall[rows]) - start[rows, 2]) / step[rows]
        slopes = np.zeros(len(owner))
        for index in np.unique(owner[rows]):
            own, known = np.flatnonzero(owner == index), owner[rows] == index
            filled = np.interp(own, rows[known], ndimage.median_filter(measured[known], 5))
            slopes[own] = ndimage.uniform_filter1d(filled, 5)
        return slopes


def _run(given: Fault, filled: Fault) -> float:
    if given.kind == "vertical":
        return 0.0
    if given.dip and not np.isfinite(given.offset[1:-1]).any():
        return float(1 / np.tan(np.radians(max(given.dip, _FLATTEST_DIP))))
    fault = given if np.isfinite(given.offset).sum() > len(given.foot) / 2 else filled
    heave = np.abs(((fault.foot - fault.hanging)[:, :2] * up_dip(fault, fault.heave)).sum(1))
    known = np.isfinite(fault.offset)
    run = heave[known].sum() / max(np.abs(fault.offset[known]).sum(), TOLERANCE)
    return float(min(run, 1 / np.tan(np.radians(_FLATTEST_DIP))))


def up_dip(fault: Fault, shift: Floats) -> Floats:
    """Per vertex, the direction toward the footwall: smooth enough that a line moved by `shift` makes no loop."""
    along = polylines.stations(fault.trace)
    window = max(4 * np.abs(shift).max(), 2 * fault.heave.max(), along[-1] / 10)
    behind, ahead = (polylines.at_distance(fault.trace, along + side * window) for side in (-1, 1))
    return polylines.unit(ahead - behind)[:, ::-1] * (1, -1)


def moved(fault: Fault, toward: Floats, run: float, lift: Floats) -> Fault:
    """Along its dip, by `lift` in height."""
    return displaced(fault, np.c_[toward * (lift * run)[:, None], lift])


def displaced(fault: Fault, step: Floats) -> Fault:
    return replace(fault, hanging=fault.hanging + step, foot=fault.foot + step, sense_known=True, stated_throw=None)


def without_doubtful_heights(before: FaultNetwork, after: Sequence[Fault]) -> list[Fault]:
    """The carried faults, with no elevation where another fault has passed over a vertex, which changes its block."""
    reach = [
        polylines.norm(new.trace - old.trace).max() + old.heave.max() for old, new in zip(before, after, strict=True)
    ]
    if len(before) < 2:
        return list(after)
    owner = np.repeat(np.arange(len(before)), [len(fault.foot) for fault in before])
    old, new = (
        [np.vstack([fault.cutoff(wall) for fault in faults]) for wall in (HANGING, FOOT)] for faults in (before, after)
    )
    vertex, other = near_lines(old[0], [fault.trace for fault in before], 2 * max(reach) + 1)
    doubtful = np.zeros(len(owner), bool)
    for index in np.unique(other):
        rows = vertex[(other == index) & (owner[vertex] != index)]
        sides = [
            [
                [polylines.signed_distance(fault.cutoff(wall), points[rows]) for wall in (HANGING, FOOT)]
                for points in walls
            ]
            for fault, walls in ((before[index], old), (after[index], new))
        ]
        was, now = np.array(sides).reshape(2, 4, len(rows))
        # Within a metre of the other fault, or between its lines and across them, a height may be either block's.
        astride = (np.ptp(np.sign(was), axis=0) > 0) & (before[index].kind != "reverse")
        along = polylines.project(before[index].trace, old[0][rows])
        beside = (along > 0) & (along < polylines.length(before[index].trace))
        doubtful[rows] |= beside & ((was * now <= 0).any(0) | (np.abs(now) < 1).any(0) | astride)
    return [without_heights(fault, doubtful[owner == index]) for index, fault in enumerate(after)]


def without_heights(fault: Fault, rows: Bools) -> Fault:
    hanging, foot = (np.c_[line[:, :2], np.where(rows, np.nan, line[:, 2])] for line in (fault.hanging, fault.foot))
    return replace(fault, hanging=hanging, foot=foot)


def without_retreat(before: Fault, after: Fault, sign: int) -> Fault:
    """`after`, but where it has moved against the dip it stays as `before`, or the rock between would be inside out."""
    step = after.hanging - before.hanging
    advance = sign * (step[:, :2] * up_dip(before, polylines.norm(step))).sum(1)
    return displaced(before, np.where(advance[:, None] < 0, 0, step))

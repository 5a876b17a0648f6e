"""The surface of a fault that is given as sticks, scattered points or the vertices of a mesh."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely
from shapely import affinity

from graben.core.observations import FaultPoints
from graben.structure.fault_surfaces.spline import PointSpline
from graben.structure.fault_surfaces.surface import FaultSurface, height_on_profiles
from graben_interfaces import Bools, Floats

UPRIGHT_DIP = 87.0
"""Degrees. The points of a steeper fault do not tell which wall hangs."""

_FLATTEST_DIP = 1.0  # degrees, so that a level fault still has a run
_RIBS, _NODES_PER_RIB = 120, 60  # profiles down the dip, between which heights are interpolated
_OVERSHOOT = 0.2  # of the fault's size: how far beyond its points its curvature is followed
_LEAST_RUN = 0.2  # of the usual run, where the points would have the fault overhang
_DOUBT_PER_LENGTH = 0.003  # sticks and horizons are picked apart, and disagree by about this much
_TRACE_STATIONS = 101  # along strike
_TRACE_LEVELS = 18  # down the dip, between which a horizon is looked for
_FEWEST_STATIONS = 3  # at which a fault must meet a horizon to have a trace on it
_ROOT_STEPS = 6  # per width of the fault
_REACH_BELOW = 0.5  # of the fault's height: sticks are seldom picked as deep as the fault goes


class PointSurface(FaultSurface):
    """A spline through the points. Its trace is level at first; `follow` puts it on a horizon."""

    def __init__(self, fault: FaultPoints) -> None:
        self.spline = spline = PointSpline(fault)
        steep = fault.kind == "vertical" or spline.dip > UPRIGHT_DIP
        self.run = 0.0 if steep else float(1 / np.tan(np.radians(max(spline.dip, _FLATTEST_DIP))))
        margin = _OVERSHOOT * (spline.high - spline.low)
        self._stations = np.linspace(spline.low[0] - margin[0], spline.high[0] + margin[0], _RIBS)
        self._ups = np.linspace(spline.high[1] + margin[1], spline.low[1] - margin[1], _NODES_PER_RIB)
        along, up = np.meshgrid(self._stations, self._ups, indexing="ij")
        nodes = spline.point(along.ravel(), up.ravel())
        across, self._heights = spline.plan(nodes)[1].reshape(along.shape), nodes[:, 2].reshape(along.shape)
        least = _LEAST_RUN * min(self.run, 1) * np.abs(np.diff(self._heights, axis=1))
        self._across = _never_overhanging(across, least)
        stations = np.linspace(spline.low[0], spline.high[0], _TRACE_STATIONS)
        self.trace = spline.point(stations, np.zeros(len(stations)))[:, :2]

    @property
    def width(self) -> float:
        """How far it reaches across its strike, in plan."""
        return float((self.spline.high - self.spline.low)[1] * self.cos_dip)

    def follow(self, trace: Floats) -> None:
        self.trace = trace[:, :2]

    def along(self, xy: Floats) -> Floats:
        start, end = self.spline.plan(self.trace[[0, -1]])[0]
        return (self.spline.plan(xy)[0] - start) / (end - start)

    def height(self, xy: Floats) -> Floats:
        along, across = self.spline.plan(xy)
        place = np.interp(along, self._stations, np.arange(_RIBS))
        rib = np.minimum(place.astype(np.int64), _RIBS - 2)
        share = (place - rib)[:, None]
        offsets, heights = (
            table[rib] * (1 - share) + table[rib + 1] * share for table in (self._across, self._heights)
        )
        return height_on_profiles(offsets - across[:, None], heights)

    def doubt(self, xyz: Floats) -> Floats:
        sideways = _DOUBT_PER_LENGTH * (self.spline.high - self.spline.low)[0]
        return np.full(len(xyz), 2 * self.spline.misfit + sideways / np.hypot(self.run, 1))

    def wall_lines(self) -> tuple[Floats, Floats]:
        return self.trace, self.trace

    @cached_property
    def outline(self) -> shapely.Geometry:
        """The ground under or over the fault's points, a little widened so that faults which meet leave no crack."""
        corners = self.spline.covered_triangles()
        plan = self.spline.point(*corners.reshape(-1, 2).T)[:, :2].reshape(-1, 3, 2)
        reach = self.spline.spacing * self.cos_dip
        widened = shapely.union_all(shapely.buffer(shapely.make_valid(shapely.polygons(plan)), reach, quad_segs=2))
        outline = widened.buffer(-reach / 2, quad_segs=2).simplify(reach / 20)
        shapely.prepare(outline)
        return outline

    def root(self, xyz: Floats, distance: float) -> None:
        """Carry the outline on down the dip, up to a distance, for as long as no pick lies under the fault there."""
        up_dip = self.spline.axes[1, :2]
        step = -up_dip / np.hypot(*up_dip) * self.width / _ROOT_STEPS
        under = xyz[xyz[:, 2] < self.height(xyz[:, :2]), :2]
        under = under[~shapely.intersects_xy(self.outline, *under.T)]
        start, parts = self.outline, [self.outline]
        for count in range(1, int(distance / np.hypot(*step)) + 2):
            moved = affinity.translate(start, *(count * step))
            if shapely.intersects_xy(moved, *under.T).any():
                break
            parts.append(moved)
        self.outline = shapely.union_all(parts).simplify(self.width / 100) if len(parts) > 1 else start
        shapely.prepare(self.outline)

    def trace_on(self, horizon: Callable[[Floats], Floats]) -> Floats | None:
        """Where the part of the fault that its points cover meets a horizon, (n, 3); None if it does not.

        `horizon` gives the horizon's elevation at points of the fault.
        """
        spline = self.spline
        stations = np.linspace(spline.low[0], spline.high[0], _TRACE_STATIONS)
        size = spline.high[1] - spline.low[1]
        ups = np.linspace(spline.high[1] + _OVERSHOOT * size, spline.low[1] - _REACH_BELOW * size, _TRACE_LEVELS)
        along, up = np.meshgrid(stations, ups, indexing="ij")
        nodes = spline.point(along.ravel(), up.ravel())
        above = (nodes[:, 2] - horizon(nodes)).reshape(along.shape)
        crosses = (above[:, :-1] > 0) & (above[:, 1:] <= 0)
        met = crosses.any(1)
        if met.sum() < _FEWEST_STATIONS:
            return None
        rows, step = np.flatnonzero(met), crosses[met].argmax(1)
        share = above[rows, step] / (above[rows, step] - above[rows, step + 1])
        found = ups[step] + share * (ups[step + 1] - ups[step])
        inside = rows[self._reaches(stations[rows], found)]
        if len(inside) < _FEWEST_STATIONS:
            return None
        kept = stations[inside[0] : inside[-1] + 1]
        return spline.point(kept, np.interp(kept, stations[rows], found))

    def _reaches(self, along: Floats, up: Floats) -> Bools:
        """Whether each place on the surface is among the fault's points, or a little way down the dip from them."""
        size = self.spline.high[1] - self.spline.low[1]
        slack = min(self.spline.spacing / 2, 0.1 * size)
        near = self.spline.covers(along, up + np.array([[-slack], [0], [slack]]))
        below = self.spline.covers(along, up + np.linspace(0, _REACH_BELOW * size, 6)[:, None])
        return near | (below & (up < self.spline.low[1]))


def _never_overhanging(across: Floats, least_steps: Floats) -> Floats:
    """Each row rising by at least the given steps, as near as may be to what it was."""
    ramp = np.c_[np.zeros(len(across)), np.cumsum(least_steps, axis=1)]
    rest = across - ramp
    rising_from_above = np.maximum.accumulate(rest, axis=1)
    rising_from_below = np.minimum.accumulate(rest[:, ::-1], axis=1)[:, ::-1]
    return ramp + (rising_from_above + rising_from_below) / 2

"""One fault's potential as in the paper: a trend function over a half-ellipse on each wall."""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.clipping import Clipping, strike_distance
from graben_builtins.faultfields.polyline import (
    arc_lengths,
    point_at,
    spread,
    spread_times,
    spread_transposed_times,
)
from graben_builtins.faultfields.traces import Traces
from graben_interfaces import FOOT, HANGING, DriftOperator, Fault, Floats, Ints, Sites, TrendFunction


def centre_of(fault: Fault) -> float:
    """From 0 at the start to 1 at the end. Unless stated, a fault with one tip is strongest at its other end."""
    if fault.centre is not None:
        return fault.centre
    start, end = (end.kind == "tip" for end in fault.ends)
    return 0.5 if start == end else float(start)


def throw_profile(fault: Fault, trend: TrendFunction) -> Floats:
    """Per row, the share of the largest throw that the trend expects. It falls off only toward tips."""
    arcs = arc_lengths(fault.trace)
    ahead, centre = arcs / arcs[-1] - centre_of(fault), centre_of(fault)
    start, end = (end.kind == "tip" for end in fault.ends)
    distance = np.where(ahead < 0, -start * ahead / max(centre, 1e-3), end * ahead / max(1 - centre, 1e-3))
    return np.asarray(trend.along(distance), float)


class Ellipse:
    """The columns of one fault: its potential times a hat per station, or with `single` the potential alone."""

    def __init__(
        self, traces: Traces, index: int, fault: Fault, trend: TrendFunction, epsilon: float, single: bool
    ) -> None:
        self.traces, self.index, self.trace, self.trend, self.single = traces, index, traces[index], trend, single
        midline = fault.trace - traces.origin
        length = arc_lengths(midline)[-1]
        self.radius = (fault.epsilon or epsilon) * length / 2
        centre = point_at(midline, centre_of(fault) * length)
        tips = [tip for tip, end in zip(midline[[0, -1]], fault.ends, strict=True) if end.kind == "tip"]
        self.tips = [(tip, max(np.hypot(*(tip - centre)), 1e-3 * length)) for tip in tips]
        gap = np.interp(self.trace.rows, np.arange(len(midline)), fault.heave) * (fault.kind == "normal")
        self.half_gap = gap[self.trace.stations] * self.trace.gains / 2
        edge = np.ones(1)
        self.bounded = not any(trend.across(edge, wall)[0] for wall in (HANGING, FOOT))
        self.bounded &= all(end.kind != "infinite" for end in fault.ends)

    def columns(self, sites: Sites) -> Floats:
        rows, xy, potential = self._potential(sites)
        columns = np.zeros((len(sites), 1 if self.single else len(self.trace.rows)))
        hats = 1.0 if self.single else self.trace.per_station(spread(self.trace.line, xy))
        columns[rows] = potential[:, None] * hats
        return columns

    def operator(self, sites: Sites) -> tuple[Ints, DriftOperator]:
        """The rows where the columns are not zero, and products with those rows."""
        rows, xy, potential = self._potential(sites)
        if self.single:
            return rows, DriftOperator(lambda throw: potential * throw, lambda weights: weights @ potential[:, None])
        line, stations, gains = self.trace.line, self.trace.stations, self.trace.gains
        return rows, DriftOperator(
            lambda throws: potential * spread_times(line, xy, gains * throws[stations]),
            lambda weights: np.bincount(
                stations, gains * spread_transposed_times(line, xy, weights * potential)
            ).astype(float),
        )

    def _potential(self, sites: Sites) -> tuple[Ints, Floats, Floats]:
        """The rows where it is not zero, their local positions and its values: 1/2 and -1/2 on the cut-off lines."""
        rows = self._within_reach(sites)
        clipping = Clipping(self.traces, sites[rows])
        xy, distance, wall = clipping.xy, clipping.distance(self.index), clipping.wall(self.index)
        from_centre = np.zeros(len(rows))
        for tip, half_axis in self.tips:
            from_centre = np.maximum(from_centre, 1 - strike_distance(tip, xy, distance) / half_axis)
        from_cutoff = np.maximum(wall * distance - spread_times(self.trace.line, xy, self.half_gap), 0.0)
        outward = np.minimum(from_cutoff / (self.radius * np.sqrt(1 - from_centre**2) + 1e-12), 1.0)
        potential = wall / 2 * clipping.between_tips(self.index) * clipping.within_hosts(self.index)
        for side in (HANGING, FOOT):
            potential[wall == side] *= self.trend.across(outward[wall == side], side)
        if self.single:
            potential *= self.trend.along(from_centre)
        kept = np.flatnonzero(potential)
        return rows[kept], xy[kept], potential[kept]

    def _within_reach(self, sites: Sites) -> Ints:
        if not self.bounded:
            return np.arange(len(sites))
        line, reach = self.trace.line + self.traces.origin, self.radius + self.half_gap.max()
        (west, south), (east, north), (x, y) = line.min(axis=0) - reach, line.max(axis=0) + reach, sites.xy.T
        inside = (x > west) & (x < east) & (y > south) & (y < north)
        return np.flatnonzero(inside | (sites.faults == self.index).any(axis=1))

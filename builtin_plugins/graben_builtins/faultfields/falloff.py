"""A trend function laid over the ground on both sides of one fault."""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.clipping import Clipping
from graben_builtins.faultfields.polyline import arc_lengths, spread_times
from graben_builtins.faultfields.traces import Traces
from graben_interfaces import FOOT, HANGING, Fault, Floats, Ints, Sites, TrendFunction

_SLOPE_STEP = 1e-8  # of the radius: the step over which a trend's slope at the fault is measured


def centre_of(fault: Fault) -> float:
    """Where the fault is strongest, from 0 at its start to 1 at its end. With one tip, that is the other end."""
    if fault.centre is not None:
        return fault.centre
    starts_in_tip, ends_in_tip = (end.kind == "tip" for end in fault.ends)
    return 0.5 if starts_in_tip == ends_in_tip else float(starts_in_tip)


def throw_profile(fault: Fault, trend: TrendFunction) -> Floats:
    """Per row, the share of the largest throw that the trend expects. It falls off only toward tips."""
    arcs, centre = arc_lengths(fault.trace), centre_of(fault)
    ahead = arcs / arcs[-1] - centre
    starts_in_tip, ends_in_tip = (end.kind == "tip" for end in fault.ends)
    toward_start = starts_in_tip * -ahead / max(centre, 1e-3)
    toward_end = ends_in_tip * ahead / max(1 - centre, 1e-3)
    return np.asarray(trend.along(np.where(ahead < 0, toward_start, toward_end)), float)


def falls_off(trend: TrendFunction) -> bool:
    """Whether the trend changes with the distance from the fault, so that its radius matters."""
    distances = np.linspace(0, 1, 33)
    return any(np.ptp(trend.across(distances, wall)) > 0 for wall in (HANGING, FOOT))


class Falloff:
    """The share of each wall's displacement that is left at a distance from one fault.

    `epsilon` is the diameter of the trend's reach over the fault's length, unless the fault states its own.
    """

    def __init__(self, traces: Traces, index: int, fault: Fault, trend: TrendFunction, epsilon: float) -> None:
        self.traces, self.index, self.trend = traces, index, trend
        trace = traces[index]
        self.radius = (fault.epsilon or epsilon) * arc_lengths(fault.trace)[-1] / 2
        gap = np.interp(trace.rows, np.arange(len(fault.foot)), fault.heave) * (fault.kind == "normal")
        self._half_gap = gap[trace.stations] * trace.gains / 2
        self._overlaps = fault.kind == "reverse"
        dies_out = not any(trend.across(np.ones(1), wall)[0] for wall in (HANGING, FOOT))
        self._bounded = dies_out and all(end.kind != "infinite" for end in fault.ends)

    def within_reach(self, sites: Sites) -> Ints:
        """The rows of the sites where the share may differ from zero."""
        if not self._bounded:
            return np.arange(len(sites))
        line = self.traces[self.index].line + self.traces.origin
        reach = self.radius + self._half_gap.max()
        inside = ((sites.xy > line.min(axis=0) - reach) & (sites.xy < line.max(axis=0) + reach)).all(axis=1)
        return np.flatnonzero(inside | (sites.faults == self.index).any(axis=1))

    def on_own_wall(self, clipping: Clipping, narrowing: Floats | float = 1.0) -> Floats:
        """The share on each site's wall, with the radius multiplied by `narrowing`.

        Continued through the fault, a wall keeps the slope that it has at its cut-off line.
        """
        walls = clipping.wall(self.index)
        from_cutoff = walls * clipping.distance_across(self.index) - self._half_gap_at(clipping.xy)
        outward = np.clip(from_cutoff / (self.radius * narrowing + 1e-12), -1.0, 1.0)
        share = np.ones(len(walls))
        for wall in (HANGING, FOOT):
            own = outward[walls == wall]
            share[walls == wall] = self.trend.across(np.maximum(own, 0.0), wall) + self._slope(wall) * np.minimum(
                own, 0
            )
        return share

    def on_either_wall(self, clipping: Clipping) -> Floats:
        """The mean of the two walls' shares, which is continuous everywhere."""
        from_cutoff = np.abs(clipping.distance_across(self.index)) - self._half_gap_at(clipping.xy)
        outward = np.clip(from_cutoff / self.radius, 0.0, 1.0)
        return (self.trend.across(outward, HANGING) + self.trend.across(outward, FOOT)) / 2

    def _half_gap_at(self, xy: Floats) -> Floats:
        return spread_times(self.traces[self.index].line, xy, self._half_gap)

    def _slope(self, wall: int) -> float:
        if self._overlaps:  # the trend starts at the midline, so it is level from there to the cut-off line
            return 0.0
        at_fault, beside = self.trend.across(np.array([0.0, _SLOPE_STEP]), wall)
        return float(beside - at_fault) / _SLOPE_STEP

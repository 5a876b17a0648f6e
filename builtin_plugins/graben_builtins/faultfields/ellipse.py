"""One fault's potential as in the paper: a trend function over a half-ellipse on each wall."""

from __future__ import annotations

import numpy as np

from graben_builtins.faultfields.clipping import Clipping, strike_distance
from graben_builtins.faultfields.falloff import Falloff, centre_of
from graben_builtins.faultfields.polyline import arc_lengths, point_at, spread
from graben_interfaces import DriftOperator, Fault, Floats, Ints, Sites


class Ellipse:
    """The columns of one fault: its potential times a hat per station, or with `single` the potential alone."""

    def __init__(self, fault: Fault, falloff: Falloff, *, single: bool) -> None:
        self.falloff, self.single = falloff, single
        self.traces, self.index = falloff.traces, falloff.index
        self.trace = self.traces[self.index]
        midline = fault.trace - self.traces.origin
        length = arc_lengths(midline)[-1]
        centre = point_at(midline, centre_of(fault) * length)
        tips = [tip for tip, end in zip(midline[[0, -1]], fault.ends, strict=True) if end.kind == "tip"]
        self._half_axes = [(tip, max(np.hypot(*(tip - centre)), 1e-3 * length)) for tip in tips]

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
        return rows, self.trace.times_throw(xy, potential)

    def _potential(self, sites: Sites) -> tuple[Ints, Floats, Floats]:
        """The rows where it is not zero, their local positions and its values: 1/2 and -1/2 on the cut-off lines."""
        rows = self.falloff.within_reach(sites)
        clipping = Clipping(self.traces, sites[rows])
        from_centre = np.zeros(len(rows))
        for tip, half_axis in self._half_axes:
            from_tip = strike_distance(tip, clipping.xy, clipping.distance(self.index))
            from_centre = np.maximum(from_centre, 1 - from_tip / half_axis)
        potential = clipping.wall(self.index) / 2 * clipping.beside(self.index)
        potential *= self.falloff.on_own_wall(clipping, narrowing=np.sqrt(1 - from_centre**2))
        if self.single:
            potential *= self.falloff.trend.along(from_centre)
        kept = np.flatnonzero(potential)
        return rows[kept], clipping.xy[kept], potential[kept]

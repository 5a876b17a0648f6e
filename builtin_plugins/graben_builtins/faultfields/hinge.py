"""A change of dip across a fault, as where a thrust sheet rides up a ramp or a block has rotated."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from graben_builtins.faultfields.clipping import Clipping, short_of
from graben_builtins.faultfields.layers import Layer
from graben_builtins.faultfields.polyline import arc_lengths, locate, spread
from graben_builtins.faultfields.slip import past_midline
from graben_builtins.faultfields.throw_prior import along_strike_correlation
from graben_builtins.faultfields.traces import Traces
from graben_interfaces import DriftPrior, Floats, Ints, Sites

_KNOTS = 12


class Hinge:
    """Columns that are continuous across one fault, while their slope is not: a single layer on its midline.

    A coefficient is the change of slope at a knot times the fault's length, where the throw is largest.
    The change of slope grows with `sizes`, the size of the throw per station.
    """

    def __init__(self, traces: Traces, index: int, sizes: Floats) -> None:
        self.traces, self.index, trace = traces, index, traces[index]
        near = np.hypot(*trace.line.T) < 2 * traces.diameter  # without the continuation of an infinite end
        self._line = trace.line[near]
        arcs = arc_lengths(self._line)
        self.length, self._closed = arcs[-1], trace.closed
        self._knots = np.linspace(0, 1, min(_KNOTS, len(arcs)), endpoint=not trace.closed)
        to_knots = np.abs(arcs[:, None] / self.length - self._knots)
        if trace.closed:
            to_knots = np.minimum(to_knots, 1 - to_knots)
        hats = np.clip(1 - to_knots / self._knots[1], 0, None)
        shares = (trace.gains * sizes[trace.stations])[near] / sizes.max()
        self._densities = hats * shares[:, None] / self.length
        self.layers = [Layer(self._line, sparse.csr_array(self._densities), single=True)]

    def prior(self, degrees: float, range_share: float) -> DriftPrior:
        alike = along_strike_correlation(self._knots, range_share, closed=self._closed)
        covariance = (np.tan(np.radians(degrees)) * self.length) ** 2 * alike
        return DriftPrior(self.index, np.zeros(len(self._knots)), covariance)

    def columns(self, sites: Sites) -> Floats:
        xy = self.traces.local(sites)
        columns = self.layers[0].columns(xy)
        for rows, values in self.continuations(sites, xy):
            columns[rows] += values
        return columns

    def continuations(self, sites: Sites, xy: Floats) -> list[tuple[Ints, Floats]]:
        """A wall that reaches past the midline keeps its own slope there."""
        rows = past_midline(self._line, xy, sites.wall_of(self.index))
        if not len(rows):
            return []
        distance = np.abs(locate(self._line, xy[rows])[0])
        lever = distance * Clipping(self.traces, sites[rows]).within_hosts(self.index)
        for end in () if self._closed else self._line[[0, -1]]:
            lever *= short_of(end, xy[rows], distance)
        return [(rows, -lever[:, None] * (spread(self._line, xy[rows]) @ self._densities))]

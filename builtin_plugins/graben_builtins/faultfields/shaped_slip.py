"""A dislocation whose walls are bent by a trend function."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from graben_builtins.faultfields.clipping import Clipping
from graben_builtins.faultfields.falloff import Falloff
from graben_builtins.faultfields.layer_sum import LayerSum
from graben_builtins.faultfields.polyline import spread
from graben_builtins.faultfields.slip import Slip
from graben_interfaces import FOOT, HANGING, DriftOperator, Floats, Ints, Sites


class ShapedSlip(Slip):
    """The columns of one fault with a trend, in two parts.

    What the trend does to both walls alike scales the dislocation. What it does to one wall more than to the other
    bends the horizon without a jump, in proportion to the throw beside it.
    """

    def __init__(self, falloff: Falloff) -> None:
        super().__init__(falloff.traces, falloff.index)
        self.falloff = falloff
        hanging, foot = (falloff.trend.across(np.ones(1), wall)[0] for wall in (HANGING, FOOT))
        # The mean level of the walls at the edge of the trend's reach, per metre of throw. The ground there is at rest.
        self._far_level = (hanging - foot) / 4

    def columns(self, sites: Sites) -> Floats:
        scale, bend = self._scale_and_bend(sites)
        throws = self.trace.per_station(spread(self.trace.line, self.traces.local(sites)))
        return scale[:, None] * super().columns(sites) + bend[:, None] * throws

    def operator(self, sites: Sites) -> tuple[Ints, DriftOperator]:
        """The rows where the columns may differ from zero, and products with those rows."""
        rows = self.falloff.within_reach(sites)
        near, xy = sites[rows], self.traces.local(sites[rows])
        scale, bend = self._scale_and_bend(near)
        bending = self.trace.times_throw(xy, bend)
        if not len(rows):
            return rows, bending
        plain = self._layer_sum.operator(near, xy)
        return rows, DriftOperator(
            lambda throws: scale * plain.times(throws) + bending.times(throws),
            lambda weights: plain.transposed_times(scale * weights) + bending.transposed_times(weights),
        )

    def _scale_and_bend(self, sites: Sites) -> tuple[Floats, Floats]:
        clipping = Clipping(self.traces, sites)
        own, either = self.falloff.on_own_wall(clipping), self.falloff.on_either_wall(clipping)
        bend = clipping.wall(self.index) / 2 * (own - either) - self._far_level
        return either, clipping.beside(self.index) * bend

    @cached_property
    def _layer_sum(self) -> LayerSum:
        return LayerSum({0: self}, len(self.trace.rows))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_layer_sum"}

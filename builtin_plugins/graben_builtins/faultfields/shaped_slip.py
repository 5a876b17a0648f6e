"""A dislocation whose walls are bent by a trend function."""

from __future__ import annotations

from functools import cached_property

from graben_builtins.faultfields.clipping import Clipping
from graben_builtins.faultfields.falloff import Falloff
from graben_builtins.faultfields.layer_sum import LayerSum
from graben_builtins.faultfields.slip import Slip
from graben_interfaces import DriftOperator, Floats, Ints, Sites


class ShapedSlip(Slip):
    """The columns of a dislocation, times the share of the displacement that the trend leaves at each site."""

    def __init__(self, falloff: Falloff) -> None:
        super().__init__(falloff.traces, falloff.index)
        self.falloff = falloff

    def columns(self, sites: Sites) -> Floats:
        return self._shares(sites)[:, None] * super().columns(sites)

    def operator(self, sites: Sites) -> tuple[Ints, DriftOperator]:
        """The rows where the columns may differ from zero, and products with those rows."""
        rows = self.falloff.within_reach(sites)
        near = sites[rows]
        if not len(rows):
            return rows, DriftOperator(lambda _: near.xy[:, 0], lambda weights: weights @ self.columns(near))
        shares = self._shares(near)
        plain = self._layer_sum.operator(near, self.traces.local(near))
        return rows, DriftOperator(
            lambda throws: shares * plain.times(throws), lambda weights: plain.transposed_times(shares * weights)
        )

    def _shares(self, sites: Sites) -> Floats:
        clipping = Clipping(self.traces, sites)
        own, either = self.falloff.on_own_wall(clipping), self.falloff.on_either_wall(clipping)
        return either + clipping.beside(self.index) * (own - either)

    @cached_property
    def _layer_sum(self) -> LayerSum:
        return LayerSum({0: self}, len(self.trace.rows))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_layer_sum"}

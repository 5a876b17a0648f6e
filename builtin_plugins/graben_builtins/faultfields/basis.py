"""The columns of a whole network, in which each fault is either a dislocation or a potential over an ellipse."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from graben_builtins.faultfields.ellipse import Ellipse, throw_profile
from graben_builtins.faultfields.polyline import arc_lengths
from graben_builtins.faultfields.slip import Slip
from graben_builtins.faultfields.slip_sum import SlipSum
from graben_builtins.faultfields.throw_prior import ThrowOptions, throw_prior
from graben_builtins.faultfields.traces import Traces
from graben_interfaces import DriftBasis, DriftPrior, FaultNetwork, Floats, Sites, TrendFunction
from graben_interfaces.drift import DriftOperator

_SITES_AT_ONCE = 250_000


class NetworkBasis(DriftBasis):
    """One block of columns per fault, in the network's order."""

    def __init__(
        self,
        network: FaultNetwork,
        trends: Sequence[TrendFunction],
        traces: Traces,
        blocks: Sequence[Slip | Ellipse],
        options: ThrowOptions,
    ) -> None:
        self._traces, self._blocks = traces, blocks
        self._priors = [
            DriftPrior(index, np.zeros(1), None)
            if isinstance(block, Ellipse) and block.single
            else DriftPrior(index, *throw_prior(fault, block.trace.rows, throw_profile(fault, trend), options))
            for index, (fault, trend, block) in enumerate(zip(network, trends, blocks, strict=True))
        ]
        self._starts = np.cumsum([0, *(len(prior.mean) for prior in self._priors)])
        for index in reversed(traces.hosts_first()):
            self._discount_spills(index)

    @property
    def priors(self) -> Sequence[DriftPrior]:
        return self._priors

    def columns(self, sites: Sites) -> Floats:
        return np.hstack([block.columns(sites) for block in self._blocks])

    def block_columns(self, block: int, sites: Sites) -> Floats:
        return self._blocks[block].columns(sites)

    def evaluate(self, sites: Sites, coefficients: Floats) -> Floats:
        values = np.zeros(len(sites))
        for start in range(0, len(sites), _SITES_AT_ONCE):
            rows = slice(start, start + _SITES_AT_ONCE)
            values[rows] = self.operator(sites[rows]).times(coefficients)
        return values

    def operator(self, sites: Sites) -> DriftOperator:
        slips = self._slip_sum.operator(sites, self._traces.local(sites)) if self._slip_sum and len(sites) else None
        ellipses = [
            (slice(*self._starts[index : index + 2]), *block.operator(sites))
            for index, block in enumerate(self._blocks)
            if isinstance(block, Ellipse)
        ]

        def times(coefficients: Floats) -> Floats:
            values = slips.times(coefficients) if slips else np.zeros(len(sites))
            for columns, rows, ellipse in ellipses:
                values[rows] += ellipse.times(coefficients[columns])
            return values

        def transposed_times(weights: Floats) -> Floats:
            sums = slips.transposed_times(weights) if slips else np.zeros(self._starts[-1])
            for columns, rows, ellipse in ellipses:
                sums[columns] = ellipse.transposed_times(weights[rows])
            return sums

        return DriftOperator(times, transposed_times)

    @cached_property
    def _slip_sum(self) -> SlipSum | None:
        slips = {int(self._starts[block.index]): block for block in self._blocks if isinstance(block, Slip)}
        return SlipSum(slips, int(self._starts[-1])) if slips else None

    def __getstate__(self) -> dict[str, object]:
        """The multipole tables are large and quick to compute again, so workers are not sent them."""
        return {name: value for name, value in vars(self).items() if name != "_slip_sum"}

    def _discount_spills(self, index: int) -> None:
        """The throw expected of a host includes what this fault hands on to it, which must not count twice."""
        block = self._blocks[index]
        for spill in block.spills if isinstance(block, Slip) else ():
            host, prior = self._traces[spill.junction.host], self._priors[spill.junction.host]
            if prior.covariance is not None and prior.mean.any():
                arcs = arc_lengths(host.line)[host.station_vertices()]
                prior.mean[:] -= spill.gain_at(arcs) * self._priors[index].mean[spill.station]

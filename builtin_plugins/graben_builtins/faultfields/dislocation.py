"""The drift field of faults as dislocations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben_builtins.faultfields.polyline import arc_lengths
from graben_builtins.faultfields.slip import Slip
from graben_builtins.faultfields.throw_prior import ThrowOptions, throw_prior
from graben_builtins.faultfields.traces import Traces
from graben_interfaces import DriftBasis, DriftField, DriftPrior, FaultNetwork, Floats, Monitor, Sites, TrendFunction


class Dislocation(DriftField):
    """Jumps by the throw at each fault, is smooth everywhere else and needs no radius of influence."""

    Options = ThrowOptions

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        return _Basis(network, self.options)


class _Basis(DriftBasis):
    def __init__(self, network: FaultNetwork, options: ThrowOptions) -> None:
        traces = Traces(network)
        self.slips = [Slip(traces, index) for index in range(len(network))]
        self._priors = []
        for index, fault in enumerate(network):
            arcs = arc_lengths(fault.trace)
            profile = np.sin(np.pi * arcs / arcs[-1]) if fault.ends[0].kind == "tip" else np.ones(len(arcs))
            self._priors.append(DriftPrior(index, *throw_prior(fault, traces[index].rows, profile, options)))

    @property
    def priors(self) -> Sequence[DriftPrior]:
        return self._priors

    def columns(self, sites: Sites) -> Floats:
        return np.hstack([slip.columns(sites) for slip in self.slips])

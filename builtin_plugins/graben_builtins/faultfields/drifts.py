"""The two built-in drift fields."""

from __future__ import annotations

from collections.abc import Sequence

from pydantic import Field

from graben_builtins.faultfields.basis import NetworkBasis
from graben_builtins.faultfields.ellipse import Ellipse
from graben_builtins.faultfields.slip import Slip
from graben_builtins.faultfields.throw_prior import ThrowOptions
from graben_builtins.faultfields.traces import Traces
from graben_builtins.faultfields.trends import Hermite, HermiteOptions, Step
from graben_interfaces import DriftBasis, DriftField, Fault, FaultNetwork, Monitor, TrendFunction

_EPSILON = 1.5


class PotentialOptions(ThrowOptions):
    epsilon: float = Field(
        _EPSILON, gt=0, description="The diameter of a fault's influence over its length, unless the fault has its own."
    )
    single_column: bool = Field(
        False, description="One free throw per fault, as in the paper, and not a throw that varies along strike."
    )


class FaultPotential(DriftField):
    """Each fault's trend function over a half-ellipse per wall, clipped at the faults that it stops on."""

    Options = PotentialOptions

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        traces, options = Traces(network), self.options
        blocks = [
            Ellipse(traces, index, fault, trend, options.epsilon, options.single_column)
            for index, (fault, trend) in enumerate(zip(network, trends, strict=True))
        ]
        return NetworkBasis(network, trends, traces, blocks, options)


class Dislocation(DriftField):
    """Jumps by the throw at each fault, is smooth everywhere else and needs no radius of influence.

    A fault that has a trend, epsilon or centre of its own gets the fault potential, which is what those shape.
    """

    Options = ThrowOptions

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        traces = Traces(network)
        blocks = [
            Ellipse(traces, index, fault, trend, _EPSILON, False) if _is_shaped(fault, trend) else Slip(traces, index)
            for index, (fault, trend) in enumerate(zip(network, trends, strict=True))
        ]
        return NetworkBasis(network, trends, traces, blocks, self.options)


def _is_shaped(fault: Fault, trend: TrendFunction) -> bool:
    if all(end.kind == "infinite" for end in fault.ends):
        usual = type(trend) is Step
    else:
        usual = type(trend) is Hermite and trend.options == HermiteOptions()
    return not usual or any(choice is not None for choice in (fault.trend, fault.epsilon, fault.centre))

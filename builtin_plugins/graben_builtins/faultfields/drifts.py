"""The two built-in drift fields."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from graben_builtins.faultfields.basis import Block, NetworkBasis
from graben_builtins.faultfields.ellipse import Ellipse
from graben_builtins.faultfields.falloff import Falloff, centre_of, falls_off, throw_profile
from graben_builtins.faultfields.hinge import Hinge
from graben_builtins.faultfields.shaped_slip import ShapedSlip
from graben_builtins.faultfields.slip import Slip
from graben_builtins.faultfields.throw_prior import ThrowOptions, throw_is_unknown, throw_prior
from graben_builtins.faultfields.traces import Traces
from graben_builtins.faultfields.trends import Hermite, HermiteOptions, Step
from graben_interfaces import DriftBasis, DriftField, DriftPrior, Fault, FaultNetwork, Floats, Monitor, TrendFunction

# What "auto" tries; the first holds for an interpolator that tries nothing.
_EPSILONS = (1.5, 0.5, 1.0, 3.0)
_DIP_CHANGES = (0.0, 5.0, 30.0)

Form = Literal["plain dislocation", "shaped dislocation", "ellipse", "single ellipse"]


class DislocationOptions(ThrowOptions):
    dip_change: Annotated[float, Field(ge=0, le=80)] | Literal["auto"] = Field(
        "auto", description='By how many degrees the dip may differ between the two walls, or "auto".'
    )


class PotentialOptions(DislocationOptions):
    epsilon: Annotated[float, Field(gt=0)] | Literal["auto"] = Field(
        _EPSILONS[0], description='The diameter of a fault\'s influence over its length, or "auto".'
    )
    single_column: bool = Field(
        False, description="One free throw per fault, as in the paper, and not a throw that varies along strike."
    )


class FaultPotential(DriftField):
    """Each fault's trend function over a half-ellipse per wall, clipped at the faults that it stops on."""

    Options = PotentialOptions
    options: PotentialOptions

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        epsilons = _EPSILONS if self.options.epsilon == "auto" else (self.options.epsilon,)
        return _Blocks(network, trends, [self._form] * len(network), self.options).basis(epsilons)

    def describe(self, fault: Fault, trend: TrendFunction) -> dict[str, str | float]:
        return _described(fault, trend, self._form, self.options.epsilon)

    @property
    def _form(self) -> Form:
        return "single ellipse" if self.options.single_column else "ellipse"


class Dislocation(DriftField):
    """Jumps by the throw at each fault, is smooth everywhere else and needs no radius of influence.

    A fault with a trend, epsilon or centre of its own gets the ellipse, unless its shape is "dislocation".
    """

    Options = DislocationOptions
    options: DislocationOptions

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        forms = [_form_of(fault, trend) for fault, trend in zip(network, trends, strict=True)]
        return _Blocks(network, trends, forms, self.options).basis(_EPSILONS[:1])

    def describe(self, fault: Fault, trend: TrendFunction) -> dict[str, str | float]:
        return _described(fault, trend, _form_of(fault, trend), _EPSILONS[0])


def _form_of(fault: Fault, trend: TrendFunction) -> Form:
    if all(end.kind == "infinite" for end in fault.ends):
        usual_trend = type(trend) is Step
    else:
        usual_trend = type(trend) is Hermite and trend.options == HermiteOptions()
    has_trend = not usual_trend or fault.trend is not None or fault.epsilon is not None
    if fault.shape == "dislocation":
        # A ring's dislocation moves only the block inside, whereas a trend gives each wall half the throw.
        return "plain dislocation" if not has_trend else "ellipse" if fault.closed else "shaped dislocation"
    return "ellipse" if fault.shape or has_trend or fault.centre is not None else "plain dislocation"


def _described(fault: Fault, trend: TrendFunction, form: Form, epsilon: str | float) -> dict[str, str | float]:
    is_ellipse = form in ("ellipse", "single ellipse")
    used: dict[str, str | float] = {"shape": "ellipse" if is_ellipse else "dislocation"}
    if form != "plain dislocation":
        used["trend"] = True
        if falls_off(trend):
            used["epsilon"] = fault.epsilon or epsilon
    narrows = is_ellipse and "epsilon" in used
    if any(end.kind == "tip" for end in fault.ends) and (
        narrows or form == "single ellipse" or throw_is_unknown(fault)
    ):
        used["centre"] = centre_of(fault)
    return used


@dataclass(frozen=True)
class _Blocks:
    """Makes the blocks of columns of one network: a jump per fault, and a hinge per fault where the dip may change."""

    network: FaultNetwork
    trends: Sequence[TrendFunction]
    forms: Sequence[Form]
    options: DislocationOptions

    def basis(self, epsilons: Sequence[float]) -> DriftBasis:
        """The basis for the first epsilon and dip change, with all other pairs as its alternatives."""
        jumps = self._jumps(epsilons[0])
        return NetworkBasis(jumps + self._hinges(self._dip_changes[0]), partial(self._rivals, jumps, epsilons))

    @cached_property
    def _traces(self) -> Traces:
        return Traces(self.network)

    @cached_property
    def _expected_throws(self) -> list[tuple[Floats, Floats]]:
        return [
            throw_prior(fault, self._traces[index].rows, throw_profile(fault, trend), self.options)
            for index, (fault, trend) in enumerate(zip(self.network, self.trends, strict=True))
        ]

    @property
    def _dip_changes(self) -> Sequence[float]:
        if self.options.dip_change != "auto":
            return (self.options.dip_change,)
        return _DIP_CHANGES[:1] if "single ellipse" in self.forms else _DIP_CHANGES

    def _rivals(self, first_jumps: list[Block], epsilons: Sequence[float]) -> dict[str, DriftBasis]:
        hinges = {degrees: self._hinges(degrees) for degrees in self._dip_changes}
        rivals: dict[str, DriftBasis] = {}
        for epsilon in epsilons:
            jumps = first_jumps if epsilon == epsilons[0] else self._jumps(epsilon)
            prefix = f"epsilon = {epsilon:g}, " if len(epsilons) > 1 else ""
            for degrees in self._dip_changes:
                rivals[f"{prefix}dip_change = {degrees:g}"] = NetworkBasis(jumps + hinges[degrees])
        return dict(list(rivals.items())[1:])

    def _jumps(self, epsilon: float) -> list[Block]:
        blocks = [self._jump(index, epsilon) for index in range(len(self.network))]
        for index in reversed(self._traces.hosts_first()):
            columns, prior = blocks[index]
            if isinstance(columns, Slip):
                self._discount_spills(columns, prior, blocks)
        return blocks

    def _jump(self, index: int, epsilon: float) -> Block:
        fault, form = self.network[index], self.forms[index]
        mean, covariance = self._expected_throws[index]
        prior = DriftPrior(index, mean.copy(), covariance)
        if form == "plain dislocation":
            return Slip(self._traces, index), prior
        falloff = Falloff(self._traces, index, fault, self.trends[index], epsilon)
        if form == "shaped dislocation":
            return ShapedSlip(falloff), prior
        if form == "single ellipse":
            return Ellipse(fault, falloff, single=True), DriftPrior(index, np.zeros(1), None)
        return Ellipse(fault, falloff, single=False), prior

    def _discount_spills(self, branch: Slip, prior: DriftPrior, blocks: list[Block]) -> None:
        """The throw expected of a host includes what a branch hands on to it, which must not count twice."""
        for spill in branch.spills:
            host = spill.junction.host
            host_mean = blocks[host][1].mean
            if host_mean.any():
                cutoff = self.network[host].cutoff(spill.junction.wall)[:, :2] - self._traces.origin
                rows = np.arange(len(cutoff))
                stations = np.column_stack([np.interp(self._traces[host].rows, rows, axis) for axis in cutoff.T])
                host_mean -= branch.host_throw(spill, stations) @ prior.mean

    def _hinges(self, degrees: float) -> list[Block]:
        if not degrees:
            return []
        return [(hinge, hinge.prior(degrees, self.options.throw_range)) for hinge in self._hinge_columns]

    @cached_property
    def _hinge_columns(self) -> list[Hinge]:
        sizes = [np.sqrt(covariance.diagonal()) for _, covariance in self._expected_throws]
        return [Hinge(self._traces, index, size) for index, size in enumerate(sizes)]

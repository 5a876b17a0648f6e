"""The two built-in drift fields."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from graben_builtins.faultfields.basis import Block, NetworkBasis
from graben_builtins.faultfields.ellipse import Ellipse, throw_profile
from graben_builtins.faultfields.hinge import Hinge
from graben_builtins.faultfields.slip import Slip
from graben_builtins.faultfields.throw_prior import ThrowOptions, throw_prior
from graben_builtins.faultfields.traces import Traces
from graben_builtins.faultfields.trends import Hermite, HermiteOptions, Step
from graben_interfaces import DriftBasis, DriftField, DriftPrior, Fault, FaultNetwork, Monitor, TrendFunction

# What "auto" tries; the first holds for an interpolator that tries nothing.
_EPSILONS = (1.5, 0.5, 1.0, 3.0)
_DIP_CHANGES = (0.0, 5.0, 30.0)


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

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        options = self.options
        maker = _Maker(network, trends, options, [True] * len(network), options.single_column)
        return maker.basis(_EPSILONS if options.epsilon == "auto" else (options.epsilon,))


class Dislocation(DriftField):
    """Jumps by the throw at each fault, is smooth everywhere else and needs no radius of influence.

    A fault that has a trend, epsilon or centre of its own gets the fault potential, which is what those shape.
    """

    Options = DislocationOptions

    def basis(self, network: FaultNetwork, trends: Sequence[TrendFunction], monitor: Monitor) -> DriftBasis:
        shaped = [_is_shaped(fault, trend) for fault, trend in zip(network, trends, strict=True)]
        return _Maker(network, trends, self.options, shaped, False).basis(_EPSILONS[:1])


def _is_shaped(fault: Fault, trend: TrendFunction) -> bool:
    if all(end.kind == "infinite" for end in fault.ends):
        usual = type(trend) is Step
    else:
        usual = type(trend) is Hermite and trend.options == HermiteOptions()
    return not usual or any(choice is not None for choice in (fault.trend, fault.epsilon, fault.centre))


class _Maker:
    """Makes the blocks of one network. `shaped` tells per fault whether it gets an ellipse."""

    def __init__(
        self, network: FaultNetwork, trends: Sequence[TrendFunction], options: DislocationOptions,
        shaped: Sequence[bool], single: bool,
    ) -> None:  # fmt: skip
        self.network, self.trends, self.options, self.shaped, self.single = network, trends, options, shaped, single
        self.traces = Traces(network)
        self.dip_changes = (
            (options.dip_change,) if options.dip_change != "auto" else _DIP_CHANGES[: 1 if single else None]
        )
        self.expected = [
            throw_prior(fault, self.traces[index].rows, throw_profile(fault, trend), options)
            for index, (fault, trend) in enumerate(zip(network, trends, strict=True))
        ]

    def basis(self, epsilons: Sequence[float]) -> DriftBasis:
        jumps = self._jumps(epsilons[0])
        return NetworkBasis(jumps + self._hinges(self.dip_changes[:1])[0], partial(self._rivals, jumps, epsilons))

    def _rivals(self, first: list[Block], epsilons: Sequence[float]) -> dict[str, DriftBasis]:
        rivals: dict[str, DriftBasis] = {}
        all_hinges = self._hinges(self.dip_changes)
        for epsilon, jumps in zip(epsilons, [first, *map(self._jumps, epsilons[1:])], strict=True):
            for degrees, hinges in zip(self.dip_changes, all_hinges, strict=True):
                names = [f"epsilon = {epsilon:g}"] * (len(epsilons) > 1) + [f"dip_change = {degrees:g}"]
                rivals[", ".join(names)] = NetworkBasis(jumps + hinges)
        return dict(list(rivals.items())[1:])

    def _jumps(self, epsilon: float) -> list[Block]:
        blocks: list[Block] = []
        for index, (fault, trend, (mean, covariance)) in enumerate(
            zip(self.network, self.trends, self.expected, strict=True)
        ):
            prior = DriftPrior(index, np.zeros(1), None) if self.single else DriftPrior(index, mean.copy(), covariance)
            if self.shaped[index]:
                blocks.append((Ellipse(self.traces, index, fault, trend, epsilon, self.single), prior))
            else:
                blocks.append((Slip(self.traces, index), prior))
        for block, prior in (blocks[index] for index in reversed(self.traces.hosts_first())):
            if isinstance(block, Slip):
                self._discount_spills(block, prior, blocks)
        return blocks

    def _discount_spills(self, branch: Slip, prior: DriftPrior, blocks: list[Block]) -> None:
        """The throw expected of a host includes what a branch hands on to it, which must not count twice."""
        for spill in branch.spills:
            host, mean = spill.junction.host, blocks[spill.junction.host][1].mean
            if mean.any():
                cutoff = self.network[host].cutoff(spill.junction.wall)[:, :2] - self.traces.origin
                xy = np.c_[tuple(np.interp(self.traces[host].rows, np.arange(len(cutoff)), axis) for axis in cutoff.T)]
                mean -= branch.host_throw(spill, xy) @ prior.mean

    def _hinges(self, dip_changes: Sequence[float]) -> list[list[Block]]:
        expected = self.expected if any(dip_changes) else []
        hinges = [Hinge(self.traces, i, np.sqrt(covariance.diagonal())) for i, (_, covariance) in enumerate(expected)]
        return [[(h, h.prior(degrees, self.options.throw_range)) for h in hinges if degrees] for degrees in dip_changes]

"""A fitted radial basis function."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graben_builtins.rbf.calibration import variance_factor
from graben_builtins.rbf.crowding import Crowded
from graben_builtins.rbf.dense import DenseSolver
from graben_builtins.rbf.fmm import FastSum
from graben_builtins.rbf.kernels import direct_sum
from graben_builtins.rbf.system import Frame, Solution, System
from graben_builtins.rbf.variance import variance
from graben_builtins.threads import serial_blas
from graben_interfaces import Bools, FaultNetwork, Floats, Sites, Surface

_MOST_FOR_HOLDOUT = 9000  # beyond this, fitting again by iteration is quicker and leaner
_DIRECT_PER_POINT = 2000  # fast sums cost about this many kernel values per source and target
_DIRECT_AT_LEAST = 5e7


@dataclass(frozen=True, eq=False)
class RbfSurface(Surface):
    system: System
    solution: Solution
    frame: Frame
    network: FaultNetwork
    on_cutoff: Bools
    crowded: Crowded
    description: Mapping[str, Any]

    def predict(self, sites: Sites) -> Floats:
        system, solution, xy = self.system, self.solution, self.frame(sites)
        with serial_blas():
            values = system.scale * self._kernel_sum(xy) + system.polynomial(xy) @ solution.polynomial
            values += xy @ (system.slope_variance * solution.weights @ system.xy)
            values += self.crowded.bumps(solution.weights, self.network, sites)
            return values + system.drift.basis.evaluate(sites, solution.throws) if system.drift else values

    def variance(self, sites: Sites) -> Floats:
        with serial_blas():
            return self._variance_factor * variance(self.system, self.network, sites, self.frame(sites))

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        if len(self.system) > _MOST_FOR_HOLDOUT:
            return None
        with serial_blas():
            return DenseSolver(self.system).holdout_errors([np.asarray(group, np.int64) for group in groups])

    def describe(self) -> Mapping[str, Any]:
        return self.description

    @cached_property
    def _variance_factor(self) -> float:
        return variance_factor(self.system, self.on_cutoff)

    def _kernel_sum(self, xy: Floats) -> Floats:
        power, sources, weights = self.system.power, self.system.xy, self.solution.weights
        if len(xy) * len(sources) < max(_DIRECT_PER_POINT * (len(xy) + len(sources)), _DIRECT_AT_LEAST):
            return direct_sum(power, xy, sources, weights)
        return FastSum(power, sources, xy)(weights)

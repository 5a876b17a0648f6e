"""Radial basis function interpolation with a polynomial and an external drift."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import linalg

from graben_builtins.rbf.kernels import POWERS, direct_sum, matrix
from graben_interfaces import DriftBasis, FitContext, Floats, Interpolator, Options, Samples, Sites, Surface


class RbfOptions(Options):
    kernel: Literal["thin-plate", "cubic", "linear"] = "thin-plate"


@dataclass(frozen=True, eq=False)
class RbfSurface(Surface):
    power: int
    origin: Floats
    centres: Floats
    weights: Floats
    plane: Floats
    drift: DriftBasis | None
    throws: Floats

    def predict(self, sites: Sites) -> Floats:
        xy = (sites.xy - self.origin) / 1000
        values = direct_sum(self.power, xy, self.centres, self.weights) + self.plane[0] + xy @ self.plane[1:]
        return values + self.drift.evaluate(sites, self.throws) if self.drift else values


class Rbf(Interpolator):
    """Radial basis functions with a drift field that jumps at the faults."""

    Options = RbfOptions
    default_drift = "dislocation"

    def fit(self, samples: Samples, context: FitContext) -> Surface:
        origin, power, drift = samples.sites.xy.mean(axis=0), POWERS[self.options.kernel], context.drift
        xy = (samples.sites.xy - origin) / 1000
        system, values, throws = 100 * matrix(power, xy, xy) + 1e-10 * np.eye(len(xy)), samples.values, np.zeros(0)
        if drift:
            columns = drift.columns(samples.sites)
            spread = linalg.block_diag(*(prior.covariance for prior in drift.priors)) @ columns.T
            throws = np.concatenate([prior.mean for prior in drift.priors])
            system, values = system + columns @ spread, values - columns @ throws
        plane = np.c_[np.ones(len(xy)), xy]
        bordered = np.block([[system, plane], [plane.T, -np.diag([0, 1e-12, 1e-12])]])
        solution = np.linalg.solve(bordered, np.r_[values, 0, 0, 0])
        throws = throws + spread @ solution[:-3] if drift else throws
        return RbfSurface(power, origin, xy, 100 * solution[:-3], solution[-3:], drift, throws)

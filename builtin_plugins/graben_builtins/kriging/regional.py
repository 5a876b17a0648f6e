"""Kriging with an external drift on a thinned set of samples, all in one system.

A drift field has up to thousands of columns, far more than a moving neighbourhood can determine. So it is fitted once,
here, and the moving neighbourhood works on what is left.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from graben_builtins.kriging.variogram import Variogram
from graben_interfaces import DriftBasis, FitError, Floats, Samples, Sites

_CHUNK_ENTRIES = 2_000_000


@dataclass(frozen=True, eq=False)
class Regional:
    drift: DriftBasis
    variogram: Variogram
    origin: Floats
    xy: Floats
    weights: Floats
    level: float
    coefficients: Floats
    loo: Floats
    loov: Floats

    def smooth(self, sites: Sites) -> Floats:
        xy, step = sites.xy - self.origin, max(1, _CHUNK_ENTRIES // len(self.xy))
        parts = [self.variogram.between(xy[i : i + step], self.xy) @ self.weights for i in range(0, len(xy), step)]
        return self.level - np.concatenate([np.zeros(0), *parts])

    def jumps(self, sites: Sites) -> Floats:
        return self.drift.evaluate(sites, self.coefficients)


class RegionalSystem:
    def __init__(self, samples: Samples, drift: DriftBasis) -> None:
        self.samples, self.drift = samples, drift
        self.origin = samples.sites.xy[0]
        self.xy = samples.sites.xy - self.origin
        self.columns = drift.columns(samples.sites)
        self.mean = np.concatenate([prior.mean for prior in drift.priors])
        self.spread = np.zeros(self.columns.shape[::-1])
        start = 0
        for prior in drift.priors:
            block = slice(start, start := start + len(prior.mean))
            self.spread[block] = prior.covariance @ self.columns[:, block].T
        self.covariance = self.columns @ self.spread
        self.values = samples.values - self.columns @ self.mean

    def solve(self, variogram: Variogram) -> Regional:
        n = len(self.xy)
        system = np.ones((n + 1, n + 1))
        system[:n, :n] = self.covariance - variogram.between(self.xy, self.xy) + (variogram.nugget + 1e-4) * np.eye(n)
        system[n, n] = 0
        inverse = linalg.inv(system)
        solution = inverse @ np.r_[self.values, 0]
        d = np.diag(inverse)[:n]
        return Regional(
            self.drift,
            variogram,
            self.origin,
            self.xy,
            solution[:n],
            solution[n],
            self.mean + self.spread @ solution[:n],
            solution[:n] / d,
            1 / d,
        )

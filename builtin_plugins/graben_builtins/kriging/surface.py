"""A fitted kriging model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graben_builtins.kriging.neighbourhood import Neighbourhood, Seeds, Veto
from graben_builtins.kriging.options import KrigingOptions
from graben_builtins.kriging.systems import TREND_TERMS, krige
from graben_builtins.kriging.variogram import Variogram
from graben_interfaces import Floats, Ints, Monitor, Samples, Sites, Surface

_TILE_SEEDS = 500_000


@dataclass(frozen=True, eq=False)
class MovingKriging(Surface):
    """Kriging of `samples` in a moving neighbourhood."""

    samples: Samples
    neighbourhood: Neighbourhood
    variogram: Variogram
    options: KrigingOptions
    monitor: Monitor

    def predict(self, sites: Sites) -> Floats:
        return self.estimate(sites, self.monitor)[0]

    def variance(self, sites: Sites) -> Floats:
        return self.estimate(sites, Monitor())[1]

    def estimate(self, sites: Sites, monitor: Monitor) -> tuple[Floats, Floats]:
        """Estimates and variances."""
        same = self.neighbourhood.coincident(sites)
        estimates, variances = self.samples.values[same], np.zeros(len(sites))
        for rows in self._tiles(np.flatnonzero(same < 0)):
            seeds = self.neighbourhood.find(sites[rows])
            estimates[rows], variances[rows] = self._krige(sites[rows], seeds)
            self._report(seeds, monitor)
        return estimates, variances

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        return None

    def _krige(self, sites: Sites, seeds: Seeds) -> tuple[Floats, Floats]:
        terms, known = TREND_TERMS[self.options.trend], self.samples
        return krige(self.variogram, terms, sites.xy, known.sites.xy, known.values, seeds.indices, seeds.fades)

    def _tiles(self, rows: Ints) -> Iterator[Ints]:
        step = max(1, _TILE_SEEDS // self.options.neighbours)
        return (rows[start : start + step] for start in range(0, len(rows), step))

    def _report(self, seeds: Seeds, monitor: Monitor) -> None:
        monitor.count("blind", int(seeds.blind.sum()))

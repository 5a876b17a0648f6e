"""Kriging in a moving neighbourhood."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from graben_builtins.geostatistics.systems import TREND_TERMS, krige
from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.kriging.neighbourhood import Neighbourhood, Seeds
from graben_builtins.kriging.options import KrigingOptions
from graben_interfaces import Bools, Floats, Ints, Monitor, Samples, Sites

_TILE_SEEDS = 500_000


@dataclass(frozen=True, eq=False)
class MovingKriging:
    samples: Samples
    neighbourhood: Neighbourhood
    variogram: Variogram
    options: KrigingOptions

    def estimate(self, sites: Sites, values: Floats, monitor: Monitor) -> tuple[Floats, Floats]:
        """Estimates from `values` at the samples, and their variances. The sites are not at samples."""
        estimates, variances = np.empty(len(sites)), np.empty(len(sites))
        for rows in self._tiles(len(sites)):
            seeds = self.neighbourhood.find(sites[rows])
            estimates[rows], variances[rows] = self._krige(sites[rows], values, seeds)
            self._report(seeds, monitor)
        return estimates, variances

    def left_out(self, groups: list[Ints]) -> tuple[Floats, Floats]:
        """Errors and variances of the samples of all groups in turn, each with its group left out."""
        members = np.concatenate(groups)
        keys = np.repeat(np.arange(len(groups)), [len(group) for group in groups]) * (len(self.samples) + 1)
        held = np.sort(keys + members)
        errors, variances = np.empty(len(members)), np.empty(len(members))
        for tile in self._tiles(len(members)):

            def veto(rows: Ints, candidates: Ints, tile_keys: Ints = keys[tile]) -> Bools:
                asked = tile_keys[rows, None] + candidates
                return held[np.minimum(np.searchsorted(held, asked), len(held) - 1)] == asked

            known = self.samples[members[tile]]
            seeds = self.neighbourhood.find(known.sites, veto)
            estimates, variances[tile] = self._krige(known.sites, self.samples.values, seeds)
            errors[tile] = known.values - estimates
        return errors, variances

    def _krige(self, sites: Sites, values: Floats, seeds: Seeds) -> tuple[Floats, Floats]:
        terms, known = TREND_TERMS[self.options.trend], self.samples
        estimates, variances = krige(
            self.variogram, terms, sites.xy, known.sites.xy, values, seeds.indices, seeds.fades
        )
        # A fault of unknown throw parts a blind site from its seeds, and their scatter is the only guide to its size.
        across = seeds.indices[seeds.blind]
        variances[seeds.blind] += known.values[across].var(1, where=across >= 0)
        return estimates, variances

    def _tiles(self, count: int) -> Iterator[slice]:
        step = max(1, _TILE_SEEDS // self.options.neighbours)
        return (slice(start, start + step) for start in range(0, count, step))

    def _report(self, seeds: Seeds, monitor: Monitor) -> None:
        least = min(self.options.min_neighbours, seeds.indices.shape[1])
        monitor.count("kriging sites with a widened search", int(seeds.widened.sum()))
        monitor.count(
            f"kriging sites with fewer than {least} admissible seeds",
            int((~seeds.blind & seeds.fewer_than(least)).sum()),
        )
        monitor.count("kriging sites with no admissible seed, estimated across faults", int(seeds.blind.sum()))
        if seeds.blind.any():
            monitor.warn(
                "some sites have no admissible seed, so they are estimated from samples across the faults; the summary "
                "counts them. Add a pick in each fault block, or elevations to the cut-off lines."
            )

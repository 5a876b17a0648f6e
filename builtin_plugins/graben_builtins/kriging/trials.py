"""The evidence for a variogram: samples to be predicted from their own admitted neighbours."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graben_builtins.geostatistics.systems import TREND_TERMS, krige
from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.kriging.declustering import on_cutoffs
from graben_builtins.kriging.neighbourhood import Neighbourhood
from graben_builtins.kriging.options import KrigingOptions
from graben_interfaces import Bools, Floats, Ints, Samples

_TARGETS, _ENOUGH_PICKS = 400, 30
_MOST_SEEDS = 48


@dataclass(frozen=True)
class Trials:
    xy: Floats
    values: Floats
    targets: Ints
    seeds: Ints
    terms: int

    def errors(self, variogram: Variogram) -> tuple[Floats, Floats]:
        """Errors and their kriging variances."""
        estimates, variances = krige(variogram, self.terms, self.xy[self.targets], self.xy, self.values, self.seeds)
        return self.values[self.targets] - estimates, variances

    @cached_property
    def pairs(self) -> tuple[Floats, float]:
        """The offsets from the targets to their last seeds, and the semivariance of those pairs."""
        last = self.seeds[np.arange(len(self.seeds)), (self.seeds >= 0).sum(1) - 1]
        return self.xy[last] - self.xy[self.targets], float(
            np.mean((self.values[last] - self.values[self.targets]) ** 2) / 2
        )

    @property
    def spacing(self) -> float:
        """The median distance from a target to its nearest seed."""
        return max(float(np.median(np.hypot(*(self.xy[self.targets] - self.xy[self.seeds[:, 0]]).T))), 1e-3)


def draw_trials(samples: Samples, neighbourhood: Neighbourhood, options: KrigingOptions) -> Trials:
    """Picks come first, since cut-off lines are drawn smoother than the horizon is.

    A sample on a line would be told by the next on that line, which says nothing about the gaps that kriging must
    bridge. So it is predicted from beyond a typical gap: each cut-off point, and half of any crowded picks.
    """
    order = np.random.default_rng(0).permutation(np.flatnonzero(neighbourhood.spread))
    cutoff, xy = on_cutoffs(samples), samples.sites.xy
    targets = order[~cutoff[order]][:_TARGETS]
    targets = np.r_[targets, order[cutoff[order]][: 2 * max(0, _ENOUGH_PICKS - len(targets))]]
    blanked = neighbourhood.gap * (cutoff[targets] | (neighbourhood.crowded_picks & (np.arange(len(targets)) % 2 == 0)))

    def veto(rows: Ints, candidates: Ints) -> Bools:
        near = ((xy[candidates] - xy[targets[rows], None]) ** 2).sum(2) < blanked[rows, None] ** 2
        return near | (candidates == targets[rows, None])

    found = neighbourhood.find(samples.sites[targets], veto)
    seeds = np.ascontiguousarray(found.indices[~found.blind, :_MOST_SEEDS])
    return Trials(xy, samples.values, targets[~found.blind], seeds, TREND_TERMS[options.trend])

"""Shepard's inverse-distance weighting, among the seeds that any seed filter admits."""

import numpy as np
from pydantic import Field
from scipy.spatial import KDTree

from graben_interfaces import FitContext, Floats, Interpolator, Options, Samples, Sites, Surface

_SITES_AT_ONCE = 20_000
_CUTOFF_POINTS = 4
_NEAREST = 1e-6  # metres; a sample at the site outweighs all others


class InverseDistanceOptions(Options):
    power: float = Field(2.0, gt=0, le=8, description="A seed's weight is its distance to minus this power.")
    neighbours: int = Field(32, ge=1, description="How many of the nearest picks the seed filter is asked about.")


class WeightedMean(Surface):
    predicts_in_tiles = True

    def __init__(self, samples: Samples, context: FitContext, options: InverseDistanceOptions) -> None:
        self.samples, self.options = samples, options
        self.rules, self.monitor = context.seed_rules, context.monitor
        # Cut-off points lie so close together that they would crowd out the picks, so each sort has its own search.
        on_cutoff = np.zeros(len(samples), bool) if samples.on_cutoff is None else samples.on_cutoff
        self.searches = [
            (KDTree(samples.sites.xy[sort]), np.flatnonzero(sort), np.arange(min(most, sort.sum())) + 1)
            for sort, most in ((~on_cutoff, options.neighbours), (on_cutoff, _CUTOFF_POINTS))
            if sort.any()
        ]

    def predict(self, sites: Sites) -> Floats:
        values = np.empty(len(sites))
        for start in range(0, len(sites), _SITES_AT_ONCE):
            values[start : start + _SITES_AT_ONCE] = self._mean(sites[start : start + _SITES_AT_ONCE])
        return values

    def _mean(self, sites: Sites) -> Floats:
        near = np.hstack([rows[tree.query(sites.xy, ranks)[1]] for tree, rows, ranks in self.searches])
        distances = np.linalg.norm(self.samples.sites.xy[near] - sites.xy[:, None], axis=2)
        weights = np.maximum(distances, _NEAREST) ** -self.options.power
        if self.rules is not None:
            admitted = self.rules.admits(sites, self.samples.sites, near)
            blind = ~admitted.any(axis=1)
            self.monitor.count("sites with no admitted seed, estimated from all", blind.sum())
            weights *= admitted | blind[:, None]
        return np.average(self.samples.values[near], axis=1, weights=weights)


class InverseDistance(Interpolator):
    """Inverse-distance weighting that does not reach across faults."""

    Options = InverseDistanceOptions
    default_seed_filter = "fault-polygon"

    def fit(self, samples: Samples, context: FitContext) -> Surface:
        return WeightedMean(samples, context, self.options)

"""A fitted kriging model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graben_builtins.kriging.experimental import describe_variogram
from graben_builtins.kriging.moving import MovingKriging
from graben_builtins.kriging.regional import Regional
from graben_interfaces import Floats, Monitor, Sites, Surface


@dataclass(frozen=True, eq=False)
class KrigingSurface(Surface):
    """`drift_weight` times the regional surface, plus the moving neighbourhood's estimate of what that leaves.

    variance_factor: what cross-validation found the kriging variance must be multiplied by.
    """

    predicts_in_tiles = True

    moving: MovingKriging
    monitor: Monitor
    regional: Regional | None = None
    drift_weight: float = 0.0
    variance_factor: float = 1.0

    def predict(self, sites: Sites) -> Floats:
        same = self.moving.neighbourhood.coincident(sites)
        values, rest = self.moving.samples.values[same], sites[same < 0]
        if len(rest):
            values[same < 0] = self._drift(rest) + self.moving.estimate(rest, self._residuals, self.monitor)[0]
        return values

    def variance(self, sites: Sites) -> Floats:
        apart, variances = self.moving.neighbourhood.coincident(sites) < 0, np.zeros(len(sites))
        local = self.moving.estimate(sites[apart], self.moving.samples.values, Monitor())[1]
        variances[apart] = self._combined(local, self.regional.variance(sites[apart]) if self.regional else local)
        return variances

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        """The variogram and the drift's weight stay as fitted to all samples."""
        found = self.left_out(groups) if groups else None
        return None if found is None else np.split(found[0], np.cumsum([len(group) for group in groups])[:-1])

    def left_out(self, groups: list[Any]) -> tuple[Floats, Floats] | None:
        """Errors and variances, one group after another; None where there is no short cut."""
        groups = [np.asarray(group, np.int64) for group in groups]
        # A group that could fill a neighbourhood would hide the seeds beyond it from the search.
        if max(len(group) for group in groups) > min(self.moving.options.neighbours, len(self.moving.samples) - 1):
            return None
        regional = self.regional.left_out(groups) if self.regional else []
        if regional is None:
            return None
        errors, variances = self.moving.left_out(groups)
        other_errors, other_variances = np.hstack(regional) if regional else (errors, variances)
        return errors + self.drift_weight * (other_errors - errors), self._combined(variances, other_variances)

    def describe(self) -> Mapping[str, Any]:
        return self._description

    @cached_property
    def _description(self) -> Mapping[str, Any]:
        samples = self.moving.samples
        if self.regional and not self.moving.neighbourhood.parts_walls:
            samples = replace(samples, values=samples.values - self.regional.jumps(samples.sites))
        return {
            "variogram": describe_variogram(samples, self.moving.neighbourhood, self.moving.variogram),
            "drift_weight": self.drift_weight,
            "variance_factor": self.variance_factor,
        }

    @cached_property
    def _residuals(self) -> Floats:
        samples = self.moving.samples
        if not self.regional:
            return samples.values
        # The regional surface holds its own samples exactly, even where a nugget keeps it off them all around.
        regional, others = samples.values.copy(), np.delete(np.arange(len(samples)), self.regional.held)
        regional[others] = self.regional.predict(samples.sites[others])
        return samples.values - self.drift_weight * regional

    def _drift(self, sites: Sites) -> Floats:
        return self.drift_weight * self.regional.predict(sites) if self.regional else np.zeros(len(sites))

    def _combined(self, local: Floats, regional: Floats) -> Floats:
        if self.regional and len(self.regional.held) < len(self.moving.samples):
            regional = np.minimum(regional, local)  # the samples that it lacks correct it nearby
        return self.variance_factor * (local + self.drift_weight * (regional - local))

"""The interpolator "kriging"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from graben_builtins.kriging.declustering import on_cutoffs
from graben_builtins.kriging.fitting import fit_variogram, stated_variogram
from graben_builtins.kriging.moving import MovingKriging
from graben_builtins.kriging.neighbourhood import Neighbourhood
from graben_builtins.kriging.options import KrigingOptions
from graben_builtins.kriging.regional import MOST_PICKS, Regional, regional_rows
from graben_builtins.kriging.surface import KrigingSurface
from graben_builtins.kriging.systems import TREND_TERMS
from graben_builtins.kriging.trials import draw_trials
from graben_interfaces import DriftBasis, FitContext, Floats, Interpolator, Ints, Monitor, Samples, Sites, Surface

_CHECKED_PICKS = 500
_LEAST_WEIGHT = 0.05
_PRIOR_PICKS = 3  # what the defaults count for, against picks that are left out in turn


class Kriging(Interpolator):
    """Kriging in a moving neighbourhood that a seed filter keeps from reaching across faults."""

    Options = KrigingOptions
    default_drift = "dislocation"
    default_seed_filter = "fault-polygon"

    def fit(self, samples: Samples, context: FitContext) -> Surface:
        sites = Sites(np.require(samples.sites.xy, float, ["C", "W"]), samples.sites.faults, samples.sites.walls)
        samples = Samples(sites, np.require(samples.values, float, ["C", "W"]), samples.on_cutoff)
        search = Neighbourhood(samples, context.seed_rules, self.options, np.eye(2))
        if context.drift is not None and context.drift.priors and self._needs_drift(samples, search):
            with threadpool_limits(1, "blas"):  # its idle threads would starve the kernels
                surface = self._with_drift(samples, search, context.drift, context.monitor)
        else:
            surface = KrigingSurface(self._moving(samples, search), context.monitor)
        if surface.moving.variogram.is_pure_nugget and np.ptp(samples.values) > 0:
            context.monitor.warn(
                "the variogram is a pure nugget: near samples agree no better than distant ones, so the surface is a "
                "local mean with a spike at each sample. Check the picks for blunders, or state the sill and range."
            )
        return _calibrated(surface) if self.options.sill is None else surface

    def _moving(self, samples: Samples, search: Neighbourhood, jumps: Floats | float = 0.0) -> MovingKriging:
        """With the variogram of the values less `jumps`."""
        variogram = stated_variogram(self.options)
        if variogram is None:
            evidence = replace(samples, values=samples.values - jumps)
            variogram = fit_variogram(draw_trials(evidence, search, self.options), self.options)
        if variogram.anisotropy != 1:
            search = Neighbourhood(samples, search.rules, self.options, variogram.stretch)
        return MovingKriging(samples, search, variogram, self.options)

    def _needs_drift(self, samples: Samples, search: Neighbourhood) -> bool:
        """Where picks are so many that the drift would see only some, each block does better by itself."""
        if np.ptp(samples.values) == 0 or self.options.drift_weight is not None:
            return bool(np.ptp(samples.values) > 0 and self.options.drift_weight)
        return not search.parts_walls or int((~on_cutoffs(samples)).sum()) <= MOST_PICKS

    def _with_drift(
        self, samples: Samples, search: Neighbourhood, drift: DriftBasis, monitor: Monitor
    ) -> KrigingSurface:
        rows, terms = regional_rows(samples, search.gap), TREND_TERMS[self.options.trend]
        if search.parts_walls:
            moving = self._moving(samples, search)
            regional = Regional(samples, rows, drift, moving.variogram, terms, search.gap)
            weight = self.options.drift_weight or _best_weight(moving, regional)
            return KrigingSurface(moving, monitor, regional if weight else None, weight)
        # Seeds come from across the faults, so the throws must be taken off in full, also for the variogram.
        expected = np.concatenate([prior.mean for prior in drift.priors])
        moving = self._moving(samples, search, drift.evaluate(samples.sites, expected))
        regional = Regional(samples, rows, drift, moving.variogram, terms, search.gap)
        if not on_cutoffs(samples).any() or any(prior.covariance is None for prior in drift.priors):
            moving = self._moving(samples, search, regional.jumps(samples.sites))
            regional = Regional(samples, rows, drift, moving.variogram, terms, search.gap)
        return KrigingSurface(moving, monitor, regional, self.options.drift_weight or 1.0)


def _checked_picks(samples: Samples, among: Ints) -> list[Ints]:
    picks = among[~on_cutoffs(samples)[among]] if len(samples) > 2 else among[:0]
    return list(np.random.default_rng(0).permutation(picks)[:_CHECKED_PICKS, None])


def _best_weight(moving: MovingKriging, regional: Regional) -> float:
    """The drift's coefficient that best predicts picks that are left out."""
    picks = _checked_picks(moving.samples, regional.rows)
    if not picks:
        return 1.0
    errors = moving.left_out(picks)[0]
    gain = errors - np.hstack(regional.left_out(picks) or [])[0]
    doubt = _PRIOR_PICKS * np.mean(gain**2) + 1e-300
    weight = float((errors @ gain + doubt / 2) / (gain @ gain + doubt))
    return 0.0 if weight < _LEAST_WEIGHT else min(weight, 1.0)


def _calibrated(surface: KrigingSurface) -> KrigingSurface:
    """With the variance scaled to the errors of picks that are left out, which the taper and the drift change."""
    samples = surface.moving.samples
    picks = _checked_picks(samples, surface.regional.rows if surface.regional else np.arange(len(samples)))
    # A crowded pick is told by the next one, which says nothing about the gaps.
    found = surface.left_out(picks) if picks and not surface.moving.neighbourhood.crowded_picks else None
    if found is None:
        return surface
    ratios = found[0] ** 2 / np.maximum(found[1], 1e-300)
    return replace(surface, variance_factor=float((ratios.sum() + _PRIOR_PICKS) / (len(ratios) + _PRIOR_PICKS)))

"""The interpolator "kriging"."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from graben_builtins.first_run import await_compiled, compiling
from graben_builtins.geostatistics.systems import TREND_TERMS, compile_kernels
from graben_builtins.kriging.declustering import on_cutoffs
from graben_builtins.kriging.fitting import fit_variogram, stated_variogram
from graben_builtins.kriging.moving import MovingKriging
from graben_builtins.kriging.neighbourhood import Neighbourhood
from graben_builtins.kriging.options import KrigingOptions
from graben_builtins.kriging.regional import MOST_PICKS, Regional, is_level, regional_rows
from graben_builtins.kriging.surface import KrigingSurface
from graben_builtins.kriging.trials import draw_trials
from graben_builtins.threads import serial_blas
from graben_interfaces import DriftBasis, FitContext, Floats, Interpolator, Ints, Samples, Sites, Surface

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
        with serial_blas(), compiling(context.monitor, ahead=compile_kernels):
            surface = _Fit(samples, context, self.options).surface()
            if self.options.sill is None:
                surface = _calibrated(surface)
        if surface.moving.variogram.is_pure_nugget and np.ptp(samples.values) > 0:
            context.monitor.warn(
                "the variogram is a pure nugget: near samples agree no better than distant ones, so the surface is a "
                "local mean with a spike at each sample. Check the picks for blunders, or state the sill and range."
            )
        return surface


class _Fit:
    """The steps of one fit: the variogram, the regional surface if one is needed, and its weight."""

    def __init__(self, samples: Samples, context: FitContext, options: KrigingOptions) -> None:
        self.samples, self.context, self.options = samples, context, options
        self.search = Neighbourhood(samples, context, options, np.eye(2))
        self.drift = context.drift if context.drift is not None and context.drift.priors else None

    def surface(self) -> KrigingSurface:
        monitor, stated_weight = self.context.monitor, self.options.drift_weight
        if not self._needs_regional():
            return KrigingSurface(self._moving(), monitor)
        if self.drift is not None and not self.search.parts_walls:
            return self._across_faults(self.drift)
        moving = self._moving()
        regional = self._regional(moving)
        # No pick lies in a void, so leaving picks out cannot tell what the regional surface is worth there.
        bridges = self.search.misses_dips and not is_level(moving.variogram, self.samples)
        weight = stated_weight or (1.0 if bridges else _best_weight(moving, regional))
        return KrigingSurface(moving, monitor, regional if weight else None, weight)

    def _needs_regional(self) -> bool:
        if np.ptp(self.samples.values) == 0 or self.options.drift_weight == 0:
            return False
        if self.drift is None:  # without one, the regional surface cannot jump where the filter parts the samples
            return self.search.misses_dips and not self.search.parts_walls
        if self.options.drift_weight or self.search.misses_dips or not self.search.parts_walls:
            return True
        # Where picks are so many that the drift would see only some, each block does better by itself.
        return int((~on_cutoffs(self.samples)).sum()) <= MOST_PICKS

    def _across_faults(self, drift: DriftBasis) -> KrigingSurface:
        """Seeds come from across the faults, so the throws must be taken off in full, also for the variogram."""
        sites = self.samples.sites
        expected = np.concatenate([prior.mean for prior in drift.priors])
        moving = self._moving(jumps=drift.evaluate(sites, expected))
        regional = self._regional(moving)
        if not on_cutoffs(self.samples).any() or any(prior.covariance is None for prior in drift.priors):
            moving = self._moving(jumps=regional.jumps(sites))
            regional = self._regional(moving)
        return KrigingSurface(moving, self.context.monitor, regional, self.options.drift_weight or 1.0)

    def _moving(self, jumps: Floats | float = 0.0) -> MovingKriging:
        """Kriging in the moving neighbourhood, with the variogram of the values less `jumps`."""
        samples, search, variogram = self.samples, self.search, stated_variogram(self.options)
        if variogram is None:
            evidence = replace(samples, values=samples.values - jumps)
            trials = draw_trials(evidence, search, self.options)
            await_compiled()
            variogram = fit_variogram(trials, self.options)
        if variogram.anisotropy != 1:
            search = Neighbourhood(samples, self.context, self.options, variogram.stretch)
        return MovingKriging(samples, search, variogram, self.options)

    def _regional(self, moving: MovingKriging) -> Regional:
        search, on_lines = self.search, on_cutoffs(self.samples)
        if search.misses_dips and (search.on_contours or search.crowded_picks):
            # Like cut-off lines, other lines hold wiggles that would ring across the gaps between them.
            on_lines = np.ones(len(self.samples), bool)
        rows = regional_rows(replace(search.samples, on_cutoff=on_lines), search.gap)
        samples, terms = replace(self.samples, on_cutoff=on_lines), TREND_TERMS[self.options.trend]
        return Regional(samples, rows, self.drift, moving.variogram, terms, search.gap)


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

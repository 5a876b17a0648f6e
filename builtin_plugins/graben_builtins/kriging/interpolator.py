"""The interpolator "kriging"."""

from __future__ import annotations

import numpy as np

from graben_builtins.kriging.fitting import draw_trials, fit_variogram, stated_variogram
from graben_builtins.kriging.neighbourhood import Neighbourhood
from graben_builtins.kriging.options import KrigingOptions
from graben_builtins.kriging.surface import MovingKriging
from graben_interfaces import FitContext, Interpolator, Samples, Sites, Surface


class Kriging(Interpolator):
    """Kriging in a moving neighbourhood that a seed filter keeps from reaching across faults."""

    Options = KrigingOptions
    default_drift = "none"
    default_seed_filter = "fault-polygon"

    def fit(self, samples: Samples, context: FitContext) -> Surface:
        variogram = stated_variogram(self.options)
        neighbourhood = Neighbourhood(samples, context.seed_rules, self.options, np.eye(2))
        if variogram is None:
            variogram = fit_variogram(draw_trials(samples, neighbourhood, self.options), self.options)
        if variogram.anisotropy != 1:
            neighbourhood = Neighbourhood(samples, context.seed_rules, self.options, variogram.stretch)
        return MovingKriging(samples, neighbourhood, variogram, self.options, context.monitor)

"""From picks and a fault network to a fitted, meshed horizon."""

from graben.modelling.horizons.fitting import FittedHorizon, fit_horizon
from graben.modelling.horizons.horizon import Horizon, mesh_horizon
from graben.modelling.horizons.method import Method, resolve_method

__all__ = ["FittedHorizon", "Horizon", "Method", "fit_horizon", "mesh_horizon", "resolve_method"]

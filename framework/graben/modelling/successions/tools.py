"""The plugins and settings that every step of modelling a stack uses."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from graben.core.area import Area
from graben.core.observations import Picks
from graben.io.project.schema import Project
from graben.modelling.horizons import FittedHorizon, Method, fit_horizon
from graben.modelling.horizons.fitting import checked_values
from graben.modelling.successions.carrying import Anchor
from graben.modelling.successions.levels import Level
from graben.modelling.successions.thickness import Thickness, ThicknessSamples, fit_thickness
from graben_interfaces import FaultNetwork, FitError, Floats, Monitor, Samples, Sites, Surface


@dataclass(frozen=True)
class Tools:
    project: Project
    area: Area
    method: Method
    thickness_method: Method
    monitor: Monitor

    def fit_level(self, name: str, picks: Picks, network: FaultNetwork, quiet: bool = False) -> Level:
        monitor = Monitor() if quiet else self.monitor.about(name)
        try:
            return self.level_of(name, fit_horizon(picks, network, self.method, monitor, screen=False))
        except FitError as error:
            raise FitError(f"{name}: {error}") from error

    def level_of(self, name: str, fitted: FittedHorizon) -> Level:
        return Level.fitted(name, Anchor(fitted, upright=self.project.stack.carry == "vertical"))

    def fit_thickness(self, name: str, samples: ThicknessSamples) -> Thickness:
        fitter = ThicknessFitter(self.thickness_method, self.monitor.about(f"{name}, thickness"))
        return fit_thickness(samples, fitter, self.project.stack.pinch_out)


@dataclass(frozen=True)
class ThicknessFitter:
    """A method as `fit_thickness` calls it. Holes too few for the method, or all in a row, give their mean."""

    method: Method
    monitor: Monitor

    def __call__(self, samples: Samples) -> Surface:
        try:
            return _Checked(self.method.fit(samples, FaultNetwork(), self.monitor))
        except FitError as error:
            self.monitor.warn(f"the mean is used between the holes. {error}")
            return _Constant(float(samples.values.mean()))


@dataclass(frozen=True)
class _Checked(Surface):
    surface: Surface

    def predict(self, sites: Sites) -> Floats:
        return checked_values(self.surface.predict(sites), sites, self.surface)

    def variance(self, sites: Sites) -> Floats | None:
        return self.surface.variance(sites)

    def holdout_errors(self, groups: list[Any]) -> list[Floats] | None:
        return self.surface.holdout_errors(groups)

    def describe(self) -> Mapping[str, Any]:
        return self.surface.describe()


@dataclass(frozen=True)
class _Constant(Surface):
    value: float

    def predict(self, sites: Sites) -> Floats:
        return np.full(len(sites), self.value)

"""Fitting a surface that follows dip readings, with any interpolator."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.core.orientations import Orientations
from graben.modelling.horizons.dip_trend import DipTrend, shifted
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.readings import PlacedReadings, place_readings
from graben.modelling.horizons.wrapping import CheckedSurface, WrappedSurface
from graben_interfaces import FaultNetwork, Floats, Monitor, Samples, Sites, Surface

_MOST_HELD_SAMPLES = 1000
_SLOPE_STEP = 0.05  # of the folding's length; long enough to pass over the small steps of a moving neighbourhood


def fit_with_dips(
    method: Method, samples: Samples, network: FaultNetwork, monitor: Monitor, orientations: Orientations
) -> Surface:
    """The interpolator's own fit if it takes gradients, and else a trend plus its fit of what the trend leaves."""
    readings = place_readings(orientations, samples, network, monitor)
    if readings is None:
        return CheckedSurface(method.fit(samples, network, monitor))
    found: dict[str, Any] = {"readings": readings.count}
    if np.isnan(orientations.error).any():
        found["estimated_error_deg"] = round(float(readings.folding.error), 2)

    if method.interpolator.takes_gradients(len(samples), len(readings.gradients)):
        surface = CheckedSurface(method.fit(samples, network, monitor, readings.gradients))
        return _WithDips(surface, {**found, "met_by": "interpolator"})
    trend, rest = _trend_and_rest(method, samples, network, monitor, readings)
    return _OnTrend(rest, {**found, "met_by": "trend"}, trend)


def _trend_and_rest(
    method: Method, samples: Samples, network: FaultNetwork, monitor: Monitor, readings: PlacedReadings
) -> tuple[DipTrend, Surface]:
    gradients, folding, terms = readings.gradients, readings.folding, readings.terms

    def fit_rest(trend_heights: Floats) -> Surface:
        return CheckedSurface(method.fit(replace(samples, values=samples.values - trend_heights), network, monitor))

    first_heights = DipTrend.through(folding, terms, gradients, samples.sites[:0], np.zeros(0))(samples.sites)
    rest = fit_rest(first_heights)

    # The rest has slopes of its own. The trend takes them back, and keeps its heights at the samples.
    steps = np.minimum(_SLOPE_STEP * folding.length, readings.clearance / 2)
    wanted = replace(gradients, slopes=gradients.slopes - _slopes(rest, gradients.sites, steps))
    held = np.argsort(KDTree(gradients.sites.xy).query(samples.sites.xy)[0], kind="stable")[:_MOST_HELD_SAMPLES]
    trend = DipTrend.through(folding, terms, wanted, samples.sites[held], first_heights[held])

    heights = trend(samples.sites)
    if np.abs(heights - first_heights).max() > TOLERANCE / 10:
        rest = fit_rest(heights)
    return trend, rest


def _slopes(surface: Surface, sites: Sites, steps: Floats) -> Floats:
    """Central differences towards the east and the north, (n, 2)."""
    around = [shifted(sites, np.outer(steps, way)) for way in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    ahead, behind = surface.predict(Sites.join(around)).reshape(2, 2, len(sites))
    return ((ahead - behind) / (2 * steps)).T


@dataclass(frozen=True, eq=False)
class _WithDips(WrappedSurface):
    found: Mapping[str, Any]

    def describe(self) -> Mapping[str, Any]:
        return {**self.inner.describe(), "orientations": dict(self.found)}


@dataclass(frozen=True, eq=False)
class _OnTrend(_WithDips):
    trend: DipTrend

    def predict(self, sites: Sites) -> Floats:
        return self.inner.predict(sites) + self.trend(sites)

    def holdout_errors(self, groups: list[Any]) -> None:
        """There is no short cut, since the trend depends on the samples too."""

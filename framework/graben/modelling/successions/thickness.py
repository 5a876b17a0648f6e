"""Vertical thickness as a field over the plan, which goes negative where a layer pinches out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TypeAlias

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry.runs import components
from graben.modelling.successions.corrections import Corrections, spacing
from graben.structure.fault_surfaces.sides import distinct
from graben_interfaces import Bools, Floats, Samples, Sites, Surface

Fit: TypeAlias = Callable[[Samples], Surface]
"""Fits samples without faults."""

THIN = 0.004
"""A layer no thicker than this, in metres, is absent."""

_TWIN_SHARE = 0.03  # of the holes' usual spacing, within which two are fitted as one
_LEAST_TWIN_REACH = 0.01  # metres
_EVEN = 1e-6  # metres; thicknesses that differ by less need no fit


@dataclass(frozen=True, eq=False)
class ThicknessSamples:
    """What holes and picks say about one layer.

    Attributes
    ----------
    least, most
        The thickness at each site, 0 for a barren hole. They differ only in models that an earlier release saved.
    room
        How far a correction at each site may spread, in metres.
    local
        True where a fault may have changed the value, so that it says nothing of the layer further away.
    """

    sites: Sites
    least: Floats
    most: Floats
    holes: tuple[str, ...]
    room: Floats
    local: Bools

    @classmethod
    def away_from_faults(cls, sites: Sites, values: Floats, holes: Sequence[str]) -> ThicknessSamples:
        return cls(sites, values, values, tuple(holes), np.full(len(sites), np.inf), np.zeros(len(sites), bool))

    def __len__(self) -> int:
        return len(self.least)

    def __getitem__(self, rows: Bools) -> ThicknessSamples:
        holes = tuple(compress(self.holes, rows))
        return ThicknessSamples(
            self.sites[rows], self.least[rows], self.most[rows], holes, self.room[rows], self.local[rows]
        )

    @property
    def barren(self) -> Bools:
        return self.most <= THIN

    @property
    def measured(self) -> Bools:
        return (self.least == self.most) & ~self.barren


@dataclass(frozen=True, eq=False)
class Thickness:
    """A smooth field between `limits`, plus a local correction at each hole that it misses.

    Attributes
    ----------
    smooth
        The interpolator's surface; None if there is only one value.
    fitted
        The samples that it was given, with the negative values that stand for barren holes.
    """

    samples: ThicknessSamples
    smooth: Surface | None
    fitted: Samples
    limits: tuple[float, float]
    corrections: Corrections

    def at(self, sites: Sites) -> Floats:
        """Negative where the layer is absent."""
        return _bounded(self.smooth, self.fitted, self.limits, sites.xy) + self.corrections.at(sites)


def fit_thickness(samples: ThicknessSamples, fit: Fit, pinch_out: float = 0.5) -> Thickness:
    """A field that is exact at measurements and negative at barren holes. There is at least one sample.

    A barren hole gets the mirror image of the thickness that the measurements alone predict there. So the layer
    ends about `pinch_out` of the way to a hole that is a surprise, and follows its own trend to one that is not.
    """
    regional = samples[~samples.local | samples.local.all()]
    xy, barren, values = regional.sites.xy, regional.barren, regional.least.copy()
    if barren.any():
        expected = np.zeros(barren.sum())
        if not barren.all():
            measured = regional[~barren]
            smooth, fitted, limits = _smooth(measured, values[~barren], fit, pinches=True)
            expected = _bounded(smooth, fitted, limits, xy[barren])
        mirrored = -expected * (1 - pinch_out) / pinch_out
        values[barren] = np.minimum(np.minimum(expected, mirrored), -2 * THIN)
    smooth, fitted, limits = _smooth(regional, values, fit, pinches=bool(barren.any()))
    predicted = _bounded(smooth, fitted, limits, samples.sites.xy)
    misses = np.where(samples.barren, np.minimum(predicted, -THIN), samples.least) - predicted
    reach = np.minimum(spacing(samples.sites.xy), samples.room)
    return Thickness(samples, smooth, fitted, limits, Corrections.of(samples.sites, misses, reach))


def _smooth(
    samples: ThicknessSamples, values: Floats, fit: Fit, pinches: bool
) -> tuple[Surface | None, Samples, tuple[float, float]]:
    """The fit, its samples, and the limits that keep it from running wild far from them."""
    fitted = _merge_twins(samples.sites.xy, values)
    thinnest, thickest = values[~samples.barren].min(initial=np.inf), values.max()
    lowest = min(-thickest, -2 * THIN) if pinches else thinnest / 2
    highest = thickest + max(thickest - thinnest, 0) / 2
    smooth = fit(fitted) if np.ptp(fitted.values) > _EVEN else None
    return smooth, fitted, (float(lowest), float(highest))


def _bounded(smooth: Surface | None, fitted: Samples, limits: tuple[float, float], xy: Floats) -> Floats:
    """The smooth field within its limits, or the one value if there is no field."""
    if smooth is None or not len(xy):
        return np.full(len(xy), fitted.values[0])
    places, place = distinct(Sites.plain(xy))
    return np.clip(smooth.predict(places), *limits)[place]


def _merge_twins(xy: Floats, values: Floats) -> Samples:
    """One sample per hole or cluster of holes, which also joins the sheets of a thrust."""
    pairs = KDTree(xy).query_pairs(max(_TWIN_SHARE * np.median(spacing(xy)), _LEAST_TWIN_REACH), output_type="ndarray")
    cluster = components(len(xy), *pairs.T)
    east, north, means = (np.bincount(cluster, column) / np.bincount(cluster) for column in (*xy.T, values))
    return Samples(Sites.plain(np.c_[east, north]), means)

"""Vertical thickness as a field over the plan, which goes negative where a layer pinches out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import TypeAlias

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry.runs import components
from graben_interfaces import Bools, Floats, Samples, Sites, Surface

Fitter: TypeAlias = Callable[[Samples], Surface]
"""Fits samples without faults."""

THIN = 0.004
"""A layer no thicker than this, in metres, is absent."""

_Smooth: TypeAlias = tuple[Surface | None, Samples, tuple[float, float]]
_TWIN_SHARE = 0.03
_BOUND_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class ThicknessSamples:
    """What holes say about one layer: at each site it is from `least` to `most` thick.

    The two are equal for a measurement. `most` is 0 for a barren hole, and infinite for a hole that ends in the layer.
    room: how far a correction at each site may spread without reaching a cut-off line.
    local: True where a fault may have changed the value, so that it says nothing of the layer further away.
    """

    sites: Sites
    least: Floats
    most: Floats
    holes: tuple[str, ...]
    room: Floats
    local: Bools

    @classmethod
    def away_from_faults(cls, sites: Sites, least: Floats, most: Floats, holes: Sequence[str]) -> ThicknessSamples:
        return cls(sites, least, most, tuple(holes), np.full(len(sites), np.inf), np.zeros(len(sites), bool))

    @classmethod
    def join(cls, parts: Sequence[ThicknessSamples]) -> ThicknessSamples:
        least, most, room, local = map(
            np.concatenate, zip(*((p.least, p.most, p.room, p.local) for p in parts), strict=True)
        )
        holes = tuple(hole for part in parts for hole in part.holes)
        return cls(Sites.join([part.sites for part in parts]), least, most, holes, room, local)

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
    """A smooth field between `limits`, plus a local correction wherever it misses a hole.

    smooth: the interpolator's surface; None if there is only one value. fitted: the samples that it was given,
        with the negative values that stand for barren holes.
    """

    samples: ThicknessSamples
    smooth: Surface | None
    fitted: Samples
    limits: tuple[float, float]
    misses: Samples
    reach: Floats

    @property
    def typical(self) -> float:
        """A thickness that nine holes in ten stay under."""
        return float(np.quantile(np.maximum(self.fitted.values, 0), 0.9))

    def at(self, sites: Sites) -> Floats:
        """Negative where the layer is absent. The walls of the sites matter only at holes through a thrust."""
        values = _bounded(self.smooth, self.fitted, self.limits, sites.xy)
        if len(self.misses) and len(sites):
            near = KDTree(sites.xy, balanced_tree=False).query_ball_point(self.misses.sites.xy, self.reach)
            miss, site = np.repeat(np.arange(len(near)), list(map(len, near))), np.concatenate(near).astype(np.int64)
            distance = np.hypot(*(sites.xy[site] - self.misses.sites.xy[miss]).T) / self.reach[miss]
            weight = (1 - distance**2) ** 2 * ~opposed(sites[site], self.misses.sites[miss])
            values += np.bincount(site, weight * self.misses.values[miss], len(values))
        return values


def fit_thickness(samples: ThicknessSamples, fit: Fitter, pinch_out: float = 0.5) -> Thickness:
    """Exact at measurements, negative at barren holes, and within the bounds of the other holes.

    A barren hole gets the mirror image of the thickness that the measurements alone predict there. So the layer
    ends about `pinch_out` of the way to a hole that is a surprise, and follows its own trend to one that is not.
    There is at least one sample.
    """
    regional = ~samples.local | samples.local.all()
    smooth, fitted, limits = _fit_smooth(samples[regional], fit, pinch_out)
    predicted = _bounded(smooth, fitted, limits, samples.sites.xy)
    wanted = np.where(samples.barren, np.minimum(predicted, -THIN), _within_bounds(predicted, samples))
    missed = np.abs(wanted - predicted) > 1e-4
    reach = np.minimum(_spacing(samples.sites.xy), samples.room)
    return Thickness(samples, smooth, fitted, limits, Samples(samples.sites, wanted - predicted)[missed], reach[missed])


def _fit_smooth(samples: ThicknessSamples, fit: Fitter, pinch_out: float) -> _Smooth:
    xy, barren = samples.sites.xy, samples.barren
    used, values = samples.measured, samples.least.copy()
    if not used.any():
        used = (samples.least > THIN) if (samples.least > THIN).any() else ~barren
        values = np.where(np.isfinite(samples.most), (samples.least + samples.most) / 2, samples.least)

    def refit() -> _Smooth:
        fitted = _merge_twins(xy[used], values[used], np.array(samples.holes)[used])
        thinnest, thickest = values[used & ~barren].min(initial=np.inf), values[used].max()
        lowest = min(-thickest, -2 * THIN) if barren.any() else thinnest / 2
        highest = thickest + max(thickest - thinnest, 0) / 2
        return fit(fitted) if np.ptp(fitted.values) > 1e-9 else None, fitted, (float(lowest), float(highest))

    if barren.any():
        expected = _bounded(*refit(), xy[barren]) if used.any() else np.zeros(barren.sum())
        values[barren] = np.minimum(np.minimum(expected, -expected * (1 - pinch_out) / pinch_out), -2 * THIN)
        used = used | barren
    # A bound becomes a sample only if the fit breaks it.
    for _ in range(_BOUND_ROUNDS):
        smooth = refit()
        predicted = _bounded(*smooth, xy)
        values = np.where(used, values, _within_bounds(predicted, samples))
        broken = ~used & (values != predicted)
        if not broken.any():
            break
        used = used | broken
    return smooth


def _within_bounds(values: Floats, samples: ThicknessSamples) -> Floats:
    return np.clip(values, np.where(samples.least > 0, samples.least, -np.inf), samples.most)


def opposed(one: Sites, other: Sites) -> Bools:
    """Row by row, whether two sites lie on different walls of some fault."""
    same_fault = one.faults[:, :, None] == other.faults[:, None, :]
    return (same_fault & (one.walls[:, :, None] * other.walls[:, None, :] < 0)).any(axis=(1, 2))


def _bounded(smooth: Surface | None, fitted: Samples, limits: tuple[float, float], xy: Floats) -> Floats:
    if smooth is None or not len(xy):
        return np.full(len(xy), fitted.values[0])
    return np.clip(smooth.predict(Sites.plain(xy)), *limits)


def _spacing(xy: Floats) -> Floats:
    """The distance from each position to the nearest other one."""
    distances = KDTree(xy).query(xy, k=8)[0]
    nearest = np.where(distances > 1e-3, distances, np.inf).min(1)
    return np.where(np.isfinite(nearest), nearest, 1.0)


def _merge_twins(xy: Floats, values: Floats, holes: np.ndarray) -> Samples:
    """One sample per hole or cluster of holes, since an exact fit through close, unequal values would ring."""
    spacing = np.median(_spacing(xy[np.unique(holes, return_index=True)[1]]))
    pairs = KDTree(xy).query_pairs(max(_TWIN_SHARE * spacing, 0.01), output_type="ndarray")
    cluster = components(len(xy), *pairs.T)
    east, north, means = (np.bincount(cluster, column) / np.bincount(cluster) for column in (*xy.T, values))
    return Samples(Sites.plain(np.c_[east, north]), means)

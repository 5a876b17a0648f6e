"""Density and qualities as fields over a ply, each kept within its range and cross-validated."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.spatial import KDTree

from graben.analysis.resources.composites import Composite
from graben.analysis.resources.lattice import Lattice
from graben.analysis.resources.properties import Property
from graben.analysis.resources.sheets import unstacked
from graben.analysis.validation import folds
from graben.core.geometry.runs import components
from graben_interfaces import Fault, FitError, Floats, Samples, Sites, Surface

Fitter: TypeAlias = Callable[[Samples], Surface]

_NODES = (10_000, 250_000)  # the fewest and the most that hold a field
_STEPS_BETWEEN_HOLES = 3
_TWIN_SHARE = 0.03  # of the usual distance between holes
_FEWEST_TO_VALIDATE = 5
_FOLDS = 30  # of scattered composites, for an interpolator that has a short cut
_FOLDS_TO_REFIT = 5


@dataclass(frozen=True)
class CrossValidation:
    """How well each composite is predicted from the others, in the property's unit.

    Attributes
    ----------
    bias
        The mean of measured minus predicted.
    rmse_of_mean
        The error of using the mean of the other composites everywhere. Interpolating pays if `rmse` is lower.
    """

    composites: int
    rmse: float
    bias: float
    rmse_of_mean: float


@dataclass(frozen=True, eq=False)
class QualityField:
    """One property over the plan: its values at the nodes of a lattice, or one value for everywhere."""

    values: Floats | float
    lattice: Lattice | None = None
    validation: CrossValidation | None = None

    def at(self, xy: Floats) -> Floats:
        if self.lattice is None:
            return np.full(len(xy), self.values)
        return self.lattice.interpolate(np.asarray(self.values), xy)


@dataclass(frozen=True, eq=False)
class Ply:
    """A seam that does not split, or one of the finest splits of a seam, with its properties.

    Attributes
    ----------
    faults
        Those on its floor, with elevations.
    fields
        By property, over the plan in which thrusts are pulled apart. They include the density and the
        shares of coal and thin partings.
    """

    name: str
    faults: tuple[Fault, ...]
    composites: tuple[Composite, ...]
    fields: Mapping[str, QualityField]

    def at(self, xyz: Floats) -> dict[str, Floats]:
        """Return each property at points in the ply. The elevation tells the sheets of a thrust apart."""
        xy = unstacked(self.faults, xyz)
        return {name: field.at(xy) for name, field in self.fields.items()}


def fit_field(measure: Property, xy: Floats, values: Floats, fit: Fitter, bounds: Sequence[float]) -> QualityField:
    """Return the field through one or more composites, over west, south, east, north."""
    samples = _without_twins(xy, values)
    if np.ptp(samples.values) <= 1e-9 * np.abs(samples.values).max():
        return QualityField(float(samples.values.mean()))
    surface = fit(samples)
    lattice = Lattice.over(bounds, _usual_spacing(samples.sites.xy) / _STEPS_BETWEEN_HOLES, _NODES)
    limits = _limits(measure, samples.values)
    at_nodes = surface.predict(Sites.plain(lattice.nodes)).clip(*limits).reshape(lattice.shape)
    return QualityField(at_nodes, lattice, _cross_validate(samples, surface, fit, limits))


def _limits(measure: Property, values: Floats) -> tuple[float, float]:
    """Return the physical range, narrowed so that a trend does not run far beyond what was measured."""
    least, most = float(values.min()), float(values.max())
    margin = (most - least) / 2
    lowest = max(least - margin, least / 2) if least >= 0 else least - margin
    return max(lowest, measure.lowest), min(most + margin, measure.highest)


def _usual_spacing(xy: Floats) -> float:
    distinct = np.unique(xy, axis=0)
    return float(np.median(KDTree(distinct).query(distinct, k=2)[0][:, 1])) if len(distinct) > 1 else 0.0


def _without_twins(xy: Floats, values: Floats) -> Samples:
    """Return one sample for composites that almost coincide, since an exact fit through both would ring."""
    pairs = KDTree(xy).query_pairs(max(_TWIN_SHARE * _usual_spacing(xy), 0.01), output_type="ndarray")
    cluster = components(len(xy), *pairs.T)
    east, north, means = (np.bincount(cluster, column) / np.bincount(cluster) for column in (*xy.T, values))
    return Samples(Sites.plain(np.c_[east, north]), means)


def _cross_validate(
    samples: Samples, surface: Surface, fit: Fitter, limits: tuple[float, float]
) -> CrossValidation | None:
    count, values = len(samples), samples.values
    if count < _FEWEST_TO_VALIDATE:
        return None
    predicted = np.full(count, np.nan)
    groups = folds.scattered(samples.sites.xy, np.arange(count), _FOLDS)
    if (short_cut := surface.holdout_errors(groups)) is not None:
        rows = np.concatenate(groups)
        predicted[rows] = values[rows] - np.concatenate(short_cut)
    else:
        for fold in folds.scattered(samples.sites.xy, np.arange(count), _FOLDS_TO_REFIT):
            try:
                predicted[fold] = fit(samples[np.setdiff1d(np.arange(count), fold)]).predict(samples.sites[fold])
            except FitError:
                continue
    scored = np.isfinite(predicted)
    if not scored.any():
        return None
    errors = (values - predicted.clip(*limits))[scored]
    errors_of_mean = (values - (values.sum() - values) / (count - 1))[scored]
    return CrossValidation(
        composites=len(errors),
        rmse=float(np.sqrt(np.mean(errors**2))),
        bias=float(errors.mean()),
        rmse_of_mean=float(np.sqrt(np.mean(errors_of_mean**2))),
    )

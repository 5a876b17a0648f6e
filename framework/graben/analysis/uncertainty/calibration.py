"""Standard deviations that hold: the method's own, scaled until its errors at left-out holes agree with them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from graben.analysis.uncertainty.context import AssessmentContext
from graben.analysis.uncertainty.folds import representative_folds
from graben.analysis.uncertainty.local_scale import LocalScale
from graben.analysis.validation import folds
from graben.analysis.validation.holdout import followed
from graben.analysis.validation.spacing import remoteness, spread
from graben.analysis.validation.subjects import Subject, ThicknessSubject
from graben.modelling.horizons.fitting import checked_values
from graben.modelling.horizons.tiles import variance_in_tiles
from graben_interfaces import (
    Bools,
    ErrorModel,
    FitError,
    Floats,
    Ints,
    PluginError,
    Sites,
    Surface,
    format_number,
)

FEWEST_HOLES = 5

_FEWEST_FOR_OWN = 12  # from fewer holes, a method's own scale swings from fold to fold
_NINETY = 1.6449
_EXACT = 1e-3  # metres


@dataclass(frozen=True)
class Calibration:
    """factor: on the method's standard deviation or, if `own_variance` is False, on the distance from the samples.

    picks: how many were left out. held_before, held: the share of them in the 90% interval without and with the factor.
    local: whether the factor also varies from place to place.
    """

    factor: float
    own_variance: bool
    picks: int
    held_before: float | None
    held: float
    local: bool = False

    @property
    def origin(self) -> str:
        origin = "from the spacing of the samples"
        if self.own_variance:
            origin = "the interpolator's own" + (f" times {format_number(self.factor)}" if self.factor != 1 else "")
        return origin + (", raised where errors are large" if self.local else "")

    @property
    def note(self) -> str:
        before = f", and held {self.held_before:.0%} before" if self.held_before not in (None, self.held) else ""
        return (
            f"{self.origin.capitalize()}. In cross-validation the 90% interval holds {self.held:.0%} of "
            f"{self.picks:,} picks{before}."
        )


@dataclass(frozen=True, eq=False)
class Calibrated:
    """folds: the picks that were left out together. predicted: per pick, without its fold; NaN if it is not scored."""

    subject: Subject
    surface: Surface
    calibration: Calibration
    folds: list[Ints]
    predicted: Floats
    local: LocalScale | None = None

    def deviation(self, sites: Sites, context: AssessmentContext) -> Floats:
        """In metres."""
        subject, calibration = self.subject, self.calibration
        variance = None
        if calibration.own_variance:
            variance = variance_in_tiles(self.surface, sites, context.executor, context.monitor)
        everything = np.ones(len(subject.picks), bool)
        deviation = calibration.factor * _unscaled(subject, everything, sites, variance, context.error_model)
        deviation *= self.local.at(sites.xy) if self.local else 1
        # However far from the holes, a layer is of the order of its known thickness.
        return np.minimum(deviation, subject.picks.values.max()) if isinstance(subject, ThicknessSubject) else deviation


def calibrate(subject: Subject, context: AssessmentContext) -> Calibrated | None:
    """None if too few holes can be left out.

    Every fold is fitted anew, since a short cut gives errors but not the variances that go with them.
    """
    xy, holes, informative = (
        subject.picks.sites.xy,
        folds.number_holes([subject.named_positions])[0],
        subject.informative(),
    )
    count = len(np.unique(holes[informative]))
    if count < FEWEST_HOLES:
        return None
    groups, representative = representative_folds(xy, holes, FEWEST_HOLES)
    surface = subject.fit(np.ones(len(xy), bool))
    beside = surface.variance(Sites.plain(xy[:FEWEST_HOLES] + np.ptp(xy, axis=0) / 37))
    own = beside is not None and bool(np.any(beside)) and count >= _FEWEST_FOR_OWN
    predicted, deviations = np.full((2, len(xy)), np.nan)
    results = context.executor.map(partial(_left_out, subject, own, context.error_model), groups)
    for rows, found in zip(groups, followed(results, len(groups), context.monitor, "calibration"), strict=True):
        predicted[rows], deviations[rows] = found
    predicted[~representative] = np.nan
    errors = subject.errors(np.arange(len(xy)), predicted)
    tried = informative & np.isfinite(errors)
    if tried.sum() < FEWEST_HOLES - 1:
        return None
    if np.abs(errors[tried]).max() < _EXACT:
        return Calibrated(subject, surface, Calibration(0.0, False, int(tried.sum()), None, 1.0), groups, predicted)
    # A barren hole counts where the layer was predicted.
    if not (scored := (tried | (np.abs(errors) > 0)) & (deviations > 0)).any():
        return None
    ratios = np.abs(errors[scored]) / deviations[scored]
    local = LocalScale.fitted(xy[scored], ratios)
    return Calibrated(subject, surface, _scaled(ratios, local, own), groups, predicted, local)


def _scaled(ratios: Floats, local: LocalScale, own: bool) -> Calibration:
    before, ratios = float(np.mean(ratios <= _NINETY)), ratios / local.at_picks()
    factor = spread(ratios, 0.84, 0.96)
    if own and factor > 0 and not local.share:
        # The method's own stands if the factor is too near 1 to tell apart, or would move the coverage off 90%.
        needless = abs(np.log(factor)) < 0.5 / len(ratios) ** 0.5 or (factor > 1) == (before >= 0.9)
        factor = 1.0 if needless else factor
    held = float(np.mean(ratios <= _NINETY * factor))
    return Calibration(factor, own, len(ratios), before if own else None, held, local.share > 0)


def _left_out(subject: Subject, own: bool, model: ErrorModel, rows: Ints) -> Floats:
    """(2, rows): predictions and unscaled standard deviations."""
    kept, sites = np.ones(len(subject.picks), bool), subject.picks.sites[rows]
    kept[rows] = False
    try:
        surface = subject.fit(kept)
    except FitError:
        return np.full((2, len(rows)), np.nan)
    predicted = checked_values(surface.predict(sites), sites, surface)
    variance = surface.variance(sites) if own else None
    if own and variance is None:
        return np.array([predicted, np.full(len(rows), np.nan)])
    return np.array([predicted, _unscaled(subject, kept, sites, variance, model)])


def _unscaled(subject: Subject, kept: Bools, sites: Sites, variance: Floats | None, model: ErrorModel) -> Floats:
    if variance is None:
        return remoteness(model, sites.xy, np.vstack([subject.picks.sites.xy[kept], subject.constraints()]))
    if np.shape(variance) != (len(sites),) or not np.isfinite(variance).all():
        raise PluginError(
            f'The interpolator "{subject.method_name}" did not give one finite variance per site. '
            "Choose another interpolator, or tell its authors."
        )
    return np.sqrt(np.maximum(variance, 0))

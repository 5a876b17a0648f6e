"""Errors at picks that are left out: from the method's short cut if it has one, else from a fit per fold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import ClassVar

import numpy as np

from graben.analysis.validation import folds
from graben.analysis.validation.subjects import Subject
from graben.core.execution import Executor
from graben.modelling.horizons.fitting import checked_values
from graben_interfaces import Bools, FitError, Floats, Ints, Monitor, PluginError, Surface


@dataclass(frozen=True, eq=False)
class Holdout:
    """errors: per pick, observed minus predicted; NaN where the other samples determine no surface."""

    errors: Floats
    folds: int
    closed_form: bool


@dataclass(frozen=True, eq=False)
class Trial:
    """Cross-validation among the `kept` picks of a subject. holes: the hole of each pick."""

    fits_are_costly: ClassVar[bool] = False

    subject: Subject
    holes: Ints
    kept: Bools
    executor: Executor
    monitor: Monitor

    @classmethod
    def of_all(cls, subject: Subject, holes: Ints, executor: Executor, monitor: Monitor) -> Trial:
        return cls(subject, holes, np.ones(len(holes), bool), executor, monitor)

    @cached_property
    def surface(self) -> Surface:
        return self.subject.fit(self.kept)

    def hole_by_hole(self, most_fits: int | None = None) -> Holdout:
        """Each hole alone. Where that would take more than `most_fits` fits, holes far apart share one."""
        holes = self.holes[self.kept]
        if found := self._short_cut(folds.by_hole(holes)):
            return found
        xy = self.subject.picks.sites.xy[self.kept]
        return self._refitted(folds.scattered(xy, holes, most_fits or folds.usual_folds(len(self.holes))))

    def block_by_block(self, count: int | None = None) -> Holdout:
        """Each of `count` compact blocks of holes; by default the root of their number, up to ten."""
        return self.fold_by_fold(folds.blocks(self.subject.picks.sites.xy[self.kept], self.holes[self.kept], count))

    def fold_by_fold(self, groups: Sequence[Ints]) -> Holdout:
        """The groups index the kept picks, and hold each once."""
        return self._short_cut(groups) or self._refitted(groups)

    def errors_at(self, rows: Ints) -> Floats:
        """Of the fit to all kept picks."""
        sites = self.subject.picks.sites[rows]
        return self.subject.errors(rows, checked_values(self.surface.predict(sites), sites, self.surface))

    def _short_cut(self, groups: Sequence[Ints]) -> Holdout | None:
        found = self.surface.holdout_errors(list(groups))
        if found is None:
            return None
        if [np.shape(errors) for errors in found] != [group.shape for group in groups]:
            raise PluginError(
                f"The interpolator's {type(self.surface).__name__}.holdout_errors did not give one error per sample "
                "of each group. Choose another interpolator, or tell its authors."
            )
        rows, signed = np.flatnonzero(self.kept)[np.concatenate(groups)], np.concatenate(found)
        errors = np.full(len(self.kept), np.nan)
        errors[rows] = self.subject.errors(rows, self.subject.picks.values[rows] - signed)
        return Holdout(np.where(np.isfinite(errors), errors, np.nan), len(groups), True)

    def _refitted(self, groups: Sequence[Ints]) -> Holdout:
        rows, errors = np.flatnonzero(self.kept), np.full(len(self.kept), np.nan)
        left_out = [rows[group] for group in groups]
        results = self.executor.map(partial(_errors_without, self.subject, self.kept), left_out)
        for fold, found in zip(left_out, followed(results, len(groups), self.monitor), strict=True):
            errors[fold] = found
        return Holdout(errors, len(groups), False)


def followed(results: Iterator[Floats], count: int, monitor: Monitor, task: str = "folds") -> Iterator[Floats]:
    """The results, with progress reported as they arrive."""
    monitor.progress(task, 0, count)
    for done, result in enumerate(results, 1):
        monitor.progress(task, done, count)
        yield result


def _errors_without(subject: Subject, kept: Bools, rows: Ints) -> Floats:
    kept = kept.copy()
    kept[rows] = False
    try:
        surface = subject.fit(kept)
    except FitError:
        return np.full(len(rows), np.nan)
    sites = subject.picks.sites[rows]
    return subject.errors(rows, checked_values(surface.predict(sites), sites, surface))

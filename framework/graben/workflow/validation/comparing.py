"""The work of `graben compare`: every installed method on the same samples and the same folds."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from graben.analysis.validation import folds
from graben.analysis.validation.holdout import Trial
from graben.analysis.validation.results import Comparison, MethodErrors, measure
from graben.analysis.validation.subjects import Subject
from graben.core.settings import InterpolatorChoice
from graben.io.job import Job
from graben.modelling.horizons.method import Method, resolve_method
from graben.workflow.validation.gathering import gather_trials
from graben_interfaces import GrabenError, InputError, Ints, PluginError


def compare_job(
    job: Job, names: Sequence[str], most_fits: int | None, blocks: int | None, simulators: Sequence[str] = ()
) -> Comparison:
    """Try the interpolators `names` and the `simulators` beside the project's; if neither are given, all of both."""
    for name in simulators:
        job.registry.load("simulator", name)
    for name in names:
        job.registry.load("interpolator", name)
    trials, rows = gather_trials(job, jointly=False) if names or not simulators else [], list[MethodErrors]()
    with_voxels = bool(simulators or (job.project.voxels and not names))
    if not trials and not with_voxels:
        raise InputError("There is nothing to compare on. It takes a horizon or a unit with at least three holes.")
    for trial in trials:
        subject, xy = trial.subject, trial.subject.picks.sites.xy
        by_hole = folds.scattered(xy, trial.holes, most_fits or folds.usual_folds(len(xy)))
        by_block = folds.blocks(xy, trial.holes, blocks)
        found = [_scored(trial, subject.method, by_hole, by_block)]
        for label, choice in _choices(job, subject, names or job.registry.names("interpolator")):
            try:
                method = resolve_method(choice, subject.method.fault_settings, job.registry)
            except GrabenError as error:
                found.append(MethodErrors(subject.name, subject.quantity, label, False, problem=str(error)))
                continue
            if method.description != subject.method.description:
                found.append(_scored(trial, method, by_hole, by_block))
        rows += sorted(found, key=lambda row: row.holes.rmse_m if row.holes else np.inf)
    ranked = _simulators(job, simulators, most_fits, alone=not trials) if with_voxels else ()
    return Comparison(tuple(rows), tuple(job.monitor.warnings), ranked)


def _simulators(job: Job, names: Sequence[str], most_fits: int | None, alone: bool) -> tuple[dict[str, Any], ...]:
    from graben.workflow.voxels.validation import compare_simulators

    try:
        return tuple(compare_simulators(job, names, most_fits))
    except InputError as error:
        if alone:
            raise
        job.monitor.warn(f"The simulators are not compared. {error}")
        return ()


def _choices(job: Job, subject: Subject, names: Sequence[str]) -> Iterator[tuple[str, InterpolatorChoice]]:
    """Each interpolator with its defaults, with each drift field and with none where there are faults."""
    for name in dict.fromkeys(names):
        try:
            takes_drift = getattr(job.registry.load("interpolator", name), "default_drift", None) is not None
        except PluginError:
            takes_drift = False
        if not (takes_drift and subject.faulted):
            yield name, InterpolatorChoice(name=name)
            continue
        for drift in [*job.registry.names("drift"), "none"]:
            yield f"{name} + {drift}", InterpolatorChoice.model_validate({"name": name, "drift": drift})


def _scored(trial: Trial, method: Method, by_hole: Sequence[Ints], by_block: Sequence[Ints]) -> MethodErrors:
    subject = trial.subject
    label = subject.with_method(method).method_name
    row = MethodErrors(subject.name, subject.quantity, label, method is subject.method)
    trial = replace(trial, subject=subject.with_method(method), monitor=trial.monitor.about(label))
    try:
        seconds = _seconds_to_fit(trial)
        holdouts = trial.fold_by_fold(by_hole), trial.fold_by_fold(by_block)
    except GrabenError as error:
        return replace(row, problem=str(error))
    except Exception as error:  # one faulty plugin must not cost the others their rows
        return replace(row, problem=f"{type(error).__name__}: {error}")
    # Figures over fewer picks would flatter a method that fails on the hard folds.
    holes, blocks = (measure(one) if np.isfinite(one.errors).all() else None for one in holdouts)
    problem = None if holes and blocks else "Some folds leave too few samples for this method."
    return replace(row, holes=holes, blocks=blocks, seconds=seconds, problem=problem)


def _seconds_to_fit(trial: Trial) -> float:
    if len(trial.holes) <= folds.MANY_PICKS:
        trial.subject.fit(trial.kept)  # a first fit may load or compile kernels, which would swamp its time
    start = time.perf_counter()
    _ = trial.surface
    return time.perf_counter() - start

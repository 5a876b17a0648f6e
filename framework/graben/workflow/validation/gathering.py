"""A project's samples, ready to cross-validate. Nothing is meshed."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from graben.analysis.validation.folds import number_holes
from graben.analysis.validation.holdout import Trial
from graben.analysis.validation.subjects import ElevationSubject, Subject, ThicknessSubject
from graben.io.job import Job
from graben.io.project.uncertainty import UncertaintySettings
from graben.modelling.horizons import Horizon
from graben.modelling.horizons.fitting import HorizonData
from graben.modelling.horizons.recipe import prepare_horizon
from graben.modelling.successions.levels import Level
from graben.modelling.successions.thickness import Thickness
from graben.workflow.horizons import horizon_method, project_area, read_horizon
from graben.workflow.stack import FittedStack, fit_stack
from graben_interfaces import ErrorModel, Mesh

_FEWEST_HOLES = 3
_UNMESHED = Mesh(np.empty((0, 3)), np.empty((0, 3), np.int64))


def choose_error_model(job: Job) -> ErrorModel:
    """The project's error model. Validation needs one too, whether or not the project has `[uncertainty]`."""
    choice = (job.project.uncertainty or UncertaintySettings()).error_model
    return job.registry.create(ErrorModel, choice.name, choice.options)


def gather_trials(job: Job) -> list[Trial]:
    """One per elevation or thickness that has holes to spare."""
    horizons = _prepared_horizons(job)
    stack = fit_stack(job, horizons) if job.project.units else None
    subjects, trials = list(find_subjects(job, horizons, stack).values()), []
    for subject, holes in zip(subjects, number_holes(subjects) if subjects else (), strict=True):
        monitor = job.monitor.about(subject.title)
        if len(np.unique(holes)) >= _FEWEST_HOLES:
            trials.append(Trial.of_all(subject, holes, job.executor, monitor))
        else:
            monitor.warn(f"it is not cross-validated, which takes at least {_FEWEST_HOLES} holes.")
    return trials


def find_subjects(
    job: Job, horizons: Mapping[str, Horizon], stack: FittedStack | None
) -> dict[HorizonData | Thickness, Subject]:
    """Everything that an interpolator was fitted to, by the part of the model that it shapes."""
    found: dict[HorizonData | Thickness, Subject] = {}
    for settings in job.project.horizons:
        data = horizons[settings.name].data
        found[data] = ElevationSubject.of(settings.name, data, horizon_method(job, settings))
    if stack is None:
        return found
    levels = [*filter(None, [stack.ground]), *(level for unit in stack.units for level in (unit.roof, unit.floor))]
    for level in levels:
        if not level.layers and (data := level.anchor.fitted.data) not in found:
            found[data] = ElevationSubject.of(level.name, data, stack.tools.method)
    names = {level.layers[-1][1]: _layer_name(level, levels) for level in levels if level.layers}
    for layer, name in (names | {unit.thickness: unit.name for unit in stack.units if unit.thickness}).items():
        method, pinch_out = stack.tools.thickness_method, job.project.stack.pinch_out
        found[layer] = ThicknessSubject.of(name, layer.samples, method, pinch_out)
    return found


def _layer_name(level: Level, levels: list[Level]) -> str:
    """Such as "M2 floor to M3 roof"."""
    parents = (other for other in levels if other.anchor is level.anchor and other.layers == level.layers[:-1])
    return " to ".join([level.name, *(parent.name for parent in parents)][:2][:: level.layers[-1][0]])


def _prepared_horizons(job: Job) -> dict[str, Horizon]:
    entries = job.project.horizons
    if not entries:
        return {}
    methods = [horizon_method(job, settings) for settings in entries]
    observed = [read_horizon(job, settings) for settings in entries]
    area = project_area(job, [one.positions() for one in observed])
    horizons = {}
    for one, method in zip(observed, methods, strict=True):
        data = prepare_horizon(one, area, method, job.project.faults, job.monitor.about(f"horizon {one.name}"))
        horizons[one.name] = Horizon(one.name, _UNMESHED, _UNMESHED, data, method.description)
    return horizons

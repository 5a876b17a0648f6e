"""A project's samples, ready to cross-validate. Nothing is meshed."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from graben.analysis.validation.folds import number_holes
from graben.analysis.validation.holdout import Trial
from graben.analysis.validation.joint import JointFits, JointTrial, dependent_surfaces
from graben.analysis.validation.parts import parts_of
from graben.analysis.validation.subjects import ElevationSubject, Subject
from graben.io.job import Job
from graben.io.project.uncertainty import UncertaintySettings
from graben.modelling.horizons.recipe import prepare_horizon
from graben.modelling.successions.contacts import hole_names
from graben.modelling.successions.structural import StructuralModel
from graben.workflow.geology import Geology, read_geology
from graben.workflow.horizons import horizon_method, project_area
from graben.workflow.stack import fit_stack, joint_horizons
from graben_interfaces import ErrorModel, Ints

_FEWEST_HOLES = 3


def choose_error_model(job: Job) -> ErrorModel:
    """The project's error model. Validation needs one too, whether or not the project has `[uncertainty]`."""
    choice = (job.project.uncertainty or UncertaintySettings()).error_model
    return job.registry.create(ErrorModel, choice.name, choice.options)


def gather_trials(job: Job, *, jointly: bool) -> list[Trial]:
    """One trial per elevation or thickness that has holes to spare, the elevations first.

    With `jointly`, surfaces that depend on others are tried by fitting the whole model again. Without it, each
    structure and thickness is tried by itself.
    """
    if not job.project.horizons and not job.project.units:
        return []
    geology = read_geology(job)
    alone = _horizons_alone(job, geology)
    model = fit_stack(job, geology, alone={})
    parts = parts_of(model, alone) if model else {}
    dependent = dependent_surfaces(model, alone) if model and jointly else {}
    for levels in model.surfaces.levels.values() if model else ():
        for structure in filter(None, (levels[surface].structure for surface in dependent)):
            parts.pop(structure, None)  # the joint trial of its surface takes its place
    subjects = list(dict.fromkeys([*alone.values(), *parts.values()]))
    if model and dependent:
        trials = _with_joint_trials(job, model, subjects, dependent)
    else:
        numbers = number_holes([subject.named_positions for subject in subjects])
        trials = [_trial(job, subject, holes) for subject, holes in zip(subjects, numbers, strict=True)]
    for trial in (few := [trial for trial in trials if len(np.unique(trial.holes)) < _FEWEST_HOLES]):
        trial.monitor.warn(f"it is not cross-validated, which takes at least {_FEWEST_HOLES} holes.")
    return sorted((trial for trial in trials if trial not in few), key=lambda trial: trial.subject.quantity)


def _trial(job: Job, subject: Subject, holes: Ints) -> Trial:
    return Trial.of_all(subject, holes, job.executor, job.monitor.about(subject.title))


def _with_joint_trials(
    job: Job, model: StructuralModel, subjects: list[Subject], dependent: Mapping[int, Subject]
) -> list[Trial]:
    evidence = model.evidence
    rows = [
        (one.xyz[:, :2], hole_names(one, model.column, evidence.logs)) for one in (evidence.contacts, evidence.barren)
    ]
    of_contacts, of_barren, *numbers = number_holes([*rows, *(subject.named_positions for subject in subjects)])
    trials = [_trial(job, subject, holes) for subject, holes in zip(subjects, numbers, strict=True)]
    fits = JointFits.of(model, dependent, (of_contacts, of_barren), job.executor, job.monitor.about("the whole model"))
    for surface, subject in dependent.items():
        own = np.flatnonzero(evidence.contacts.surface[fits.scored] == surface)
        monitor = job.monitor.about(subject.title)
        trials.append(JointTrial(subject, fits.holes[own], np.ones(len(own), bool), job.executor, monitor, fits, own))
    return trials


def _horizons_alone(job: Job, geology: Geology) -> dict[str, Subject]:
    entries = [entry for entry in job.project.horizons if entry.name not in joint_horizons(job)]
    if not entries:
        return {}
    area = project_area(job, [one.positions() for one in geology.horizons.values()])
    subjects: dict[str, Subject] = {}
    for entry in entries:
        method, monitor = horizon_method(job, entry, geology.fault_settings), job.monitor.about(f"horizon {entry.name}")
        data = prepare_horizon(geology.horizons[entry.name], area, method, geology.fault_settings, monitor)
        subjects[entry.name] = ElevationSubject.of_horizon(entry.name, data, method)
    return subjects

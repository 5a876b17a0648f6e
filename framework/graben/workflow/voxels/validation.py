"""Validating a voxel model by leaving out its sections and holes, with any simulator."""

from __future__ import annotations

import time
from collections.abc import Collection, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from graben.core.settings import PluginChoice
from graben.io.job import Job
from graben.modelling.voxels.domains import Method
from graben.modelling.voxels.holdout import Holdout, LeaveOut
from graben.modelling.voxels.scores import brier_score, reliability
from graben.modelling.voxels.setup import Setup
from graben.workflow.voxels.checking import check_voxels, choose_method
from graben_interfaces import GrabenError, InputError, suggest

USUAL_FOLDS = 10
FEWEST_HOLES = 3
_FEWEST_MEMBERS, _MOST_MEMBERS = 4, 12
"""Of each fold of holes, and of each fold in a comparison. The Brier score does not depend on their number."""
_TOO_FEW = "It takes two sections or three holes within the grid."


@dataclass(frozen=True)
class SectionScore:
    """How well a section is predicted without it, on its `cells` that no other data fix. Figures are shares of 1.

    Attributes
    ----------
    accuracy, realization_accuracy
        Of the most likely class, and of a single realization on average.
    nearest_accuracy
        Of copying the nearest other data, as a yardstick.
    proportion_error
        The share of cells that would have to change class to give the section's proportions.
    recall
        By class name, how much of that class the most likely class finds.
    """

    section: str
    cells: int
    accuracy: float
    realization_accuracy: float
    nearest_accuracy: float
    proportion_error: float
    recall: dict[str, float]


def validate_voxels(job: Job, folds: int | None) -> tuple[dict[str, Any] | None, dict[str, Any] | None]:
    """The scores of the sections, left out in turn, and of the holes, left out in `folds` groups, as JSON values."""
    setup = _set_up(job)
    hole_folds = _hole_folds(setup, folds)
    if len(setup.sections) < 2 and not hole_folds:
        raise InputError(f"[voxels] has too few data to leave any out. {_TOO_FEW}")
    sections = None
    if len(setup.sections) > 1:
        sections = {"scores": [asdict(score) for score in _section_scores(job, setup, only=())]}
    holdouts = _leave_out(job, setup, hole_folds, _members(setup), "groups of holes left out")
    scores = _pooled(holdouts)
    return sections, scores and {"holes": len(setup.logs), "folds": len(hole_folds), **scores}


def compare_simulators(job: Job, names: Sequence[str], folds: int | None) -> list[dict[str, Any]]:
    """The project's simulator and those named, or else all, on the same folds, the best Brier score first."""
    setup = _set_up(job)
    hidden: list[Collection[str]] = [[section.name] for section in setup.sections] if len(setup.sections) > 1 else []
    hidden += _hole_folds(setup, folds)
    if not hidden:
        raise InputError(f"[voxels] has too few data to compare simulators on. {_TOO_FEW}")
    in_use = [domain.method for domain in setup.domains if domain.only_class is None]
    label = " and ".join(dict.fromkeys(method.name for method in in_use)) or setup.method.name
    rows = [{"simulator": label, "current": True, **_tried(job, setup, hidden, label)}]
    for name in dict.fromkeys(names or job.registry.names("simulator")):
        try:
            method = choose_method(PluginChoice(name=name), job.registry)
        except GrabenError as error:
            rows.append({"simulator": name, "current": False, **_failed(str(error))})
            continue
        if any(method.record() != one.record() for one in in_use):
            rows.append({"simulator": name, "current": False, **_tried(job, _with(setup, method), hidden, name)})
    return sorted(rows, key=lambda row: row["scores"]["brier"] if row["scores"] else np.inf)


def leave_one_section_out(job: Job, only: Sequence[str] = ()) -> list[SectionScore]:
    """Draws the project's ensemble again for each section, or for those named, without that section."""
    return _section_scores(job, _set_up(job), only)


def _set_up(job: Job) -> Setup:
    """Units are built once, from all data: it is the classes inside them that are validated."""
    if not (job.project.voxels and job.project.voxels.units):
        return check_voxels(job)
    from graben.workflow.seams import build_structure

    seams = build_structure(job).seams
    return check_voxels(job, units=seams.units if seams else {})


def _with(setup: Setup, method: Method) -> Setup:
    return replace(setup, method=method, domains=[replace(domain, method=method) for domain in setup.domains])


def _members(setup: Setup) -> int:
    return int(np.clip(setup.design.realizations, _FEWEST_MEMBERS, _MOST_MEMBERS))


def _hole_folds(setup: Setup, folds: int | None) -> list[list[str]]:
    """The holes' names in groups at random, the same in every run."""
    names = [log.name for log in setup.logs if len(log.cells)]
    if len(names) < FEWEST_HOLES:
        return []
    shuffled, count = np.random.default_rng(0).permutation(names).tolist(), min(folds or USUAL_FOLDS, len(names))
    return [shuffled[fold::count] for fold in range(count)]


def _leave_out(
    job: Job, setup: Setup, hidden: Sequence[Collection[str]], count: int, task: str
) -> list[Holdout | None]:
    holdouts: list[Holdout | None] = []
    if hidden:
        job.monitor.progress(task, 0, len(hidden))
    for holdout in job.executor.map(LeaveOut(setup, count), hidden):
        holdouts.append(holdout)
        job.monitor.progress(task, len(holdouts), len(hidden))
        for message in holdout.warnings if holdout else ():
            job.monitor.warn(message)
    return holdouts


def _tried(job: Job, setup: Setup, hidden: Sequence[Collection[str]], name: str) -> dict[str, Any]:
    start = time.perf_counter()
    try:
        scores = _pooled(_leave_out(job, setup, hidden, _members(setup), f"folds with {name}"))
    except GrabenError as error:
        return _failed(str(error))
    except Exception as error:  # one faulty plugin must not cost the others their rows
        return _failed(f"{type(error).__name__}: {error}")
    problem = None if scores else "Other data fix all the cells that were left out."
    return {"scores": scores, "seconds": time.perf_counter() - start, "problem": problem}


def _failed(problem: str) -> dict[str, Any]:
    return {"scores": None, "seconds": 0.0, "problem": problem}


def _pooled(found: Sequence[Holdout | None]) -> dict[str, Any] | None:
    """The scores over all cells that were left out, beside those of the nearest data and of the shares by level."""
    holdouts = [holdout for holdout in found if holdout]
    if (ensemble := reliability((holdout.truth, holdout.members) for holdout in holdouts)) is None:
        return None
    truth = np.concatenate([holdout.truth for holdout in holdouts])
    return {
        **ensemble.summary(),
        "accuracy": float((np.concatenate([holdout.most_likely() for holdout in holdouts]) == truth).mean()),
        "nearest_brier": float((np.concatenate([holdout.nearest for holdout in holdouts]) != truth).mean()),
        "level_brier": brier_score(np.concatenate([holdout.level_shares for holdout in holdouts]), truth),
    }


def _section_scores(job: Job, setup: Setup, only: Sequence[str]) -> list[SectionScore]:
    names = [section.name for section in setup.sections]
    if len(names) < 2:
        raise InputError(f"Leaving a section out needs at least two, and [voxels] has {len(names)}. Add sections.")
    for name in only:
        if name not in names:
            raise InputError(f'[voxels] has no section "{name}". {suggest(name, names)}')
    names = list(only or names)
    holdouts = _leave_out(job, setup, [[name] for name in names], setup.design.realizations, "sections left out")
    scores = []
    for name, holdout in zip(names, holdouts, strict=True):
        if holdout:
            scores.append(_section_score(name, holdout, [entry.name for entry in setup.table.classes]))
        else:
            job.monitor.warn(f"section {name} is not scored: other data fix all its cells, or there are no others.")
    return scores


def _section_score(name: str, holdout: Holdout, classes: Sequence[str]) -> SectionScore:
    truth, members = holdout.truth, holdout.members
    right = holdout.most_likely() == truth
    true_shares, shares = (np.bincount(c.ravel(), minlength=len(classes)) / c.size for c in (truth, members))
    return SectionScore(
        section=name,
        cells=len(truth),
        accuracy=float(right.mean()),
        realization_accuracy=float((members == truth).mean()),
        nearest_accuracy=float((holdout.nearest == truth).mean()),
        proportion_error=float(np.abs(shares - true_shares).sum() / 2),
        recall={classes[number]: float(right[truth == number].mean()) for number in np.unique(truth)},
    )

"""The work of `graben validate`."""

from __future__ import annotations

from typing import Any

import numpy as np

from graben.analysis.validation.holdout import Holdout, Trial
from graben.analysis.validation.ranking import rank_holes
from graben.analysis.validation.results import PickErrors, SurfaceErrors, Validation, measure
from graben.analysis.validation.suspects import Scores, score_picks
from graben.io.job import Job
from graben.workflow.validation.gathering import choose_error_model, gather_trials
from graben_interfaces import InputError

_POINTS = 5000
_WORST_POINTS = 500


def validate_job(job: Job, most_fits: int | None, blocks: int | None, with_sections: bool) -> Validation:
    trials, surfaces, scored = gather_trials(job, jointly=True), [], []
    with_sections = with_sections and job.project.voxels is not None
    if not trials and not with_sections:
        raise InputError("There is nothing to leave out. It takes a surface with three holes, or a voxel model.")
    error_model = choose_error_model(job)
    for trial in trials:
        subject = trial.subject
        by_hole = trial.hole_by_hole(most_fits)
        by_block = trial.block_by_block(blocks)
        for holdout, left_out in ((by_hole, "hole"), (by_block, "block")):
            if missing := int(np.isnan(holdout.errors).sum()):
                trial.monitor.warn(
                    f"{missing} of {len(subject.picks)} picks have no error, since no surface can be fitted without "
                    f"their {left_out}."
                )
        scored.append(score_picks(trial, by_hole, error_model, most_fits))
        figures = measure(by_hole), measure(by_block), _points(trial, by_hole, scored[-1])
        surfaces.append(SurfaceErrors(subject.name, subject.quantity, subject.method_name, *figures))
    sections, voxel_holes = _voxels(job, most_fits, alone=not trials) if with_sections else (None, None)
    return Validation(tuple(surfaces), rank_holes(trials, scored), sections, tuple(job.monitor.warnings), voxel_holes)


def _voxels(job: Job, most_fits: int | None, alone: bool) -> tuple[dict[str, Any] | None, dict[str, Any] | None]:
    from graben.workflow.voxels.validation import validate_voxels

    try:
        return validate_voxels(job, most_fits)
    except InputError as error:
        if alone:
            raise
        job.monitor.warn(f"The voxel model is not validated. {error}")
        return None, None


def _points(trial: Trial, holdout: Holdout, scored: Scores) -> PickErrors:
    picks, rows = trial.subject.picks, np.flatnonzero(np.isfinite(holdout.errors))
    if len(rows) > _POINTS:
        worst = rows[np.argsort(-scored.scores[rows], kind="stable")[:_WORST_POINTS]]
        rows = np.union1d(worst, rows[np.linspace(0, len(rows) - 1, _POINTS - _WORST_POINTS).astype(np.int64)])
    xy, labels = picks.sites.xy[rows], tuple(map(trial.subject.label, rows.tolist()))
    return PickErrors(labels, xy[:, 0], xy[:, 1], picks.values[rows], holdout.errors[rows], scored.scores[rows])

"""What is asked of an error model."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree

from graben.testing.candidate import Candidate, Rule, expect, expect_array, expect_close, left_unchanged, shipped
from graben_interfaces import ErrorModel, ErrorTask, Floats

_ORIGIN = np.array([38_500_000.0, 4_200_000.0])
_HOLES, _OTHER_NODES, _FOLDS, _REALIZATIONS = 60, 200, 10, 40
_MET = 0.01  # metres


def rules(plugin: type[ErrorModel]) -> list[Rule]:
    return [honours_the_holes, errs_like_left_out_holes, is_seeded, leaves_its_task_alone, judges_remoteness]


def _thickness(xy: Floats) -> Floats:
    x, y = (xy - _ORIGIN).T
    return 1.5 + 2 * np.sin(x / 400) * np.cos(y / 500) + 0.5 * np.sin((x + y) / 170)


def _task() -> ErrorTask:
    """A seam with washouts, modelled by its nearest hole. The first nodes lie at the holes."""
    nodes = _ORIGIN + np.random.default_rng(0).uniform(0, 2000, (_HOLES + _OTHER_NODES, 2))
    holes = nodes[:_HOLES].copy()
    truth, left_out = _thickness(holes), np.empty(_HOLES)
    folds = [np.arange(first, _HOLES, _FOLDS) for first in range(_FOLDS)]
    for fold in folds:
        left_out[fold] = np.delete(truth, fold)[KDTree(np.delete(holes, fold, axis=0)).query(holes[fold])[1]]
    lowest, highest = np.where(truth > 0, truth, -np.inf), np.maximum(truth, 0)
    return ErrorTask(holes, lowest, highest, truth, folds, left_out, nodes, truth[KDTree(holes).query(nodes)[1]])


def _errors(candidate: Candidate, task: ErrorTask, seed: int = 0) -> Floats:
    errors = shipped(candidate.create().fit(task)).draw(_REALIZATIONS, np.random.default_rng(seed))
    return expect_array(errors, (len(task.nodes), _REALIZATIONS), "draw")


def honours_the_holes(candidate: Candidate) -> None:
    """At a hole, the modelled thickness plus the error lies within the hole's bounds."""
    task = _task()
    thickness = task.at_holes[:, None] + _errors(candidate, task)[:_HOLES]
    allowed = np.clip(thickness, task.lowest[:, None], task.highest[:, None])
    expect_close(thickness, allowed, _MET, "A realization breaks a hole's bounds")


def errs_like_left_out_holes(candidate: Candidate) -> None:
    """Between the holes, the errors vary, and are of the order of those at left-out holes."""
    task = _task()
    errors = _errors(candidate, task)[_HOLES:]
    expect(errors.std(axis=1).min() > 0, "At a node between the holes, all realizations are equal.")
    ratio = np.sqrt(np.mean(errors**2) / np.mean((task.left_out - task.at_holes) ** 2))
    expect(1 / 3 < ratio < 3, f"Its errors are {ratio:.2f} times those at left-out holes.")


def is_seeded(candidate: Candidate) -> None:
    """All randomness comes from the generator that `draw` is given."""
    first, again, other = (_errors(candidate, _task(), seed) for seed in (0, 0, 1))
    expect_close(first, again, 1e-9, "Two draws with one seed differ")
    expect(not np.allclose(first, other), "Two seeds give the same realizations.")


def leaves_its_task_alone(candidate: Candidate) -> None:
    """Graben goes on using the task's arrays. Copy an array before changing it."""
    task = _task()
    with left_unchanged(task=task):
        candidate.create().fit(task).draw(_REALIZATIONS, np.random.default_rng(0))


def judges_remoteness(candidate: Candidate) -> None:
    """Remoteness is 0 at a sample and grows away from the samples. A neighbour of -1 is padding."""
    samples = _ORIGIN + np.array([[0.0, 0.0], [-100, 50], [-100, -50], [300, 0]])
    xy = _ORIGIN + np.array([[0.0, 0.0], [30, 0], [300, 0]])
    found = candidate.create().remoteness(xy, samples, np.tile([0, 1, 2, -1], (len(xy), 1)))
    at_sample, near, far = expect_array(found, (len(xy),), "remoteness")
    expect(0 <= at_sample < 0.01 * near, f"At a sample the remoteness is {at_sample:g}, and 30 m away {near:g}.")
    expect(near < far, f"The remoteness is {near:g} at 30 m from the nearest neighbour, and {far:g} at 300 m.")

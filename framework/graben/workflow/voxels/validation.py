"""Leave-one-section-out validation, for any simulator."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.io.job import Job
from graben.modelling.voxels.ensemble import Draw
from graben.modelling.voxels.placing import Placed, merge
from graben.modelling.voxels.setup import Setup
from graben.modelling.voxels.tally import Tally
from graben.workflow.voxels.checking import check_voxels
from graben_interfaces import NO_CLASS, Codes, InputError, Ints, VoxelGrid, suggest


@dataclass(frozen=True)
class SectionScore:
    """How well a section is predicted without it, on its `cells` that no other data fix. Figures are shares of 1.

    accuracy: of the most likely class. realization_accuracy: of a single realization, on average.
    nearest_accuracy: of copying the nearest other data, as a yardstick.
    proportion_error: the share of cells that would have to change class to give the section's proportions.
    recall: by class name, how much of that class the most likely class finds.
    """

    section: str
    cells: int
    accuracy: float
    realization_accuracy: float
    nearest_accuracy: float
    proportion_error: float
    recall: dict[str, float]


def leave_one_section_out(job: Job, only: Sequence[str] = ()) -> list[SectionScore]:
    """Draws the project's ensemble again for each section, or for those named, without that section."""
    setup = check_voxels(job)
    names = [section.name for section in setup.sections]
    if len(names) < 2:
        raise InputError(f"Leaving a section out needs at least two, and [voxels] has {len(names)}. Add sections.")
    for name in only:
        if name not in names:
            raise InputError(f'[voxels] has no section "{name}". {suggest(name, names)}')
    folds = list(only or names)
    scores = []
    job.monitor.progress("sections left out", 0, len(folds))
    for done, (score, warnings) in enumerate(job.executor.map(_Fold(setup), folds)):
        job.monitor.progress("sections left out", done + 1, len(folds))
        for message in warnings:
            job.monitor.warn(message)
        scores += [score] if score else []
    return scores


@dataclass(frozen=True, eq=False)
class _Fold:
    setup: Setup

    def __call__(self, name: str) -> tuple[SectionScore | None, list[str]]:
        setup, task = self.setup, self.setup.task
        (hidden,) = (section for section in setup.sections if section.name == name)
        others = [*setup.logs, *(section for section in setup.sections if section is not hidden)]
        hard, _ = merge(others, task.grid)
        free = hard.ravel()[hidden.cells] == NO_CLASS
        cells, truth = hidden.cells[free], hidden.numbers[free]
        if not len(cells) or not any(len(one.cells) for one in others):
            return None, [f"section {name} is not scored: other data fix all its cells, or there are no others."]
        task = replace(task, hard=hard, sections=tuple(piece for piece in task.sections if piece.name != name))
        draw, count = Draw(setup.simulator, task, setup.design.seed), setup.design.realizations
        tally, warnings = Tally((1, len(cells)), task.class_count, count), []
        for number in range(count):
            drawn = draw(number)
            guess = drawn.realization.codes.ravel()[cells][None]
            tally.add(guess)
            warnings += drawn.warnings
            if number == 0:
                first = guess
        right, probability = tally.most_likely(first)[0] == truth, tally.counts[:, 0] / count
        true_shares = np.bincount(truth, minlength=task.class_count) / len(truth)
        return SectionScore(
            section=name,
            cells=len(cells),
            accuracy=float(right.mean()),
            realization_accuracy=float(probability[truth, np.arange(len(cells))].mean()),
            nearest_accuracy=float((_nearest(others, hard, cells, task.grid) == truth).mean()),
            proportion_error=float(np.abs(probability.mean(axis=1) - true_shares).sum() / 2),
            recall={setup.table.classes[k].name: float(right[truth == k].mean()) for k in np.unique(truth)},
        ), warnings


def _nearest(others: Sequence[Placed], hard: Codes, cells: Ints, grid: VoxelGrid) -> Codes:
    known = np.concatenate([one.cells for one in others])
    sites, targets = (np.column_stack(np.unravel_index(flat, grid.shape)) * grid.cell for flat in (known, cells))
    return hard.ravel()[known[KDTree(sites, balanced_tree=False).query(targets)[1]]]

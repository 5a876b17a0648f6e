"""What is asked of a simulator."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from graben.testing.candidate import Candidate, Rule, expect, expect_array, left_unchanged, shipped
from graben_interfaces import (
    NO_CLASS,
    Calibration,
    ClassGroup,
    Codes,
    FitError,
    GridSection,
    Monitor,
    Realization,
    SimulationTask,
    Simulator,
    VoxelGrid,
)

_GRID = VoxelGrid((38_512_000.0, 4_215_000.0, -40.0), (5.0, 5.0, 1.0), (26, 22, 20))


def rules(plugin: type[Simulator]) -> list[Rule]:
    return [
        honours_hard_data,
        leaves_inactive_cells_empty,
        keeps_the_sequence,
        accepts_groups_and_training_images,
        follows_its_seed,
        leaves_its_inputs_alone,
        copes_with_little_data,
        estimates_its_memory,
        calibrates_repeatably,
    ]


def _ground() -> Codes:
    """Three folded layers, 0 at the top, with lenses of class 3."""
    x, y, z = np.indices(_GRID.shape)
    level = z + 2.5 * np.sin(x / 4) + 2 * np.cos(y / 3)
    lenses = np.sin(x / 2) * np.sin(y / 2.3 + 1) * np.sin(z / 1.7) > 0.6
    return np.where(lenses, 3, 2 - np.digitize(level, (7, 13))).astype(np.uint8)


def _task() -> SimulationTask:
    """A fence of four sections and a borehole."""
    ground, hard = _ground(), np.full(_GRID.shape, NO_CLASS, np.uint8)
    nx, ny, _ = _GRID.shape
    traces = [np.c_[np.full(ny, x), np.arange(ny)] for x in (2, nx - 3)]
    traces += [np.c_[np.arange(nx), np.full(nx, y)] for y in (2, ny - 3)]
    x, y = np.vstack([*traces, (12, 11)]).T
    hard[x, y] = ground[x, y]
    sections = (GridSection(f"S{n}", trace, ground[trace[:, 0], trace[:, 1]]) for n, trace in enumerate(traces))
    return SimulationTask(_GRID, 4, hard, tuple(sections))


def _simulate(simulator: Simulator, task: SimulationTask, seed: int = 1) -> Codes:
    known = task.hard.copy()
    realization = simulator.simulate(task, seed, Monitor())
    expect(isinstance(realization, Realization), f"simulate gave a {type(realization).__name__}, not a Realization.")
    codes = expect_array(realization.codes, task.grid.shape, "simulate")
    expect(codes.dtype == np.uint8, f"The codes have the dtype {codes.dtype}, not uint8.")
    active = np.ones(codes.shape, bool) if task.active is None else task.active
    for wrong, what in (
        (active & (codes >= task.class_count), "active cells have no valid class"),
        (~active & (codes != NO_CLASS), "inactive cells have a class"),
        ((known != NO_CLASS) & (codes != known), "cells differ from the hard data"),
    ):
        expect(not wrong.any(), f"{wrong.sum()} {what}.")
    return codes.copy()


def honours_hard_data(candidate: Candidate) -> None:
    """The codes are uint8 in the grid's shape, below `task.class_count`, and equal to `task.hard` where it has one."""
    _simulate(candidate.create(), _task())


def leaves_inactive_cells_empty(candidate: Candidate) -> None:
    """A cell is NO_CLASS exactly where `task.active` is False."""
    task, (x, y, z) = _task(), np.indices(_GRID.shape)
    active = (task.hard != NO_CLASS) | ((z < 15 + x / 6) & (x + y > 1))
    _simulate(candidate.create(), replace(task, active=active))


def keeps_the_sequence(candidate: Candidate) -> None:
    """In no column does a class of `task.sequence` lie above one that comes before it there."""
    codes = _simulate(candidate.create(), replace(_task(), sequence=(0, 1, 2)))[:, :, ::-1]
    layered = codes < 3
    inverted = (layered & (codes < np.maximum.accumulate(np.where(layered, codes, 0), axis=2))).any(2)
    expect(not inverted.any(), f"{inverted.sum()} of {inverted.size} columns have their layers out of order.")


def accepts_groups_and_training_images(candidate: Candidate) -> None:
    """Groups, training images and proportions may be ignored, and must not spoil the realization."""
    extras = replace(_task(), groups=(ClassGroup("body", (1, 3)),), training_images=(_ground(),))
    _simulate(candidate.create(), replace(extras, proportions=np.array([np.nan, np.nan, np.nan, 0.1])))


def follows_its_seed(candidate: Candidate) -> None:
    """One seed gives one realization, also on a worker of a cluster, and another seed gives another. Draw all random
    numbers from numpy.random.default_rng(seed)."""
    simulator, task = candidate.create(), _task()
    first, other = _simulate(simulator, task, 1), _simulate(simulator, task, 2**32 - 1)
    for again in (_simulate(simulator, task, 1), _simulate(shipped(candidate.create()), task, 1)):
        expect(np.array_equal(again, first), f"Two runs with one seed differ in {np.sum(again != first)} cells.")
    expect((other != first).any(), "Two seeds gave the same realization.")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """All realizations of an ensemble share one task. Copy an array before changing it."""
    task = _task()
    with left_unchanged(task=task):
        candidate.create().simulate(task, 1, Monitor())


def copes_with_little_data(candidate: Candidate) -> None:
    """One borehole, or no data at all, gives a valid realization or a FitError."""
    for depth in (_GRID.shape[2], 0):
        hard = np.full(_GRID.shape, NO_CLASS, np.uint8)
        hard[12, 11, :depth] = _ground()[12, 11, :depth]
        with suppress(FitError):
            _simulate(candidate.create(), SimulationTask(_GRID, 4, hard))


def calibrates_repeatably(candidate: Candidate) -> None:
    """`calibrate` gives None, or a Calibration whose options the plugin takes; the same each time for one task."""
    task = _task()
    with left_unchanged(task=task):
        first, again = (candidate.create().calibrate(task, Monitor()) for _ in range(2))
    if first is None and again is None:
        return
    expect(isinstance(first, Calibration) and isinstance(again, Calibration), "calibrate gave no Calibration.")
    assert first and again
    expect(first.options == again.options, f"Two calls gave {first.options} and {again.options}.")
    expect(np.shape(first.members)[1:] == np.shape(first.truth), "members needs a row as long as truth per trial.")
    simulator = candidate.create()
    _simulate(type(simulator)({**dict(simulator.options), **first.options}), task)


def estimates_its_memory(candidate: Candidate) -> None:
    """`memory_needed` gives bytes, at least the one per cell that the realization itself takes."""
    grid = replace(_GRID, shape=(2000, 2000, 1000))
    needed = candidate.create().memory_needed(grid, 4)
    expect(needed >= grid.size, f"It asks for {needed:,} bytes for {grid.size:,} cells.")

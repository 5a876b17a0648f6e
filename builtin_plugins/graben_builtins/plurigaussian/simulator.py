"""Hierarchical plurigaussian simulation: the simulator plugin."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from graben_builtins.plurigaussian.calibration import FEWEST_LOGS, calibrate_on_logs
from graben_builtins.plurigaussian.datum import choose_datum
from graben_builtins.plurigaussian.drawing import Canvas, draw_classes
from graben_builtins.plurigaussian.logs import AIR, Logs, shifted
from graben_builtins.plurigaussian.options import PlurigaussianOptions
from graben_builtins.plurigaussian.rules import Rule, learn_rules
from graben_builtins.plurigaussian.splits import make_splits
from graben_builtins.threads import serial_blas
from graben_builtins.voxels.cells import batches
from graben_builtins.voxels.hierarchy import check_class_count, hierarchy, warn_of_missed_proportions
from graben_builtins.voxels.layering import order_realization
from graben_interfaces import (
    NO_CLASS,
    Bools,
    Calibration,
    Codes,
    FitError,
    Ints,
    Monitor,
    Realization,
    SimulationTask,
    Simulator,
    VoxelGrid,
)


class Plurigaussian(Simulator):
    """Beds and lenses from boreholes alone, by cutting Gaussian fields at thresholds."""

    Options = PlurigaussianOptions
    options: PlurigaussianOptions

    def simulate(self, task: SimulationTask, seed: int, monitor: Monitor) -> Realization:
        if task.training_images:
            monitor.warn('plurigaussian does not use training images. Remove them, or write simulator = "gosim".')
        if self.options.datum == "ground" and task.active is None:
            monitor.warn('plurigaussian has datum = "ground", but no ground lies within the grid. Add a topography.')
        rng = np.random.default_rng(seed)
        with serial_blas():
            learnt = _learn(task, self.options, rng)
            columns = _path(task, learnt.logs, rng)
            canvas = _canvas(task, columns, learnt)
            rules = [rule.with_variability(self.options.variability or 1.0) for rule in learnt.rules]
            if rules:
                classes = draw_classes(canvas, learnt.logs, rules, task.proportions, rng)
            else:
                classes = np.where(canvas.codes == AIR, np.uint8(AIR), np.uint8(learnt.logs.codes.min()))
        codes = _lowered(classes, columns, learnt.lifts, task.grid)
        order_realization(codes, task)
        warn_of_missed_proportions(codes, task, "plurigaussian", monitor)
        return Realization(codes)

    def calibrate(self, task: SimulationTask, monitor: Monitor) -> Calibration | None:
        if self.options.variability or self.options.range:
            return None
        with serial_blas():
            learnt = _learn(task, self.options)
            if len(learnt.logs) < FEWEST_LOGS or not learnt.rules:
                return None
            return calibrate_on_logs(learnt.logs, learnt.blind, learnt.rules)

    def memory_needed(self, grid: VoxelGrid, class_count: int) -> int:
        # Per cell a field and its sorted copy, and a few bytes; per column its neighbours and their weights.
        return 16 * grid.size + (400 + 50 * class_count) * grid.shape[0] * grid.shape[1] + 300 * 2**20


@dataclass(frozen=True)
class _Learnt:
    """The logs, lifted onto the datum by `lifts` (nx, ny), and the rules that they give.

    `blind` has each log where the datum of the others would put it.
    """

    logs: Logs
    blind: Logs
    lifts: Ints
    rules: list[Rule]


def _learn(task: SimulationTask, options: PlurigaussianOptions, rng: np.random.Generator | None = None) -> _Learnt:
    check_class_count(task, "plurigaussian")
    columns = np.argwhere([(slab != NO_CLASS).any(axis=1) for slab in task.hard])
    if not len(columns):
        raise FitError("plurigaussian has nothing to learn from. Give boreholes or sections.")
    cell = np.array(task.grid.cell[:2], float)
    spacing = float(np.sqrt(_modelled(task).sum() * cell.prod() / len(columns)))
    logs = Logs(columns, _columns_of(task, columns), cell, spacing)
    air = np.zeros(task.grid.shape[:2], np.int64) if task.active is None else task.active[:, :, ::-1].argmax(axis=2)
    datum = choose_datum(logs, _modelled(task), air, options.datum, rng)
    levels, lifts = task.grid.shape[2] + int(datum.lifts.max()), datum.lifts[tuple(columns.T)]
    blind = replace(logs, codes=shifted(logs.codes, datum.blind_lifts, levels))
    logs = replace(logs, codes=shifted(logs.codes, lifts, levels))
    logged = hierarchy(replace(task, sections=(), training_images=()))
    splits = make_splits(logged, logs.codes)
    return _Learnt(logs, blind, datum.lifts, learn_rules(logs, splits, options) if splits else [])


def _modelled(task: SimulationTask) -> Bools:
    return np.ones(task.grid.shape[:2], bool) if task.active is None else np.asarray(task.active.any(axis=2))


def _columns_of(task: SimulationTask, columns: Ints) -> Codes:
    """Their hard data, with `AIR` where the model is not."""
    codes = task.hard[tuple(columns.T)]
    if task.active is not None:
        codes[~task.active[tuple(columns.T)]] = AIR
    return codes


def _path(task: SimulationTask, logs: Logs, rng: np.random.Generator) -> Ints:
    """The logs, and then all other columns from a coarse lattice to the finest, at random within each."""
    free = _modelled(task)
    free[tuple(logs.columns.T)] = False
    columns = np.argwhere(free)
    bits = columns[:, 0] | columns[:, 1] | 2**20
    lattice = bits & -bits  # the largest power of two that divides both indices
    return np.concatenate([logs.columns, columns[np.lexsort((rng.random(len(columns)), -lattice))]])


def _canvas(task: SimulationTask, columns: Ints, learnt: _Learnt) -> Canvas:
    own = np.arange(len(columns))
    row_at = np.full(np.add(task.grid.shape[:2], 1), -1)  # the last row and column are read beyond either edge
    row_at[tuple(columns.T)] = own
    adjacent = np.column_stack([row_at[tuple((columns + step).T)] for step in ((1, 0), (-1, 0), (0, 1), (0, -1))])
    levels = learnt.logs.codes.shape[1]
    parts = batches(columns, levels, 1)
    codes = np.concatenate([shifted(_columns_of(task, part), learnt.lifts[tuple(part.T)], levels) for part in parts])
    return Canvas(columns * learnt.logs.cell, codes, np.where(adjacent < 0, own[:, None], adjacent))


def _lowered(classes: Codes, columns: Ints, lifts: Ints, grid: VoxelGrid) -> Codes:
    """The canvas back on the grid."""
    codes = np.full(grid.shape, NO_CLASS, np.uint8)
    own = lifts[tuple(columns.T)]
    for lift in np.unique(own):
        codes[tuple(columns[own == lift].T)] = classes[own == lift, lift : lift + grid.shape[2]]
    np.putmask(codes, codes == AIR, NO_CLASS)
    return codes

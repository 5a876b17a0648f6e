"""Hierarchical GOSIM (Liu et al. 2022): the simulator plugin."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.cells import BLANK, BODY, HARD, MAX_BODIES, count_values
from graben_builtins.gosim.layering import enforce_sequence
from graben_builtins.gosim.options import GosimOptions
from graben_builtins.gosim.refine import simulate_stage
from graben_builtins.gosim.stage import hierarchy, make_stage
from graben_interfaces import (
    NO_CLASS,
    ClassGroup,
    Codes,
    FitError,
    Iteration,
    Monitor,
    Realization,
    SimulationTask,
    Simulator,
    VoxelGrid,
)


class Gosim(Simulator):
    """Multiple-point simulation from cross-sections or training images, group by group."""

    Options = GosimOptions

    def simulate(self, task: SimulationTask, seed: int, monitor: Monitor) -> Realization:
        whole = hierarchy(task)
        if not whole.members:
            raise FitError("gosim has nothing to learn from. Give a section, a borehole or a training image.")
        if task.class_count > MAX_BODIES:
            raise FitError(f"gosim takes up to {MAX_BODIES} classes, and the data have {task.class_count}. Merge some.")
        if not (task.sections or task.training_images):
            monitor.warn("gosim has no section or training image to take patterns from, so it only interpolates.")
        codes = np.full(task.grid.shape, NO_CLASS, np.uint8)
        iterations: list[Iteration] = []
        self._divide(task, whole, task.active, codes, np.random.default_rng(seed), iterations)
        if task.groups and task.sequence:
            _order_across_groups(codes, task)
        if task.proportions is not None:
            counts = count_values(codes)[: task.class_count]
            if (np.abs(counts / counts.sum() - task.proportions) > 0.02).any():
                monitor.warn(
                    "gosim missed a stated proportion by over 0.02, because the data or their patterns allow no more. "
                    "See the table of shares."
                )
        return Realization(codes, tuple(iterations))

    def memory_needed(self, grid: VoxelGrid, class_count: int) -> int:
        # Copies of the model, and a match and its cost per patch in up to four directions; then code and patterns.
        return int(grid.size * (8 + 24 / self.options.stride**2)) + 400 * 2**20

    def _divide(
        self,
        task: SimulationTask,
        group: ClassGroup,
        region: np.ndarray | None,
        codes: Codes,
        rng: np.random.Generator,
        iterations: list[Iteration],
    ) -> None:
        """Fills `region` of `codes` with the group's members, and then each member that is a group with its own."""
        stage = make_stage(task, group, region)
        if stage.bodies > 1 and (stage.frame == BLANK).any():
            model = simulate_stage(stage, self.options, rng, iterations.append)
        else:
            model = np.where(stage.frame == BLANK, 0, stage.frame)
        del stage
        model &= BODY
        for body, member in enumerate(group.members):
            if isinstance(member, ClassGroup):
                self._divide(task, member, model == body, codes, rng, iterations)
            else:
                np.putmask(codes, model == body, member)


def _order_across_groups(codes: Codes, task: SimulationTask) -> None:
    """A stage orders its own members only, and a sequence may run into and out of a group."""
    for slab, hard in zip(codes, task.hard, strict=True):
        outside = slab == NO_CLASS
        np.bitwise_or(slab, HARD, out=slab, where=hard != NO_CLASS)
        enforce_sequence(slab[None], task.sequence)
        np.bitwise_and(slab, BODY, out=slab, where=~outside)

"""Hierarchical GOSIM (Liu et al. 2022): the simulator plugin."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.calibration import calibrate_on_sections
from graben_builtins.gosim.options import GosimOptions
from graben_builtins.gosim.refine import simulate_stage
from graben_builtins.gosim.stage import make_stage
from graben_builtins.voxels.cells import BLANK, BODY
from graben_builtins.voxels.hierarchy import check_class_count, hierarchy, warn_of_missed_proportions
from graben_builtins.voxels.layering import order_realization
from graben_interfaces import (
    NO_CLASS,
    Calibration,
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
        check_class_count(task, "gosim")
        if not (task.sections or task.training_images):
            monitor.warn("gosim has no section or training image to take patterns from, so it only interpolates.")
        codes = np.full(task.grid.shape, NO_CLASS, np.uint8)
        iterations: list[Iteration] = []
        self._divide(task, whole, task.active, codes, np.random.default_rng(seed), iterations)
        if task.groups and task.sequence:  # a stage orders its own members only, and a sequence may cross a group
            order_realization(codes, task)
        warn_of_missed_proportions(codes, task, "gosim", monitor)
        return Realization(codes, tuple(iterations))

    def calibrate(self, task: SimulationTask, monitor: Monitor) -> Calibration | None:
        whole = hierarchy(task)
        interpolated = task.sections or not task.training_images
        if self.options.variability is not None or not interpolated or len(whole.classes) < 2:
            return None
        check_class_count(task, "gosim")
        classes = whole.classes
        stage = make_stage(task, ClassGroup("", classes), task.active)
        if not (stage.frame == BLANK).any() or not (found := calibrate_on_sections(stage, self.options)):
            return None
        class_of = np.array(classes, np.uint8)
        return Calibration(found.options, class_of[found.truth], class_of[found.members])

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

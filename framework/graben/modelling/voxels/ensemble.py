"""Drawing realizations through the executor, and resuming from those that an interrupted build finished."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import distributions
from pathlib import Path

import numpy as np

from graben.core.execution import Executor
from graben.core.storage import Format
from graben_interfaces import (
    NO_CLASS,
    InputError,
    Iteration,
    Monitor,
    PluginError,
    Realization,
    SimulationTask,
    Simulator,
)


@dataclass(frozen=True, eq=False)
class Drawn:
    """A realization with what the simulator reported, so that a resumed build reports the same."""

    realization: Realization
    warnings: list[str]
    counts: dict[str, int]


_CHECKPOINT = Format("graben-realization", (Drawn, Realization, Iteration))


@dataclass(frozen=True, eq=False)
class Draw:
    """The work of one realization, given its number. Each has its own seed, whatever the size of the ensemble."""

    simulator: Simulator
    task: SimulationTask
    seed: int

    def __call__(self, number: int) -> Drawn:
        monitor = Monitor()
        seed = int(np.random.SeedSequence([self.seed, number]).generate_state(1)[0])
        realization = self.simulator.simulate(self.task, seed, monitor)
        if fault := _breach(realization, self.task):
            raise PluginError(
                f"The simulator {type(self.simulator).__name__} {fault}. Tell its author, or use another."
            )
        return Drawn(realization, monitor.warnings, dict(monitor.counts))

    def digest(self, origin: str) -> str:
        """Of all that determines the realizations. origin: the simulator's package."""
        task, plugin = self.task, type(self.simulator)
        versions = [package.version for name in ("graben", origin) for package in distributions(name=name)]
        facts = [versions, origin, plugin.__module__, plugin.__qualname__, self.simulator.options.model_dump()]
        facts += [self.seed, task.grid, task.class_count, task.sequence, task.groups, len(task.sections)]
        digest = hashlib.sha256(json.dumps(facts, default=repr).encode())
        of_sections = [array for section in task.sections for array in (section.columns, section.codes)]
        for array in (task.hard, task.active, task.proportions, *of_sections, *task.training_images):
            digest.update(repr(None if array is None else (array.shape, array.dtype)).encode())
            digest.update(b"" if array is None else np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32]


def draw_ensemble(
    draw: Draw, count: int, executor: Executor, monitor: Monitor, checkpoints: Path | None = None
) -> Iterator[Realization]:
    """In order, one at a time. `checkpoints` is a folder for this `draw` alone."""
    paths = [checkpoints / f"{number}.zip" if checkpoints else None for number in range(count)]
    finished = {number for number, path in enumerate(paths) if path and _load(path)}
    monitor.count("realizations resumed from an interrupted build", len(finished))
    fresh = executor.map(draw, [number for number in range(count) if number not in finished])
    for number, path in enumerate(paths):
        monitor.progress("realizations", number, count)
        drawn = (_load(path) if path and number in finished else next(fresh)) or draw(number)
        if path and number not in finished:
            _CHECKPOINT.save(path.with_suffix(".part"), drawn)
            path.with_suffix(".part").replace(path)
        for message in drawn.warnings:
            monitor.warn(message)
        for event, times in drawn.counts.items():
            monitor.count(event, times)
        yield drawn.realization
    next(fresh, None)  # lets the executor finish
    monitor.progress("realizations", count, count)


def _load(path: Path) -> Drawn | None:
    """None if it is absent or damaged, and so has to be drawn."""
    try:
        return _CHECKPOINT.load(path)
    except InputError:
        return None


def _breach(realization: Realization, task: SimulationTask) -> str | None:
    codes = getattr(realization, "codes", None)
    if not isinstance(codes, np.ndarray) or codes.shape != task.grid.shape or codes.dtype != np.uint8:
        return "did not return a Realization with one byte per cell of the grid"
    for index, (slab, hard) in enumerate(zip(codes, task.hard, strict=True)):
        if ((slab != hard) & (hard != NO_CLASS)).any():
            return "changed hard data"
        if not np.where(
            True if task.active is None else task.active[index], slab < task.class_count, slab == NO_CLASS
        ).all():
            return "left a cell of the model without a class, or filled one outside it"
    return None

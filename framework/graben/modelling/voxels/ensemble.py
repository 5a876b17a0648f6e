"""Drawing realizations through the executor, and resuming from those that an interrupted build finished."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from importlib.metadata import distributions
from pathlib import Path

import numpy as np

from graben.core.execution import Executor
from graben.core.storage import Format
from graben.modelling.voxels.domains import Domain
from graben_interfaces import NO_CLASS, Codes, InputError, Iteration, Monitor, Realization, SimulationTask


@dataclass(frozen=True, eq=False)
class Drawn:
    """A realization with what the simulator reported, so that a resumed build reports the same."""

    realization: Realization
    warnings: list[str]
    counts: dict[str, int]


_CHECKPOINT = Format("graben-realization", (Drawn, Realization, Iteration))


@dataclass(frozen=True, eq=False)
class Draw:
    """The work of one realization, given its number. Each has its own seed, whatever the size of the ensemble.

    `hard` holds the hard data on the model's grid.
    """

    domains: Sequence[Domain]
    hard: Codes
    seed: int

    def __call__(self, number: int) -> Drawn:
        monitor = Monitor()
        seeds = np.random.SeedSequence([self.seed, number]).generate_state(len(self.domains)).tolist()
        if self.domains[0].unit:
            realization = self._in_units(seeds, monitor)
        else:
            realization = _simulate(self.domains[0], seeds[0], monitor)
        return Drawn(realization, monitor.warnings, dict(monitor.counts))

    def _in_units(self, seeds: Sequence[int], monitor: Monitor) -> Realization:
        codes = np.full(self.hard.shape, NO_CLASS, np.uint8)
        iterations = []
        for domain, seed in zip(self.domains, seeds, strict=True):
            if domain.only_class is not None:
                codes.ravel()[domain.cells] = domain.only_class
                continue
            flat = _simulate(domain, seed, domain.monitor(monitor))
            codes.ravel()[domain.cells] = flat.codes.ravel()[domain.sources]
            iterations += [replace(step, stage=f"{domain.unit} {step.stage}".strip()) for step in flat.iterations]
        # A hole is off its column's centre, so on a dip the flat model may give its cells a neighbouring bed.
        np.copyto(codes, self.hard, where=self.hard != NO_CLASS)
        return Realization(codes, tuple(iterations))

    def digest(self, packages: Sequence[str]) -> str:
        """Of all that determines the realizations, including the versions of the simulators' `packages`."""
        versions = [package.version for name in ("graben", *packages) for package in distributions(name=name)]
        facts: list[object] = [versions, packages, self.seed]
        arrays: list[np.ndarray | None] = [self.hard]
        for domain in self.domains:
            task, plugin = domain.task, type(domain.method.simulator)
            facts += [plugin.__module__, plugin.__qualname__, domain.method.record(), domain.unit, domain.only_class]
            facts += [task.grid, task.class_count, task.sequence, task.groups, len(task.sections)]
            arrays += [task.hard, task.active, task.proportions, *task.training_images, domain.cells, domain.sources]
            arrays += [array for section in task.sections for array in (section.columns, section.codes)]
        digest = hashlib.sha256(json.dumps(facts, default=repr).encode())
        for array in arrays:
            digest.update(repr(None if array is None else (array.shape, array.dtype)).encode())
            digest.update(b"" if array is None else np.ascontiguousarray(array).data)
        return digest.hexdigest()[:32]


def _simulate(domain: Domain, seed: int, monitor: Monitor) -> Realization:
    realization = domain.method.simulator.simulate(domain.task, seed, monitor)
    if breach := _breach(realization, domain.task):
        raise domain.method.fault(breach)
    return realization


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
        active = True if task.active is None else task.active[index]
        if not np.where(active, slab < task.class_count, slab == NO_CLASS).all():
            return "left a cell of the model without a class, or filled one outside it"
    return None

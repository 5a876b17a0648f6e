"""From checked data to the simulators' tasks: everything short of simulating."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.core.boreholes.holes import listed
from graben.modelling.voxels import doubts
from graben.modelling.voxels.classes import ClassTable
from graben.modelling.voxels.data import VoxelData
from graben.modelling.voxels.design import VoxelDesign
from graben.modelling.voxels.domains import Domain, Method
from graben.modelling.voxels.grid import check_memory, choose_grid
from graben.modelling.voxels.masks import active_cells, ground_on_sections
from graben.modelling.voxels.placing import Conflict, Placed, joined, merge, place_log, place_section
from graben.modelling.voxels.regions import Region, make_regions
from graben.modelling.voxels.units import VoxelUnit, set_up_unit
from graben_interfaces import Bools, Floats, InputError, Monitor, SimulationTask

_USUALLY_KEPT = 0.9
"""Of a log's or section's cells. A few always are masked, where the ground runs through a cell."""


@dataclass(frozen=True, eq=False)
class Setup:
    """A voxel model that is ready to be simulated.

    Attributes
    ----------
    task
        The grid with its hard data and mask.
    domains
        Where the simulators work: one for the whole grid, or one for each unit.
    sections, logs
        What each fixes within the model.
    traces
        Of the sections, by name.
    """

    design: VoxelDesign
    method: Method
    table: ClassTable
    task: SimulationTask
    domains: Sequence[Domain]
    sections: Sequence[Placed]
    logs: Sequence[Placed]
    traces: dict[str, Floats]
    conflicts: Sequence[Conflict]
    regions: Sequence[Region]


def set_up(
    design: VoxelDesign,
    data: VoxelData,
    method: Method,
    monitor: Monitor,
    *,
    keep_all: bool,
    units: Sequence[VoxelUnit] = (),
) -> Setup:
    """Puts the data on the grid. `keep_all` says whether all realizations will be held in memory."""
    if not (data.sections or data.training_images or data.logs):
        raise InputError("[voxels] has no data. Add [[voxels.sections]], [[voxels.training_images]] or [boreholes].")
    grid = choose_grid(design.grid, data)
    images = [*(s.codes for s in data.sections), *data.training_images, *(log.codes for log in data.logs)]
    table = ClassTable.of(design.classes, images, monitor)
    check_memory(grid, method.simulator, len(table), design.realizations, design.realizations if keep_all else 1)
    sections = _within([place_section(section, grid, table) for section in data.sections], "sections", monitor)
    logs = _within([place_log(log, grid, table) for log in data.logs], "logs", monitor)
    if (data.sections and not sections) or not (sections or logs or data.training_images):
        raise doubts.all_outside(data.sections, grid)
    doubts.warn_of_thin_beds(data.logs, logs, grid, table, monitor)
    pieces = tuple(piece for section in sections for piece in section.pieces)
    ground = ground_on_sections(pieces, grid) if design.ground_from_sections else data.ground
    active = active_cells(grid, ground, data.boundary, monitor)
    if active is not None:
        sections, logs = _masked(sections, active, "sections", monitor), _masked(logs, active, "logs", monitor)
    hard, conflicts = merge([*logs, *sections], grid)
    task = SimulationTask(
        grid=grid,
        class_count=len(table),
        hard=hard,
        sections=pieces,
        training_images=tuple(table.to_numbers(image) for image in data.training_images),
        active=active,
        sequence=table.sequence(design, monitor),
        groups=table.groups(design, monitor),
        proportions=table.proportions(design),
    )
    names = {section.name for section in sections}
    setup = Setup(
        design=design,
        method=method,
        table=table,
        task=task,
        domains=[Domain(method, task, logs, sections)],
        sections=sections,
        logs=logs,
        traces={str(section.name): section.trace for section in data.sections if section.name in names},
        conflicts=conflicts,
        regions=make_regions(design.regions, grid, monitor),
    )
    if units:
        setup = _inside_units(setup, units, data, monitor)
    doubts.warn_of_conflicts(setup.conflicts, monitor)
    for domain in setup.domains:
        doubts.warn_of_overturned([*domain.logs, *domain.sections], domain.task, table, domain.monitor(monitor))
    return setup


def _inside_units(setup: Setup, units: Sequence[VoxelUnit], data: VoxelData, monitor: Monitor) -> Setup:
    """The model cut down to the units, each with a domain of its own."""
    task, table = setup.task, setup.table
    modelled = np.ones(task.grid.shape, bool) if task.active is None else task.active
    free, parts = modelled.copy(), []
    for unit in units:
        numbers = table.numbers(unit.classes, setup.design, f"voxels.units, {unit.name}", monitor)
        parts.append(set_up_unit(unit, numbers, task, free, data.logs, setup.sections, table, monitor))
        check_memory(parts[-1].domain.task.grid, unit.method.simulator, len(table), realizations=1, kept=1)
    logs = joined([log for part in parts for log in part.logs])
    sections = joined([section for part in parts for section in part.sections])
    hard, conflicts = merge([*logs, *sections], task.grid)
    task = replace(task, hard=hard, active=modelled & ~free)
    domains = [part.domain for part in parts]
    return replace(setup, task=task, domains=domains, logs=logs, sections=sections, conflicts=conflicts)


def _within(placed: list[Placed], kind: str, monitor: Monitor) -> list[Placed]:
    if outside := [one.name for one in placed if not len(one.cells)]:
        monitor.warn(f"[voxels]: these {kind} have no data within the grid, and are not used: {listed(outside)}.")
    return [one for one in placed if len(one.cells)]


def _masked(placed: list[Placed], active: Bools, kind: str, monitor: Monitor) -> list[Placed]:
    keeps = [active.ravel()[one.cells] for one in placed]
    lost = sum(int((~keep).sum()) for keep in keeps)
    monitor.count(f"voxels of {kind} above the ground or beyond the boundary", lost)
    cut = [one.name for one, k in zip(placed, keeps, strict=True) if k.mean() < _USUALLY_KEPT and (~k).sum() > 1]
    if cut:
        monitor.warn(
            f"[voxels]: over a tenth of each of these {kind} lies above the ground or beyond the boundary, and that "
            f"part is not in the model: {listed(cut)}."
        )
    return [one.within(keep) for one, keep in zip(placed, keeps, strict=True)]

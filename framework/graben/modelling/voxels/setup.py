"""From checked data to a simulator's task: everything short of simulating."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.core.boreholes.holes import listed
from graben.modelling.voxels.classes import ClassTable
from graben.modelling.voxels.data import CrossSection, VoxelData
from graben.modelling.voxels.design import VoxelDesign
from graben.modelling.voxels.grid import check_memory, choose_grid
from graben.modelling.voxels.masks import active_cells, ground_on_sections
from graben.modelling.voxels.placing import Conflict, Placed, merge, place_log, place_section, trace_columns
from graben.modelling.voxels.regions import Region, make_regions
from graben_interfaces import NO_CLASS, Bools, Floats, InputError, Monitor, SimulationTask, Simulator, VoxelGrid


@dataclass(frozen=True, eq=False)
class Setup:
    """sections, logs: what each fixes within the model. traces: of the sections, by name. memory: peak bytes."""

    design: VoxelDesign
    simulator_name: str
    simulator: Simulator
    table: ClassTable
    task: SimulationTask
    sections: Sequence[Placed]
    logs: Sequence[Placed]
    traces: dict[str, Floats]
    conflicts: Sequence[Conflict]
    regions: Sequence[Region]
    memory: int


def set_up(
    design: VoxelDesign, data: VoxelData, simulator_name: str, simulator: Simulator, monitor: Monitor, *, keep_all: bool
) -> Setup:
    if not (data.sections or data.training_images or data.logs):
        raise InputError("[voxels] has no data. Add [[voxels.sections]], [[voxels.training_images]] or [boreholes].")
    grid = choose_grid(design.grid, data)
    images = [*(s.codes for s in data.sections), *data.training_images, *(log.codes for log in data.logs)]
    table = ClassTable.of(design.classes, images, monitor)
    memory = check_memory(grid, simulator, len(table), design.realizations, design.realizations if keep_all else 1)
    sections = _within([place_section(section, grid, table) for section in data.sections], "sections", monitor)
    logs = _within([place_log(log, grid, table) for log in data.logs], "logs", monitor)
    if (data.sections and not sections) or not (sections or logs or data.training_images):
        raise _all_outside(data.sections, grid)
    pieces = tuple(piece for section in sections for piece in section.pieces)
    ground = ground_on_sections(pieces, grid) if design.ground_from_sections else data.ground
    active = active_cells(grid, ground, data.boundary, monitor)
    if active is not None:
        sections, logs = _masked(sections, active, "sections", monitor), _masked(logs, active, "logs", monitor)
    hard, conflicts = merge([*logs, *sections], grid)
    _report_conflicts(conflicts, monitor)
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
    _report_overturned([*logs, *sections], task, table, monitor)
    names = {section.name for section in sections}
    traces = {str(section.name): section.trace for section in data.sections if section.name in names}
    regions = make_regions(design.regions, grid, monitor)
    return Setup(design, simulator_name, simulator, table, task, sections, logs, traces, conflicts, regions, memory)


def _within(placed: list[Placed], kind: str, monitor: Monitor) -> list[Placed]:
    if outside := [one.name for one in placed if not len(one.cells)]:
        monitor.warn(f"[voxels]: these {kind} have no data within the grid, and are not used: {listed(outside)}.")
    return [one for one in placed if len(one.cells)]


def _all_outside(sections: Sequence[CrossSection], grid: VoxelGrid) -> InputError:
    far = np.add(grid.origin, np.multiply(grid.cell, grid.shape))
    spans = ", ".join(
        f"{axis} {low:.10g} to {high:.10g}" for axis, low, high in zip("xyz", grid.origin, far, strict=True)
    )
    swapped = any(
        len(trace_columns(s.trace[:, ::-1], grid)[0]) > len(trace_columns(s.trace, grid)[0]) for s in sections
    )
    fix = "Give each point of a trace as easting, northing." if swapped else "Check origin, cell and shape."
    return InputError(
        f"[voxels]: no {'section' if sections else 'log'} has data within the grid, which spans {spans}. {fix}"
    )


def _masked(placed: list[Placed], active: Bools, kind: str, monitor: Monitor) -> list[Placed]:
    keeps = [active.ravel()[one.cells] for one in placed]
    lost = sum(int((~keep).sum()) for keep in keeps)
    monitor.count(f"voxels of {kind} above the ground or beyond the boundary", lost)
    # A few always are, where the ground runs through a cell.
    if cut := [one.name for one, keep in zip(placed, keeps, strict=True) if keep.mean() < 0.9]:
        monitor.warn(
            f"[voxels]: over a tenth of each of these {kind} lies above the ground or beyond the boundary, and that "
            f"part is not in the model: {listed(cut)}."
        )
    return [replace(one, cells=one.cells[k], numbers=one.numbers[k]) for one, k in zip(placed, keeps, strict=True)]


def _report_conflicts(conflicts: Sequence[Conflict], monitor: Monitor) -> None:
    if conflicts:
        worst = sorted(conflicts, key=lambda conflict: -conflict.differing)
        named = listed([f"{c.kept} and {c.overruled} ({c.differing} of {c.shared} cells)" for c in worst], 5)
        monitor.warn(
            f"[voxels]: data disagree where they meet: {named}. A borehole overrules a section; otherwise the one "
            "listed first stands."
        )
        monitor.count("voxels overruled where data meet", sum(conflict.differing for conflict in conflicts))


def _report_overturned(placed: Sequence[Placed], task: SimulationTask, table: ClassTable, monitor: Monitor) -> None:
    rank = np.full(NO_CLASS + 1, -1)
    rank[list(task.sequence)] = np.arange(len(task.sequence))
    found = []
    for one in placed if task.sequence else ():
        layered = rank[one.numbers] >= 0
        column, numbers = one.cells[layered] // task.grid.shape[2], one.numbers[layered]
        if len(wrong := np.flatnonzero((np.diff(column) == 0) & (np.diff(rank[numbers]) > 0))):
            lower, upper = (table.classes[number].name for number in numbers[wrong[0] : wrong[0] + 2])
            found.append(f"{one.name} ({upper} above {lower})")
    if found:
        monitor.warn(
            f"voxels.sequence is contradicted by {listed(found, 5)}. The data stand there, and the sequence holds "
            "elsewhere. Check that it runs from top to bottom."
        )

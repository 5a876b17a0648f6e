"""The warnings and errors about data once they are on the grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.core.boreholes.holes import listed
from graben.modelling.voxels.classes import ClassTable
from graben.modelling.voxels.data import Log, Section
from graben.modelling.voxels.placing import Conflict, Placed, cells_at, trace_columns
from graben_interfaces import NO_CLASS, InputError, Monitor, SimulationTask, VoxelGrid

_FEWEST_LOST_CELLS = 3


def all_outside(sections: Sequence[Section], grid: VoxelGrid) -> InputError:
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


def warn_of_thin_beds(
    logs: Sequence[Log], placed: Sequence[Placed], grid: VoxelGrid, table: ClassTable, monitor: Monitor
) -> None:
    """A cell takes the class that fills most of it, so a class of thin beds can all but vanish."""
    if not placed:
        return
    xyz, codes = np.concatenate([log.xyz for log in logs]), np.concatenate([log.codes for log in logs])
    inside = cells_at((xyz - grid.origin) / grid.cell, grid.shape)[1]
    on_grid = np.bincount(np.concatenate([log.numbers for log in placed]), minlength=len(table))
    logged = np.bincount(table.to_numbers(codes[inside]), minlength=len(table)) * on_grid.sum() / inside.sum()
    if len(lost := np.flatnonzero((on_grid < logged / 2) & (logged - on_grid >= _FEWEST_LOST_CELLS))):
        monitor.warn(
            f"[voxels]: most beds of {listed([table.classes[number].name for number in lost])} are too thin for cells "
            f"{grid.cell[2]:g} m high, so the model holds under half of their logged share. Make the cells lower."
        )


def warn_of_conflicts(conflicts: Sequence[Conflict], monitor: Monitor) -> None:
    if conflicts:
        worst = sorted(conflicts, key=lambda conflict: -conflict.differing)
        named = listed([f"{c.kept} and {c.overruled} ({c.differing} of {c.shared} cells)" for c in worst], 5)
        monitor.warn(
            f"[voxels]: data disagree where they meet: {named}. A borehole overrules a section; otherwise the one "
            "listed first stands."
        )
        monitor.count("voxels overruled where data meet", sum(conflict.differing for conflict in conflicts))


def warn_of_overturned(placed: Sequence[Placed], task: SimulationTask, table: ClassTable, monitor: Monitor) -> None:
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

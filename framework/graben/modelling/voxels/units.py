"""Simulating inside units of the structural model: each unit's share of the data, on its own flat grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.core.boreholes.holes import listed
from graben.modelling.voxels.classes import ClassTable
from graben.modelling.voxels.data import Log
from graben.modelling.voxels.design import ClassName
from graben.modelling.voxels.domains import Domain, Method
from graben.modelling.voxels.flattening import Flattening, Layering
from graben.modelling.voxels.placing import Placed, merge, place_columns, place_log
from graben.structure.solids.prisms import Prisms
from graben_interfaces import (
    NO_CLASS,
    Bools,
    Codes,
    FaultNetwork,
    GridSection,
    InputError,
    Ints,
    Monitor,
    SimulationTask,
    VoxelGrid,
)

_WIDEST_GAP = 3
"""In cells. A flattened section is kept in one piece across a gap that is no wider."""
_FOREIGN_SHARE = 0.1
"""Of a hole's or section's data in a unit. So much may be of other classes just because a contact is smoothed."""


@dataclass(frozen=True, eq=False)
class VoxelUnit:
    """A unit to simulate in. Without `classes`, it has all that the data show in it."""

    name: str
    prisms: Prisms
    network: FaultNetwork
    method: Method
    classes: Sequence[ClassName] = ()
    layering: Layering = "proportional"


@dataclass(frozen=True, eq=False)
class UnitData:
    """A unit's domain, and the cells of the model's grid that its logs and sections fix."""

    domain: Domain
    logs: list[Placed]
    sections: list[Placed]


def set_up_unit(
    unit: VoxelUnit,
    numbers: Sequence[int],
    whole: SimulationTask,
    free: Bools,
    logs: Sequence[Log],
    sections: Sequence[Placed],
    table: ClassTable,
    monitor: Monitor,
) -> UnitData:
    """The unit takes its cells out of `free`, those of the model that no unit has yet.

    Parameters
    ----------
    numbers
        The unit's classes; none for all.
    whole
        The task of the whole grid, for its sections, images and rules.
    """
    grid = whole.grid
    flattening = Flattening.of(unit.prisms, unit.network, grid, unit.layering)
    cells, sources = flattening.cells(grid) if flattening else np.zeros((2, 0), np.int64)
    cells, sources = cells[free.ravel()[cells]], sources[free.ravel()[cells]]
    if flattening is None or not len(cells):
        raise InputError(
            f'voxels.units: "{unit.name}" holds the centre of no cell of the model. Check origin and shape, '
            "or make the cells lower than the unit is thick."
        )
    free.ravel()[cells] = False
    own = _Classes(table, numbers)
    world_logs, flat_logs = _logs_in(flattening, logs, own, grid)
    world_sections = [own.keep(section.within(np.isin(section.cells, cells))) for section in sections]
    flat_sections = [_flat_section(section, flattening, grid) for section in world_sections if len(section.cells)]
    flat_sections = [section for section in flat_sections if len(section.cells)]
    own.warn_of_others(unit.name, monitor)
    images = tuple(np.where(own.allowed[image], image, np.uint8(NO_CLASS)) for image in whole.training_images)
    if not (flat_logs or flat_sections or images or len(numbers) == 1):
        raise InputError(
            f'voxels.units: no log or section shows a class of "{unit.name}" inside it. Check its classes, or give it '
            "just one to fill it with."
        )
    active = flattening.active()
    if active is not None:
        flat_logs = [log.within(active.ravel()[log.cells]) for log in flat_logs]
    task = replace(
        whole,
        grid=flattening.grid,
        hard=merge([*flat_logs, *flat_sections], flattening.grid)[0],
        sections=tuple(piece for section in flat_sections for piece in section.pieces),
        training_images=images,
        active=active,
        proportions=None
        if whole.proportions is None
        else np.where(own.allowed[: len(table)], whole.proportions, np.nan),
    )
    only_class = numbers[0] if len(numbers) == 1 else None
    domain = Domain(unit.method, task, flat_logs, flat_sections, unit.name, cells, sources, only_class)
    return UnitData(domain, [log.within(np.isin(log.cells, cells)) for log in world_logs], world_sections)


class _Classes:
    """Which classes a unit may hold, and which data show much of others in it."""

    def __init__(self, table: ClassTable, numbers: Sequence[int]) -> None:
        self.table = table
        self.allowed = np.isin(np.arange(NO_CLASS + 1), numbers or range(len(table)))
        self._others: list[str] = []

    def among(self, name: str, numbers: Codes) -> Bools:
        allowed = self.allowed[numbers]
        if (~allowed).sum() > _FOREIGN_SHARE * len(numbers):
            self._others.append(f"{name} ({self.table.classes[np.bincount(numbers[~allowed]).argmax()].name})")
        return allowed

    def keep(self, placed: Placed) -> Placed:
        return placed.within(self.among(placed.name, placed.numbers))

    def warn_of_others(self, unit: str, monitor: Monitor) -> None:
        if self._others:
            monitor.warn(
                f'voxels.units: these show a class inside "{unit}" that is not among its classes, and it is not used '
                f"there: {listed(self._others, 10)}. Add the class, or check the unit's floor and roof."
            )


def _logs_in(
    flattening: Flattening, logs: Sequence[Log], own: _Classes, grid: VoxelGrid
) -> tuple[list[Placed], list[Placed]]:
    """The parts of the logs that are in the unit, on the model's grid and on the flat one."""
    if not logs:
        return [], []
    inside, flat = flattening.flatten(np.concatenate([log.xyz for log in logs]))
    starts = np.cumsum([0, *(len(log.codes) for log in logs)])
    bounds = np.searchsorted(inside, starts)
    in_world, in_flat = [], []
    for log, start, first, end in zip(logs, starts, bounds, bounds[1:], strict=False):
        rows = inside[first:end] - start
        kept = own.among(log.name, own.table.to_numbers(log.codes[rows]))
        codes = log.codes[rows[kept]]
        in_world.append(place_log(Log(log.name, log.xyz[rows[kept]], codes), grid, own.table))
        in_flat.append(place_log(Log(log.name, flat[first:end][kept], codes), flattening.grid, own.table))
    return in_world, [log for log in in_flat if len(log.cells)]


def _flat_section(section: Placed, flattening: Flattening, grid: VoxelGrid) -> Placed:
    parts = [_flat_piece(piece, section, flattening, grid) for piece in section.pieces]
    columns, numbers = map(np.concatenate, zip(*parts, strict=True))
    return place_columns(section.name, columns, numbers, flattening.grid)


def _flat_piece(piece: GridSection, section: Placed, flattening: Flattening, grid: VoxelGrid) -> tuple[Ints, Codes]:
    """The flat columns of one piece of a section, in order along it, and their classes."""
    place_of = np.full(grid.shape[0] * grid.shape[1], -1)
    place_of[np.ravel_multi_index(tuple(piece.columns.T), grid.shape[:2])] = np.arange(len(piece.columns))
    rows = np.flatnonzero(place_of[flattening.stretches.vertical] >= 0)
    stretches, columns = flattening.stretches.only(rows), flattening.columns[rows]
    z = flattening.elevations(stretches)
    levels = np.floor((z - grid.origin[2]) / grid.cell[2]).astype(np.int64)
    cells = stretches.vertical[:, None] * grid.shape[2] + levels
    found = np.minimum(np.searchsorted(section.cells, cells), len(section.cells) - 1)
    known = (section.cells[found] == cells) & (levels >= 0) & (levels < grid.shape[2])
    known &= (stretches.bottom[:, None] <= z) & (z < stretches.top[:, None])
    numbers = np.where(known, section.numbers[found], np.uint8(NO_CLASS))

    place = place_of[stretches.vertical]
    heading = piece.columns[np.minimum(place + 2, len(piece.columns) - 1)] - piece.columns[np.maximum(place - 2, 0)]
    moved = columns + np.subtract(flattening.grid.origin[:2], grid.origin[:2]) / grid.cell[:2] - piece.columns[place]
    along = place + 4 * (moved * heading).sum(axis=1) / np.maximum((heading**2).sum(axis=1), 1)
    order = np.argsort(along, kind="stable")
    return _chained(columns[order], numbers[order])


def _chained(columns: Ints, numbers: Codes) -> tuple[Ints, Codes]:
    """Joins the two walls' parts of one column, and bridges the narrow gaps that the shifts open."""
    chain: list[Ints] = []
    codes: list[Codes] = []
    for column, own in zip(columns, numbers, strict=True):
        last = chain[-1] if chain else column + _WIDEST_GAP + 1
        gap = np.abs(column - last).max()
        if gap == 0:
            codes[-1] = np.where(codes[-1] == NO_CLASS, own, codes[-1])
            continue
        for step in range(1, gap + 1) if gap <= _WIDEST_GAP else [gap]:
            chain.append(np.round(last + (column - last) * step / gap).astype(np.int64))
            codes.append(own)
    return np.array(chain, np.int64).reshape(-1, 2), np.array(codes, np.uint8).reshape(-1, numbers.shape[1])

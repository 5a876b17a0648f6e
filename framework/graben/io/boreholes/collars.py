"""The table of collars: where each hole starts, how deep it is, and which rows of other tables belong to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, listed, plain_name
from graben.io.boreholes.columns import ANGLES, AZIMUTH, FROM, PLAIN_DEPTH, THICKNESS, TO, TOTAL_DEPTH, UNIT
from graben.io.boreholes.ground import ground_under
from graben.io.boreholes.lengths import in_unit_of_system, unit_of_collars
from graben.io.inputs import HOLE, InputTable, X, Y, Z, read_table
from graben.io.job import Job
from graben.io.project.boreholes import BoreholeSettings
from graben_interfaces import Floats, InputError, Ints, suggest


@dataclass(frozen=True, eq=False)
class CollarTable:
    """The holes that can be placed, a row each."""

    table: InputTable
    names: list[str]
    xyz: Floats
    total_depths: Floats
    """NaN where it is not given."""
    left_out: frozenset[str]
    """The plain names of the holes that are excluded or have no position."""

    @property
    def length_unit(self) -> str:
        """The unit that the other tables are in, unless they state one."""
        return unit_of_collars(self.table)

    def holes_of(self, other: InputTable) -> Ints:
        """Return the index of the hole of each row of another table, or -1 if that hole is not used."""
        names = _hole_names(other)
        index_of = {plain_name(name): index for index, name in enumerate(self.names)}
        found = {name: index_of.get(plain_name(name), -1) for name in dict.fromkeys(names)}
        if orphans := [name for name in found if found[name] < 0 and plain_name(name) not in self.left_out]:
            other.job.monitor.warn(
                f"{other.label}: there is no collar for {listed(orphans)}. Their rows are not used. "
                f"Add them to {self.table.label}, or correct the names."
            )
        return np.array([found[name] for name in names], np.int64)


def read_collars(job: Job, settings: BoreholeSettings) -> CollarTable:
    """Return the collars. A hole may have many rows, as in a table that also holds its log."""
    shared = settings.collars.file == settings.intervals.file
    optional = (TOTAL_DEPTH, AZIMUTH, *ANGLES, *((UNIT, FROM, TO, THICKNESS) if shared else ()))
    table = in_unit_of_system(read_table(job, settings.collars, (HOLE, X, Y, Z), optional, "collars"))
    names = _hole_names(table, fill_down=shared)
    rows_of: defaultdict[str, list[int]] = defaultdict(list)
    for row, name in enumerate(names):
        rows_of[plain_name(name)].append(row)
    for name in settings.exclude:
        if plain_name(name) not in rows_of:
            raise InputError(f'[boreholes] exclude: {table.label} has no hole "{name}". {suggest(name, set(names))}')

    xyz = _positions(table, settings)
    excluded = set(map(plain_name, settings.exclude))
    holes = [rows for key, rows in rows_of.items() if key not in excluded]
    placed = [_placed_row(table, names, xyz, rows) for rows in holes]
    if unplaced := [names[rows[0]] for rows, row in zip(holes, placed, strict=True) if row is None]:
        job.monitor.warn(f"{table.label}: x, y or z is missing for {listed(unplaced)}. Such a hole is not used.")
    kept = np.array([row for row in placed if row is not None], np.int64)
    if not len(kept):
        raise InputError(f"{table.label}: no hole is left. Check the coordinates, and exclude in [boreholes].")
    left_out = frozenset(excluded | set(map(plain_name, unplaced)))
    total_depths = _total_depths(table, holes)[kept]
    return CollarTable(table.select(kept), [names[row] for row in kept], xyz[kept], total_depths, left_out)


def has_elevations(table: InputTable) -> bool:
    """Return whether a table of collars gives z. A plain "depth" there is that of the hole, not of its collar."""
    heading = table.heading(Z)
    if heading is None:
        return False
    stated = Z.key in table.source.columns or table.source.z or table.job.project.z == "depth"
    return bool(stated or "positive down" in heading or PLAIN_DEPTH.rank(heading) is None)


def _hole_names(table: InputTable, fill_down: bool = True) -> list[str]:
    typed = table.text(HOLE)
    blank = np.flatnonzero(typed == "").tolist()
    names: list[str] = (table.text(HOLE, fill_down) if blank else typed).tolist()
    if "" in names:
        raise InputError(f"{table.place(names.index(''))}: the hole has no name. Fill it in, or remove the row.")
    # A name typed once above blank cells is a layout; a blank among repeated names is a slip.
    if blank and len(blank) < (len(names) - len(set(names))) / 2:
        table.warn_of_rows(blank, f"the hole has no name, and is taken for {names[blank[0]]} above it. Fill it in.")
    return names


def _positions(table: InputTable, settings: BoreholeSettings) -> Floats:
    stated = settings.collar_elevation
    if has_elevations(table):
        xyz = table.xyz()
    elif stated is not None:
        xyz = np.column_stack([table.xy(), np.full(len(table), np.nan)])
    else:
        table.xy()
        raise InputError(
            f"{table.label}: no column holds z, the elevation; the headings are {listed(list(table.columns))}. "
            'Name it with columns = { z = "its heading" } beside the file\'s name. If there is none, write '
            'collar_elevation = 0 in [boreholes] for a model in depth below ground, or collar_elevation = "topography".'
        )
    lacking = np.isnan(xyz[:, 2]) & np.isfinite(xyz[:, :2]).all(axis=1)
    if stated == "topography" and lacking.any():
        ground = ground_under(table.job, xyz[lacking, :2])
        if ground is None:
            raise InputError(
                "[boreholes] collar_elevation: there is no ground. Name a horizon as topography in [stack]."
            )
        xyz[lacking, 2] = ground.elevations
        table.warn_of_rows(
            np.flatnonzero(lacking)[np.isinf(ground.doubts)].tolist(),
            f"the collar lies beyond the points of {ground.source}, so its elevation is a guess. Give it one.",
        )
    elif isinstance(stated, float):
        xyz[lacking, 2] = stated
    return xyz


def _placed_row(table: InputTable, names: Sequence[str], xyz: Floats, rows: list[int]) -> int | None:
    """The first of a hole's rows that has a position. The others must not contradict it."""
    first = next((row for row in rows if np.isfinite(xyz[row]).all()), None)
    if first is not None and len(rows) > 1:
        differs = (abs(xyz[rows] - xyz[first]) > DEPTH_TOLERANCE).any(axis=1)
        if differs.any():
            raise InputError(
                f"{table.place(rows[differs.argmax()])}: hole {names[first]} has another collar in row "
                f"{table.rows[first]}. Give a hole one position, or rename one of the two."
            )
    return first


def _total_depths(table: InputTable, holes: Sequence[list[int]]) -> Floats:
    """Each row's total depth. A column that changes along most holes describes their logs instead."""
    unknown = np.full(len(table), np.nan)
    heading = table.heading(TOTAL_DEPTH)
    if heading is None or (has_elevations(table) and heading == table.heading(Z)):
        return unknown
    depths = replace(table, use=replace(table.use, meanings={}, units={})).numbers(TOTAL_DEPTH)
    changing = [rows for rows in holes if len(rows) > 1 and len(set(depths[rows][depths[rows] > 0].tolist())) > 1]
    if len(changing) > len(holes) / 2:
        return unknown
    table.warn_of_rows(
        [rows[-1] for rows in changing], "the hole has two total depths, and the larger is used. Correct the other."
    )
    depths = table.numbers(TOTAL_DEPTH)
    table.warn_of_rows(np.flatnonzero(depths < 0).tolist(), "the total depth is negative, and is not used. Correct it.")
    for rows in holes:
        if len(rows) > 1:
            depths[rows] = np.fmax.reduce(depths[rows])
    return np.where(depths > 0, depths, np.nan)

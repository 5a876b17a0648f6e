"""Collars, intervals and surveys, joined by the name of the hole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben.core.boreholes.holes import DEPTH_TOLERANCE, Boreholes, listed, plain_name
from graben.io.boreholes import columns
from graben.io.boreholes.checks import check_logs
from graben.io.boreholes.intervals import read_intervals
from graben.io.boreholes.surveys import read_surveys
from graben.io.inputs import HOLE, InputTable, X, Y, Z, read_table
from graben.io.job import Job
from graben_interfaces import InputError, Ints, suggest


def read_boreholes(job: Job) -> Boreholes:
    """The project's holes, in the order of the collar table. What is doubtful is reported to `job.monitor`."""
    settings = job.project.boreholes
    if settings is None:
        return Boreholes()
    table = read_table(job, settings.collars, (HOLE, X, Y, Z), (columns.TOTAL_DEPTH,), "collars")
    names, xyz = table.text(HOLE).tolist(), table.xyz()
    has_depth = table.has(columns.TOTAL_DEPTH) and table.heading(columns.TOTAL_DEPTH) != table.heading(Z)
    total = table.numbers(columns.TOTAL_DEPTH) if has_depth else np.full(len(table), np.nan)
    collars = _rows_by_hole(table, names)
    for name in settings.exclude:
        if plain_name(name) not in collars:
            raise InputError(f'[boreholes] exclude: {table.label} has no hole "{name}". {suggest(name, names)}')
    excluded = set(map(plain_name, settings.exclude))

    intervals = read_intervals(job, settings.intervals, [unit for unit in job.project.units if unit.top is None])
    logs = _joined(intervals.table, collars, table)
    if not logs.keys() & collars.keys():
        raise InputError(
            f"{intervals.table.label}: none of its holes is in {table.label}, which has {listed(names, 3)}. "
            "Give the holes the same names in both."
        )
    surveys = read_surveys(job, settings.surveys, settings.survey_angle) if settings.surveys else None
    stations = _joined(surveys.table, collars, table) if surveys else {}

    holes, unplaced = [], []
    for key, (row, *repeats) in collars.items():
        if key in excluded:
            continue
        for other in repeats:
            if not np.allclose(xyz[row], xyz[other], rtol=0, atol=DEPTH_TOLERANCE, equal_nan=True):
                raise InputError(
                    f"{table.place(other)}: hole {names[row]} has another collar in row {table.rows[row]}. "
                    "Remove one row, or rename one hole."
                )
        if np.isnan(xyz[row]).any():
            unplaced.append(names[row])
            continue
        path = surveys.path(xyz[row], stations[key]) if surveys and key in stations else Trajectory.vertical(xyz[row])
        depth = float(total[row]) if total[row] > 0 else None
        holes.append(intervals.hole(names[row], path, logs.get(key, np.zeros(0, np.int64)), depth))
    if unplaced:
        job.monitor.warn(f"{table.label}: x, y or z is missing for {listed(unplaced)}. Such a hole is not used.")
    if not holes:
        raise InputError(f"{table.label}: no hole is left. Check the coordinates, and exclude in [boreholes].")
    boreholes = Boreholes(tuple(holes), intervals.table.label)
    check_logs(boreholes, job.monitor)
    return boreholes


def _rows_by_hole(table: InputTable, names: Sequence[str]) -> dict[str, Ints]:
    rows = defaultdict(list)
    for row, name in enumerate(names):
        if not name:
            raise InputError(f"{table.place(row)}: the hole has no name. Fill it in, or remove the row.")
        rows[plain_name(name)].append(row)
    return {name: np.array(found) for name, found in rows.items()}


def _joined(table: InputTable, collars: dict[str, Ints], collar_table: InputTable) -> dict[str, Ints]:
    names = table.text(HOLE, fill_down=True).tolist()
    rows = _rows_by_hole(table, names)
    if orphans := [names[found[0]] for name, found in rows.items() if name not in collars]:
        table.job.monitor.warn(
            f"{table.label}: there is no collar for {listed(orphans)}. Their rows are not used. "
            f"Add them to {collar_table.label}, or correct the names."
        )
    return rows

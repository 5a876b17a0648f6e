"""Collars, intervals and surveys, joined by the name of the hole."""

from __future__ import annotations

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben.core.boreholes.holes import Boreholes, Hole
from graben.io.boreholes.checks import check_logs, check_thicknesses, off_the_ground
from graben.io.boreholes.collars import CollarTable, read_collars
from graben.io.boreholes.found_units import with_found_units
from graben.io.boreholes.ground import ground_under
from graben.io.boreholes.intervals import IntervalTable, read_intervals, unit_names
from graben.io.boreholes.surveys import read_paths
from graben.io.job import Job


def read_boreholes(job: Job) -> Boreholes:
    """Return the project's holes, in the order of the collar table. What is doubtful is reported to `job.monitor`."""
    settings = job.project.boreholes
    if settings is None:
        return Boreholes()
    collars = read_collars(job, settings)
    intervals = read_intervals(job, settings.intervals, collars)
    paths = read_paths(job, settings, collars)
    holes = tuple(_hole(index, path, collars, intervals) for index, path in enumerate(paths))
    boreholes = Boreholes(holes, intervals.table.label, every_bed=intervals.only_tops, given_in=collars.length_unit)

    boreholes = with_found_units(boreholes, job.project.units)
    check_logs(boreholes, job.monitor)
    check_thicknesses(intervals, boreholes, unit_names(job.project))
    if ground := ground_under(job, collars.xyz[:, :2]):
        collars.table.warn_of_rows(*off_the_ground(boreholes, ground))
    return boreholes


def _hole(index: int, path: Trajectory, collars: CollarTable, intervals: IntervalTable) -> Hole:
    log = intervals.logs.get(index, ())
    total_depth = float(collars.total_depths[index])
    return Hole(
        name=collars.names[index],
        path=path,
        tops=np.array([max(row.top, 0.0) for row in log], float).round(6),
        bases=np.array([row.base for row in log], float).round(6),
        labels=tuple(row.label for row in log),
        total_depth=total_depth if total_depth > 0 else None,
        rows=intervals.table.rows[[row.index for row in log]],
    )

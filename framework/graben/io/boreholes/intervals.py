"""The table of logs, whichever of from, to and thickness it gives."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from graben.core.boreholes.holes import listed
from graben.io.boreholes import labels as names
from graben.io.boreholes.collars import CollarTable
from graben.io.boreholes.columns import FROM, THICKNESS, TO, UNIT
from graben.io.boreholes.depth_columns import read_depth_columns
from graben.io.boreholes.depths import LogRow, complete_logs
from graben.io.boreholes.lengths import in_unit_of_collars
from graben.io.inputs import HOLE, InputTable, read_table
from graben.io.inputs.fields import QUALIFIER
from graben.io.inputs.qualifiers import NOT_REACHED, doubtful_picks
from graben.io.job import Job
from graben.io.project.schema import Project
from graben.io.project.sources import Source
from graben_interfaces import InputError


@dataclass(frozen=True, eq=False)
class IntervalTable:
    """The logs, by the index of their hole among the collars."""

    table: InputTable
    logs: Mapping[int, Sequence[LogRow]]
    only_tops: bool


def read_interval_table(job: Job, source: Source) -> InputTable:
    """Return the table of logs as it stands."""
    return read_table(job, source, (HOLE, UNIT), (FROM, TO, THICKNESS), "intervals")


def read_intervals(job: Job, source: Source, collars: CollarTable) -> IntervalTable:
    """Return the logs of the collars' holes. What is doubtful in a row is reported, and then says nothing."""
    table = in_unit_of_collars(read_interval_table(job, source), (FROM, TO, THICKNESS), collars.length_unit)
    holes = collars.holes_of(table)
    if (holes < 0).all():
        raise InputError(
            f"{table.label}: none of its holes is in {collars.table.label}, which has {listed(collars.names, 3)}. "
            "Give the holes the same names in both."
        )
    shuffled = int(np.count_nonzero(np.diff(holes))) > 2 * len(set(holes.tolist()))

    unit_of = unit_names(job.project)
    wanted = [*unit_of, *_class_names(job.project)]
    heading = names.unit_heading(table, wanted)
    table.use.meanings[heading] = UNIT.key
    # A remark such as "eroded" disowns a pick, but only describes a bed that has both its depths.
    doubtful = {} if table.has(FROM) and table.has(TO) and not table.has(QUALIFIER) else doubtful_picks(table)
    for meaning, marked in doubtful.items():
        table.warn_of_rows(marked, f"the row is marked as {meaning}, and is not taken for a contact.", "minor")
    holes[doubtful.get(NOT_REACHED, [])] = -1
    disowned = np.isin(np.arange(len(table)), list(chain(*doubtful.values())))

    by_hole = np.argsort(holes, kind="stable")[np.count_nonzero(holes < 0) :]
    table, holes, disowned = table.select(by_hole), holes[by_hole], disowned[by_hole]
    columns = read_depth_columns(table, holes, collars.xyz[:, 2], collars.total_depths, heading)
    labels = names.read_labels(table, heading, wanted)
    logs = complete_logs(table, columns, labels, collars.total_depths, shuffled)

    names.settle_unnamed_rows(table, heading, logs, {row for row, label in enumerate(labels) if not label}, wanted)
    rows = list(chain(*logs.values()))
    not_logged = names.means_not_logged((row.label for row in rows), wanted)
    for row in rows:
        if row.label in not_logged or disowned[row.index]:
            row.label = ""
    names.question_near_misses(table, logs, unit_of)

    given = [np.isfinite(values).any() for values in (columns.tops, columns.bases, columns.thicknesses)]
    if sum(given) == 1 and re.search("seam|煤", heading.casefold()):
        job.monitor.warn(
            f'{table.label} has one column of depth or thickness, so each row of "{heading}" reaches to the next. '
            "If it lists only the seams, add a column of from, to or thickness."
        )
    return IntervalTable(table, logs, only_tops=given == [True, False, False])


def unit_names(project: Project) -> dict[str, str]:
    """Return the logged unit that each of the project's names and aliases stands for."""
    logged = [unit for unit in project.units if unit.top is None]
    splits = {split: split for unit in logged for split in unit.splits}
    return splits | {name: unit.name for unit in logged for name in (unit.name, *unit.aliases)}


def _class_names(project: Project) -> list[str]:
    classes = project.voxels.classes if project.voxels else ()
    return [name for entry in classes for name in (entry.name, *entry.labels) if name]

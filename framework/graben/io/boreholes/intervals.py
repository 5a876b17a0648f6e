"""The table of logs, whichever of from, to and thickness it gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graben.core.boreholes.desurvey import Trajectory
from graben.core.boreholes.holes import DEPTH_TOLERANCE, Hole, plain_name
from graben.io.boreholes.columns import FROM, THICKNESS, TO, UNIT
from graben.io.inputs import HOLE, InputTable, read_table
from graben.io.job import Job
from graben.io.project.seams import UnitSettings
from graben.io.project.sources import Source
from graben_interfaces import Floats, InputError, Ints


@dataclass(frozen=True, eq=False)
class IntervalTable:
    """Depths are NaN where a row, or the whole table, lacks them."""

    table: InputTable
    tops: Floats
    bases: Floats
    thicknesses: Floats
    labels: list[str]

    def hole(self, name: str, path: Trajectory, rows: Ints, total_depth: float | None) -> Hole:
        """The hole with these rows as its log. A row without a top starts where the one before it ends."""
        tops, bases, thicknesses = self.tops[rows], self.bases[rows], self.thicknesses[rows]
        tops = np.where(np.isnan(tops), bases - thicknesses, tops)
        bases = np.where(np.isnan(bases), tops + thicknesses, bases)
        for known in (bases, tops):
            if np.isfinite(known).all():
                order = np.argsort(known, kind="stable")
                rows, tops, bases, thicknesses = rows[order], tops[order], bases[order], thicknesses[order]
                break
        for index, row in enumerate(rows):
            if np.isnan(tops[index]):
                tops[index] = bases[index - 1] if index else 0
            if np.isnan(bases[index]):
                following = tops[index + 1] if index + 1 < len(rows) else max(total_depth or 0, tops[index])
                bases[index] = following if np.isnan(thicknesses[index]) else tops[index] + thicknesses[index]
            self._check(row, tops[index], bases[index])
        tops, bases = np.maximum(tops, 0).round(6), bases.round(6)
        order = np.lexsort((bases, tops))
        labels = tuple(self.labels[row] for row in rows[order])
        return Hole(name, path, tops[order], bases[order], labels, total_depth, self.table.rows[rows[order]])

    def _check(self, row: int, top: float, base: float) -> None:
        if np.isnan(base):
            raise InputError(f"{self.table.place(row)}: it has no depth and no thickness. Fill one in.")
        if base < top - 1e-6 or top < -DEPTH_TOLERANCE:
            raise InputError(
                f"{self.table.place(row)}: it runs from {top:g} to {base:g} m. Depths count down the hole from "
                "the collar, so they are positive and grow. Correct the row."
            )


def read_intervals(job: Job, source: Source, units: Sequence[UnitSettings]) -> IntervalTable:
    """Of several columns that can name a unit, the one that names most of `units` is read."""
    table = read_table(job, source, (HOLE, UNIT), (FROM, TO, THICKNESS), "intervals")
    if not (table.has(FROM) or table.has(THICKNESS)):
        table.require(TO)
    tops, bases, thicknesses = (
        table.numbers(field) if table.has(field) else np.full(len(table), np.nan) for field in (FROM, TO, THICKNESS)
    )
    if len(unequal := np.flatnonzero(np.abs(bases - tops - thicknesses) > 2 * DEPTH_TOLERANCE)):
        job.monitor.warn(
            f"{table.place(unequal[0])}: the thickness is not to minus from ({len(unequal)} such rows). "
            "From and to are used."
        )
    labels = table.cells(_unit_heading(table, units)).tolist()
    blank = np.isnan([tops, bases, thicknesses]).all(0)
    if len(named := [row for row in np.flatnonzero(blank).tolist() if labels[row]]):
        job.monitor.warn(f"{table.place(named[0])} has no depth, and is left out ({len(named)} such rows).")
    kept = np.flatnonzero(~blank)
    return IntervalTable(table.select(kept), tops[kept], bases[kept], thicknesses[kept], [labels[row] for row in kept])


def _unit_heading(table: InputTable, units: Sequence[UnitSettings]) -> str:
    wanted = {plain_name(name) for unit in units for name in (unit.name, *unit.aliases)}
    ranks = {heading: rank for heading in table.columns if (rank := UNIT.rank(heading)) is not None}
    if UNIT.key in table.source.columns or len(ranks) < 2:
        return table.require(UNIT)
    named = {heading: set(map(plain_name, table.cells(heading).tolist())) - {""} for heading in ranks}
    return min(ranks, key=lambda heading: (-len(wanted & named[heading]), not named[heading], ranks[heading]))

"""From whichever depths the rows of a log give to a top and a base for each. Nothing is filled in unreported."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from math import inf, isnan, nan

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE
from graben.io.boreholes.depth_columns import ROUNDING, DepthColumns
from graben.io.inputs import InputTable
from graben_interfaces import Bools, Floats, InputError

_CONTINUOUS = 0.9  # the share of a hole, from its collar down, that a log of every bed covers at least
_JUDGED_HOLES = 200

_FROM_NEIGHBOUR = "a depth is blank, and is taken from the neighbouring row or the hole's end. Fill it in."
_UNREADABLE = (
    "a depth or thickness is blank, so this stretch of the hole counts as not logged. Fill it in, or remove the row "
    "if the unit is absent."
)
_TRAILING = "the depth is blank, so the hole is taken to end above this unit. Fill it in, or remove the row."
_DISAGREES = "the thickness disagrees with the depths, which are used. Correct one of the two columns."
_STARTS_LATE = (
    "the thickness disagrees with the depth, so the hole above this first bed counts as not logged. Correct one of "
    "the two columns, or add the missing row."
)
_OUTVOTED = "the depth disagrees with the thicknesses above and below it, which are used. Correct the depth."
_SHORT = "the thicknesses down to this last row do not add up to the hole's total depth. Look for a missing row."


@dataclass(slots=True)
class LogRow:
    """A row of a log, with its index in the table. Depths are NaN until they are known."""

    index: int
    top: float
    base: float
    thickness: float
    label: str


@dataclass(frozen=True)
class _Layout:
    """Which columns a file has, and whether each of its rows starts where the one above it ends."""

    tops: bool
    bases: bool
    thicknesses: bool
    chained: bool

    @property
    def one_depth(self) -> bool:
        return self.tops != self.bases and not self.thicknesses


@dataclass(frozen=True, eq=False)
class _Completion:
    """Completes the logs of one table, and collects the doubtful rows by what is wrong with them."""

    table: InputTable
    doubts: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def complete(self, rows: list[LogRow], layout: _Layout, total_depth: float) -> list[LogRow]:
        if layout.thicknesses and layout.bases and not layout.tops:
            self._outvote_depths(rows)
        rows = _by_depth(rows)
        if layout.tops and layout.one_depth:
            while rows and isnan(rows[-1].top):
                self.doubts[_TRAILING].append(rows.pop().index)
        if layout.thicknesses:
            self._compare_thicknesses(rows, layout)
        blank = {row.index for row in rows if isnan(row.top) and isnan(row.base) and isnan(row.thickness)}
        self._fill(rows, layout, total_depth)
        # In a single column of depths, a blank also costs its neighbours, which are not at fault.
        lost = {row.index for row in rows if isnan(row.top + row.base)}
        self.doubts[_UNREADABLE] += (lost & blank or lost) if layout.chained else lost
        for row in rows:
            if row.base < row.top - 1e-6 or row.top < -DEPTH_TOLERANCE:
                raise InputError(
                    f"{self.table.place(row.index)}: it runs from {row.top:g} to {row.base:g} m. Depths count down "
                    "the hole from the collar, so they are positive and grow. Correct the row."
                )
        if rows and not (layout.tops or layout.bases) and abs(rows[-1].base - total_depth) > 0.01 * total_depth:
            self.doubts[_SHORT].append(rows[-1].index)
        return list(_with_unlogged_stretches(rows, total_depth))

    def _outvote_depths(self, rows: Sequence[LogRow]) -> None:
        """A mistyped depth contradicts two thicknesses that agree with each other."""
        for above, row, below in zip(rows, rows[1:], rows[2:], strict=False):
            summed = above.base + row.thickness
            if abs(below.base - below.thickness - summed) < ROUNDING < abs(row.base - summed):
                self.doubts[_OUTVOTED].append(row.index)
                row.base = summed

    def _compare_thicknesses(self, rows: Sequence[LogRow], layout: _Layout) -> None:
        """Where the depths say otherwise, a row's thickness is set to what they say."""
        for position, row in enumerate(rows):
            top, base = row.top, row.base
            if layout.chained and not layout.tops:
                # A log may start below the collar, but not above it.
                top = rows[position - 1].base if position else max(base - row.thickness, 0.0)
            if layout.chained and not layout.bases and position + 1 < len(rows):
                base = rows[position + 1].top
            if layout.chained and not (position or layout.tops) and top > ROUNDING:
                self.doubts[_STARTS_LATE].append(row.index)
            if abs(base - top - row.thickness) > ROUNDING:
                self.doubts[_DISAGREES].append(row.index)
            if not isnan(base - top):
                row.thickness = base - top

    def _fill(self, rows: Sequence[LogRow], layout: _Layout, total_depth: float) -> None:
        reached = 0.0
        for row in rows:
            if isnan(row.top):
                row.top = row.base - row.thickness
            if isnan(row.top) and layout.chained and not isnan(reached):
                row.top = reached
                if layout.tops:
                    self.doubts[_FROM_NEIGHBOUR].append(row.index)
            if isnan(row.base):
                row.base = row.top + row.thickness
            reached = row.base
        # The last row of a table of tops runs to the hole's end.
        following = max(rows[-1].top, total_depth) if rows and layout.tops else nan
        for row in reversed(rows):
            if isnan(row.base) and layout.chained and not isnan(following):
                row.base = following
                if layout.bases or layout.thicknesses:
                    self.doubts[_FROM_NEIGHBOUR].append(row.index)
            if isnan(row.top):
                row.top = row.base - row.thickness
            following = row.top


def _with_unlogged_stretches(rows: list[LogRow], total_depth: float) -> Iterator[LogRow]:
    """Each run of rows that cannot be placed becomes one row with no name, as long as the run may be."""
    runs = [(lost, list(run)) for lost, run in groupby(rows, lambda row: isnan(row.top + row.base))]
    for position, (lost, run) in enumerate(runs):
        if not lost:
            yield from run
            continue
        top = max(row.base for row in runs[position - 1][1]) if position else 0.0
        known = [depth for row in run for depth in (row.top, row.base) if not isnan(depth)]
        base = runs[position + 1][1][0].top if position + 1 < len(runs) else max([top, *known, total_depth])
        if base > top:
            yield LogRow(run[0].index, top, base, base - top, "")


def complete_logs(
    table: InputTable, columns: DepthColumns, labels: Sequence[str], total_depths: Floats, shuffled: bool
) -> dict[int, list[LogRow]]:
    """Return each hole's rows from the top down, each with a top and a base.

    Parameters
    ----------
    total_depths
        By hole, NaN where unknown.
    shuffled
        Whether the file mixes the holes' rows, so that their order says nothing of depth.
    """
    values = zip(columns.tops.tolist(), columns.bases.tolist(), columns.thicknesses.tolist(), labels, strict=True)
    logs: defaultdict[int, list[LogRow]] = defaultdict(list)
    for index, (hole, (top, base, thickness, label)) in enumerate(zip(columns.holes.tolist(), values, strict=True)):
        if label or not (isnan(top) and isnan(base) and isnan(thickness)):
            logs[hole].append(LogRow(index, top, base, thickness, label))

    sample = list(logs.values())[:: len(logs) // _JUDGED_HOLES + 1]
    continuous = 2 * sum(map(_is_continuous, sample)) > len(sample)
    layouts = [_layout(columns, table.origin == origin, continuous) for origin in range(len(table.origins))]
    layout_of = {hole: layouts[table.origin[rows[0].index]] for hole, rows in logs.items()}
    if not shuffled:
        _refuse_decreasing(table, [rows for hole, rows in logs.items() if layout_of[hole].one_depth])
    completion = _Completion(table)
    completed = {
        hole: completion.complete(rows, layout_of[hole], float(total_depths[hole])) for hole, rows in logs.items()
    }
    for problem, indices in completion.doubts.items():
        table.warn_of_rows(sorted(set(indices)), problem, "ordinary" if problem == _FROM_NEIGHBOUR else "serious")
    return {hole: sorted(rows, key=lambda row: (row.top, row.base)) for hole, rows in completed.items()}


def _layout(columns: DepthColumns, rows: Bools, continuous: bool) -> _Layout:
    tops, bases, thicknesses = (
        bool(np.isfinite(values[rows]).any()) for values in (columns.tops, columns.bases, columns.thicknesses)
    )
    return _Layout(tops, bases, thicknesses, chained=continuous or tops + bases + thicknesses == 1)


def _is_continuous(rows: Sequence[LogRow]) -> bool:
    """Whether a log lists every bed from the collar down, and not only the seams."""
    reached, skipped, deepest = 0.0, 0.0, 0.0
    for row in _by_depth(rows):
        top = row.base - row.thickness if isnan(row.top) else row.top
        if top > reached:  # never true next to a blank
            skipped += top - reached
        reached = top + row.thickness if isnan(row.base) else row.base
        deepest = max(deepest, reached)
    return skipped <= (1 - _CONTINUOUS) * deepest


def _by_depth(rows: Sequence[LogRow]) -> list[LogRow]:
    """A row without any depth stays below the one that it follows in the file."""
    if all(above.top < below.top for above, below in pairwise(rows)):
        return list(rows)
    keys, key = {}, (-inf, 0)
    for row in rows:
        if not isnan(row.top):
            key = (row.top, 1)
        elif not isnan(row.base):
            key = (row.base, 0)
        keys[row.index] = key
    return sorted(rows, key=lambda row: keys[row.index])


def _refuse_decreasing(table: InputTable, logs: Sequence[Sequence[LogRow]]) -> None:
    """With one depth per row, only the order of the rows can reveal a mistyped depth, or a column of thicknesses."""
    steps = [step for rows in logs for step in pairwise(row for row in rows if not isnan(_only_depth(row)))]
    falls = [(above, below) for above, below in steps if _only_depth(below) < _only_depth(above)]
    listed_upward = all(_only_depth(below) <= _only_depth(above) for above, below in steps)
    listed_by_name = all(above.label.casefold() <= below.label.casefold() for above, below in steps)
    if falls and not (listed_upward or listed_by_name):
        above, below = falls[0]
        raise InputError(
            f"{table.place(below.index)}: the depth decreases from {_only_depth(above):g} to {_only_depth(below):g} m. "
            "Correct it, or sort the rows by depth. If the column holds thicknesses, write "
            'columns = { thickness = "its heading" } beside the file\'s name.'
        )


def _only_depth(row: LogRow) -> float:
    return row.base if isnan(row.top) else row.top

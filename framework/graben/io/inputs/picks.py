"""Points on a horizon, from a table, a grid, a mesh or contour lines."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.runs import expand
from graben.core.observations import Picks
from graben.io.inputs.fields import DEPTHS, ELEVATIONS, HOLE, HORIZON, X, Y, Z, parse_heading
from graben.io.inputs.qualifiers import ordinary_picks
from graben.io.inputs.selection import read_table
from graben.io.inputs.table import InputTable
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Bools, Floats, InputError, Ints

_STEPS_ACROSS_THE_MAP = (20, 400)  # the fewest and the most along a contour that crosses the whole map


def read_picks(job: Job, source: Source) -> Picks:
    """The points of a source, with more along its contour lines. Rows that lack a coordinate draw a warning."""
    table = read_table(job, source, (X, Y, Z), (HOLE, HORIZON), "points")
    refuse_mixed_horizons(table)
    table = ordinary_picks(table)
    xyz = table.xyz()
    _question_other_heights(table)
    rows = np.flatnonzero(complete_rows(table, xyz, "x, y or z"))
    starts, added = _along_contours(table, xyz)
    job.monitor.count(f"{table.label}: points added along contours", len(added))
    taken_from = np.r_[rows, starts]
    holes = table.text(HOLE)[taken_from].tolist() if table.has(HOLE) or len(table.origins) > 1 else None
    return Picks(np.vstack([xyz[rows], added]), table.label, table.rows[taken_from], holes)


def _along_contours(table: InputTable, xyz: Floats) -> tuple[Ints, Floats]:
    """Points that divide the long segments of level lines, after the row at which each one's segment starts."""
    starts = _contour_segments(table, xyz)
    if not len(starts):
        return starts, xyz[:0]
    steps = xyz[starts + 1] - xyz[starts]
    lengths = polylines.norm(steps)
    # The area that contours cover, over their length, is their mean distance apart.
    width, height = np.nanmax(xyz[:, :2], axis=0) - np.nanmin(xyz[:, :2], axis=0)
    finest, coarsest = (max(width, height) / count for count in _STEPS_ACROSS_THE_MAP[::-1])
    spacing = np.clip(width * height / lengths.sum() / 2, finest, coarsest)

    pieces = np.ceil(lengths / spacing - 1e-4).clip(1).astype(np.int64)
    segment, place = expand(pieces - 1)
    return starts[segment], xyz[starts[segment]] + steps[segment] * ((place + 1) / pieces[segment])[:, None]


def _contour_segments(table: InputTable, xyz: Floats) -> Ints:
    """The rows from which a level line runs on to the next row. Only the file's format can say what is a line."""
    if table.parts is None or any(origin.surface for origin in table.origins):
        return np.empty(0, np.int64)
    steps = np.diff(xyz, axis=0)
    joined = (np.diff(table.parts) == 0) & (np.diff(table.origin) == 0) & np.isfinite(steps).all(axis=1)
    line = np.cumsum(~joined)
    sloping = line[joined & (np.abs(steps[:, 2]) > TOLERANCE)]
    return np.flatnonzero(joined & ~np.isin(line, sloping) & (polylines.norm(steps) > TOLERANCE))


def complete_rows(table: InputTable, values: Floats, what: str) -> Bools:
    """The rows that have all of `values`. The others are reported."""
    keep: Bools = np.isfinite(values.sum(axis=1))
    if not keep.any():
        raise InputError(f"{table.label}: every row lacks {what}. Check which columns hold them, and nulls.")
    if not keep.all():
        missing = np.flatnonzero(~keep)
        more = f" So are {len(missing) - 1} more, such as row {table.rows[missing[-1]]}." if len(missing) > 1 else ""
        table.job.monitor.warn(f"{table.place(missing[0])} has no {what}, and is left out.{more}")
        table.job.monitor.count(f"{table.label}: rows without coordinates", len(missing))
    return keep


def refuse_mixed_horizons(table: InputTable) -> None:
    heading = table.heading(HORIZON)
    chosen = {parse_heading(key)[0] for key in table.source.where}
    if heading is None or chosen & {HORIZON.key, parse_heading(heading)[0]}:
        return
    names = [name for name in dict.fromkeys(table.cells(heading).tolist()) if name]
    if len(names) > 1:
        raise InputError(
            f'{table.label}: "{heading}" names {len(names)} horizons ({", ".join(names[:8])}). Choose one with '
            f'{{ file = "{table.source.file}", where = {{ "{heading}" = "{names[0]}" }} }}, or "*" to use all rows.'
        )


def _question_other_heights(table: InputTable) -> None:
    """A table with the heights of both collar and seam must not give the ground for the horizon."""
    chosen = table.require(Z)
    if Z.key in table.source.columns:
        return
    for other in table.columns:
        is_elevation = ELEVATIONS.rank(other) is not None
        if other == chosen or not (is_elevation or DEPTHS.rank(other) is not None):
            continue
        with suppress(InputError):
            if np.allclose(abs(table.values(other)), abs(table.values(chosen)), equal_nan=True):
                continue
        fix = f'columns = {{ z = "{other}" }} or columns = {{ z = "{chosen}" }} beside the file\'s name.'
        if is_elevation and ELEVATIONS.rank(chosen) is not None:
            raise InputError(f'{table.label}: "{chosen}" and "{other}" can both be the horizon\'s z. Write {fix}')
        table.job.monitor.warn(f'{table.label}: z is read from "{chosen}", not "{other}". To settle it, write {fix}')

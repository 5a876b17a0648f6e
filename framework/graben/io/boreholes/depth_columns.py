"""What the columns of depth in a table of logs mean: from, to and thickness, in metres down the hole."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, listed
from graben.io.boreholes.columns import FORMATION, FROM, PLAIN_DEPTH, THICKNESS, TO
from graben.io.inputs import HOLE, InputTable
from graben.io.inputs.fields import parse_heading
from graben_interfaces import Bools, Floats, InputError, Ints

ROUNDING = 2 * DEPTH_TOLERANCE
"""How far a thickness may differ from the two rounded depths that bound it, in metres."""


@dataclass(frozen=True, eq=False)
class DepthColumns:
    """The rows of all logs, each hole's together and in the file's order. A blank or missing value is NaN."""

    holes: Ints
    tops: Floats
    bases: Floats
    thicknesses: Floats


def read_depth_columns(
    table: InputTable, holes: Ints, collar_elevations: Floats, total_depths: Floats, unit_heading: str
) -> DepthColumns:
    """Return the depths of a table whose rows are grouped by hole.

    Parameters
    ----------
    holes
        Each row's index into `collar_elevations` and `total_depths`.
    """
    if not any(map(table.has, (FROM, TO, THICKNESS))):
        raise InputError(
            f"{table.label}: no column holds to, from or thickness; the headings are {listed(list(table.columns))}. "
            "Beside the file's name write columns = { to = \"its heading\" } for the depth to each bed's base, "
            '{ from = "..." } for the depth to its top, or { thickness = "..." }.'
        )
    tops, bases, thicknesses = (
        table.numbers(field) if table.has(field) else np.full(len(table), np.nan) for field in (FROM, TO, THICKNESS)
    )
    columns = DepthColumns(holes, tops, bases, thicknesses)
    if (bases < tops).sum() > 0.9 * np.isfinite(bases - tops).sum():
        return _counted_upward(table, columns, collar_elevations)
    if table.has(FROM) or not table.has(TO):
        return columns

    heading = table.require(TO)
    if THICKNESS.rank(heading) is not None and (_in_next_row(holes, bases) < bases).any():
        raise InputError(
            f'{table.label}: "{heading}" is read as the depth to each base, but it decreases down a hole. '
            f'For a thickness, write columns = {{ thickness = "{heading}" }} in place of to.'
        )
    plain = [name for name in table.candidates(PLAIN_DEPTH) if name != heading]
    if plain and FROM.key not in table.source.columns:
        return _with_plain_tops(table, columns, plain[0])
    ambiguous = PLAIN_DEPTH.rank(heading) is not None and TO.key not in table.source.columns
    if ambiguous and _are_tops(table, columns, total_depths, unit_heading):
        table.use.meanings[heading] = "from (each unit's top)"
        return DepthColumns(holes, bases, tops, thicknesses)
    table.use.meanings[heading] = "to (each unit's base)"
    return columns


def _in_next_row(holes: Ints, values: Floats) -> Floats:
    """Each row's successor's value, NaN in a hole's last row."""
    return np.where(np.r_[holes[1:] == holes[:-1], False], np.roll(values, -1), np.nan)


def _mostly(flags: Bools) -> bool:
    return bool(flags.sum() > len(flags) / 2)


def _counted_upward(table: InputTable, columns: DepthColumns, collar_elevations: Floats) -> DepthColumns:
    """Bases that are all less than their tops are negative depths, or elevations."""
    top, base = table.require(FROM), table.require(TO)
    if table.source.z == "elevation":
        start = collar_elevations[columns.holes]
        table.use.meanings |= {top: "elevation of the top", base: "elevation of the base"}
        return DepthColumns(columns.holes, start - columns.tops, start - columns.bases, columns.thicknesses)
    highest = np.full(len(collar_elevations), np.nan)
    np.fmax.at(highest, columns.holes, columns.tops)
    if _mostly(highest[np.isfinite(highest)] == 0):
        table.use.meanings |= {top: "from, negative down", base: "to, negative down"}
        return DepthColumns(columns.holes, -columns.tops, -columns.bases, columns.thicknesses)
    row = int((columns.bases < columns.tops).argmax())
    raise InputError(
        f"{table.place(row)}: it runs from {columns.tops[row]:g} to {columns.bases[row]:g} m, and the other rows fall "
        'too. Depths count down the hole, so they grow. If these are elevations, write z = "elevation" beside the '
        f'file\'s name; if the columns are swapped, write columns = {{ from = "{base}", to = "{top}" }}.'
    )


def _with_plain_tops(table: InputTable, columns: DepthColumns, heading: str) -> DepthColumns:
    """Beside a column of bases, a plain depth that lies above them and changes along the hole is the top."""
    depths = table.values(heading) * table.metres_per_unit(heading)
    if not _mostly(depths < columns.bases) or _mostly(_in_next_row(columns.holes, depths) == depths):
        return columns
    table.use.meanings[heading] = FROM.key
    return DepthColumns(columns.holes, depths, columns.bases, columns.thicknesses)


def _are_tops(table: InputTable, columns: DepthColumns, total_depths: Floats, unit_heading: str) -> bool:
    """Whether a plain depth is each unit's top. Where the numbers do not settle it, the guess is reported."""
    heading, depths, thicknesses = table.require(TO), columns.bases, columns.thicknesses
    if table.has(THICKNESS):
        steps = _in_next_row(columns.holes, depths) - depths
        as_tops = abs(steps - thicknesses) < ROUNDING
        as_bases = abs(steps - _in_next_row(columns.holes, thicknesses)) < ROUNDING
        if as_tops.any() or as_bases.any():
            return bool(as_tops.sum() > as_bases.sum())

    starts = np.flatnonzero(np.diff(columns.holes, prepend=-1))
    first, last = np.fmin.reduceat(depths, starts), np.fmax.reduceat(depths, starts)
    ends = total_depths[columns.holes[starts]]
    if _mostly(first == 0):
        return True
    if _mostly(abs(last - ends) < ROUNDING):
        return False

    # Oil wells list the tops of formations, and drillers and Chinese logs the base of each bed.
    in_wells = parse_heading(table.heading(HOLE) or "")[0].startswith(("well", "uwi"))
    formations_end_early = FORMATION.rank(unit_heading) is not None and _mostly(last < ends)
    tops = heading.isascii() and not table.has(THICKNESS) and (in_wells or formations_end_early)
    (end, key), (other_end, other_key) = [("base", "to"), ("top", "from")][:: -1 if tops else 1]
    table.job.monitor.warn(
        f'{table.label}: "{heading}" is read as the depth to the {end} of each unit. State it with columns = '
        f'{{ {key} = "{heading}" }} beside the file\'s name, or with {other_key} = "{heading}" for the {other_end}.',
        "serious",
    )
    return tops

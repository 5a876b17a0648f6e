"""Guessing, from their cells, the columns whose headings Graben does not know."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import numpy as np

from graben.cli.drafting.findings import raw_coordinates, with_column
from graben.core.boreholes.holes import plain_name
from graben.io.boreholes import columns as logs
from graben.io.boreholes.collars import has_elevations
from graben.io.inputs.fields import HOLE, HORIZON, Field, X, Y, Z, parse_heading
from graben.io.inputs.table import InputTable
from graben_interfaces import InputError

_IDENTIFIER = re.compile(r"(nr|no|id|number|code|编号)$")
_COUNTER = re.compile(r"(index|unnamed\d*|column\d+|row|n[or]|[fo]?id|objectid|序号)$")
_COLLAR_HEIGHT = re.compile(
    r"surface|ground|elev|height|level|alt|datum|maaiveld|höhe|^(r?kb|gl|rt|mv|gok)$|标高|高程|地面"
)
_DEPTHS = (logs.FROM, logs.TO, logs.THICKNESS)


def horizon_heading(table: InputTable) -> str | None:
    """Return the column that names the horizon of each point, if there is one."""
    named = [*table.candidates(HORIZON), *table.candidates(logs.FORMATION), *table.candidates(logs.SEAM)]
    return next((heading for heading in named if _names_few_things(table, heading)), None)


def as_logs(table: InputTable) -> InputTable | None:
    """Return the table ready to be read as both collars and logs, if each position has a log of depths."""
    if not any(map(table.has, _DEPTHS)):
        return None
    table = with_unit(with_hole_by_place(table), repeated=True)
    if not (table.has(HOLE) and table.has(logs.UNIT)):
        return None
    if table.has(logs.FROM) and table.has(logs.TO):
        growing = table.numbers(logs.TO) - table.numbers(logs.FROM)
        if (growing < 0).sum() > (growing > 0).sum() and not table.has(Z):
            return None  # the elevations of roofs and floors
    xyz = raw_coordinates(table)
    assert xyz is not None
    placed = np.isfinite(xyz[:, :2]).all(axis=1)
    holes = set(table.text(HOLE)[placed].tolist())
    collars = np.unique(np.nan_to_num(xyz[placed, : 3 if has_elevations(table) else 2]), axis=0)
    several_rows = len(holes) < len(table) or (table.has(logs.FROM) and table.has(logs.TO))
    return table if several_rows and len(collars) <= 1.1 * len(holes) else None


def as_collars(table: InputTable) -> InputTable | None:
    """Return the table ready to be read as collars, if it has one row for each hole."""
    table = with_hole_by_place(table)
    unique = table.has(HOLE) and len(set(table.text(HOLE).tolist())) > 0.9 * len(table)
    return table if unique else None


def with_collar_height(table: InputTable) -> InputTable:
    """Return collars with z mapped to a column whose heading hints at the ground, if they have no other."""
    if has_elevations(table):
        return table
    hinting = [name for name in spare_numbers(table, _DEPTHS) if _COLLAR_HEIGHT.search(parse_heading(name)[0])]
    return with_column(table, Z, hinting[0]) if hinting else table


def with_unit(table: InputTable, repeated: bool = False) -> InputTable:
    """Return logs with the unit mapped to their first spare column of words, if no heading says which it is."""
    if table.candidates(logs.UNIT):
        return table
    hole = table.heading(HOLE)
    words = [name for name in table.columns if not _is_numeric(table, name) and any(table.cells(name).tolist())]
    spare = [name for name in words if name != hole and (not repeated or _names_few_things(table, name))]
    # In a file per hole, the one column of words names the rocks, though it may be headed just "name".
    if not spare and hole in words and not table.names_holes():
        spare = [hole]
    return with_column(table, logs.UNIT, spare[0]) if spare else table


def with_hole_among(table: InputTable, holes: Collection[str]) -> InputTable:
    """Return the table with the hole mapped to the column that shares its names with known holes, if one does."""
    own = table.heading(HOLE)
    for heading in sorted(table.columns, key=lambda heading: heading != own):
        names = set(map(plain_name, table.cells(heading).tolist())) - {""}
        counts_rows = _COUNTER.match(parse_heading(heading)[0]) and len(names) == len(table)
        # Holes may be numbered, so the numbers of a depth can match theirs by chance.
        may_name = heading == own or HOLE.rank(heading) is not None or not table.names_holes()
        measures = any(field.rank(heading) is not None for field in (*_DEPTHS, logs.DEPTH, X, Y, Z))
        if may_name and not (counts_rows or measures) and 2 * len(names & set(holes)) > min(len(names), len(holes)):
            return table if heading == own else with_column(table, HOLE, heading)
    return table


def spare_numbers(table: InputTable, known: Sequence[Field]) -> list[str]:
    """Return the columns of numbers that are neither a place, a name, a count of the rows nor one of `known`."""
    taken = {table.heading(field) for field in (HOLE, X, Y, *known)}
    numeric = [name for name in table.columns if name not in taken and _is_numeric(table, name)]
    counts_rows = (np.arange(len(table)), np.arange(1, len(table) + 1))
    return [
        name
        for name in numeric
        if not _COUNTER.match(parse_heading(name)[0])
        and not (name == next(iter(table.columns)) and any(np.array_equal(table.values(name), n) for n in counts_rows))
    ]


def with_hole_by_place(table: InputTable) -> InputTable:
    """Return the table with the hole mapped to the column that has one name for each position."""
    xyz = raw_coordinates(table)
    if table.has(HOLE) or xyz is None:
        return table
    places = list(map(tuple, np.nan_to_num(xyz[:, :2]).tolist()))
    for heading in table.columns:
        if _IDENTIFIER.search(parse_heading(heading)[0]) or not _is_numeric(table, heading):
            names = table.cells(heading).tolist()
            if 1 < len(set(names)) == len(set(zip(names, places, strict=True))) <= 1.1 * len(set(places)):
                return with_column(table, HOLE, heading)
    return table


def _is_numeric(table: InputTable, heading: str) -> bool:
    try:
        return bool(np.isfinite(table.values(heading)).any())
    except InputError:
        return False


def _names_few_things(table: InputTable, heading: str) -> bool:
    """Whether a column holds names, and not measurements such as the elevation of the "surface"."""
    if not _is_numeric(table, heading):
        return any(table.cells(heading).tolist())
    return len(set(table.cells(heading).tolist())) <= len(table) / 3

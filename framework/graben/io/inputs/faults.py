"""Fault lines on a horizon, and points on fault surfaces."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben.core.observations import FaultLine, FaultPoints
from graben.io.inputs.fault_words import COMPASS, WALLS, kind_of, word
from graben.io.inputs.fields import AGE, DIP, DIP_DIRECTION, FAULT, KIND, PART, THROW, WALL, Field, X, Y, Z, plain
from graben.io.inputs.lines import split_lines
from graben.io.inputs.numbers import NULL_WORDS, NotANumber, parse_numbers
from graben.io.inputs.picks import complete_rows
from graben.io.inputs.selection import read_table
from graben.io.inputs.table import InputTable
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Floats, InputError, Ints
from graben_interfaces.table import TEXT


def read_fault_lines(job: Job, source: Source) -> list[FaultLine]:
    """One line per wall, ring or trace, in file order. Lines without a name are F1, F2, ..."""
    table = read_table(job, source, (X, Y), (Z, FAULT, KIND, WALL, PART, THROW, DIP, DIP_DIRECTION, AGE), "faults")
    return fault_lines_in(table)


def fault_lines_in(table: InputTable) -> list[FaultLine]:
    """The lines of a table with a row per vertex, whether it is from a file or from Python."""
    job, source = table.job, table.source
    if any(origin.surface for origin in table.origins) or word(table.heading(PART) or "").startswith("stick"):
        raise InputError(
            f"{table.label} holds fault surfaces or sticks, not lines on a horizon. "
            f'Write fault_surfaces = "{source.file}" in place of faults.'
        )
    xy = table.xy()
    xyz = np.column_stack([xy, table.elevation() if table.has(Z) else np.full(len(xy), np.nan)])
    if (xyz[:, 2] == 0).all():
        job.monitor.warn(f"{table.label}: z is zero throughout, which is taken to mean that the lines have none.")
        xyz[:, 2] = np.nan
    if (half := np.isnan(xy).sum(axis=1) == 1).any():
        raise InputError(f"{table.place(int(half.argmax()))}: x or y has no value. Fill it in, or remove the row.")
    names = _names(table)
    kinds = _meanings(table, KIND, kind_of, "normal, reverse or vertical")
    walls = _walls(table, names)
    complete_rows(table, xy, "x and y")
    measures = {
        "throw": abs(_measure(table, THROW, -np.inf, np.inf)),
        "dip": _measure(table, DIP, 0, 90),
        "dip_direction": _measure(table, DIP_DIRECTION, 0, 360),
        "age": _measure(table, AGE, -np.inf, np.inf),
    }
    taken = set(names.tolist())
    spare = (name for number in count(1) if (name := f"F{number}") not in taken)
    lines: list[FaultLine] = []
    for rows in _walls_gathered(split_lines(table, xy, [names, walls]), table, names, walls):
        wall: Any = walls[rows[0]] or None
        unnamed_pair = wall and lines and lines[-1].wall not in (None, wall) and lines[-1].name not in taken
        paired = unnamed_pair and sum(line.name == lines[-1].name for line in lines) == 1
        name = names[rows[0]] or (lines[-1].name if paired else next(spare))
        if len(rows) < 2:
            raise InputError(
                f"{table.place(rows[0])}: fault {name} has a line of one point. List each line's points in "
                "consecutive rows, with the same name on each."
            )
        throw, dip, direction, age = (_stated(values[rows], key == "throw") for key, values in measures.items())
        other_wall = wall and lines and lines[-1].name == name
        kind = _one_kind(table, kinds, rows, name) or (lines[-1].kind if other_wall else None)
        label = table.origins[table.origin[rows[0]]].label
        lines.append(FaultLine(name, xyz[rows], kind, wall, throw or None, dip or None, direction, age, label))
    return lines


def read_fault_points(job: Job, source: Source) -> list[FaultPoints]:
    """The points of each fault. Without a column of names, each file, sheet or layer is one fault."""
    table = read_table(job, source, (X, Y, Z), (FAULT, KIND), "fault_surfaces")
    xyz = table.xyz()
    keep = complete_rows(table, xyz, "x, y or z")
    names = _names(table)
    names = np.where(names == "", table.origin_names(), names)
    kinds = _meanings(table, KIND, kind_of, "normal, reverse or vertical")
    faults = []
    for name in dict.fromkeys(names[keep].tolist()):
        rows = np.flatnonzero(keep & (names == name))
        label = table.origins[table.origin[rows[0]]].label
        faults.append(FaultPoints(name, xyz[rows], _one_kind(table, kinds, rows, name), label))
    return faults


def _names(table: InputTable) -> NDArray[Any]:
    if table.has(FAULT):
        # A name typed once above its points holds for all of them, but a feature without a name has none.
        return table.text(FAULT, fill_down=table.parts is None)
    return table.origin_names() if len(table.origins) > 1 else np.zeros(len(table), TEXT)


def _walls(table: InputTable, names: NDArray[Any]) -> NDArray[Any]:
    walls = _meanings(table, WALL, lambda text: WALLS.get(word(text)), "hanging or foot")
    starts = (walls != "") | np.r_[True, names[1:] != names[:-1]]
    if table.parts is not None:
        return walls
    filled: NDArray[Any] = walls[np.maximum.accumulate(np.where(starts, np.arange(len(walls)), 0))]
    return filled


def _walls_gathered(runs: list[Ints], table: InputTable, names: NDArray[Any], walls: NDArray[Any]) -> list[Ints]:
    """Rows that alternate between a fault's two walls, station by station, are gathered into two lines."""
    if table.parts is not None or table.has(PART):
        return runs
    lines: dict[tuple[str, str], list[Ints]] = {}
    for run in runs:
        lines.setdefault((names[run[0]], walls[run[0]]), []).append(run)
    gathered = []
    for (_, wall), pieces in lines.items():
        gathered += [np.concatenate(pieces)] if wall and any(len(piece) == 1 for piece in pieces) else pieces
    return sorted(gathered, key=lambda rows: rows[0])


def _meanings(table: InputTable, field: Field, meaning: Callable[[str], str | None], choices: str) -> NDArray[Any]:
    """A column of words in Graben's terms. Under a vague heading such as "type", other words only give a warning."""
    heading = table.heading(field)
    if heading is None:
        return np.zeros(len(table), TEXT)
    cells = table.cells(heading).tolist()
    found = {text: "" if plain(text) in NULL_WORDS | {"unknown"} else meaning(text) for text in dict.fromkeys(cells)}
    for text in (text for text, value in found.items() if value is None):
        problem = f'{table.place(cells.index(text))}: "{text}" under "{heading}" is not {choices}'
        if field.rank(heading) == 0 or field.key in table.source.columns:
            raise InputError(f"{problem}. Write one of these, or leave the cell empty.")
        table.job.monitor.warn(f"{problem}, and is not used.")
    return np.array([found[text] or "" for text in cells], TEXT)


def _one_kind(table: InputTable, kinds: NDArray[Any], rows: Ints, name: str) -> Any:
    stated = rows[kinds[rows] != ""]
    if not len(stated):
        return None
    if len(other := stated[kinds[stated] != kinds[stated[0]]]):
        raise InputError(
            f"{table.place(other[0])}: fault {name} is {kinds[other[0]]} here and {kinds[stated[0]]} in row "
            f"{table.rows[stated[0]]}. Give it one kind, or give the two parts different names."
        )
    return kinds[stated[0]]


def _measure(table: InputTable, field: Field, low: float, high: float) -> Floats:
    heading = table.heading(field)
    if heading is None:
        return np.full(len(table), np.nan)
    try:
        values = table.numbers(field)
    except InputError:
        cells = table.cells(heading).tolist()
        found = {text: _described(text, field) for text in dict.fromkeys(cells)}
        unread = [text for text, value in found.items() if value is None]
        if unread and field is not AGE:
            raise
        if unread:
            table.job.monitor.warn(f'{table.label}: "{heading}" holds words such as "{unread[0]}", which are not used.')
        values = np.array([found[text] for text in cells], float) * (
            table.metres_per_unit(heading) if field.length else 1
        )
    if (outside := (values < low) | (values > high)).any():
        row = int(outside.argmax())
        raise InputError(f'{table.place(row)}: "{heading}" is {values[row]:g}. Give degrees from {low} to {high}.')
    return values


def _described(text: str, field: Field) -> float | None:
    """A compass point, a range such as 0~15 (a throw's largest, a dip's middle), or "(best, least, most)"."""
    if field is DIP_DIRECTION and word(text) in COMPASS:
        return COMPASS[word(text)]
    estimate = re.fullmatch(r"(?:\(|(?=[^,]*,[^,]*,.*\)))([^,]*)(?:,[^,]*){1,2}\)", text)
    ends = [estimate[1]] if estimate else re.split(r"(?<=[\d°m])\s*[-~–—]\s*(?=\d)", text, maxsplit=1)
    try:
        values = parse_numbers(np.array(ends, TEXT))
    except NotANumber:
        return None
    if field is DIP_DIRECTION and np.ptp(values) > 180:
        return float((values.mean() + 180) % 360)
    return float(values.max() if field is THROW else values.mean())


def _stated(values: Floats, largest: bool) -> float | None:
    known = values[~np.isnan(values)]
    if not len(known):
        return None
    return float(known.max() if largest else np.sort(known)[len(known) // 2])

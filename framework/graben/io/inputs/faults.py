"""Fault lines on a horizon, and points on fault surfaces."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben.core.observations import FaultLine, FaultPoints
from graben.io.inputs.fault_measures import largest, middle, read_measures
from graben.io.inputs.fault_words import WALLS, kind_of, plugin_named, word
from graben.io.inputs.fields import AGE, DIP, DIP_DIRECTION, FAULT, KIND, PART, THROW, WALL, Field, X, Y, Z, plain
from graben.io.inputs.lines import split_lines
from graben.io.inputs.numbers import NULL_WORDS
from graben.io.inputs.picks import complete_rows
from graben.io.inputs.selection import read_table
from graben.io.inputs.sticks import are_sticks, may_be_sticks
from graben.io.inputs.table import InputTable
from graben.io.job import Job
from graben.io.project.sources import Source
from graben.structure.faults.settings import SENSES
from graben_interfaces import FaultType, Floats, InputError, Ints, TrendFunction, suggest
from graben_interfaces.table import TEXT

TREND = Field("trend", ("trend_function",))


def read_fault_lines(job: Job, source: Source) -> list[FaultLine]:
    """One line per wall, ring or trace, in file order. Lines without a name are F1, F2, ..."""
    optional = (Z, FAULT, KIND, WALL, PART, THROW, DIP, DIP_DIRECTION, AGE, TREND)
    return fault_lines_in(read_table(job, source, (X, Y), optional, "faults"))


def fault_lines_in(table: InputTable) -> list[FaultLine]:
    """The lines of a table with a row per vertex, whether it is from a file or from Python."""
    job, source = table.job, table.source
    if any(origin.surface for origin in table.origins) or word(table.heading(PART) or "").startswith("stick"):
        raise InputError(
            f"{table.label} holds fault surfaces or sticks, not lines on a horizon. {_as_surfaces(source)}"
        )
    lines = _lines(table)
    # Steep lines that each have a name of their own are more likely traces across upturned beds.
    individually_named = table.has(FAULT) and len({line.name for line in lines}) == len(lines)
    if are_sticks(lines) and not individually_named:
        raise InputError(
            f"{table.label}: its {len(lines)} lines run steeply downward, so they are fault sticks and not lines on "
            f"a horizon. {_as_surfaces(source)} If they are traces on steep beds, leave out their z."
        )
    if may_be_sticks(lines):
        job.monitor.warn(
            f"{table.label}: its {len(lines)} lines run downward as fault sticks do, but each is taken for a fault's "
            f"trace. Are they sticks? {_as_surfaces(source)}"
        )
    return lines


def read_fault_points(job: Job, source: Source) -> list[FaultPoints]:
    """The points of each fault. Without a column of names, each file, sheet or layer is one fault."""
    table = read_table(job, source, (X, Y, Z), (FAULT, KIND, TREND), "fault_surfaces")
    xyz = table.xyz()
    keep = complete_rows(table, xyz, "x, y or z")
    names = _names(table)
    names = np.where(names == "", table.origin_names(), names)
    kinds, trends = _kinds(table), _trends(table)
    faults = []
    for name in dict.fromkeys(names[keep].tolist()):
        rows = np.flatnonzero(keep & (names == name))
        kind, trend = _one_word(table, kinds, rows, name, "kind"), _one_word(table, trends, rows, name, "trend")
        faults.append(FaultPoints(name, xyz[rows], kind, table.origins[table.origin[rows[0]]].label, trend))
    return faults


def _as_surfaces(source: Source) -> str:
    return (
        f'Write fault_surfaces = "{source.file}" in place of faults: under [stack] for units, '
        "or in the entry of a horizon."
    )


def _lines(table: InputTable) -> list[FaultLine]:
    xyz, names = _positions(table), _names(table)
    kinds, walls, trends = _kinds(table), _walls(table, names), _trends(table)
    complete_rows(table, xyz[:, :2], "x and y")
    measures = read_measures(table)
    given_names = set(names.tolist())
    spare_names = (name for number in count(1) if (name := f"F{number}") not in given_names)
    lines: list[FaultLine] = []
    for rows in _walls_gathered(split_lines(table, xyz[:, :2], [names, walls]), table, names, walls):
        wall: Any = walls[rows[0]] or None
        name = names[rows[0]] or _unnamed_partner(lines, wall, given_names) or next(spare_names)
        if len(rows) < 2:
            raise InputError(
                f"{table.place(rows[0])}: fault {name} has a line of one point. List each line's points in "
                "consecutive rows, with the same name on each."
            )
        follows_other_wall = wall and lines and lines[-1].name == name
        line = FaultLine(
            name,
            xyz[rows],
            kind=_one_word(table, kinds, rows, name, "kind") or (lines[-1].kind if follows_other_wall else None),
            wall=wall,
            throw=largest(measures.throw[rows]) or None,
            dip=middle(measures.dip[rows]) or None,
            dip_direction=middle(measures.dip_direction[rows]),
            age=middle(measures.age[rows]),
            source=table.origins[table.origin[rows[0]]].label,
            trend=_one_word(table, trends, rows, name, "trend"),
        )
        lines.append(line)
    return lines


def _positions(table: InputTable) -> Floats:
    """x, y and z per row. A row without x and y parts two lines."""
    xy = table.xy()
    xyz = np.column_stack([xy, table.elevation() if table.has(Z) else np.full(len(xy), np.nan)])
    if (xyz[:, 2] == 0).all():
        table.job.monitor.warn(f"{table.label}: z is zero throughout, which is taken to mean that the lines have none.")
        xyz[:, 2] = np.nan
    if (half := np.isnan(xy).sum(axis=1) == 1).any():
        raise InputError(f"{table.place(int(half.argmax()))}: x or y has no value. Fill it in, or remove the row.")
    return xyz


def _unnamed_partner(lines: list[FaultLine], wall: str | None, given_names: set[str]) -> str | None:
    """The name made up for the last line, if that is the other wall and still alone."""
    if not (wall and lines) or lines[-1].wall in (None, wall) or lines[-1].name in given_names:
        return None
    return lines[-1].name if sum(line.name == lines[-1].name for line in lines) == 1 else None


def _kinds(table: InputTable) -> NDArray[Any]:
    """Per row the name of a fault type, or ""."""
    others = [name for name in table.job.registry.names(FaultType.kind) if name not in SENSES]
    names: list[str] = [*SENSES, *others]
    choices = f"{', '.join(names[:-1])} or {names[-1]}"
    return _meanings(table, KIND, lambda text: plugin_named(text, others) or kind_of(text), choices)


def _trends(table: InputTable) -> NDArray[Any]:
    """Per row the name of a trend function, or "". Maps often keep the strike under this heading."""
    heading = table.heading(TREND)
    if heading is None:
        return np.zeros(len(table), TEXT)
    installed, cells = table.job.registry.names(TrendFunction.kind), table.cells(heading).tolist()
    found = {text: plugin_named(text, installed) for text in dict.fromkeys(cells) if plain(text) not in NULL_WORDS}
    if unknown := [text for text, name in found.items() if name is None]:
        table.job.monitor.warn(
            f'{table.place(cells.index(unknown[0]))}: "{unknown[0]}" under "{heading}" names no trend function, '
            f"and is not used. {suggest(unknown[0], installed)}"
        )
    return np.array([found.get(text) or "" for text in cells], TEXT)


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


def _one_word(table: InputTable, words: NDArray[Any], rows: Ints, name: str, what: str) -> Any:
    """The one kind or trend that a fault's rows state, or None."""
    stated = rows[words[rows] != ""]
    if not len(stated):
        return None
    if len(other := stated[words[stated] != words[stated[0]]]):
        raise InputError(
            f"{table.place(other[0])}: fault {name} is {words[other[0]]} here and {words[stated[0]]} in row "
            f"{table.rows[stated[0]]}. Give it one {what}, or give the two parts different names."
        )
    return words[stated[0]]

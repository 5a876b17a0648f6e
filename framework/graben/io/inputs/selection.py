"""From a source to one table: which sheets or layers, joined over files, and which rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graben.io.column_use import ColumnUse
from graben.io.inputs.fields import HOLE, STANDARD, Field, X, Y, Z, parse_heading, plain, unit_in
from graben.io.inputs.files import choose_reader, input_files, reading
from graben.io.inputs.numbers import NotANumber, parse_numbers
from graben.io.inputs.table import InputTable, Origin
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Bools, InputError, suggest
from graben_interfaces.reader import InputFile, TableReader
from graben_interfaces.table import TEXT, Table

# Among sheets that all have the needed columns, the one whose name says that it holds what is asked for.
_SHEET_NAMES = {
    "collars": "collar|loca|孔口|坐标|位置",
    "intervals": "interval|lith?o|geol|strat|地层|分层|岩性",
    "surveys": "survey|deviation|^horn$|测斜",
    "samples": "sample|assay|quality|煤质|化验|样品",
    "points": "point|pick|点",
    "faults": "fault|断层",
    "fault_surfaces": "fault|断层",
}


def read_table(
    job: Job, source: Source, needs: Sequence[Field] = (), may_have: Sequence[Field] = (), purpose: str = ""
) -> InputTable:
    """Return the source's table, filtered as the source says.

    Parameters
    ----------
    needs, may_have
        The columns that will be asked for. They tell the heading row, and `needs` tells the sheet.
    purpose
        The key that names the source, such as "collars". It decides between sheets that all fit.
    """
    fields = [*needs, *may_have]
    tables = []
    for file in input_files(job, source, heading_test([*fields, *STANDARD], source)):
        tables += _chosen(read_all(job, source, file), file, source, needs, purpose)
    table = join_tables(tables, fields)
    label = f"{table.label} ({purpose})" if purpose else table.label
    table = replace(table, use=ColumnUse(label, tuple(table.columns), copies=_copies(table)))
    job.tables_read.append(table.use)
    return _filtered(guess_columns(table, needs), [*fields, *STANDARD])


def _copies(table: InputTable) -> dict[str, str]:
    """For each column that repeats an earlier one, that column."""
    first_like: dict[tuple[object, ...], str] = {}
    copies = {}
    for heading, cells in table.columns.items():
        first = first_like.setdefault(tuple(cells[:100].tolist()), heading)
        if first != heading and any(cells[:100].tolist()) and np.array_equal(cells, table.columns[first]):
            copies[heading] = first
    return copies


def read_all(job: Job, source: Source, file: InputFile) -> list[InputTable]:
    """Every sheet or layer of one file."""
    with reading(file):
        found = list(choose_reader(job, source, file, TableReader).read(file))
    if not (found := [table for table in found if len(table)]):
        raise file.error("it holds no rows of data. Check that the export is complete.")
    return [_wrapped(job, source, file, table, several=len(found) > 1) for table in found]


def heading_test(fields: Sequence[Field], source: Source) -> Callable[[str], bool]:
    mapped = [*(name for name in source.columns.values() if isinstance(name, str)), *source.where, *source.exclude]
    known = {name for field in fields for name in field.ranks} | {parse_heading(name)[0] for name in mapped}
    return lambda text: len(text) < 80 and parse_heading(text)[0] in known


def _wrapped(job: Job, source: Source, file: InputFile, table: Table, several: bool) -> InputTable:
    label = f"{file.label} [{table.name}]" if several else file.label
    origin = Origin(
        label, table.name if several else file.path.stem, source.crs or table.crs, table.name, table.surface
    )
    rows = np.arange(1, len(table) + 1) if table.rows is None else table.rows
    return InputTable(job, source, table.columns, rows, (origin,), np.zeros(len(table), np.int32), table.parts)


def _chosen(
    tables: list[InputTable], file: InputFile, source: Source, needs: Sequence[Field], purpose: str
) -> list[InputTable]:
    names = [table.origins[0].sheet for table in tables]
    if patterns := (*source.sheet, *source.layer):
        for pattern in patterns:
            if not any(_matches(name, pattern) for name in names):
                raise file.error(
                    f'no sheet or layer with data is named "{pattern}". {suggest(pattern, filter(None, names))}'
                )
        return [t for t, name in zip(tables, names, strict=True) if any(_matches(name, p) for p in patterns)]
    scores = [sum(_offers(table, field) for field in needs) for table in tables]
    fitting = [i for i, score in enumerate(scores) if score == max(scores)]
    if purpose == "fault_surfaces" and all(tables[i].origins[0].surface for i in fitting):
        return [tables[i] for i in fitting]
    fitting = [i for i in fitting if re.search(_SHEET_NAMES.get(purpose, ""), plain(names[i]))] or fitting
    if len(fitting) > 1:
        listed = ", ".join(f'"{names[i]}"' for i in fitting[:20])
        raise file.error(
            f'the sheets or layers {listed} could each be meant. Name one or a list, or "*" for all: '
            f'{{ file = "{source.file}", sheet = "{names[fitting[0]]}" }}.'
        )
    return [tables[fitting[0]]]


def _offers(table: InputTable, field: Field) -> bool:
    if field.key in table.source.columns:
        column = table.source.columns[field.key]
        return column is not False and table.find(column) is not None
    return any(field.rank(heading) is not None for heading in table.columns)


def _matches(text: str, pattern: str) -> bool:
    return re.fullmatch(".*".join(map(re.escape, plain(pattern).split("*"))), plain(text), re.S) is not None


def join_tables(tables: Sequence[InputTable], fields: Sequence[Field] = ()) -> InputTable:
    """Return the tables as one. Columns join by heading, or by holding one of `fields`; a missing one is blank."""
    if len(tables) == 1:
        return tables[0]
    for field in fields:
        tables = _under_one_heading(tables, field)
    keyed = [{parse_heading(heading): cells for heading, cells in table.columns.items()} for table in tables]
    headings: dict[tuple[str, str], str] = {}
    for table in tables:
        for heading in table.columns:
            headings.setdefault(parse_heading(heading), heading)
    columns = {}
    for key, heading in headings.items():
        pieces = [own.get(key, np.full(len(table), np.nan)) for own, table in zip(keyed, tables, strict=True)]
        as_text = any(piece.dtype.kind == "T" for piece in pieces)
        columns[heading] = np.concatenate([_as_text(piece) if as_text else piece for piece in pieces])
    origin = np.repeat(np.arange(len(tables), dtype=np.int32), list(map(len, tables)))
    parts = None
    if any(table.parts is not None for table in tables):
        parts = np.concatenate([np.zeros(len(t), int) if t.parts is None else t.parts for t in tables])
    rows = np.concatenate([table.rows for table in tables])
    origins = tuple(table.origins[0] for table in tables)
    return replace(tables[0], columns=columns, rows=rows, origins=origins, origin=origin, parts=parts)


def _under_one_heading(tables: Sequence[InputTable], field: Field) -> list[InputTable]:
    """One file may say "to" where another says "base". Each gets the best of these headings, if in the same unit."""
    own = [next(iter(table.candidates(field)), None) for table in tables]
    best = min(filter(None, own), key=lambda heading: field.rank(heading) or 0, default="")
    renamed = []
    for table, heading in zip(tables, own, strict=True):
        if heading and heading != best and unit_in(heading) == unit_in(best):
            columns = {best if name == heading else name: cells for name, cells in table.columns.items()}
            renamed.append(replace(table, columns=columns))
        else:
            renamed.append(table)
    return renamed


def _as_text(cells: NDArray[Any]) -> NDArray[Any]:
    if cells.dtype.kind == "T":
        return cells
    text = cells.astype(TEXT)
    text[np.isnan(cells)] = ""
    return text


def guess_columns(table: InputTable, needs: Sequence[Field]) -> InputTable:
    """Without headings, two or three columns of numbers are x, y and z, and one column of text is the name."""
    if X not in needs or table.source.columns or not all(name.startswith("column ") for name in table.columns):
        return table
    numeric = [heading for heading, cells in table.columns.items() if _mostly_numbers(cells)]
    others = [heading for heading in table.columns if heading not in numeric]
    if len(numeric) not in (2, 3):
        return table
    guessed = list(zip((X.key, Y.key, Z.key), numeric, strict=False))
    if len(others) == 1:
        guessed += [(key, others[0]) for key in (HOLE.key, "fault", "name")]
    return replace(table, guessed=tuple(guessed))


def _mostly_numbers(cells: NDArray[Any]) -> bool:
    sample = cells[:21]
    good = 0
    for index in range(len(sample)):
        try:
            good += cells.dtype.kind != "T" or len(parse_numbers(sample[index : index + 1], ".", stated=True))
        except NotANumber:
            continue
    return 2 * good > len(sample)


def _filtered(table: InputTable, fields: Sequence[Field]) -> InputTable:
    source = table.source
    for key in source.columns:
        if key not in (keys := {field.key for field in fields}):
            raise InputError(f'{table.label}: columns has the unknown key "{key}". {suggest(key, keys)}')
    if not (source.where or source.exclude):
        return table
    keep = np.ones(len(table), bool)
    for key, patterns in source.where.items():
        cells, hits = _hits(table, key, patterns, fields)
        if not hits.any():
            raise InputError(
                f'{table.label}: no row has {key} = "{patterns[0] if patterns else ""}". '
                f"{suggest(patterns[0] if patterns else '', set(cells) - {''})}"
            )
        keep &= hits
    for key, patterns in source.exclude.items():
        keep &= ~_hits(table, key, patterns, fields)[1]
    if not keep.any():
        raise InputError(f'{table.label}: "where" and "exclude" together leave no row. Loosen one of them.')
    return table.select(keep)


def _hits(table: InputTable, key: str, patterns: Sequence[str], fields: Sequence[Field]) -> tuple[list[str], Bools]:
    field = next((field for field in fields if field.key == key), None)
    heading = table.find(key) or (field and table.heading(field)) or table.named(key)
    cells = table.cells(heading).tolist()
    table.use.meanings.setdefault(heading, "a filter of rows")
    matching = {cell for cell in set(cells) if any(_matches(cell, pattern) for pattern in patterns)}
    return cells, np.array([cell in matching for cell in cells], bool)

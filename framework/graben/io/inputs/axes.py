"""What reading a table's plan and reading its heights have in common."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben.io.inputs.cells import CellTable, Origin
from graben.io.inputs.fields import Field, parse_heading
from graben_interfaces import Bools, Floats, InputError

_FURTHEST = 1e9  # metres; no coordinate on Earth has more digits, even with a zone prefix


def says(heading: str, *fields: Field) -> bool:
    """Whether the heading, or its remark as in "X (north)", is one of the fields'."""
    return any(field.rank(text) is not None for field in fields for text in (heading, parse_heading(heading)[1]))


def rows_by_system(table: CellTable) -> Iterator[tuple[Origin, Bools | slice]]:
    """For each coordinate system among the table's files, the first file in it and the rows of them all."""
    members: dict[str | None, list[int]] = {}
    for index, origin in enumerate(table.origins):
        members.setdefault(origin.crs, []).append(index)
    for indices in members.values():
        yield table.origins[indices[0]], np.isin(table.origin, indices) if len(members) > 1 else slice(None)


def refuse_absurd(table: CellTable, values: Floats) -> None:
    """Raise an error at the first row of (n, k) values that holds a number too large for a coordinate."""
    if (far := (abs(values) > _FURTHEST).any(axis=1)).any():
        row = int(far.argmax())
        value = values[row, np.nanargmax(abs(values[row]))]
        raise InputError(
            f"{table.place(row)}: {value:.15g} is no coordinate in metres. Check its decimal mark; if it means "
            f"no value, add nulls = [{value:.15g}] beside the file's name."
        )

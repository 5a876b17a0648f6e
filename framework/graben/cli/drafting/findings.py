"""What `graben init` has found in a file."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Literal, TypeAlias

import numpy as np

from graben.io.inputs.fields import Field, X, Y, Z
from graben.io.inputs.table import InputTable
from graben_interfaces import Floats

Role: TypeAlias = Literal[
    "collars", "intervals", "surveys", "samples", "points", "orientations", "faults", "fault_surfaces", "boundary"
]

ROLE_WORDS: dict[Role, str] = {
    "collars": "collars",
    "intervals": "logs",
    "surveys": "downhole surveys",
    "samples": "samples",
    "points": "points on a horizon",
    "orientations": "dips of the beds",
    "faults": "fault lines",
    "fault_surfaces": "fault surfaces",
    "boundary": "a boundary",
}


@dataclass(frozen=True, eq=False)
class Finding:
    """A table, or some of its rows, and what it seems to hold.

    Attributes
    ----------
    file
        As the project names it.
    sheet
        Set where the file has several.
    table
        Its source holds the `columns` and `where` that the project must state.
    name
        The horizon, where a column or a heading names it.
    """

    role: Role
    file: str
    sheet: str | None
    table: InputTable
    name: str | None = None

    @property
    def title(self) -> str:
        """What to call a horizon that is made of it."""
        return self.name or self.sheet or PurePosixPath(self.file).stem

    @cached_property
    def raw(self) -> Floats | None:
        return raw_coordinates(self.table)


def raw_coordinates(table: InputTable) -> Floats | None:
    """Return x, y and z as they stand in a table, z NaN if it has none; None if no row has a place."""
    if not (table.has(X) and table.has(Y)):
        return None
    xyz = np.column_stack(
        [table.values(table.require(axis)) if table.has(axis) else np.full(len(table), np.nan) for axis in (X, Y, Z)]
    )
    return xyz if np.isfinite(xyz[:, :2]).all(axis=1).any() else None


def with_column(table: InputTable, field: Field, heading: str | Literal[False]) -> InputTable:
    """Return the table as it is read once the project maps a column to a field."""
    columns = {**table.source.columns, field.key: heading}
    return replace(table, source=table.source.model_copy(update={"columns": columns}))


def with_rows(table: InputTable, heading: str, values: list[str]) -> InputTable:
    """Return the table as it is read once the project keeps only the rows with some values."""
    source = table.source.model_copy(update={"where": {heading: tuple(values)}})
    return replace(table, source=source).select(np.isin(table.cells(heading).tolist(), values))

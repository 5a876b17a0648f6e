"""How the project file names an input file, and the formats to write."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import PurePath
from typing import Annotated, Any, Literal

import pydantic
from pydantic import BeforeValidator, Field, PositiveInt

from graben.core.settings import PluginChoice, Section


def _as_texts(value: Any) -> Any:
    entries = value if isinstance(value, list | tuple) else [value]
    return [f"{entry:.15g}" if isinstance(entry, int | float) else entry for entry in entries]


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_texts)]
"""One text or number, or a list of them."""

LengthUnit = Literal["m", "ft", "usft", "yd", "km", "cm", "mm"]
"""A unit in which files give lengths; "usft" is the US survey foot."""


class Source(Section):
    """An input file, relative to the project file. A bare string is the file alone.

    Attributes
    ----------
    file
        A file, a folder or a pattern such as "logs/*.csv".
    sheet, layer
        Two words for the part of the file to read; * is a wildcard.
    columns
        The heading or number of the column that holds x, hole, ...; or False if none does.
    where, exclude
        Keep or drop the rows with these values in these columns; * is a wildcard.
    z, xy, crs, length_unit
        How this file gives coordinates and lengths, if not as the project says. The crs "local" is a plain grid.
    nulls
        The numbers that mean no value, in place of the usual ones.
    """

    file: str = Field(min_length=1)
    reader: PluginChoice | None = None
    sheet: Texts = ()
    layer: Texts = ()
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    nulls: tuple[float, ...] | None = None
    columns: dict[str, Any] = Field(default_factory=dict)
    where: dict[str, Texts] = Field(default_factory=dict)
    exclude: dict[str, Texts] = Field(default_factory=dict)
    z: Literal["elevation", "depth"] | None = None
    xy: Literal["east-north", "north-east"] | None = None
    crs: str | None = None
    length_unit: LengthUnit | None = None

    @pydantic.model_validator(mode="before")
    @classmethod
    def _from_path(cls, value: Any) -> Any:
        return {"file": str(value)} if isinstance(value, str | PurePath) else value

    @pydantic.field_validator("columns")
    @classmethod
    def _headings_or_numbers(cls, columns: dict[str, Any]) -> dict[str, Any]:
        for key, column in columns.items():
            if not (isinstance(column, str) or column is False or (type(column) is int and column >= 1)):
                raise ValueError(f"{key} must be a heading in quotes, a column's number from 1, or false for none.")
        return columns

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


class OutputSettings(Section):
    """The `[output]` table: the formats in which the results are written.

    Attributes
    ----------
    formats
        The writers to run besides OBJ and CSV.
    grid_sheets
        The sheets of a repeated horizon that grid formats hold, a file each; numbers count from the top.
    grid_cell
        The spacing of those grids, by default the mesh's.
    """

    formats: Texts = ()
    grid_sheets: tuple[Literal["top", "bottom"] | PositiveInt, ...] = Field(("top",), min_length=1)
    grid_cell: float | None = Field(None, gt=0)


def sources_in(value: object) -> Iterator[Source]:
    """Every input that a project, or a part of it, names."""
    if isinstance(value, Source):
        yield value
    if isinstance(value, pydantic.BaseModel):
        for _, member in value:
            yield from sources_in(member)
    elif isinstance(value, tuple | list):
        for member in value:
            yield from sources_in(member)

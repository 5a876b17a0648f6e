"""A source's table: its columns by meaning, as text or numbers, with errors that name the row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from graben.core.boreholes.holes import listed
from graben.io.column_use import ColumnUse
from graben.io.inputs.fields import HOLE, METRES_PER, Field, X, Y, parse_heading, plain, unit_in
from graben.io.inputs.names import DATE, tidy_text
from graben.io.inputs.numbers import NotANumber, decimal_mark, null_markers, parse_numbers
from graben.io.job import Job
from graben.io.project.sources import Source
from graben_interfaces import Bools, Floats, InputError, Ints, suggest
from graben_interfaces.monitor import Level
from graben_interfaces.table import TEXT

_PLAN = (X.key, Y.key)


@dataclass(frozen=True)
class Origin:
    """One file, sheet or layer."""

    label: str
    name: str
    """What its rows are called if no column says."""
    crs: str | None = None
    sheet: str = ""
    surface: bool = False


@dataclass(frozen=True, eq=False)
class CellTable:
    """The cells of one source, which may span several files or sheets.

    Attributes
    ----------
    rows, origin, parts
        For each row: its number in its file, its index into `origins`, and its line if the format says.
    guessed
        The columns of a file without headings, by field key.
    use
        How the columns have been read so far. Selections of rows share it.
    """

    job: Job
    source: Source
    columns: Mapping[str, NDArray[Any]]
    rows: Ints
    origins: tuple[Origin, ...]
    origin: Ints
    parts: Ints | None = None
    guessed: tuple[tuple[str, str], ...] = ()
    use: ColumnUse = field(default_factory=ColumnUse)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def label(self) -> str:
        """How messages name the table."""
        return self.origins[0].label if len(self.origins) == 1 else self.source.file

    def place(self, index: int) -> str:
        """How messages name one row, such as "collars.csv, row 12"."""
        return f"{self.origins[self.origin[index]].label}, row {self.rows[index]}"

    def select(self, rows: Bools | Ints) -> Self:
        columns = {heading: cells[rows] for heading, cells in self.columns.items()}
        parts = None if self.parts is None else self.parts[rows]
        return replace(self, columns=columns, rows=self.rows[rows], origin=self.origin[rows], parts=parts)

    def warn_of_rows(self, indices: Sequence[int], problem: str, level: Level = "ordinary") -> None:
        """Warn once of a problem that is worded for the first of some rows, and name the other rows."""
        if not len(indices):
            return
        first, *others = indices
        names = [str(self.rows[i]) if self.origin[i] == self.origin[first] else self.place(i) for i in others]
        likewise = f" Likewise row{'s' * (len(others) > 1)} {listed(names)}." if others else ""
        self.job.monitor.warn(f"{self.place(first)}: {problem}{likewise}", level)

    def heading(self, field: Field) -> str | None:
        """The column that the project maps to a field, else the one whose heading fits best, else None."""
        heading = self._mapped(field) if field.key in self.source.columns else self._recognised(field)
        if heading is not None:
            self.use.found_as[heading] = field.key
        return heading

    def candidates(self, field: Field) -> list[str]:
        """The columns whose headings fit a field, best first, without those that the project maps."""
        taken = {self.find(column) for column in self.source.columns.values() if column}
        ranks = {h: rank for h in self.columns if h not in taken and (rank := field.rank(h)) is not None}
        return sorted(ranks, key=ranks.__getitem__)

    def _mapped(self, field: Field) -> str | None:
        column = self.source.columns[field.key]
        if column is False:
            return None
        heading = self.named(column)
        if str(column) in self.columns and heading != str(column):
            self.job.monitor.warn(
                f'{self.label}: {field.key} = {column} counts columns, and gives the one headed "{heading}". '
                f'For the one headed "{column}", write {field.key} = "{column}".'
            )
        return heading

    def _recognised(self, field: Field) -> str | None:
        best = self.candidates(field)
        if len(best) > 1 and field.rank(best[0]) == field.rank(best[1]):
            raise InputError(
                f'{self.label}: the columns "{best[0]}" and "{best[1]}" can both be {field.key}. '
                f'Choose one with columns = {{ {field.key} = "{best[0]}" }} beside the file\'s name.'
            )
        return best[0] if best else dict(self.guessed).get(field.key)

    def has(self, field: Field) -> bool:
        return self.heading(field) is not None

    def require(self, field: Field) -> str:
        """The field's heading, or an error that shows how to map it."""
        if (heading := self.heading(field)) is not None:
            return heading
        headless = all(name.startswith("column ") for name in self.columns)
        found = "it has no headings" if headless else f"the headings are {', '.join(list(self.columns)[:20])}"
        example = "1" if headless else '"its heading"'
        raise InputError(
            f'{self.label}: no column holds {field.key}; {found}. Head that column "{field.key}", or name it: '
            f'{{ file = "{self.source.file}", columns = {{ {field.key} = {example} }} }}.'
        )

    def find(self, column: str | int) -> str | None:
        """The heading that a user means by a text or a number."""
        headings = list(self.columns)
        if isinstance(column, int):
            numbered = f"column {column}"
            return numbered if numbered in headings else headings[column - 1] if column <= len(headings) else None
        for form in (str, plain, lambda text: parse_heading(text)[0]):
            if matches := [heading for heading in headings if form(heading) == form(column)]:
                return matches[0]
        return None

    def named(self, column: str | int) -> str:
        if (heading := self.find(column)) is None:
            raise InputError(f'{self.label}: there is no column "{column}". {suggest(str(column), self.columns)}')
        return heading

    def text(self, field: Field, fill_down: bool = False) -> NDArray[Any]:
        """A column as trimmed text, "" where blank. With `fill_down` a blank repeats the cell above.

        Without a column of holes, a row's hole is the name of its file or sheet.
        """
        if field.key == HOLE.key and len(self.origins) > 1 and not self.names_holes():
            return self.origin_names()
        cells = self.cells(self.require(field))
        if fill_down and len(cells):
            starts = (cells != "") | (np.diff(self.origin, prepend=-1) != 0)
            cells = cells[np.maximum.accumulate(np.where(starts, np.arange(len(cells)), 0))]
        return cells

    def names_holes(self) -> bool:
        """Whether a column surely holds the holes' names. One headed just "name" may hold those of rocks."""
        heading = self.heading(HOLE)
        return heading is not None and (HOLE.key in self.source.columns or plain(heading) not in ("name", "名称"))

    def cells(self, heading: str) -> NDArray[Any]:
        """The column under a heading as text, with full-width letters and digits made plain."""
        self.use.note_read(heading)
        values = self.columns[heading].tolist()
        tidy = {value: tidy_text(value) for value in set(values)}
        if dated := next((value for value in values[:10_000] if DATE.fullmatch(tidy.get(value, ""))), None):
            self.job.monitor.warn(
                f'{self.place(values.index(dated))}: "{dated}" under "{heading}" is a date. A spreadsheet turns names '
                "such as 3-1 into dates; format the column as text and type them again."
            )
        return np.array([tidy.get(value, "") for value in values], TEXT)

    def origin_names(self) -> NDArray[Any]:
        return np.array([origin.name for origin in self.origins], TEXT)[self.origin]

    def numbers(self, field: Field, required: bool = False) -> Floats:
        """A column as numbers, in metres if it is a length; NaN where it has no value, unless `required`."""
        heading = self.require(field)
        values = self.values(heading)
        if required and np.isnan(values).any():
            first = int(np.isnan(values).argmax())
            raise InputError(f'{self.place(first)}: "{heading}" has no value. Fill it in, or remove the row.')
        return values * self.metres_per_unit(heading) if field.length else values

    def metres_per_unit(self, heading: str) -> float:
        """The factor that turns a column of lengths into metres."""
        unit = self.stated_unit(heading) or "m"
        if METRES_PER[unit] != 1:
            self.use.units[heading] = unit
        return METRES_PER[unit]

    def stated_unit(self, heading: str) -> str | None:
        """A column's unit of length as its heading, else the source, else the project states it."""
        project = self.job.project
        if own := unit_in(heading):
            return own
        systems = [project.crs, *(origin.crs for origin in self.origins)]
        if any(crs and crs.casefold() != "local" for crs in systems) and self.use.found_as.get(heading) in _PLAN:
            return None  # a coordinate system has its own unit
        return self.source.length_unit or (project.length_unit if "length_unit" in project.model_fields_set else None)

    def values(self, heading: str) -> Floats:
        """The column under a heading as numbers, NaN for null markers."""
        self.use.note_read(heading)
        cells = self.columns[heading]
        try:
            is_text = cells.dtype.kind == "T"
            stated = self.source.decimal
            values = parse_numbers(cells, stated or self._decimal, bool(stated)) if is_text else cells.astype(float)
        except NotANumber as error:
            first, *others = error.cells
            rows = ", ".join(map(str, self.rows[others[:10]])) + (f" ({len(others)} in all)" if others[10:] else "")
            raise InputError(
                f'{self.place(first)}: "{cells[first][:40]}" under "{heading}" {error.problem}'
                + (f" Further rows like it: {rows}." if others else "")
            ) from None
        if self.source.nulls is not None:
            return np.where(np.isin(values, self.source.nulls) | np.isinf(values), np.nan, values)
        null, doubtful = null_markers(values)
        if null.any():
            first = int(null.argmax())
            self.job.monitor.warn(
                f'{self.place(first)}: {values[first]:.15g} under "{heading}" is taken for no value, in '
                f"{null.sum()} of {len(null)} rows. If it is a value, add nulls = [] beside the file's name."
            )
        if doubtful.any():
            first = int(doubtful.argmax())
            self.job.monitor.warn(
                f'{self.place(first)}: {values[first]:.15g} under "{heading}" often means no value, but lies among the '
                f"others and is kept. Add nulls = [{values[first]:.15g}] or nulls = [] beside the file's name."
            )
        return np.where(null, np.nan, values)

    @cached_property
    def _decimal(self) -> str | None:
        step = max(len(self) // 200, 1)
        texts = [cells[::step].tolist() for cells in self.columns.values() if cells.dtype.kind == "T"]
        marks = {decimal_mark(column) for column in texts} - {None}
        return marks.pop() if len(marks) == 1 else None

"""A record of how the columns of each table were read, for `graben check` and `graben init` to show."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from graben.core.boreholes.holes import listed

_MOST_UNREAD = 12


@dataclass(eq=False)
class ColumnUse:
    """How the columns of one table were read."""

    label: str = ""
    headings: tuple[str, ...] = ()
    meanings: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    """The unit of length of each column that was converted to metres."""
    copies: dict[str, str] = field(default_factory=dict)
    """The earlier column that each repeats, as where a reader adds a column under Graben's own heading."""
    found_as: dict[str, str] = field(default_factory=dict)
    """The key under which each column was last looked up. It becomes the meaning once the column is read."""

    def note_read(self, heading: str) -> None:
        """Record that a column's cells were read, as whatever it was looked up for."""
        if heading in self.found_as:
            self.meanings.setdefault(heading, self.found_as[heading])

    def describe(self) -> str:
        """Return one line that gives every column's meaning, then the columns that were not read."""
        read = [self._describe_column(heading) for heading in self.headings if heading in self.meanings]
        known = {*self.meanings, *(copy for copy, first in self.copies.items() if first in self.meanings)}
        unread = [f'"{heading}"' for heading in self.headings if heading not in known]
        return "; ".join([*read, f"not read: {listed(unread, _MOST_UNREAD)}"] if unread else read)

    def _describe_column(self, heading: str) -> str:
        unit = f", in {self.units[heading]}" if heading in self.units else ""
        copies = [copy for copy, first in self.copies.items() if first == heading and copy not in self.meanings]
        return " or ".join(f'"{name}"' for name in (heading, *copies)) + f" as {self.meanings[heading]}{unit}"


def describe_columns(tables: Iterable[ColumnUse]) -> list[str]:
    """Return a line for each table that was read, however often."""
    lines = (f"Columns of {table.label}: {table.describe()}" for table in tables if table.meanings)
    return list(dict.fromkeys(lines))

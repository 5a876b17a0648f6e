"""What an audit found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
import shapely

from graben.core.storage import Format
from graben_interfaces import Floats, Ints, Table
from graben_interfaces.wording import counted

Severity: TypeAlias = Literal["failure", "caution", "remark"]
"""A failure contradicts the data or is impossible. A caution is a guess that the data do not support."""

Check: TypeAlias = Literal["logs", "picks", "open", "self-crossing", "overlap", "order", "heights", "distance"]

MOST_SPOTS = 300
"""Per finding and map. More would only hide the map."""

_FILE_NAME = "audit.zip"
_SPOTS_IN_SUMMARY = 20
_SQUARES_ACROSS, _LEAST_SQUARE = 8, 20.0  # a count, and metres


@dataclass(frozen=True)
class Spot:
    """A place where something was found, on the horizon or unit called `name`."""

    name: str
    easting: float
    northing: float
    elevation: float
    note: str


@dataclass(frozen=True)
class Finding:
    """All that one check found at one severity."""

    check: Check
    severity: Severity
    message: str
    spots: tuple[Spot, ...] = ()

    @property
    def warning(self) -> str:
        """The finding as it stands among a model's warnings."""
        return f"audit: {self.message}"


@dataclass(frozen=True, eq=False)
class Support:
    """Where a horizon or unit has data, and how much of it lies far from them."""

    positions: Floats
    """The data in plan, (n, 2), thinned if there are very many."""
    distance: float
    """Metres. What lies further from all data is far."""
    far_share: float
    """Of a unit's volume, or of a horizon's area."""

    def region(self) -> shapely.Geometry:
        """Return the part of the plane that is not far."""
        return shapely.union_all(shapely.buffer(shapely.points(self.positions), self.distance, quad_segs=32))


@dataclass(frozen=True, eq=False)
class LoggedBeds:
    """The logs as straight pieces in space, for drawing."""

    holes: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    hole: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """Per piece, an index into `holes`. It ascends."""
    unit: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """Per piece, an index into `units`."""
    ends: Floats = field(default_factory=lambda: np.empty((0, 2, 3)))

    def in_hole(self, name: str) -> tuple[Ints, Floats]:
        """Return `unit` and `ends` of one hole's pieces."""
        number = self.holes.index(name) if name in self.holes else -1
        rows = slice(*np.searchsorted(self.hole, [number, number + 1]))
        return self.unit[rows], self.ends[rows]


@dataclass(frozen=True, eq=False)
class Audit:
    """A model's meshes, checked against its inputs.

    Attributes
    ----------
    findings
        Failures first, then cautions, then remarks.
    holes, picks
        How many were drilled again.
    contacts
        The columns of the table of logged against modelled contacts.
    pick_misfits
        The columns of the same table for picks.
    support
        By horizon and unit, the share that lies far from its data.
    """

    findings: tuple[Finding, ...] = ()
    holes: int = 0
    picks: int = 0
    contacts: Mapping[str, Any] = field(default_factory=dict)
    pick_misfits: Mapping[str, Any] = field(default_factory=dict)
    support: Mapping[str, Support] = field(default_factory=dict)
    beds: LoggedBeds = field(default_factory=LoggedBeds)

    @property
    def passed(self) -> bool:
        """Whether no finding is a failure."""
        return not self.of_severity("failure")

    @property
    def verdict(self) -> str:
        """The outcome in a sentence or two."""
        counts = {"failure": len(self.of_severity("failure")), "caution": len(self.of_severity("caution"))}
        found, drilled = _enumerated(counts), _enumerated({"hole": self.holes, "pick": self.picks})
        outcome = f"Audit {'passed' if self.passed else 'FAILED'}{f', with {found}' if found else ''}."
        return f"{outcome} It drilled {drilled} again." if drilled else outcome

    def of_severity(self, *severities: Severity) -> list[Finding]:
        """Return the findings that have one of these severities."""
        return [finding for finding in self.findings if finding.severity in severities]

    def summary(self) -> dict[str, Any]:
        """Return the audit's part of summary.json."""
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "findings": [
                {**vars(finding), "spots": [vars(spot) for spot in finding.spots[:_SPOTS_IN_SUMMARY]]}
                for finding in self.findings
            ],
            "holes": self.holes,
            "picks": self.picks,
            "far_from_data": {
                name: {"distance_m": support.distance, "share": support.far_share}
                for name, support in self.support.items()
            },
        }

    def products(self) -> list[Table]:
        """Return the tables to write."""
        tables = (Table(self.contacts, "audit-contacts"), Table(self.pick_misfits, "audit-picks"))
        return [table for table in tables if len(table)]

    def save(self, folder: Path) -> None:
        """Write the audit into a saved model's folder."""
        _FORMAT.save(folder / _FILE_NAME, self)

    @classmethod
    def load(cls, folder: Path) -> Audit:
        """Read the audit from a saved model's folder."""
        return _FORMAT.load(folder / _FILE_NAME)


_FORMAT = Format("graben-audit", (Audit, Finding, Spot, Support, LoggedBeds))


def spot_at(name: str, xyz: Floats, note: str) -> Spot:
    """Return a spot at a position, rounded to the centimetre."""
    easting, northing, elevation = xyz.round(2).tolist()
    return Spot(name, easting, northing, elevation, note)


def place(spot: Spot) -> str:
    """Return a spot's position as a message gives it."""
    return f"{spot.easting:z,.0f} E, {spot.northing:z,.0f} N"


def worst_first(sizes: Floats) -> list[int]:
    """Return the indices of the greatest sizes, as many as a map shows."""
    return np.argsort(-sizes, kind="stable")[:MOST_SPOTS].tolist()


def worst_of_each_patch(places: Floats, sizes: Floats) -> list[int]:
    """Return the index of the greatest size in each square of a coarse lattice, the greatest first.

    On a map these show all of a large body without hiding it.
    """
    xy = places[:, :2] - places[:, :2].min(0)
    column, row = (xy / max(xy.max() / _SQUARES_ACROSS, _LEAST_SQUARE)).astype(np.int64).clip(0, _SQUARES_ACROSS - 1).T
    order = np.argsort(-sizes, kind="stable")
    firsts = np.unique((column * _SQUARES_ACROSS + row)[order], return_index=True)[1]
    return order[np.sort(firsts)].tolist()


def stacked(tables: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """Return one table with the rows of several that have the same columns."""
    return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]} if tables else {}


def _enumerated(counts: Mapping[str, int]) -> str:
    return " and ".join(counted(count, noun) for noun, count in counts.items() if count)

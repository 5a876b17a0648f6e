"""Every point that lies on a surface of the model, whether it comes from a log or from a file of picks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np

from graben.core.boreholes.intercepts import Intercept
from graben.core.observations import Picks
from graben.modelling.successions.column import Column
from graben.modelling.successions.logs import Logs, touches
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import find_sides
from graben_interfaces import Bools, Floats, InputError, Ints, Sites

NEAR_FAULT = 4.0
"""Standard deviations of a fault's position, within which a contact may be on either wall or on the fault itself."""

PICKED, LOGGED, HOLE_END, BOUND = range(4)
"""The origins of a contact: a file of picks, a log, the end of a hole in place of a floor, or a bound of a log."""

ENTRY, EXIT = 0, 1
"""The ends of a hole's pass through a unit."""

_AT_HOLE_END = 0.02  # metres: a pass that ends this near the end of its hole ends with it


@dataclass(frozen=True, eq=False)
class Contacts:
    """Points on surfaces, a row each.

    Attributes
    ----------
    hole
        The index of its hole among the boreholes, or -1.
    row
        For a pick its index among its surface's picks, and for a logged contact its row in the file.
    sites, near_fault
        Its walls, and whether a fault may pass through it; see `placed`.
    """

    xyz: Floats
    surface: Ints
    origin: Ints
    hole: Ints
    row: Ints
    sites: Sites
    near_fault: Bools

    @classmethod
    def of(cls, xyz: Floats, surface: Ints | int, origin: Ints | int, hole: Ints | int, row: Ints | int) -> Contacts:
        """Contacts that have no walls yet. Each of the numbers is one for all the points, or one for each."""

        def column(values: Ints | int) -> Ints:
            return np.broadcast_to(values, len(xyz)).astype(np.int64)

        clear = np.zeros(len(xyz), bool)
        return cls(xyz, column(surface), column(origin), column(hole), column(row), Sites.plain(xyz[:, :2]), clear)

    @classmethod
    def join(cls, parts: Sequence[Contacts]) -> Contacts:
        arrays = [field.name for field in fields(cls) if field.name != "sites"]
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in arrays}
        return cls(**columns, sites=Sites.join([part.sites for part in parts]))

    def __len__(self) -> int:
        return len(self.xyz)

    def __getitem__(self, rows: Bools | Ints | slice) -> Contacts:
        return Contacts(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def z(self) -> Floats:
        return self.xyz[:, 2]

    def placed(self, faults: Sequence[PlacedFault]) -> Contacts:
        """With the walls that their positions in space give them."""
        sides = find_sides(faults, self.xyz)
        return replace(self, sites=sides.sites(), near_fault=sides.near_a_fault(NEAR_FAULT))


def gather_contacts(column: Column, logs: Logs | None, picked: Mapping[int, Ints]) -> Contacts:
    """The logged contacts, and of each surface's picks those with the indices that `picked` lists for it."""
    parts = [Contacts.of(np.empty((0, 3)), surface=0, origin=PICKED, hole=-1, row=0)]
    for index, rows in picked.items():
        picks = column.boundaries[index].picks
        assert picks is not None
        parts.append(Contacts.of(picks.xyz[rows], surface=index, origin=PICKED, hole=-1, row=rows))
    return Contacts.join([*parts, _logged(column, logs)] if logs else parts)


def surface_at(column: Column, intercept: Intercept, end: int) -> int | None:
    """The surface on which the `ENTRY` or the `EXIT` of a pass lies."""
    bed = column.bed[intercept.unit]
    return bed.roof if intercept.on_roof[end] else bed.floor


@dataclass(frozen=True, eq=False)
class _PassEnd:
    """One end of a pass, as a point of a surface."""

    hole: int
    intercept: Intercept
    end: int
    surface: int

    @property
    def depth(self) -> float:
        return self.intercept.top if self.end == ENTRY else self.intercept.base

    def origin(self, logs: Logs) -> int:
        intercept = self.intercept
        at_hole_end = self.end == EXIT and intercept.base >= intercept.hole.depth - _AT_HOLE_END
        stands_in_for_floor = at_hole_end and intercept.unit in logs.bottomless
        return HOLE_END if stands_in_for_floor or not intercept.seen[self.end] else LOGGED


def _logged(column: Column, logs: Logs) -> Contacts:
    """The contacts in the logs. On a surface that no hole shows, the ends of the passes stand in."""
    ends: list[_PassEnd] = []
    for hole, log in enumerate(logs.passes):
        ends += [one for one in _pass_ends(column, hole, log) if one.intercept.seen[one.end]]
        ends += _skipped_surfaces(column, hole, log)
    unseen = _unseen_surfaces(column, {one.surface for one in ends})
    for hole, log in enumerate(logs.passes if unseen else ()):
        ends += [one for one in _pass_ends(column, hole, log) if one.surface in unseen]
    for surface in _unseen_surfaces(column, {one.surface for one in ends}):
        raise InputError(
            f"{logs.boreholes.source}: no hole shows the {column.boundaries[surface].name}. Add a hole that passes "
            "through the unit, or leave the unit out."
        )
    # Two units that touch give the same contact, to the millimetre.
    by_place: dict[tuple[int, int, float], _PassEnd] = {}
    for one in ends:
        if column.boundaries[one.surface].level is None:
            by_place.setdefault((one.surface, one.hole, round(one.depth, 3)), one)
    ends = list(by_place.values())
    return Contacts.of(
        np.array([one.intercept.ends[one.end] for one in ends]).reshape(-1, 3),
        surface=np.array([one.surface for one in ends]),
        origin=np.array([one.origin(logs) for one in ends]),
        hole=np.array([one.hole for one in ends]),
        row=np.array([one.intercept.row for one in ends]),
    )


def _pass_ends(column: Column, hole: int, log: Sequence[Intercept]) -> Iterator[_PassEnd]:
    """The ends of a hole's passes, except on the side where a unit has no surface of its own."""
    for intercept in log:
        for end in (ENTRY, EXIT):
            surface = surface_at(column, intercept, end)
            if surface is not None:
                yield _PassEnd(hole, intercept, end, surface)


def _skipped_surfaces(column: Column, hole: int, log: Sequence[Intercept]) -> Iterator[_PassEnd]:
    """The contact between two units that touch, once for each surface of the units that are missing between them."""
    for first, second in pairwise(log):
        left, entered = surface_at(column, first, EXIT), surface_at(column, second, ENTRY)
        if left is None or entered is None:
            continue
        if touches(first, second) and first.exit_seen and second.entry_seen:
            for surface in range(min(left, entered) + 1, max(left, entered)):
                yield _PassEnd(hole, first, EXIT, surface)


def _unseen_surfaces(column: Column, seen: set[int]) -> set[int]:
    """The surfaces of logged units that have no contact, no picks and no given level."""
    logged = {surface for bed in column.beds if bed.logged for surface in (bed.roof, bed.floor) if surface is not None}
    return {s for s in logged - seen if column.boundaries[s].level is None and column.boundaries[s].picks is None}


def hole_names(contacts: Contacts, column: Column, logs: Logs | None) -> list[str]:
    """The hole of each contact, or "" if it is in none that has a name."""
    names = [""] * len(contacts)
    for place, (surface, hole, row) in enumerate(np.c_[contacts.surface, contacts.hole, contacts.row].tolist()):
        picks = column.boundaries[surface].picks
        if hole >= 0 and logs:
            names[place] = logs.boreholes.holes[hole].name
        elif picks is not None and picks.holes is not None and contacts.origin[place] == PICKED:
            names[place] = picks.holes[row]
    return names


def label_of(contacts: Contacts, index: int, column: Column, logs: Logs | None) -> str:
    """How a message names one contact."""
    picks = column.boundaries[contacts.surface[index]].picks
    if logs and contacts.hole[index] >= 0:
        return f"hole {logs.boreholes.holes[contacts.hole[index]].name}"
    if picks and contacts.origin[index] == PICKED:
        return f"{picks.source}, {picks.label(contacts.row[index])}"
    return "a pick of a neighbouring surface"


def as_picks(contacts: Contacts, column: Column, logs: Logs | None) -> Picks:
    """The contacts of one surface, with their rows in the user's files."""
    rows = contacts.row.copy()
    given = column.boundaries[contacts.surface[0]].picks if len(contacts) else None
    if given is not None:
        picked = contacts.origin == PICKED
        rows[picked] = rows[picked] + 1 if given.rows is None else given.rows[rows[picked]]
    sources = []
    if logs and (contacts.hole >= 0).any():
        sources.append(logs.boreholes.source)
    if given:
        sources.append(given.source)
    return Picks(contacts.xyz, " and ".join(filter(None, sources)), rows, tuple(hole_names(contacts, column, logs)))

"""Every point that lies on a surface of the model, whether it comes from a log or from a file of picks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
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
    parts = [Contacts.of(np.empty((0, 3)), 0, PICKED, -1, 0)]
    for index, rows in picked.items():
        picks = column.boundaries[index].picks
        assert picks is not None
        parts.append(Contacts.of(picks.xyz[rows], index, PICKED, -1, rows))
    return Contacts.join([*parts, _logged(column, logs)] if logs else parts)


def surface_at(column: Column, intercept: Intercept, end: int) -> int | None:
    """The surface on which the entry (0) or the exit (1) of a pass lies."""
    bed = column.bed[intercept.unit]
    return bed.roof if intercept.on_roof[end] else bed.floor


def _logged(column: Column, logs: Logs) -> Contacts:
    found: dict[tuple[int, int, float], tuple[Floats, int, int]] = {}

    def note(hole: int, intercept: Intercept, end: int, surface: int | None) -> None:
        if surface is not None and column.boundaries[surface].level is None:
            stopped = end and intercept.unit in logs.bottomless and intercept.base >= intercept.hole.depth - 0.02
            origin = HOLE_END if stopped or not intercept.seen[end] else LOGGED
            depth = round((intercept.top, intercept.base)[end], 3)
            found.setdefault((surface, hole, depth), (intercept.ends[end], origin, intercept.row))

    for hole, log in enumerate(logs.passes):
        for intercept, end in ((one, end) for one in log for end in (0, 1) if one.seen[end]):
            note(hole, intercept, end, surface_at(column, intercept, end))
        # Where units between two that touch are missing, all their surfaces pass through that contact.
        for first, second in pairwise(log):
            ends = [s for s in (surface_at(column, first, 1), surface_at(column, second, 0)) if s is not None]
            if touches(first, second) and first.exit_seen and second.entry_seen and len(ends) == 2:
                for surface in range(min(ends) + 1, max(ends)):
                    note(hole, first, 1, surface)
    unseen = _unseen_surfaces(column, {surface for surface, _, _ in found})
    for hole, log in enumerate(logs.passes):
        for intercept, end in ((one, end) for one in log for end in (0, 1)):
            if (side := surface_at(column, intercept, end)) is not None and side in unseen:
                note(hole, intercept, end, side)
    for surface in _unseen_surfaces(column, {surface for surface, _, _ in found}):
        raise InputError(
            f"{logs.boreholes.source}: no hole shows the {column.boundaries[surface].name}. Add a hole that passes "
            "through the unit, or leave the unit out."
        )
    keys, values = np.array(list(found)).reshape(-1, 3), list(found.values())
    xyz = np.array([position for position, _, _ in values]).reshape(-1, 3)
    return Contacts.of(xyz, keys[:, 0], [v[1] for v in values], keys[:, 1], [v[2] for v in values])  # type: ignore[arg-type]


def _unseen_surfaces(column: Column, seen: set[int]) -> set[int]:
    """Those of the logs that no contact lies on, so that the ends of the passes must stand in."""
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
    return (
        f"{picks.source}, {picks.label(contacts.row[index])}"
        if picks and contacts.origin[index] == PICKED
        else "a pick of a neighbouring surface"
    )


def as_picks(contacts: Contacts, column: Column, logs: Logs | None) -> Picks:
    """The contacts of one surface, with their rows in the user's files."""
    rows = contacts.row.copy()
    given = column.boundaries[contacts.surface[0]].picks if len(contacts) else None
    if given is not None:
        picked = contacts.origin == PICKED
        rows[picked] = rows[picked] + 1 if given.rows is None else given.rows[rows[picked]]
    sources = [logs.boreholes.source if logs and (contacts.hole >= 0).any() else "", given.source if given else ""]
    return Picks(contacts.xyz, " and ".join(filter(None, sources)), rows, tuple(hole_names(contacts, column, logs)))

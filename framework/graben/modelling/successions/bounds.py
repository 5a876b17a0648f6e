"""Logs as bounds: points that a surface must lie above or below."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.intercepts import Intercept
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import BOUND, Contacts
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.missing import Missing
from graben.modelling.successions.packages import WELL_KNOWN
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import opposed
from graben.structure.solids.sheets import Contact
from graben_interfaces import Bools, Floats, Ints

_SLACK = 0.002  # metres by which a bound may be broken
_LEAST_MARGIN, _MARGIN, _MOST_MARGIN = 0.02, 0.25, 1.0  # metres, share of the breach, metres: how far past it to go
_CONTACT_BERTH = 0.25  # cells in plan around a contact, in which the contact itself holds the surface


@dataclass(frozen=True, eq=False)
class Bounds:
    """Points with 1 if their surface lies above them and -1 if below.

    mirrored: True where a cover is missing, so that it ends on the way to the hole and not at it.
    at_once: True where a contact of another surface is the bound, so that there is no gentler way to meet it.
    """

    points: Contacts
    side: Ints
    mirrored: Bools
    at_once: Bools

    @classmethod
    def join(cls, parts: Sequence[Bounds]) -> Bounds:
        arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in ("side", "mirrored", "at_once"))
        return cls(Contacts.join([part.points for part in parts]), *arrays)

    def __len__(self) -> int:
        return len(self.side)

    def __getitem__(self, rows: Bools) -> Bounds:
        return Bounds(self.points[rows], self.side[rows], self.mirrored[rows], self.at_once[rows])

    def breaches(self, surfaces: Surfaces) -> Floats:
        """By how many metres each is broken; 0 if it holds."""
        breach = self.side * (self.points.z - surfaces.each_at(self.points.surface, self.points.sites))
        return np.where(breach > _SLACK, breach, 0)

    def worst(self, breaches: Floats) -> Bools:
        """In each hole the one that is broken most, since meeting it often meets the others."""
        order = np.argsort(-breaches, kind="stable")
        chosen = np.zeros(len(self), bool)
        chosen[order[np.unique(self.points.hole[order], return_index=True)[1]]] = True
        # Of several contacts in one place, the nearest bounds a surface.
        places = np.c_[self.points.xyz[:, :2], self.points.surface][order]
        first = np.zeros(len(self), bool)
        first[order[np.unique(places, axis=0, return_index=True)[1]]] = True
        return (chosen | (self.at_once & first)) & (breaches > 0)

    def as_contacts(self, breaches: Floats, pinch_out: float) -> Contacts:
        """Points a little past the bounds, since a surface is unlikely to lie just where a hole stopped."""
        margin = np.clip(_MARGIN * breaches, _LEAST_MARGIN, _MOST_MARGIN)
        margin = np.where(self.mirrored, np.maximum(breaches * (1 - pinch_out) / pinch_out, _LEAST_MARGIN), margin)
        return replace(self.points, xyz=self.points.xyz + np.outer(self.side * margin, (0, 0, 1)))


def find_bounds(
    column: Column, logs: Logs, missing: Missing, contacts: Contacts, faults: Sequence[PlacedFault], cell: float
) -> Bounds:
    """Those of the passes and of the holes that lack a unit, except where a fault or a contact decides."""
    rows: list[tuple[Floats, int | None, int, int, bool]] = []
    for hole, log in enumerate(logs.passes):
        for one in log:
            bed = column.bed[one.unit]
            eroding = [s for s in column.successions[bed.succession].ceilings if s != column.ground]
            for xyz in _inside(one, cell):
                rows += [(xyz, surface, 1, hole, False) for surface in (bed.roof, *eroding)]
                rows.append((xyz, bed.floor, -1, hole, False))
    for hole, bed, xyz, unit_above in missing.beyond:
        rows.append((xyz, bed.floor, 1, hole, bed.roof is None) if unit_above else (xyz, bed.roof, -1, hole, False))
    rows = [row for row in rows if row[1] is not None and column.boundaries[row[1]].level is None]
    xyz = np.array([row[0] for row in rows]).reshape(-1, 3)
    surfaces, sides, holes, mirrored = np.array([row[1:] for row in rows], np.int64).reshape(-1, 4).T
    points = Contacts.of(xyz, surfaces, BOUND, holes, 0).placed(faults)
    bounds = Bounds(points, sides, mirrored.astype(bool), at_once=np.zeros(len(xyz), bool))
    return bounds[~bounds.points.near_fault & ~_beside_contact(bounds.points, contacts, _CONTACT_BERTH * cell)]


def bounds_from_order(column: Column, contacts: Contacts, order: Mapping[int, Contact], cell: float) -> Bounds:
    """A contact bounds each surface that its own would give way to, unless that surface has a contact there too."""
    parts = [Bounds(contacts[:0], np.empty(0, np.int64), np.empty(0, bool), np.empty(0, bool))]
    for surface, boundary in enumerate(column.boundaries):
        own = contacts[contacts.surface == surface]
        if boundary.fitted or surface == column.ground or not 0 < len(own) < WELL_KNOWN:
            continue
        below = [other for other, contact in order.items() if surface in contact.held_by]
        above = [other for other, contact in order.items() if surface in contact.rests_on]
        others = contacts[np.isin(contacts.surface, [*below, *above])]
        distance, nearest = KDTree(own.xyz[:, :2]).query(others.xyz[:, :2])
        beside = (distance < _CONTACT_BERTH * cell) & ~opposed(others.sites, own.sites[nearest])
        others = others[~beside & ~others.near_fault]
        points = replace(others, surface=np.full(len(others), surface), origin=np.full(len(others), BOUND))
        side = np.where(np.isin(others.surface, below), 1, -1)
        parts.append(Bounds(points, side, np.zeros(len(side), bool), np.ones(len(side), bool)))
    return Bounds.join(parts)


def _inside(intercept: Intercept, cell: float) -> Iterator[Floats]:
    """The ends of a pass that are no contacts and, where it runs along the beds, a point in every half cell."""
    yield from (end for end, seen in zip(intercept.ends, intercept.seen, strict=True) if not seen)
    if steps := int(2 * np.hypot(*(intercept.ends[1] - intercept.ends[0])[:2]) / cell):
        yield from intercept.hole.path.at(np.linspace(intercept.top, intercept.base, steps + 2)[1:-1])


def _beside_contact(points: Contacts, contacts: Contacts, berth: float) -> Bools:
    beside = np.zeros(len(points), bool)
    for hole in np.unique(points.hole):
        own, logged = np.flatnonzero(points.hole == hole), contacts[contacts.hole == hole]
        apart = np.linalg.norm(points.xyz[own, None, :2] - logged.xyz[:, :2], axis=2)
        beside[own] = ((apart < berth) & (points.surface[own, None] == logged.surface)).any(1)
    return beside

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
from graben.modelling.successions.missing import Missing, NearestApproach
from graben.modelling.successions.packages import WELL_KNOWN
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import opposed
from graben.structure.solids.sheets import Contact
from graben_interfaces import Bools, Floats, Ints

_SLACK = 0.002  # metres by which a bound may be broken
_MARGIN = 0.25  # of the breach: how far past a broken bound the surface is put
_LEAST_MARGIN, _MOST_MARGIN = 0.02, 1.0  # metres
_ABOVE, _BELOW = 1, -1  # where a surface lies, seen from a point that bounds it
_CONTACT_BERTH = 0.25  # cells in plan around a contact, in which the contact itself holds the surface


@dataclass(frozen=True, eq=False)
class Bounds:
    """Points that a surface must lie above or below, a row each.

    Attributes
    ----------
    side
        1 if the point's surface lies above it, and -1 if below.
    mirrored
        True where a cover is missing, so that it ends on the way to the hole and not at it.
    at_once
        True where a contact of another surface is the bound, so that there is no gentler way to meet it.
    """

    points: Contacts
    side: Ints
    mirrored: Bools
    at_once: Bools

    @classmethod
    def join(cls, parts: Sequence[Bounds]) -> Bounds:
        return cls(
            points=Contacts.join([part.points for part in parts]),
            side=np.concatenate([part.side for part in parts]),
            mirrored=np.concatenate([part.mirrored for part in parts]),
            at_once=np.concatenate([part.at_once for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.side)

    def __getitem__(self, rows: Bools) -> Bounds:
        return Bounds(self.points[rows], self.side[rows], self.mirrored[rows], self.at_once[rows])

    def breaches(self, surfaces: Surfaces) -> Floats:
        """By how many metres each is broken; 0 if it holds."""
        breach = self.side * (self.points.z - surfaces.each_at(self.points.surface, self.points.sites))
        return np.where(breach > _SLACK, breach, 0)

    def worst(self, breaches: Floats) -> Bools:
        """True for the one in each hole that is broken most, since meeting it often meets the others."""
        worst_in_hole = _largest_of_each(self.points.hole, breaches)
        # Of several contacts in one place, the nearest bounds a surface.
        worst_in_place = _largest_of_each(np.c_[self.points.xyz[:, :2], self.points.surface], breaches)
        return (worst_in_hole | (self.at_once & worst_in_place)) & (breaches > 0)

    def as_contacts(self, breaches: Floats, pinch_out: float) -> Contacts:
        """Points a little past the bounds, since a surface is unlikely to lie just where a hole stopped."""
        margin = np.clip(_MARGIN * breaches, _LEAST_MARGIN, _MOST_MARGIN)
        margin = np.where(self.mirrored, np.maximum(breaches * (1 - pinch_out) / pinch_out, _LEAST_MARGIN), margin)
        return replace(self.points, xyz=self.points.xyz + np.outer(self.side * margin, (0, 0, 1)))


@dataclass(frozen=True, eq=False)
class _Bound:
    """One row of `Bounds`. Its surface is None for the roof of a unit that reaches up to an erosion surface."""

    xyz: Floats
    surface: int | None
    side: int
    hole: int
    mirrored: bool = False


def find_bounds(
    column: Column, logs: Logs, missing: Missing, contacts: Contacts, faults: Sequence[PlacedFault], cell: float
) -> Bounds:
    """The bounds from the passes and from the holes that lack a unit, except where a fault or a contact decides."""
    fitted = {surface for surface, boundary in enumerate(column.boundaries) if boundary.level is None}
    found = [*_from_passes(column, logs, cell), *map(_from_approach, missing.beyond)]
    found = [bound for bound in found if bound.surface in fitted]
    points = Contacts.of(
        np.array([bound.xyz for bound in found]).reshape(-1, 3),
        surface=np.array([bound.surface for bound in found], np.int64),
        origin=BOUND,
        hole=np.array([bound.hole for bound in found], np.int64),
        row=0,
    ).placed(faults)
    bounds = Bounds(
        points,
        side=np.array([bound.side for bound in found], np.int64),
        mirrored=np.array([bound.mirrored for bound in found], bool),
        at_once=np.zeros(len(found), bool),
    )
    return bounds[~points.near_fault & ~_beside_contact(points, contacts, _CONTACT_BERTH * cell)]


def _from_passes(column: Column, logs: Logs, cell: float) -> Iterator[_Bound]:
    """A point inside a unit lies under the unit's roof and the unconformities, and over its floor."""
    for hole, log in enumerate(logs.passes):
        for one in log:
            bed = column.bed[one.unit]
            ceilings = column.successions[bed.succession].ceilings
            unconformities = [surface for surface in ceilings if surface != column.ground]
            for xyz in _inside(one, cell):
                for surface in (bed.roof, *unconformities):
                    yield _Bound(xyz, surface, _ABOVE, hole)
                yield _Bound(xyz, bed.floor, _BELOW, hole)


def _from_approach(approach: NearestApproach) -> _Bound:
    """The bound on the nearer surface of a unit that a hole stays clear of."""
    bed = approach.bed
    if approach.unit_above:
        return _Bound(approach.xyz, bed.floor, _ABOVE, approach.hole, mirrored=bed.roof is None)
    return _Bound(approach.xyz, bed.roof, _BELOW, approach.hole)


def _largest_of_each(keys: Ints | Floats, values: Floats) -> Bools:
    """True for the row with the largest value among those that share a key."""
    order = np.argsort(-values, kind="stable")
    largest = np.zeros(len(values), bool)
    largest[order[np.unique(keys[order], axis=0, return_index=True)[1]]] = True
    return largest


def bounds_from_order(column: Column, contacts: Contacts, order: Mapping[int, Contact], cell: float) -> Bounds:
    """The bounds that contacts set on the surfaces that their own give way to, where those have no contact."""
    parts = [Bounds(contacts[:0], side=np.empty(0, np.int64), mirrored=np.empty(0, bool), at_once=np.empty(0, bool))]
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
        side = np.where(np.isin(others.surface, below), _ABOVE, _BELOW)
        parts.append(Bounds(points, side, mirrored=np.zeros(len(side), bool), at_once=np.ones(len(side), bool)))
    return Bounds.join(parts)


def _inside(intercept: Intercept, cell: float) -> Iterator[Floats]:
    """The ends of a pass that are no contacts and, where it runs along the beds, a point in every half cell."""
    yield from (end for end, seen in zip(intercept.ends, intercept.seen, strict=True) if not seen)
    length_in_plan = np.hypot(*(intercept.ends[1] - intercept.ends[0])[:2])
    if steps := int(2 * length_in_plan / cell):
        yield from intercept.hole.path.at(np.linspace(intercept.top, intercept.base, steps + 2)[1:-1])


def _beside_contact(points: Contacts, contacts: Contacts, berth: float) -> Bools:
    """True for each point that has a contact of its own hole and surface within `berth` in plan."""
    beside = np.zeros(len(points), bool)
    for hole in np.unique(points.hole):
        own, logged = np.flatnonzero(points.hole == hole), contacts[contacts.hole == hole]
        apart = np.linalg.norm(points.xyz[own, None, :2] - logged.xyz[:, :2], axis=2)
        beside[own] = ((apart < berth) & (points.surface[own, None] == logged.surface)).any(1)
    return beside

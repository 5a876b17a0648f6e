"""Which surfaces get a fit of their own, and which follow from a neighbour by a thickness."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from graben.modelling.successions.column import Column, Succession
from graben.modelling.successions.contacts import HOLE_END, Contacts
from graben.structure.solids.layers import Layer
from graben.structure.solids.sheets import Contact

WELL_KNOWN = 1000  # picks, with which a horizon needs no help from its neighbours
_NEARLY_AS_MANY = 0.8  # of the most contacts that any surface has


@dataclass(frozen=True)
class Package:
    """Neighbouring surfaces with the same faults, from the top down.

    anchor: the one that is fitted, or the ground. lender: the nearest surface of the package that is fitted before it.
    """

    surfaces: tuple[int, ...]
    anchor: int
    lender: int | None = None

    @property
    def steps(self) -> list[tuple[int, int, int]]:
        """Outward from the anchor: each surface, its parent, and 1 if it lies above that or else -1."""
        chain = list(self.surfaces) if self.anchor in self.surfaces else [self.anchor, *self.surfaces]
        place = chain.index(self.anchor)
        upward, downward = pairwise(chain[place::-1]), pairwise(chain[place:])
        return [*((new, old, 1) for old, new in upward), *((new, old, -1) for old, new in downward)]


def find_packages(
    column: Column, succession: Succession, cutting: Mapping[int, frozenset[int]], contacts: Contacts
) -> list[Package]:
    """In the order in which they are fitted: the best known first, and then outward."""
    surfaces = [s for s in succession.surfaces if column.boundaries[s].level is None]
    bottom = [Package((s,), s) for s in succession.surfaces if s not in surfaces]
    if succession.ground is not None:
        return [Package(tuple(surfaces), succession.ground), *bottom]
    merit = _merits(column, succession, contacts)
    packages = [
        package
        for _, run in groupby(surfaces, lambda surface: cutting[surface])
        for package in _divided(column, list(run), merit)
    ]
    if not packages:
        return bottom
    first = max(range(len(packages)), key=lambda index: max(merit[s][1:] for s in packages[index].surfaces))
    upward = [Package(new.surfaces, new.anchor, old.surfaces[0]) for old, new in pairwise(packages[first::-1])]
    downward = [Package(new.surfaces, new.anchor, old.surfaces[-1]) for old, new in pairwise(packages[first:])]
    return [packages[first], *upward, *downward, *bottom]


def _merits(column: Column, succession: Succession, contacts: Contacts) -> dict[int, tuple[float, ...]]:
    """Lines count first, then the project's wish, then being well known, being a floor, and a thick unit."""
    sound = contacts[contacts.origin != HOLE_END]
    counts = np.bincount(sound.surface, minlength=len(column.boundaries))
    most = counts[list(succession.surfaces)].max()
    level = {s: float(np.median(sound.z[sound.surface == s])) for s in succession.surfaces if counts[s]}
    bounded = [(bed.roof, bed.floor) for bed in column.beds if bed.roof is not None]
    thickness = {floor: level[roof] - level[floor] for roof, floor in bounded if roof in level and floor in level}
    floors = {bed.floor for bed in column.beds if bed.logged and not column.boundaries[bed.floor].within_seam}
    return {
        s: (
            bool(column.boundaries[s].lines),
            s == succession.reference and counts[s] > 0,
            counts[s] >= _NEARLY_AS_MANY * most,
            bool(column.boundaries[s].lines),
            s in floors,
            thickness.get(s, 0.0) if s in floors else counts[s],
        )
        for s in succession.surfaces
    }


def _divided(column: Column, run: Sequence[int], merit: Mapping[int, tuple[float, ...]]) -> list[Package]:
    """Each surface goes with the nearest that must be fitted itself, and a roof with its floor."""
    anchors = [s for s in run if _stands_alone(column, s)] or [max(run, key=lambda surface: merit[surface])]

    def anchor_of(surface: int) -> int:
        place = run.index(owner) if (owner := column.fault_owner(surface)) in run else run.index(surface)
        return min(anchors, key=lambda anchor: abs(run.index(anchor) - place))

    return [Package(tuple(members), anchor) for anchor, members in groupby(run, anchor_of)]


def _stands_alone(column: Column, surface: int) -> bool:
    boundary = column.boundaries[surface]
    return bool(boundary.lines or boundary.method or (boundary.picks and len(boundary.picks) >= WELL_KNOWN))


def contacts_in_order(packages: Sequence[Package], known: Mapping[int, Contact]) -> dict[int, Contact]:
    """Each surface with those that it gives way to: the ones between it and its anchor, and earlier packages."""
    found = dict(known)
    for package in packages:
        anchor = found.setdefault(package.anchor, Contact(package.anchor))
        if package.lender is not None:
            lender = found[package.lender]
            if package.lender > package.anchor:
                anchor = Contact(package.anchor, rests_on=(package.lender, *lender.rests_on))
            else:
                anchor = Contact(package.anchor, held_by=(package.lender, *lender.held_by))
            found[package.anchor] = anchor
        for surface, parent, sign in package.steps:
            rests_on = (parent, *found[parent].rests_on) if sign > 0 else anchor.rests_on
            held_by = (parent, *found[parent].held_by) if sign < 0 else anchor.held_by
            found[surface] = Contact(surface, rests_on, held_by)
    return found


def layer_of(column: Column, name: str, contacts: Mapping[int, Contact]) -> Layer:
    """All the surfaces that bound a unit."""
    bed = column.bed[name]
    above = [*([] if bed.roof is None else [bed.roof]), *column.successions[bed.succession].ceilings]
    upper = [surface for one in above for surface in (one, *contacts[one].held_by) if surface != bed.floor]
    lower = [bed.floor, *(surface for surface in contacts[bed.floor].rests_on if surface not in upper)]
    return Layer(tuple(lower), tuple(dict.fromkeys(upper)))

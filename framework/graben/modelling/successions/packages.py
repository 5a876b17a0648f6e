"""Which surfaces get a fit of their own, and which follow from a neighbour by a thickness."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from graben.modelling.successions.column import Column, Succession
from graben.modelling.successions.contacts import HOLE_END, Contacts
from graben.structure.solids.layers import Layer
from graben.structure.solids.sheets import Contact

WELL_KNOWN = 1000  # picks, with which a horizon needs no help from its neighbours
_NEARLY_AS_MANY = 0.8  # of the most contacts that any surface has


class Step(NamedTuple):
    """A surface that follows from its parent by a thickness. `sign` is 1 if it lies above the parent, and else -1."""

    surface: int
    parent: int
    sign: int


class _Merit(NamedTuple):
    """How well a surface would do as an anchor. The fields are compared in this order."""

    wished_for: bool
    well_known: bool
    has_lines: bool
    is_floor: bool
    weight: float  # the thickness of a floor's unit, and of any other surface the number of its contacts


@dataclass(frozen=True)
class Package:
    """Neighbouring surfaces with the same faults, from the top down.

    Attributes
    ----------
    anchor
        The surface that is fitted, or the ground.
    lender
        The nearest surface of the package that is fitted before this one.
    """

    surfaces: tuple[int, ...]
    anchor: int
    lender: int | None = None

    @property
    def steps(self) -> list[Step]:
        """The other surfaces, outward from the anchor."""
        chain = list(self.surfaces) if self.anchor in self.surfaces else [self.anchor, *self.surfaces]
        place = chain.index(self.anchor)
        upward = [Step(surface, parent, sign=1) for parent, surface in pairwise(chain[place::-1])]
        downward = [Step(surface, parent, sign=-1) for parent, surface in pairwise(chain[place:])]
        return upward + downward


def find_packages(
    column: Column, succession: Succession, cutting: Mapping[int, frozenset[int]], contacts: Contacts
) -> list[Package]:
    """A succession's packages in the order in which they are fitted: the best known first, and then outward."""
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
    first = max(range(len(packages)), key=lambda index: max(merit[s] for s in packages[index].surfaces))
    upward = [Package(new.surfaces, new.anchor, old.surfaces[0]) for old, new in pairwise(packages[first::-1])]
    downward = [Package(new.surfaces, new.anchor, old.surfaces[-1]) for old, new in pairwise(packages[first:])]
    return [packages[first], *upward, *downward, *bottom]


def _merits(column: Column, succession: Succession, contacts: Contacts) -> dict[int, _Merit]:
    """The merit of each of a succession's surfaces."""
    sound = contacts[contacts.origin != HOLE_END]
    counts = np.bincount(sound.surface, minlength=len(column.boundaries))
    most = counts[list(succession.surfaces)].max()
    level = {s: float(np.median(sound.z[sound.surface == s])) for s in succession.surfaces if counts[s]}
    bounded = [(bed.roof, bed.floor) for bed in column.beds if bed.roof is not None]
    thickness = {floor: level[roof] - level[floor] for roof, floor in bounded if roof in level and floor in level}
    floors = {bed.floor for bed in column.beds if bed.logged and not column.boundaries[bed.floor].within_seam}
    return {
        s: _Merit(
            wished_for=s == succession.reference and counts[s] > 0,
            well_known=counts[s] >= _NEARLY_AS_MANY * most,
            has_lines=bool(column.boundaries[s].lines),
            is_floor=s in floors,
            weight=thickness.get(s, 0.0) if s in floors else counts[s],
        )
        for s in succession.surfaces
    }


def _divided(column: Column, run: Sequence[int], merit: Mapping[int, _Merit]) -> list[Package]:
    """The packages of a run: each surface goes with the nearest anchor, and a roof with its floor."""
    anchors = [s for s in run if _stands_alone(column, s)] or [max(run, key=lambda surface: merit[surface])]

    def anchor_of(surface: int) -> int:
        owner = column.fault_owner(surface)
        place = run.index(owner if owner in run else surface)
        return min(anchors, key=lambda anchor: abs(run.index(anchor) - place))

    return [Package(tuple(members), anchor) for anchor, members in groupby(run, anchor_of)]


def _stands_alone(column: Column, surface: int) -> bool:
    """Whether a surface must be fitted itself, since it has its own lines, its own method or very many picks."""
    boundary = column.boundaries[surface]
    return bool(boundary.lines or boundary.method or (boundary.picks and len(boundary.picks) >= WELL_KNOWN))


def contacts_in_order(packages: Sequence[Package]) -> dict[int, Contact]:
    """Each surface with those that it gives way to: the ones between it and its anchor, and earlier packages."""
    found: dict[int, Contact] = {}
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

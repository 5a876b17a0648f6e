"""Samples that other surfaces lend to a package's structure, where its anchor has no picks of its own."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.modelling.successions.contacts import HOLE_END
from graben.modelling.successions.corrections import spacing
from graben.modelling.successions.layering import Layering
from graben.modelling.successions.levels import Level, Memo
from graben.modelling.successions.packages import Package, Step
from graben.modelling.successions.walls import Walls
from graben.structure.fault_surfaces.sides import opposed
from graben_interfaces import Bools, Floats, Ints, Monitor, Samples, Sites

_PAIRED = 0.25  # of a pick's spacing: with the structure known this near, the pick measures a thickness
_STRUCTURE_OVER_THICKNESS = 3.0  # how much faster structure usually changes with distance than thickness does
_MOST_LENT = 3000  # samples of a neighbouring package; more would slow the fit and add little
_NEIGHBOURS = 8  # nearest sites, among which one in the same fault block is looked for


def joined(*parts: Samples) -> Samples:
    """The sites and values of all the parts, of which there may be none."""
    sites = Sites.join([Sites.plain([]), *(part.sites for part in parts)])
    return Samples(sites, np.concatenate([np.empty(0), *(part.values for part in parts)]))


@dataclass(frozen=True, eq=False)
class Lending:
    """Finds the samples that can be lent to one package in one thrust sheet."""

    package: Package
    walls: Walls
    layering: Layering

    def within_package(self, anchor: Level) -> Samples:
        """Points for the structure from the other surfaces' picks, where no pick nearer the anchor has shown it."""
        assert anchor.structure is not None
        usual, steps = self.layering.usual, self.package.steps
        contacts = self.layering.evidence.contacts_on(*self.package.surfaces)
        contacts = contacts[contacts.origin != HOLE_END]
        known = self.walls.where_thrown(anchor.structure.samples.sites)
        thrown = self.walls.where_thrown(contacts.sites)
        if all(_measures_thickness(thrown[contacts.surface == step.surface], known).all() for step in steps):
            return joined()
        moves = np.zeros(len(known))  # by how much the structure will move at each site where it is known
        levels, lent = {self.package.anchor: anchor}, []
        memo: Memo = {}
        for step in steps:
            own, parent = contacts.surface == step.surface, levels[step.parent]
            picks, parent_z = contacts[own], parent.at(contacts.sites, memo)[own]
            if not len(picks) and step.surface not in usual:
                levels[step.surface] = parent
                continue
            to_known, nearest = _nearest_in_block(thrown[own], known)
            paired = _measures_thickness(thrown[own], known)
            thicknesses = step.sign * (picks.z - parent_z - np.where(paired, moves[nearest], 0))
            used = paired if paired.any() or step.surface in usual else np.ones(len(picks), bool)
            level = self.layering.level(step, parent, picks[used], thicknesses[used], Monitor())
            levels[step.surface] = level
            if used.all():
                continue
            # The misfit of the other picks is shared: the further from known structure, the more of it is structure.
            others = ~used
            to_measured = KDTree(picks.xyz[used, :2]).query(picks.xyz[others, :2])[0] if used.any() else 0.0
            share = np.minimum(_STRUCTURE_OVER_THICKNESS * to_known[others] / np.maximum(to_measured, TOLERANCE), 1)
            misfit = picks.z - level.at(contacts.sites, memo)[own]
            move = share * misfit[others]
            lent.append(Samples(picks.sites[others], anchor.at(contacts.sites, memo)[own][others] + move))
            known, moves = Sites.join([known, thrown[own][others]]), np.r_[moves, move]
        return joined(*lent)

    def from_neighbour(self, levels: Mapping[int, Level]) -> Samples:
        """The neighbouring package's samples moved by the thickness between, where the anchor has none of its own."""
        package = self.package
        if package.lender is None or package.lender not in levels:
            return joined()
        lender, own = levels[package.lender], self.layering.evidence.contacts_on(package.anchor)
        structure = lender.root.structure
        if structure is None or not len(own):
            return joined()
        sites = structure.samples.sites[:: 1 + len(structure.samples) // _MOST_LENT]
        taken = np.vstack([own.xyz[:, :2], self.walls.cutoffs.sites.xy])
        mean_spacing = np.sqrt(self.layering.fitter.area.polygon.area / len(sites))
        in_gap = KDTree(taken).query(sites.xy)[0] > mean_spacing / 2
        sites = sites[in_gap & _unbent(sites.xy, self.walls, structure.walls)]
        own = own[_unbent(own.xyz, self.walls, structure.walls) & (own.origin != HOLE_END)]
        if not len(own) or not len(sites):
            return joined()
        step = Step(package.anchor, parent=package.lender, sign=1 if package.lender > package.anchor else -1)
        thicknesses = step.sign * (own.z - lender.at(own.sites))
        level = self.layering.level(step, lender, own, thicknesses, Monitor())
        return Samples(sites, level.at(sites, signed=True))

    def by_usual_thickness(self) -> Samples:
        """The picks of the best known surface moved to the anchor, for a thrust sheet that the anchor is cut from."""
        evidence, usual = self.layering.evidence, self.layering.usual
        contacts = evidence.contacts_on(*self.package.surfaces)
        if not len(contacts):
            contacts = evidence.contacts_on(*usual)
        best = int(np.bincount(contacts.surface).argmax())
        picks = contacts[contacts.surface == best]
        rise = usual[self.package.anchor].at(picks.sites) - usual[best].at(picks.sites)
        return Samples(picks.sites, picks.z + rise)


def _nearest_in_block(sites: Sites, known: Sites) -> tuple[Floats, Ints]:
    """The distance to, and the index of, the nearest known site that no fault parts from each site."""
    count = min(len(known), _NEIGHBOURS)
    distance, index = KDTree(known.xy).query(sites.xy, k=list(range(1, count + 1)))
    rows = np.arange(len(sites))
    parted = opposed(sites[np.repeat(rows, count)], known[index.ravel()]).reshape(index.shape)
    alone = parted.all(axis=1)
    first = np.where(alone, count - 1, parted.argmin(axis=1))
    return np.where(alone, np.inf, distance[rows, first]), index[rows, first]


def _measures_thickness(sites: Sites, known: Sites) -> Bools:
    """True for each site that is so near known structure that a pick there tells the thickness alone."""
    if not len(sites):
        return np.zeros(0, bool)
    distance, _ = _nearest_in_block(sites, known)
    return distance < _PAIRED * spacing(sites.xy)


def _unbent(xy: Floats, one: Walls, other: Walls) -> Bools:
    """False around each fault that only one of two packages has, since it bends that one far around it."""
    clear = np.ones(len(xy), bool)
    for walls, rest in ((one, other), (other, one)):
        for fault, index in zip(walls.network, walls.faults, strict=True):
            if index in rest.faults:
                continue
            trace = shapely.LineString(fault.trace)
            fades = all(end.kind != "infinite" for end in fault.ends)
            clear &= ~shapely.dwithin(trace, shapely.points(xy[:, :2]), trace.length / 2) & fades
    return clear

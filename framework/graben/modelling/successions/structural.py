"""Fitting the structural model, step by step.

1. The faults become surfaces.
2. A first fit to the contacts that are clear of the faults tells what the others mean, and what a missing unit does.
3. The surfaces are fitted to all of that, and again with each bound that they break.
4. The faults are bent to the logs.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.modelling.successions.bending import bend_to_contacts, bend_to_logs
from graben.modelling.successions.bounds import Bounds, bounds_from_order, find_bounds
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import BOUND, LOGGED, PICKED, Contacts, gather_contacts
from graben.modelling.successions.drawn_faults import draw_faults, with_elevations
from graben.modelling.successions.evidence import Evidence
from graben.modelling.successions.faulting import ModelFaults, find_faults
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.missing import BarrenPassage, find_missing
from graben.modelling.successions.near_faults import CutEnd, mark_cut_ends, split_at_thrusts, without_contradictions
from graben.modelling.successions.packages import Package, contacts_in_order, find_packages
from graben.modelling.successions.surfaces import Surfaces, fit_surfaces
from graben.modelling.successions.throws import with_expected_throws
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben.structure.solids.sheets import Contact
from graben_interfaces import FOOT, HANGING, Floats, Ints, Monitor

_FIRST_PICKS = 3000  # per surface: enough for the first fit, which only has to tell the walls of a fault apart
_DENSE_GROUND = 5000  # picks; an erosion surface with more would flood the units' meshes with vertices
_MOST_ROUNDS = 12  # of fitting and adding the broken bounds; any that are broken after that stay so
_GENTLE_ROUNDS = 2  # in which only the worse half of the broken bounds are added


@dataclass(frozen=True, eq=False)
class StructuralModel:
    """Everything that is fitted, and nothing that is meshed.

    Attributes
    ----------
    evidence
        What the surfaces were fitted to, with the logs as they were finally read.
    order
        By surface, those that it gives way to where they would cross.
    nodes
        The plan positions that must be vertices of a mesh for it to meet all the evidence.
    """

    fitter: Fitter
    evidence: Evidence
    faults: ModelFaults
    packages: Sequence[Package]
    surfaces: Surfaces
    order: Mapping[int, Contact]
    nodes: Floats

    @property
    def column(self) -> Column:
        return self.evidence.column

    @property
    def unit_names(self) -> list[str]:
        """The units from the top down, with each seam before its splits."""
        logs, names = self.evidence.logs, list[str]()
        for bed in self.column.beds:
            if logs and bed.logged:
                names += [unit.name for unit in logs.lineage(bed.name)]
            else:
                names.append(bed.name)
        return list(dict.fromkeys(names))


def fit_structure(column: Column, logs: Logs | None, fitter: Fitter, monitor: Monitor) -> StructuralModel:
    """Return the faults and surfaces of a column, fitted to its picks and to the logs."""
    cell = fitter.area.cell
    monitor.progress("surfaces", 0, 3)
    picked = _all_picks(column)
    drawn = draw_faults(column, logs, gather_contacts(column, logs, picked), fitter, monitor)
    for surface, rows in picked.items():
        picked[surface] = np.delete(rows, [pick.index for pick in drawn.left_out.get(surface, ())])
    faults = find_faults(column, gather_contacts(column, logs, picked), drawn, fitter, monitor)

    packages, first_fit = _first_fit(column, logs, picked, faults, fitter)
    faults = with_expected_throws(faults, first_fit)
    monitor.progress("surfaces", 1, 3)

    # Read the logs again, now that the first fit shows what lies on either wall of each fault.
    placed, cut_ends = list(faults.placed), list[CutEnd]()
    if placed and logs:
        logs = split_at_thrusts(logs, first_fit, faults)
    if placed:
        placed = bend_to_contacts(placed, gather_contacts(column, logs, picked), first_fit, cell)
    if logs:
        logs = without_contradictions(logs, placed, monitor)
    if placed and logs:
        logs, cut_ends = mark_cut_ends(logs, first_fit, placed)
    contacts = gather_contacts(column, logs, picked).placed(placed)
    evidence = Evidence(column, logs, contacts, barren=contacts[:0])

    log_bounds = []
    if logs:
        missing = find_missing(logs, first_fit, placed, monitor)
        evidence = replace(evidence, logs=replace(logs, statuses=missing.statuses))
        evidence = _with_barren_holes(evidence, missing.barren, placed)
        log_bounds.append(find_bounds(column, logs, missing, evidence.contacts, placed, cell))
    order = contacts_in_order(packages)
    bounds = Bounds.join([*log_bounds, bounds_from_order(column, evidence.contacts, order, cell)])
    evidence, surfaces = _fit_within_bounds(evidence, bounds, packages, faults, fitter, monitor)
    monitor.progress("surfaces", 2, 3)

    placed = _on_fitted_lines(faults, surfaces, fitter)
    if placed:
        observed = evidence.contacts[evidence.contacts.origin != BOUND]
        placed = bend_to_logs(placed, observed, cut_ends, logs, surfaces, cell)
    faults = replace(faults, placed=placed)
    monitor.progress("surfaces", 3, 3)
    return StructuralModel(fitter, evidence, faults, packages, surfaces, order, nodes=_nodes(evidence, bounds))


def _all_picks(column: Column) -> dict[int, Ints]:
    """By surface that has picks, the indices of them all."""
    boundaries = enumerate(column.boundaries)
    return {surface: np.arange(len(one.picks)) for surface, one in boundaries if one.picks is not None}


def _first_fit(
    column: Column, logs: Logs | None, picked: Mapping[int, Ints], faults: ModelFaults, fitter: Fitter
) -> tuple[list[Package], Surfaces]:
    """The packages, and their surfaces fitted to the contacts that are clear of the faults. It gives no warnings."""
    if logs:
        logs = without_contradictions(logs, faults.placed, Monitor())
    contacts = gather_contacts(column, logs, picked)
    packages: list[Package] = []
    for succession in column.successions:
        packages += find_packages(column, succession, faults.cutting, contacts)
    clear = _clear_of_faults(_thinned(contacts).placed(faults.placed))
    evidence = Evidence(column, logs, clear, barren=contacts[:0])
    return packages, fit_surfaces(evidence, packages, faults, fitter, Monitor())


def _thinned(contacts: Contacts) -> Contacts:
    """The logged contacts, and a random few of the picks of each surface that has very many."""
    counts = np.bincount(contacts.surface)[contacts.surface]
    chance = np.random.default_rng(0).random(len(contacts))
    return contacts[(contacts.origin != PICKED) | (chance * counts < _FIRST_PICKS)]


def _clear_of_faults(contacts: Contacts) -> Contacts:
    """The contacts that no fault is near, and all those of a surface that has no others."""
    clear = ~contacts.near_fault
    surface_has_clear = np.isin(contacts.surface, contacts.surface[clear])
    return contacts[clear | ~surface_has_clear]


def _with_barren_holes(
    evidence: Evidence, passages: Sequence[BarrenPassage], faults: Sequence[PlacedFault]
) -> Evidence:
    """The evidence with the places where units are absent. There, a contact on a unit's roof is on its floor too."""
    contacts = evidence.contacts
    # Down and up again, so that a contact is handed through several absent units in either direction.
    for passage in [*passages, *reversed(passages)]:
        bed, in_hole = passage.bed, contacts.hole == passage.hole
        on_roof, on_floor = in_hole & (contacts.surface == bed.roof), in_hole & (contacts.surface == bed.floor)
        if bed.roof is not None and on_roof.any() != on_floor.any():
            shared = contacts[on_roof | on_floor]
            other: Ints = np.full(len(shared), bed.floor if on_roof.any() else bed.roof)
            contacts = Contacts.join([contacts, replace(shared, surface=other)])
    barren = Contacts.of(
        np.array([passage.xyz for passage in passages]).reshape(-1, 3),
        surface=np.array([passage.bed.floor for passage in passages], np.int64),
        origin=LOGGED,
        hole=np.array([passage.hole for passage in passages], np.int64),
        row=0,
    )
    return replace(evidence, contacts=contacts, barren=barren.placed(faults))


def _fit_within_bounds(
    evidence: Evidence,
    bounds: Bounds,
    packages: Sequence[Package],
    faults: ModelFaults,
    fitter: Fitter,
    monitor: Monitor,
) -> tuple[Evidence, Surfaces]:
    """The surfaces that break no bound, and the evidence with the bounds that had to become contacts for that."""
    for attempt in range(_MOST_ROUNDS):
        heard = Monitor()
        surfaces = fit_surfaces(evidence, packages, faults, fitter, heard)
        if not bounds:
            break
        breaches = bounds.breaches(surfaces)
        if not breaches.any() or attempt == _MOST_ROUNDS - 1:
            break
        added = bounds.worst(breaches)
        if attempt < _GENTLE_ROUNDS:
            added &= bounds.at_once | (breaches >= np.median(breaches[added]))
        more = bounds[added].as_contacts(breaches[added], fitter.rules.pinch_out)
        evidence = replace(evidence, contacts=Contacts.join([evidence.contacts, more]))
        bounds = bounds[~added]
    monitor.absorb(heard)
    return evidence, surfaces


def _on_fitted_lines(faults: ModelFaults, surfaces: Surfaces, fitter: Fitter) -> list[PlacedFault]:
    """The faults with the final elevations on lines that were given none, so that those stay the cut-offs."""
    placed, drawn = list(faults.placed), faults.drawn
    filled = [dict(lines) for lines in drawn.filled]
    for surface in {surface for lines in drawn.given for surface in lines}:
        without_heights = [index for index, fault in drawn.on(surface).items() if np.isnan(fault.offset).any()]
        own = [index for index in without_heights if index in faults.cutting[surface]]
        if not own:
            continue
        counts, heights = [len(filled[index][surface].foot) for index in own], []
        for wall in (HANGING, FOOT):
            xyz = np.vstack([filled[index][surface].cutoff(wall) for index in own])
            sites = with_wall(find_sides(faults.placed, xyz).sites(), np.repeat(own, counts), wall)
            heights.append(np.split(surfaces.elevations([surface], sites)[surface], np.cumsum(counts)[:-1]))
        for index, hanging, foot in zip(own, *heights, strict=True):
            filled[index][surface] = with_elevations(drawn.given[index][surface], hanging, foot)
            as_given, as_fitted = list(drawn.given[index].values()), list(filled[index].values())
            refitted = LineSurface(as_given, as_fitted, upright=fitter.rules.upright_faults)
            placed[index] = replace(placed[index], surface=refitted)
    return placed


def _nodes(evidence: Evidence, bounds: Bounds) -> Floats:
    """The plan positions of all evidence, except of a dense ground that is meshed by itself: there the grid will do."""
    dense = [
        surface
        for surface, boundary in enumerate(evidence.column.boundaries)
        if boundary.erodes and boundary.fitted and boundary.picks and len(boundary.picks) > _DENSE_GROUND
    ]
    contacts = evidence.contacts[~np.isin(evidence.contacts.surface, dense)]
    return np.vstack([contacts.xyz, evidence.barren.xyz, bounds.points.xyz])[:, :2]

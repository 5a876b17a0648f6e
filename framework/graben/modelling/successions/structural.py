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
from graben.modelling.successions.faulting import ModelFaults, find_faults
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.fitting import Evidence
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.missing import Missing, find_missing
from graben.modelling.successions.near_faults import CutEnd, mark_cut_ends, split_at_thrusts, without_contradictions
from graben.modelling.successions.packages import Package, contacts_in_order, find_packages
from graben.modelling.successions.surfaces import Surfaces, fit_surfaces
from graben.modelling.successions.throws import with_expected_throws
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben.structure.solids.sheets import Contact
from graben_interfaces import FOOT, HANGING, Floats, Ints, Monitor

_FIRST_PICKS = 3000  # per surface
_MOST_ROUNDS = 12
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
        """From the top down, with each seam before its splits."""
        logs = self.evidence.logs
        lineages = (
            [unit.name for unit in logs.lineage(bed.name)] if logs and bed.logged else [bed.name]
            for bed in self.column.beds
        )
        return list(dict.fromkeys(name for lineage in lineages for name in lineage))


def fit_structure(column: Column, logs: Logs | None, fitter: Fitter, monitor: Monitor) -> StructuralModel:
    cell = fitter.area.cell
    monitor.progress("surfaces", 0, 3)
    picked = {s: np.arange(len(one.picks)) for s, one in enumerate(column.boundaries) if one.picks is not None}
    drawn = draw_faults(column, logs, gather_contacts(column, logs, picked), fitter, monitor)
    picked = {s: np.delete(rows, [pick.index for pick in drawn.left_out.get(s, ())]) for s, rows in picked.items()}
    faults = find_faults(column, gather_contacts(column, logs, picked), drawn, fitter, monitor)

    plain_logs = logs and without_contradictions(logs, faults.placed, Monitor())
    contacts = gather_contacts(column, plain_logs, picked)
    packages = [one for part in column.successions for one in find_packages(column, part, faults.cutting, contacts)]
    first = fit_surfaces(
        Evidence(column, plain_logs, _clear(_thinned(contacts).placed(faults.placed)), contacts[:0]),
        packages,
        faults,
        fitter,
        Monitor(),
    )
    faults = with_expected_throws(faults, first)
    monitor.progress("surfaces", 1, 3)

    placed, cut_ends = list(faults.placed), list[CutEnd]()
    if placed:
        logs = logs and split_at_thrusts(logs, first, faults)
        placed = bend_to_contacts(placed, gather_contacts(column, logs, picked), first, cell)
    if logs:
        logs = without_contradictions(logs, placed, monitor)
        logs, cut_ends = mark_cut_ends(logs, first, placed) if placed else (logs, [])
    contacts = gather_contacts(column, logs, picked).placed(placed)
    evidence, of_logs = Evidence(column, logs, contacts, contacts[:0]), []
    if logs:
        missing = find_missing(logs, first, placed, monitor)
        evidence = _with_barren_holes(replace(evidence, logs=replace(logs, statuses=missing.statuses)), missing, placed)
        of_logs = [find_bounds(column, logs, missing, evidence.contacts, placed, cell)]
    order = contacts_in_order(packages, {})
    bounds = Bounds.join([*of_logs, bounds_from_order(column, evidence.contacts, order, cell)])
    evidence, surfaces = _fit_within_bounds(evidence, bounds, packages, faults, fitter, monitor)
    monitor.progress("surfaces", 2, 3)

    placed = _on_fitted_lines(faults, surfaces, fitter)
    logged = evidence.contacts[evidence.contacts.origin != BOUND]
    faults = replace(faults, placed=bend_to_logs(placed, logged, cut_ends, logs, surfaces, cell) if placed else [])
    monitor.progress("surfaces", 3, 3)
    return StructuralModel(fitter, evidence, faults, packages, surfaces, order, _nodes(evidence, bounds))


def _thinned(contacts: Contacts) -> Contacts:
    """Of very many picks, the first fit needs only some."""
    counts = np.bincount(contacts.surface)[contacts.surface]
    chance = np.random.default_rng(0).random(len(contacts))
    return contacts[(contacts.origin != PICKED) | (chance * counts < _FIRST_PICKS)]


def _clear(contacts: Contacts) -> Contacts:
    """Those that no fault is near, and all of a surface that has no others."""
    return contacts[~contacts.near_fault | ~np.isin(contacts.surface, contacts.surface[~contacts.near_fault])]


def _with_barren_holes(evidence: Evidence, missing: Missing, faults: Sequence[PlacedFault]) -> Evidence:
    """Where a unit is absent, a neighbour's contact on one of its surfaces is on the other too."""
    contacts = evidence.contacts
    for hole, bed, _ in [*missing.barren, *reversed(missing.barren)]:
        on_roof, on_floor = ((contacts.hole == hole) & (contacts.surface == side) for side in (bed.roof, bed.floor))
        if bed.roof is not None and on_roof.any() != on_floor.any():
            shared = contacts[on_roof | on_floor]
            other: Ints = np.full(len(shared), bed.floor if on_roof.any() else bed.roof)
            contacts = Contacts.join([contacts, replace(shared, surface=other)])
    xyz = np.array([place for _, _, place in missing.barren]).reshape(-1, 3)
    floors, holes = np.array([(bed.floor, hole) for hole, bed, _ in missing.barren], np.int64).reshape(-1, 2).T
    return replace(evidence, contacts=contacts, barren=Contacts.of(xyz, floors, LOGGED, holes, 0).placed(faults))


def _fit_within_bounds(
    evidence: Evidence,
    bounds: Bounds,
    packages: Sequence[Package],
    faults: ModelFaults,
    fitter: Fitter,
    monitor: Monitor,
) -> tuple[Evidence, Surfaces]:
    """Fit, add the most broken bounds as contacts, and fit again, until none is broken."""
    for attempt in range(_MOST_ROUNDS):
        heard = Monitor()
        surfaces = fit_surfaces(evidence, packages, faults, fitter, heard)
        if not bounds or not (breaches := bounds.breaches(surfaces)).any() or attempt == _MOST_ROUNDS - 1:
            break
        added = bounds.worst(breaches)
        if attempt < _GENTLE_ROUNDS:
            added &= bounds.at_once | (breaches >= np.median(breaches[added]))
        more = bounds[added].as_contacts(breaches[added], fitter.rules.pinch_out)
        evidence, bounds = replace(evidence, contacts=Contacts.join([evidence.contacts, more])), bounds[~added]
    monitor.absorb(heard)
    return evidence, surfaces


def _on_fitted_lines(faults: ModelFaults, surfaces: Surfaces, fitter: Fitter) -> list[PlacedFault]:
    """The faults with the final elevations on lines that were given none, so that those stay the cut-offs."""
    placed, drawn = list(faults.placed), faults.drawn
    filled = [dict(lines) for lines in drawn.filled]
    for surface in {surface for lines in drawn.given for surface in lines}:
        own = [
            i for i, fault in drawn.on(surface).items() if i in faults.cutting[surface] and np.isnan(fault.offset).any()
        ]
        if not own:
            continue
        counts, heights = [len(filled[index][surface].foot) for index in own], []
        for wall in (HANGING, FOOT):
            xyz = np.vstack([filled[index][surface].cutoff(wall) for index in own])
            sites = with_wall(find_sides(faults.placed, xyz).sites(), np.repeat(own, counts), wall)
            heights.append(np.split(surfaces.elevations([surface], sites)[surface], np.cumsum(counts)[:-1]))
        for index, hanging, foot in zip(own, *heights, strict=True):
            filled[index][surface] = with_elevations(drawn.given[index][surface], hanging, foot)
            lines = list(drawn.given[index].values()), list(filled[index].values())
            placed[index] = replace(placed[index], surface=LineSurface(*lines, upright=fitter.rules.upright_faults))
    return placed


def _nodes(evidence: Evidence, bounds: Bounds) -> Floats:
    """Of a dense ground that is meshed by itself, the grid is enough."""
    contacts, boundaries = evidence.contacts, evidence.column.boundaries
    dense = [s for s, one in enumerate(boundaries) if one.erodes and one.fitted and one.picks and len(one.picks) > 5000]
    parts = [contacts.xyz[~np.isin(contacts.surface, dense)], evidence.barren.xyz]
    return np.vstack([*parts, bounds.points.xyz])[:, :2]

"""Fitting a package of surfaces together: one structure, and a thickness from each surface to the next."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.boreholes.holes import listed
from graben.core.geometry import TOLERANCE
from graben.core.orientations import Orientations
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import BOUND, HOLE_END, Contacts, hole_names, label_of
from graben.modelling.successions.corrections import Corrections, spacing
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.levels import Level, Memo, Structure
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.packages import Package
from graben.modelling.successions.thickness import THIN, Thickness, ThicknessSamples, fit_thickness
from graben.modelling.successions.throw_pairs import surplus_pairs
from graben.modelling.successions.walls import Walls
from graben.structure.fault_surfaces.sides import opposed
from graben_interfaces import Bools, FaultNetwork, FitError, Floats, Ints, Monitor, Samples, Sites, Surface

_PAIRED = 0.25  # of a pick's spacing: with the structure known this near, the pick measures a thickness
_STRUCTURE_OVER_THICKNESS = 3.0  # how much faster structure usually changes with distance than thickness does
_CHANGED_BY_FAULT = 0.15  # the share by which a thickness beside a fault may differ, and still count further away
_CORRECTION_IN_ZONES = 1.5  # cells; further from a fault, sites no longer say which wall they are on
_CROWDED = 0.4  # of the holes' spacing: a bound this near a measurement would make the field ring
_MOST_LENT = 3000


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the surfaces are fitted to. A `barren` row says that the layer above its surface is missing there."""

    column: Column
    logs: Logs | None
    contacts: Contacts
    barren: Contacts


@dataclass(eq=False)
class PackageFit:
    """Fits one package in one thrust sheet.

    Attributes
    ----------
    levels
        The surfaces that are fitted already, to which this package's are added.
    usual
        The same surfaces under the thrust sheets, whose thicknesses stand in where a sheet has no picks.
    """

    package: Package
    evidence: Evidence
    walls: Walls
    fitter: Fitter
    monitor: Monitor
    levels: dict[int, Level]
    usual: Mapping[int, Level]

    def fit(self) -> None:
        package, boundary = self.package, self.evidence.column.boundaries[self.package.anchor]
        if boundary.level is not None:
            self.levels[package.anchor] = Level(boundary.name, constant=boundary.level)
        elif package.anchor in package.surfaces:
            self.levels[package.anchor] = self._anchor()
        memo: Memo = {}
        contacts = self._of(*package.surfaces)
        for surface, parent, sign in package.steps:
            own = contacts.surface == surface
            values = sign * (contacts.z - self.levels[parent].at(contacts.sites, memo))[own]
            self.levels[surface] = self._stacked(
                surface, self.levels[parent], sign, contacts[own], values, self.monitor
            )

    def _of(self, *surfaces: int) -> Contacts:
        contacts = self.evidence.contacts
        return contacts[np.isin(contacts.surface, surfaces)]

    def _anchor(self) -> Level:
        """The structure is fitted to the anchor's picks, and again if other surfaces show it where those do not."""
        own, lent = self._of(self.package.anchor), self._lent_by_neighbour()
        if not (len(own) or len(lent) or len(self.walls.cutoffs)):
            lent = self._lent_by_usual_thickness()
        quiet = Monitor()
        first = self._structure(own, lent, quiet)
        if len(more := self._lent_within(first)):
            return self._structure(own, _joined(lent, more), self.monitor)
        self.monitor.absorb(quiet)
        return first

    def _structure(self, own: Contacts, lent: Samples, monitor: Monitor) -> Level:
        column, logs, walls = self.evidence.column, self.evidence.logs, self.walls
        boundary = column.boundaries[self.package.anchor]
        method, cutoffs = boundary.method or self.fitter.method, walls.cutoffs
        samples = _joined(Samples(own.sites, own.z), lent, cutoffs)
        samples = replace(samples, on_cutoff=np.arange(len(samples)) >= len(samples) - len(cutoffs))
        given = replace(samples, sites=walls.for_network(samples.sites, all_walls=True))
        unrepeated = _unrepeated(given)
        surplus = unrepeated & surplus_pairs(given, walls.network, len(own))
        kept = np.flatnonzero(unrepeated & ~surplus)
        own, unfitted = own[kept[kept < len(own)]], own[surplus[: len(own)]]

        def label(index: int) -> str:
            if index < len(own):
                return label_of(own, index, column, logs)
            return "a cut-off line" if index >= len(kept) - len(cutoffs) else "a pick of a neighbouring surface"

        readings = [column.boundaries[surface].orientations for surface in self.package.surfaces]
        surface = (
            boundary.fitted.surface
            if boundary.fitted
            else self.fitter.fit(
                method,
                given[kept],
                walls.network,
                monitor.about(boundary.title),
                orientations=Orientations.join([part for part in readings if part]),
                label=label,
            )
        )
        holes = hole_names(own[own.origin != BOUND], column, logs)
        structure = Structure(surface, method, walls, samples[kept], holes)
        if len(unfitted):
            room = np.minimum(spacing(samples.sites.xy)[np.flatnonzero(surplus)[: len(unfitted)]], self._room)
            corrections = Corrections.of(unfitted.sites, unfitted.z - structure.at(unfitted.sites), room)
            structure = replace(structure, corrections=corrections)
        return Level(boundary.name, structure)

    @property
    def _room(self) -> float:
        return _CORRECTION_IN_ZONES * self.fitter.area.cell

    def _lent_within(self, anchor: Level) -> Samples:
        """Points for the structure from the other surfaces' picks, where no pick nearer the anchor has shown it."""
        assert anchor.structure is not None
        contacts = self._of(*self.package.surfaces)
        contacts = contacts[contacts.origin != HOLE_END]
        known, thrown = (self.walls.where_thrown(one) for one in (anchor.structure.samples.sites, contacts.sites))
        moves = np.zeros(len(known))  # by how much the structure will move at each site where it is known
        steps = [(step, contacts.surface == step[0]) for step in self.package.steps]
        if all(_measures_thickness(thrown[own], known).all() for _, own in steps):
            return _joined()
        levels, lent = {self.package.anchor: anchor}, []
        memo: Memo = {}
        for (surface, parent, sign), own in steps:
            picks, base = contacts[own], levels[parent].at(contacts.sites, memo)[own]
            if not len(picks) and surface not in self.usual:
                levels[surface] = levels[parent]
                continue
            distance, nearest = _nearest_in_block(thrown[own], known)
            paired = _measures_thickness(thrown[own], known)
            values = sign * (picks.z - base - np.where(paired, moves[nearest], 0))
            used = paired if paired.any() or surface in self.usual else np.ones(len(picks), bool)
            levels[surface] = self._stacked(surface, levels[parent], sign, picks[used], values[used], Monitor())
            if used.all():
                continue
            to_measured = KDTree(picks.xyz[used, :2]).query(picks.xyz[~used, :2])[0] if used.any() else 0.0
            share = np.minimum(_STRUCTURE_OVER_THICKNESS * distance[~used] / np.maximum(to_measured, TOLERANCE), 1)
            move = share * (picks.z - levels[surface].at(contacts.sites, memo)[own])[~used]
            lent.append(Samples(picks.sites[~used], anchor.at(contacts.sites, memo)[own][~used] + move))
            known, moves = Sites.join([known, thrown[own][~used]]), np.r_[moves, move]
        return _joined(*lent)

    def _lent_by_neighbour(self) -> Samples:
        """The neighbouring package's samples moved by the thickness between, where the anchor has none of its own."""
        package, own = self.package, self._of(self.package.anchor)
        lender = self.levels.get(package.lender) if package.lender is not None else None
        if lender is None or package.lender is None or lender.root.structure is None or not len(own):
            return _joined()
        other = lender.root.structure
        sites = other.samples.sites[:: 1 + len(other.samples) // _MOST_LENT]
        taken = np.vstack([own.xyz[:, :2], self.walls.cutoffs.sites.xy])
        room = np.sqrt(self.fitter.area.polygon.area / len(sites))
        sites = sites[(KDTree(taken).query(sites.xy)[0] > room / 2) & _unbent(sites.xy, self.walls, other.walls)]
        own = own[_unbent(own.xyz, self.walls, other.walls) & (own.origin != HOLE_END)]
        if not len(own) or not len(sites):
            return _joined()
        sign = 1 if package.lender > package.anchor else -1
        level = self._stacked(package.anchor, lender, sign, own, sign * (own.z - lender.at(own.sites)), Monitor())
        return Samples(sites, level.at(sites, signed=True))

    def _lent_by_usual_thickness(self) -> Samples:
        """For a thrust sheet from which the anchor is cut away: the picks of the surface that has most."""
        contacts = self._of(*self.package.surfaces)
        if not len(contacts):
            contacts = self.evidence.contacts[np.isin(self.evidence.contacts.surface, list(self.usual))]
        best = int(np.bincount(contacts.surface).argmax())
        picks = contacts[contacts.surface == best]
        rise = self.usual[self.package.anchor].at(picks.sites) - self.usual[best].at(picks.sites)
        return Samples(picks.sites, picks.z + rise)

    def _stacked(
        self, surface: int, parent: Level, sign: int, picks: Contacts, values: Floats, monitor: Monitor
    ) -> Level:
        """The level that lies the given thicknesses from its parent."""
        column, barren = self.evidence.column, self.evidence.barren
        boundary = column.boundaries[surface]
        if not len(picks) and surface in self.usual:
            return replace(self.usual[surface], parent=parent)
        barren = barren[barren.surface == (surface + 1 if sign > 0 else surface)]
        barren = barren[~np.isin(barren.hole, picks.hole[picks.origin != BOUND])]
        holes = hole_names(Contacts.join([picks, barren]), column, self.evidence.logs)
        if len(crossing := np.flatnonzero((values < -0.01) & (picks.origin != BOUND))):
            places = listed([label_of(picks, row, column, self.evidence.logs) for row in crossing.tolist()], 5)
            monitor.warn(
                f"{boundary.title}: at {places} it would cross {parent.name}, and stops there instead. "
                "Check these, and the faults near them."
            )
        sites, values = Sites.join([picks.sites, barren.sites]), np.r_[np.maximum(values, 0), np.zeros(len(barren))]
        samples = ThicknessSamples.away_from_faults(sites, values, holes)
        samples = replace(samples, room=np.where(sites.faults[:, 0] >= 0, self._room, np.inf))
        near = np.r_[picks.near_fault, np.zeros(len(barren), bool)]
        if near.any() and not near.all():
            expected = self._thickness(samples[~near], boundary.title, Monitor()).at(sites)
            differs = np.abs(values - expected) > _CHANGED_BY_FAULT * np.abs(expected) + THIN
            samples = replace(samples, local=near & differs)
        inferred = np.r_[picks.origin == BOUND, np.zeros(len(barren), bool)]
        if inferred.any() and not inferred.all():
            measured = sites.xy[~inferred]
            crowding = KDTree(measured).query(sites.xy)[0] < _CROWDED * np.median(spacing(measured))
            samples = replace(samples, local=samples.local | (inferred & crowding))
        return Level(boundary.name, None, parent, sign, self._thickness(samples, boundary.title, monitor))

    def _thickness(self, samples: ThicknessSamples, title: str, monitor: Monitor) -> Thickness:
        return fit_thickness(
            samples, thickness_fit(self.fitter, monitor.about(f"{title}, thickness")), self.fitter.rules.pinch_out
        )


def thickness_fit(fitter: Fitter, monitor: Monitor) -> Callable[[Samples], Surface]:
    """The thickness interpolator. Holes that are too few for it give their mean."""

    def fit(samples: Samples) -> Surface:
        try:
            return fitter.fit(fitter.thickness_method, samples, FaultNetwork(), monitor)
        except FitError as error:
            monitor.warn(f"the mean is used between the holes. {str(error).removeprefix(monitor.prefix)}")
            return _Constant(float(samples.values.mean()))

    return fit


@dataclass(frozen=True)
class _Constant(Surface):
    value: float

    def predict(self, sites: Sites) -> Floats:
        return np.full(len(sites), self.value)


def _joined(*parts: Samples) -> Samples:
    sites = Sites.join([Sites.plain([]), *(part.sites for part in parts)])
    return Samples(sites, np.concatenate([np.empty(0), *(part.values for part in parts)]))


def _unrepeated(samples: Samples) -> Bools:
    """False for each sample at the site of a cut-off vertex or of an earlier sample."""
    assert samples.on_cutoff is not None
    first, second = KDTree(samples.sites.xy).query_pairs(TOLERANCE, output_type="ndarray").T
    same = ~opposed(samples.sites[first], samples.sites[second]) & ~samples.on_cutoff[first]
    kept = np.ones(len(samples), bool)
    kept[np.where(samples.on_cutoff[second], first, second)[same]] = False
    return kept


def _nearest_in_block(sites: Sites, known: Sites) -> tuple[Floats, Ints]:
    """The distance to, and the index of, the nearest known site that no fault parts from each site."""
    distance, index = KDTree(known.xy).query(sites.xy, [*range(1, min(len(known), 8) + 1)])
    rows = np.repeat(np.arange(len(sites)), index.shape[1])
    parted = opposed(sites[rows], known[index.ravel()]).reshape(index.shape)
    first = np.where(parted.all(1), index.shape[1] - 1, parted.argmin(1))[:, None]
    found = np.take_along_axis(distance, first, 1)[:, 0]
    return np.where(parted.all(1), np.inf, found), np.take_along_axis(index, first, 1)[:, 0]


def _measures_thickness(sites: Sites, known: Sites) -> Bools:
    return _nearest_in_block(sites, known)[0] < _PAIRED * spacing(sites.xy) if len(sites) else np.zeros(0, bool)


def _unbent(xy: Floats, one: Walls, other: Walls) -> Bools:
    """False around each fault that only one of two packages has, since it bends that one far around it."""
    clear = np.ones(len(xy), bool)
    for walls, rest in ((one, other), (other, one)):
        for fault in (
            fault for fault, index in zip(walls.network, walls.faults, strict=True) if index not in rest.faults
        ):
            trace = shapely.LineString(fault.trace)
            fades = all(end.kind != "infinite" for end in fault.ends)
            clear &= ~shapely.dwithin(trace, shapely.points(xy[:, :2]), trace.length / 2) & fades
    return clear

"""Modelling one succession: its reference floor first, then surface after surface upward and downward."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from graben.core.boreholes.holes import listed
from graben.core.observations import Picks
from graben.modelling.successions.carrying import without_doubtful_heights
from graben.modelling.successions.cut_ends import mark_cut_ends, settle_repeats
from graben.modelling.successions.fault_files import FaultFiles
from graben.modelling.successions.guides import (
    GUIDE,
    as_guides,
    bare_ground,
    corrections,
    outcrops,
    parallel_guides,
    unseen_contacts,
)
from graben.modelling.successions.layers import Evidence, carried_faults, drape, on_sheets, rough_thickness
from graben.modelling.successions.levels import Level
from graben.modelling.successions.logs import Succession, UnitLog, joined, picks_of, subset
from graben.modelling.successions.missing import classify_missing
from graben.modelling.successions.reconnecting import network_of
from graben.modelling.successions.thickness import Thickness
from graben.modelling.successions.tools import Tools
from graben_interfaces import Bools, FaultNetwork, InputError, Sites

# Metres in plan that cut-off lines may move before a surface needs a fit of its own.
_REACH_WITHIN_UNIT, _REACH_BETWEEN_UNITS = 60.0, 30.0


@dataclass(frozen=True, eq=False)
class Bounds:
    """A unit's surfaces. erosion: the surfaces that cut it off. log, thickness: None for a zone between horizons."""

    name: str
    floor: Level
    roof: Level
    erosion: tuple[Level, ...] = ()
    log: UnitLog | None = None
    floor_picks: Picks | None = None
    thickness: Thickness | None = None


@dataclass(eq=False)
class Stacker:
    """points: further floor picks by unit. erosion: the surfaces that cut the succession off, nearest first."""

    tools: Tools
    files: FaultFiles
    succession: Succession
    points: Mapping[str, Picks]
    erosion: tuple[Level, ...]
    _thicknesses: dict[str, Thickness] = field(default_factory=dict)

    def model(self) -> list[Bounds]:
        """From top to bottom."""
        units = self.succession.units
        mark_cut_ends(self.succession, self.erosion, self.tools.monitor)
        start = self._reference()
        floors = {start: self._fit_reference(start)}
        roofs = {start: self._other_side(start, floors[start], roof=True)}
        for index in range(start - 1, -1, -1):
            floors[index] = self._across_interburden(index, index + 1, roofs[index + 1], roof=False)
            roofs[index] = self._other_side(index, floors[index], roof=True)
        for index in range(start + 1, len(units)):
            if units[index - 1].touches_next or self._can_hang(index, floors[index - 1]):
                roofs[index] = self._across_interburden(index, index - 1, floors[index - 1], roof=True)
                floors[index] = self._other_side(index, roofs[index], roof=False)
            else:
                floors[index] = self._across_interburden(index, index - 1, floors[index - 1], roof=False)
                roofs[index] = self._other_side(index, floors[index], roof=True)
        return [
            Bounds(u.name, floors[i], roofs[i], self.erosion, u, self._floor_picks(i), self._thicknesses.get(u.name))
            for i, u in enumerate(units)
        ]

    def _reference(self) -> int:
        """The unit that the project names, else one with a fault file, else the thickest of the well drilled."""
        units, named = self.succession.units, self.tools.project.stack.reference
        drilled = [0 if unit.bottomless else len(self._floor_picks(index)) for index, unit in enumerate(units)]

        def merit(index: int) -> tuple[bool, bool, bool, float]:
            unit = units[index]
            thickness = float(np.median([intercept.net for intercept in unit.intercepts]))
            return unit.name == named, unit.name in self.files.lines, drilled[index] >= 0.8 * max(drilled), thickness

        return max(range(len(units)), key=merit)

    def _floor_picks(self, index: int) -> Picks:
        contacts, name = self.succession.contacts(index, roof=False), self.succession.units[index].name
        return joined(contacts, self.points[name]) if name in self.points else contacts

    def _contacts(self, index: int, roof: bool, inferred: bool) -> Picks:
        """inferred: also in the holes that see only the unit's other side."""
        unit = self.succession.units[index]
        contacts = self.succession.contacts(index, roof)
        if inferred or not len(contacts):
            contacts = joined(contacts, unseen_contacts(self.tools, unit, roof))
        if not len(contacts):
            raise InputError(
                f"{contacts.source}: no hole shows the {'roof' if roof else 'floor'} of {unit.name}, since each "
                "starts, ends or meets a fault there. Add a hole that passes through it, or leave the unit out."
            )
        return contacts

    def _fit_reference(self, index: int) -> Level:
        unit, tools = self.succession.units[index], self.tools
        name, network = f"{unit.name} floor", self.files.network(unit.name, self._floor_picks(index))
        settle_repeats(unit, network, tools.monitor)
        contacts = self._contacts(index, roof=False, inferred=not self._lacks_roof(index))
        floor = self._fit(index, name, contacts, network, roof=False)
        guides = corrections(self.succession, index, floor)
        if self._lacks_roof(index):
            guides = np.vstack([guides, outcrops(self.succession, floor, self.erosion)])
        return self._fit(index, name, joined(contacts, as_guides(guides)), network, False) if len(guides) else floor

    def _fit(self, index: int, name: str, contacts: Picks, network: FaultNetwork, roof: bool) -> Level:
        unit = self.succession.units[index]
        used = on_sheets(network, contacts, roof)[1]
        self._note_cut(name, contacts, used)
        picks = subset(contacts, used)
        picks = joined(picks, self.points[unit.name]) if unit.name in self.points and not roof else picks
        return self.tools.fit_level(name, picks, network)

    def _note_cut(self, name: str, contacts: Picks, used: Bools) -> None:
        cut = subset(contacts, ~used)
        for unit, (hole, xyz) in product(self.succession.units, zip(cut.holes or (), cut.xyz, strict=True)):
            if any((intercept.ends == xyz).all(1).any() for intercept in unit.passes.get(hole, ())):
                unit.status[hole] = "partial"
        holes = [hole for hole in dict.fromkeys(cut.holes or ()) if hole != GUIDE]
        if holes:
            self.tools.monitor.warn(
                f"{name}: a fault cuts it off in {listed(holes)}, so the contact logged there is taken to be the "
                "fault. If it is not, move the fault's lines, or give this unit its own."
            )

    def _lacks_roof(self, index: int) -> bool:
        """Whether the unit reaches up to the ground or an unconformity in every hole."""
        return index == 0 and bool(self.erosion) and not len(self.succession.contacts(0, roof=True))

    def _has_own_shape(self, index: int, neighbour: int) -> bool:
        name = self.succession.units[index].name
        return name in self.points or not self.files.same_as(name, self.succession.units[neighbour].name)

    def _can_hang(self, index: int, above: Level) -> bool:
        roofs = self.succession.contacts(index, roof=True).xyz
        depths = above.elevations(Sites.plain(roofs[:, :2])) - roofs[:, 2]
        if self._has_own_shape(index, index - 1) or not len(depths):
            return False
        return _within_reach(above, float(np.quantile(depths, 0.9)), _REACH_BETWEEN_UNITS)

    def _across_interburden(self, index: int, neighbour: int, parent: Level, roof: bool) -> Level:
        """The first surface of a unit, from the nearest surface of the unit before it."""
        succession, sign = self.succession, neighbour - index
        unit = succession.units[index]
        if unit.name in self.files.lines:
            settle_repeats(unit, self.files.own_network(unit.name, self._floor_picks(index)), self.tools.monitor)
        else:
            settle_repeats(unit, parent, self.tools.monitor)
        if succession.units[min(index, neighbour)].touches_next:
            return parent
        contacts = self._contacts(index, roof, inferred=not self._lacks_roof(index))
        beyond = self._beyond(index, sign, contacts.holes or ())
        evidence = Evidence(unit, roof, sign, contacts, beyond=beyond)
        if self._lacks_roof(index):
            evidence = replace(evidence, short_of=as_guides(bare_ground(succession, self.erosion)))
        if sign < 0 and not roof:
            return replace(self._derive(index, parent, evidence, True, 0)[0], hung=False)
        own_fit = not roof and self._has_own_shape(index, neighbour)
        return self._derive(index, parent, evidence, own_fit, np.inf if roof else _REACH_BETWEEN_UNITS)[0]

    def _other_side(self, index: int, parent: Level, roof: bool) -> Level:
        """A unit's roof from its floor, or its floor from its roof."""
        succession, sign = self.succession, 1 if roof else -1
        unit, settings = succession.units[index], self.tools.project.boreholes
        assert settings is not None
        barren = classify_missing(succession, index, parent, sign, self.erosion, settings)
        if self._lacks_roof(index) and roof:
            return self.erosion[0]
        contacts = self._contacts(index, roof, inferred=False)
        seen = set(contacts.holes or ())
        short_of = [(i.contact(roof), i.row, i.hole.name) for i in unit.intercepts if i.hole.name not in seen]
        beyond = self._beyond(index, sign, {*seen, *barren})
        evidence = Evidence(unit, roof, sign, contacts, picks_of(short_of, contacts.source), beyond, barren)
        # Where units touch, the surface between them is the upper one's floor, and has that unit's faults.
        owner = index - 1 if roof and index and succession.units[index - 1].touches_next else index
        own_fit = (owner != index or not roof) and self._has_own_shape(owner, index if roof else index - 1)
        level, self._thicknesses[unit.name] = self._derive(owner, parent, evidence, own_fit, _REACH_WITHIN_UNIT)
        return level

    def _beyond(self, index: int, sign: int, known: Collection[str]) -> Picks:
        """In each hole without a contact, the first one of a unit further out."""
        found, settled = picks_of([], ""), set(known)
        for other in range(index - sign, -1 if sign > 0 else len(self.succession.units), -sign):
            contacts = self.succession.contacts(other, roof=sign < 0)
            found = joined(found, subset(contacts, np.array([h not in settled for h in contacts.holes or ()], bool)))
            settled |= set(contacts.holes or ())
        return found

    def _derive(
        self, index: int, parent: Level, evidence: Evidence, own_fit: bool, reach: float
    ) -> tuple[Level, Thickness]:
        """own_fit: the surface is the floor of unit `index`, with faults or points that its neighbour lacks."""
        tools, unit = self.tools, self.succession.units[index]
        thickness = rough_thickness(tools, parent, evidence)
        typical = thickness.typical
        given = own_fit and unit.name in self.files.lines
        hung, carried_over = evidence.sign < 0, 0.0 if given else parent.carried_over + typical
        if not own_fit and _within_reach(parent, typical, reach):
            level, used = drape(tools, parent, evidence, thickness)
            self._note_cut(evidence.name, evidence.contacts, used)
            return replace(level, hung=hung, carried_over=carried_over), level.layers[-1][1]
        anchor, picks = parent.anchor, evidence.contacts
        carried = without_doubtful_heights(anchor.network, carried_faults(parent, evidence, thickness, draped=False))
        if own_fit:
            network = self.files.network(unit.name, picks, [(fault, anchor.network) for fault in carried])
        else:
            network = network_of([(fault, anchor.network) for fault in carried], tools.area)
        known = joined(picks, self.points[unit.name]) if own_fit and unit.name in self.points else picks
        guides = as_guides(parallel_guides(parent, evidence.sign, thickness, known, network, tools.area))
        level = self._fit(index, evidence.name, joined(picks, guides), network, evidence.is_roof and not own_fit)
        return replace(level, hung=hung, carried_over=carried_over), thickness


def _within_reach(parent: Level, thickness: float, reach: float) -> bool:
    stacked = sum(float(np.median(np.maximum(layer.fitted.values, 0))) for _, layer in parent.layers)
    return bool((stacked + thickness) * parent.anchor.runs.max(initial=0) <= reach)

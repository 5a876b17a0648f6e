"""Putting the horizons, zones and logged units into one column."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import compress, groupby, pairwise

import networkx
import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.intercepts import Intercept
from graben.core.observations import FaultPoints, Picks
from graben.core.orientations import Orientations
from graben.modelling.successions.column import Bed, Boundary, Column, Succession
from graben.modelling.successions.contacts import ENTRY, EXIT
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.ground import units_following_ground
from graben.modelling.successions.logs import Logs, touches
from graben.modelling.successions.rules import StackRules, Zone
from graben_interfaces import FaultNetwork, Floats, InputError, Monitor, Samples, Sites, suggest

_ERODED_WITHIN = 0.25  # metres below an erosion surface, within which a logged roof is that surface
_MOST_PICKS = 2000  # per horizon: enough to tell which of two lies above the other
_UPSIDE_DOWN = 0.9  # the share of a zone's picks with a negative thickness, beyond which top and base are exchanged
_UPSIDE_DOWN_IF_ERODED = 0.999  # the same under an erosion surface, which may have removed nearly all of the zone

Height = Callable[[Floats], Floats]
"""A surface's elevation at plan positions, whatever their walls."""


def build_column(
    horizons: Mapping[str, Boundary],
    zones: Sequence[Zone],
    logs: Logs | None,
    fault_points: Sequence[FaultPoints],
    fitter: Fitter,
    known: Sequence[str] = (),
) -> tuple[Column, Logs | None]:
    """The column, and the logs without the roofs that are erosion surfaces.

    `fault_points` are the faults of all units. A logged project's ground is the boundary under the key "collars".
    `known` are the names of all the project's horizons, for messages.
    """
    _refuse_unknown_horizons(horizons, zones, fitter.rules, known)
    stacker = _Stacker(horizons, fault_points, fitter)
    stacker.add_horizons(zones)
    if logs:
        logs = stacker.add_logged(logs)
    stacker.column.beds.sort(key=lambda bed: not bed.logged)
    return stacker.column, logs


def _refuse_unknown_horizons(
    horizons: Mapping[str, Boundary], zones: Sequence[Zone], rules: StackRules, known: Sequence[str]
) -> None:
    mentions = [("stack.topography", rules.topography)] if rules.topography else []
    mentions += [("stack.unconformities", name) for name in rules.unconformities]
    mentions += [(f"unit {zone.name}", name) for zone in zones for name in (zone.top, zone.base)]
    for key, name in mentions:
        if name not in horizons:
            raise InputError(f'{key}: there is no horizon "{name}". {suggest(str(name), known)}')


class _Stacker:
    """Fills a column: first with the horizons and their zones, and then with the logged units."""

    def __init__(self, horizons: Mapping[str, Boundary], fault_points: Sequence[FaultPoints], fitter: Fitter) -> None:
        self.horizons, self.fault_points, self.rules = horizons, fault_points, fitter.rules
        self.eroding = [name for name in (self.rules.topography, *self.rules.unconformities) if name]
        self.heights = {name: _height_of(horizons[name], fitter) for name in self.eroding}
        self.column = Column()
        self.index: dict[str, int] = {}

    def add_horizons(self, zones: Sequence[Zone]) -> None:
        """Zones between the same erosion surfaces form a succession, and every other horizon is one by itself."""
        top_down = self._top_down(zones)
        for name in dict.fromkeys([*top_down, *self.horizons]):
            horizon = self.horizons[name]
            erodes = name in self.eroding
            bounded = [zone.name for zone in zones if zone.base == name or (zone.top == name and not erodes)]
            shared = self.fault_points if bounded and name != self.rules.topography else ()
            self.index[name] = self.column.add(
                replace(
                    horizon,
                    names=frozenset({name, *bounded}),
                    erodes=erodes,
                    fault_points=[*horizon.fault_points, *shared],
                )
            )
        self.column.ground = self.index.get(self.rules.topography or "")
        members = [name for name in top_down if name not in self.eroding or any(zone.base == name for zone in zones)]
        for name in (name for name in self.horizons if name not in members):
            self.column.successions.append(Succession((self.index[name],)))
        for ceilings, part in groupby(members, lambda name: self._cover(self._points(name), but=name)):
            names = list(part)
            reference = self._horizon_named_as_reference(names, zones)
            surfaces = tuple(self.index[name] for name in names)
            self.column.successions.append(Succession(surfaces, ceilings, ground=None, reference=reference))
            own = sorted((zone for zone in zones if zone.base in names), key=lambda zone: names.index(zone.base))
            place = len(self.column.successions) - 1
            for zone in own:
                self.column.beds.append(
                    Bed(zone.name, self.index[zone.top], self.index[zone.base], place, logged=False)
                )

    def _points(self, name: str) -> Floats:
        """An even selection of a horizon's picks."""
        picks = self.horizons[name].picks
        assert picks is not None
        return picks.xyz[:: 1 + len(picks) // _MOST_PICKS]

    def _top_down(self, zones: Sequence[Zone]) -> list[str]:
        """The horizons that bound zones, from the top down."""
        graph = networkx.DiGraph([(zone.top, zone.base) for zone in zones])
        for zone in zones:
            if self._is_upside_down(zone) or networkx.has_path(graph, zone.base, zone.top):
                raise InputError(
                    f'unit {zone.name}: its top "{zone.top}" lies below its base "{zone.base}". Exchange them, or '
                    'check whether the files give z = "depth".'
                )
        return list(networkx.lexicographical_topological_sort(graph, key=lambda n: -np.median(self._points(n)[:, 2])))

    def _is_upside_down(self, zone: Zone) -> bool:
        """Whether nearly every pick of a zone's sparser horizon is on the wrong side of the other's nearest pick."""
        top, base = self._points(zone.top), self._points(zone.base)
        thickness = _rise_over(top, base) if len(top) <= len(base) else -_rise_over(base, top)
        limit = _UPSIDE_DOWN_IF_ERODED if zone.top in self.eroding else _UPSIDE_DOWN
        return len(thickness) > 2 and bool((thickness < 0).mean() > limit)

    def _horizon_named_as_reference(self, names: Sequence[str], zones: Sequence[Zone]) -> int | None:
        wanted = next((zone.base for zone in zones if zone.name == self.rules.reference), self.rules.reference)
        return self.index[wanted] if wanted and wanted in names else None

    def _cover(self, xyz: Floats, but: str = "") -> tuple[int, ...]:
        """The ground, and the horizons that are unconformities and lie above most of the points."""
        return tuple(
            self.index[name]
            for name in self.eroding
            if name != but
            and (name == self.rules.topography or np.median(self.heights[name](xyz[:, :2]) - xyz[:, 2]) > 0)
        )

    def add_logged(self, logs: Logs) -> Logs:
        """Add the logged units, in successions between erosion surfaces. Return the logs without eroded roofs."""
        cover = {name: self._cover(np.array([one.ends.mean(0) for one in logs.of_unit(name)])) for name in logs.order}
        ground = self.heights.get(self.rules.topography or "")
        followers = units_following_ground(logs, ground)
        parts: list[list[str]] = [[logs.order[0]]]
        for upper, lower in pairwise(logs.order):
            last_to_follow_ground = bool(followers) and upper == followers[-1]
            if _is_unconformity(logs, upper) or cover[upper] != cover[lower] or last_to_follow_ground:
                parts.append([])
            parts[-1].append(lower)
        logs = self._without_eroded_roofs(logs, parts, cover)
        erosion: tuple[int, ...] = ()
        for names in parts:
            self._add_succession(logs, names, (*cover[names[0]], *erosion), follows=names[0] in followers)
            if _is_unconformity(logs, names[-1]) or names[-1] in followers:
                erosion += (self.column.beds[-1].floor,)
        return logs

    def _without_eroded_roofs(
        self, logs: Logs, parts: Sequence[Sequence[str]], cover: Mapping[str, tuple[int, ...]]
    ) -> Logs:
        """The logs without the roofs that touch a younger succession or lie on an eroding horizon."""
        part_of = {name: index for index, names in enumerate(parts) for name in names}
        changes = {}
        for first, second in (pair for log in logs.passes for pair in pairwise(log)):
            if touches(first, second) and part_of[first.unit] != part_of[second.unit]:
                older, end = (second, ENTRY) if part_of[first.unit] < part_of[second.unit] else (first, EXIT)
                changes[older] = [older.without(end)]
        logs, changes = logs.replacing(changes), {}
        for name in self.eroding:
            under = [one for one in logs if self.index[name] in cover[one.unit] and one.sees(roof=True)]
            roofs = np.array([one.contact(roof=True) for one in under]).reshape(-1, 3)
            eroded = roofs[:, 2] > self.heights[name](roofs[:, :2]) - _ERODED_WITHIN
            for one in compress(under, eroded):
                if not (name == self.rules.topography and _starts_below_another(logs, one)):
                    changes[one] = [one.without(EXIT if one.upward else ENTRY)]
        return logs.replacing(changes)

    def _add_succession(self, logs: Logs, names: Sequence[str], ceilings: tuple[int, ...], *, follows: bool) -> None:
        """Add the surfaces and beds of some logged units. `follows` says that they follow the ground."""
        column, surfaces, reference = self.column, list[int](), None
        for above, name in zip([None, *names], names, strict=False):
            lineage = logs.lineage(name)
            ending = [unit for unit in lineage if unit.leaves[-1] == name]
            shared = Boundary(
                "", frozenset(unit.name for unit in lineage), fault_points=() if follows else self.fault_points
            )
            roof: int | None = None
            if above and logs.touching(above, name):
                roof = surfaces[-1]
            elif above or not ceilings or any(one.sees(roof=True) for one in logs.of_unit(name)):
                roof = column.add(replace(shared, name=f"{name} roof"))
                surfaces.append(roof)
            floor = replace(
                shared,
                name=f"{name} floor",
                within_seam=lineage[0] not in ending,
                picks=_joined([unit.points for unit in ending if unit.points]),
                lines=[line for unit in ending for line in unit.lines],
                orientations=Orientations.join([unit.orientations for unit in ending if unit.orientations]),
            )
            if name == logs.order[-1] and self.rules.bottom is not None and not _has_floor(logs, name):
                floor = Boundary(floor.name, level=self.rules.bottom)
            surfaces.append(column.add(floor))
            column.beds.append(Bed(name, roof, surfaces[-1], len(column.successions), logged=True))
            if any(unit.name == self.rules.reference for unit in ending):
                reference = surfaces[-1]
        ground = column.ground if follows else None
        column.successions.append(Succession(tuple(surfaces), ceilings, ground=ground, reference=reference))


def _rise_over(xyz: Floats, others: Floats) -> Floats:
    """How far each point lies above the one of the others that is nearest in plan."""
    _, nearest = KDTree(others[:, :2]).query(xyz[:, :2])
    return xyz[:, 2] - others[nearest, 2]


def _height_of(boundary: Boundary, fitter: Fitter) -> Height:
    """A horizon's elevation: from its own fit if it has one, and else from a fit without faults."""
    if boundary.fitted:
        surface = boundary.fitted.surface
    else:
        assert boundary.picks is not None
        _, first_in_each_place = np.unique(boundary.picks.xyz[:, :2].round(2), axis=0, return_index=True)
        xyz = boundary.picks.xyz[np.sort(first_in_each_place)]
        samples = Samples(Sites.plain(xyz[:, :2]), xyz[:, 2])
        surface = fitter.fit(boundary.method or fitter.method, samples, FaultNetwork(), Monitor().about(boundary.title))
    return lambda xy: surface.predict(Sites.plain(xy)) if len(xy) else np.zeros(0)


def _is_unconformity(logs: Logs, name: str) -> bool:
    return any(unit.unconformity and unit.leaves[-1] == name for unit in logs.lineage(name))


def _has_floor(logs: Logs, name: str) -> bool:
    return any(one.sees(roof=False) for one in logs.of_unit(name))


def _starts_below_another(logs: Logs, intercept: Intercept) -> bool:
    """Whether a thin unit lies on this pass, so that its roof is a true contact however near the ground."""
    return any(second is intercept and touches(first, second) for log in logs.passes for first, second in pairwise(log))


def _joined(parts: Sequence[Picks]) -> Picks | None:
    if len(parts) < 2:
        return parts[0] if parts else None
    return Picks(np.vstack([part.xyz for part in parts]), " and ".join(part.source for part in parts))

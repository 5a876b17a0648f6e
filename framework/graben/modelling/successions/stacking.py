"""Putting the horizons, zones and logged units into one column."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import networkx
import numpy as np
from scipy.spatial import KDTree

from graben.core.observations import FaultPoints, Picks
from graben.core.orientations import Orientations
from graben.modelling.successions.column import Bed, Boundary, Column, Succession
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.ground import units_following_ground
from graben.modelling.successions.logs import Logs, touches
from graben.modelling.successions.rules import Zone
from graben_interfaces import FaultNetwork, Floats, InputError, Monitor, Samples, Sites, suggest

_ERODED_WITHIN = 0.25  # metres below an erosion surface, within which a logged roof is that surface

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
    rules = fitter.rules
    eroding = {
        "stack.topography": [rules.topography] * bool(rules.topography),
        "stack.unconformities": rules.unconformities,
    }
    for key, names in [*eroding.items(), *((f"unit {zone.name}", (zone.top, zone.base)) for zone in zones)]:
        for name in (name for name in names if name not in horizons):
            raise InputError(f'{key}: there is no horizon "{name}". {suggest(str(name), known)}')
    stacker = _Stacker(horizons, fault_points, fitter)
    stacker.add_horizons(zones)
    if logs:
        logs = stacker.add_logged(logs)
    stacker.column.beds.sort(key=lambda bed: not bed.logged)
    return stacker.column, logs


class _Stacker:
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
            self.column.successions.append(Succession(tuple(self.index[n] for n in names), ceilings, None, reference))
            own = sorted((zone for zone in zones if zone.base in names), key=lambda zone: names.index(zone.base))
            place = len(self.column.successions) - 1
            self.column.beds += [Bed(z.name, self.index[z.top], self.index[z.base], place, logged=False) for z in own]

    def _points(self, name: str) -> Floats:
        picks = self.horizons[name].picks
        assert picks is not None
        return picks.xyz[:: 1 + len(picks) // 2000]

    def _top_down(self, zones: Sequence[Zone]) -> list[str]:
        graph = networkx.DiGraph([(zone.top, zone.base) for zone in zones])
        for zone in zones:
            sparse, dense = sorted((self._points(zone.top), self._points(zone.base)), key=len)
            rise = sparse[:, 2] - dense[KDTree(dense[:, :2]).query(sparse[:, :2])[1], 2]
            thickness = rise if len(self._points(zone.top)) <= len(self._points(zone.base)) else -rise
            upside_down = (thickness < 0).mean() > (0.999 if zone.top in self.eroding else 0.9) and len(thickness) > 2
            if upside_down or networkx.has_path(graph, zone.base, zone.top):
                raise InputError(
                    f'unit {zone.name}: its top "{zone.top}" lies below its base "{zone.base}". Exchange them, or '
                    'check whether the files give z = "depth".'
                )
        return list(networkx.lexicographical_topological_sort(graph, key=lambda n: -np.median(self._points(n)[:, 2])))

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
        cover = {name: self._cover(np.array([one.ends.mean(0) for one in logs.of_unit(name)])) for name in logs.order}
        ground = self.heights.get(self.rules.topography or "")
        followers = units_following_ground(logs, ground)
        parts: list[list[str]] = [[logs.order[0]]]
        for upper, lower in pairwise(logs.order):
            if _is_unconformity(logs, upper) or cover[upper] != cover[lower] or [upper] == followers[-1:]:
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
        part_of = {name: index for index, names in enumerate(parts) for name in names}
        changes = {}
        for first, second in (pair for log in logs.passes for pair in pairwise(log)):
            if touches(first, second) and part_of[first.unit] != part_of[second.unit]:
                older, end = (second, 0) if part_of[first.unit] < part_of[second.unit] else (first, 1)
                changes[older] = [older.without(end)]
        logs, changes = logs.replacing(changes), {}
        for name in self.eroding:
            under = [one for one in logs if self.index[name] in cover[one.unit] and one.sees(roof=True)]
            roofs = np.array([one.contact(roof=True) for one in under]).reshape(-1, 3)
            for one, eroded in zip(under, roofs[:, 2] > self.heights[name](roofs[:, :2]) - _ERODED_WITHIN, strict=True):
                if eroded and not (name == self.rules.topography and _starts_below_another(logs, one)):
                    changes[one] = [one.without(int(one.upward))]
        return logs.replacing(changes)

    def _add_succession(self, logs: Logs, names: Sequence[str], ceilings: tuple[int, ...], follows: bool) -> None:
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
                surfaces.append(roof := column.add(replace(shared, name=f"{name} roof")))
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
        column.successions.append(Succession(tuple(surfaces), ceilings, column.ground if follows else None, reference))


def _height_of(boundary: Boundary, fitter: Fitter) -> Height:
    if boundary.fitted:
        surface = boundary.fitted.surface
    else:
        assert boundary.picks is not None
        xyz = boundary.picks.xyz[np.sort(np.unique(boundary.picks.xyz[:, :2].round(2), axis=0, return_index=True)[1])]
        samples = Samples(Sites.plain(xyz[:, :2]), xyz[:, 2])
        surface = fitter.fit(boundary.method or fitter.method, samples, FaultNetwork(), Monitor().about(boundary.title))
    return lambda xy: surface.predict(Sites.plain(xy)) if len(xy) else np.zeros(0)


def _is_unconformity(logs: Logs, name: str) -> bool:
    return any(unit.unconformity and unit.leaves[-1] == name for unit in logs.lineage(name))


def _has_floor(logs: Logs, name: str) -> bool:
    return any(one.sees(roof=False) for one in logs.of_unit(name))


def _starts_below_another(logs: Logs, intercept: object) -> bool:
    """Whether a thin unit lies on this pass, so that its roof is a true contact however near the ground."""
    return any(second is intercept and touches(first, second) for log in logs.passes for first, second in pairwise(log))


def _joined(parts: Sequence[Picks]) -> Picks | None:
    if len(parts) < 2:
        return parts[0] if parts else None
    return Picks(np.vstack([part.xyz for part in parts]), " and ".join(part.source for part in parts))

"""What it means that a hole has no pass through a unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, Hole, listed, plain_name
from graben.modelling.successions.column import Bed
from graben.modelling.successions.contacts import NEAR_FAULT
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.rules import Status
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben_interfaces import FOOT, HANGING, Floats, Monitor

_STATIONS = 25  # along each hole
_COAL = re.compile(r"(煤层?|coal|seam|lignite|carv[aã]o|carb[oó]n|kohle|charbon|уголь)[\d\W]*$")
_ALIKE = 0.75  # the share of letters that a mistyped name has in common with the right one


@dataclass(eq=False)
class Missing:
    """What the holes that lack a unit show.

    Attributes
    ----------
    barren
        The hole, the unit and the place of each passage through a unit's level without it.
    beyond
        The hole, the unit and a point of the hole, with True if the unit lies above that point and False if below.
    """

    statuses: dict[tuple[str, str], Status] = field(default_factory=dict)
    barren: list[tuple[int, Bed, Floats]] = field(default_factory=list)
    beyond: list[tuple[int, Bed, Floats, bool]] = field(default_factory=list)


def find_missing(logs: Logs, surfaces: Surfaces, faults: Sequence[PlacedFault], monitor: Monitor) -> Missing:
    """`surfaces` are fitted to the contacts alone, and so say where each unit would be."""
    column, missing = surfaces.column, Missing(dict(logs.statuses))
    lookalikes: defaultdict[str, list[str]] = defaultdict(list)
    for place in dict.fromkeys(bed.succession for bed in column.beds if bed.logged):
        beds = [bed for bed in column.beds if bed.succession == place]
        lacking = [n for n, log in enumerate(logs.passes) if {bed.name for bed in beds} - {one.unit for one in log}]
        for path in _paths(logs, lacking, beds, surfaces, faults):
            hole = path.hole
            for bed in (bed for bed in beds if not any(one.unit == bed.name for one in logs.passes[path.number])):
                status = missing.statuses.get((bed.name, hole.name))
                if status is None:
                    status = path.status(bed, missing)
                    if status == "absent" and (row := path.lookalike(bed)) is not None:
                        status = "not logged"
                        depth = (hole.tops[row] + hole.bases[row]) / 2
                        lookalikes[bed.name].append(f'{hole.name} ("{hole.labels[row]}" at {depth:.2f} m)')
                    missing.statuses[bed.name, hole.name] = status
                if status == "absent":
                    missing.barren.append((path.number, bed, hole.path.at([path.expected_depth(bed)])[0]))
    for unit, places in lookalikes.items():
        monitor.warn(
            f"unit {unit} is not logged in {listed(places, 8)}, but what is logged at its level may be it, so the unit "
            'is not thinned there. If it is, add the name to "aliases", or give the hole and depth in "found_at". '
            'For two seams that are merged, add a unit of that name with "splits".'
        )
    return missing


@dataclass(frozen=True, eq=False)
class _Path:
    """The stretch of one hole that lies in a succession's rock, with the succession's surfaces beside it.

    heights: by surface, its elevation at each station. throws: that of any fault which may pass through each.
    """

    logs: Logs
    number: int
    beds: dict[str, Bed]
    depths: Floats
    z: Floats
    heights: dict[int, Floats]
    ceiling: Floats
    throws: Floats

    @property
    def hole(self) -> Hole:
        return self.logs.boreholes.holes[self.number]

    def _above(self, bed: Bed) -> tuple[Floats, Floats]:
        """How far each station lies above the unit's roof, and above its floor."""
        roof = self.ceiling if bed.roof is None else self.heights[bed.roof]
        return self.z - roof, self.z - self.heights[bed.floor]

    def expected_depth(self, bed: Bed) -> float:
        if bed.roof is None:
            return float(self.depths[self.z.argmax()])
        over = np.mean(self._above(bed), axis=0)
        if not len(crossing := np.flatnonzero(over[:-1] * over[1:] < 0)):
            return float(self.depths[np.abs(over).argmin()])
        step = crossing[0]
        return float(np.interp(over[step] / (over[step] - over[step + 1]), [0, 1], self.depths[step : step + 2]))

    def status(self, bed: Bed, missing: Missing) -> Status:
        """Also notes on which side of the hole the unit must lie, if the hole does not pass its level."""
        logs, hole, clearance = self.logs, self.hole, self.logs.rules.clearance
        ranks = [logs.rank[one.unit] - logs.rank[bed.name] for one in logs.passes[self.number] if one.unit in self.beds]
        below = [one for one in logs.passes[self.number] if logs.rank[one.unit] > logs.rank[bed.name]]
        younger, older = any(rank < 0 for rank in ranks), bool(below)
        if not any(hole.labels):
            return "not logged"
        if self.depths[-1] - self.depths[0] < DEPTH_TOLERANCE and not older:
            return "not reached"
        over_roof, over_floor = self._above(bed)
        top, bottom = int(over_roof.argmax()), int(over_floor.argmin())
        at_surface = self.z[top] > self.ceiling[top] - clearance
        if not younger and (
            over_roof[top] < clearance or (at_surface and self.z[top] - over_roof[top] > self.ceiling[top] - clearance)
        ):
            self._note(bed, top, missing, unit_above=True)
            if bed.roof is None:
                return "absent" if at_surface else "not reached"
            return "eroded" if at_surface or self.z[0] > self.z[-1] else "not reached"
        if not older and over_floor[bottom] > -clearance and not (younger and self._passed_its_roof(bed)):
            self._note(bed, bottom, missing, unit_above=False)
            return "not reached"
        return self._status_at_level(bed)

    def _note(self, bed: Bed, station: int, missing: Missing, unit_above: bool) -> None:
        cover = self.ceiling - self.z
        if (cover < -DEPTH_TOLERANCE).all():
            return
        depth = self.depths[station]
        if cover[station] < -DEPTH_TOLERANCE:  # only the rock under the erosion surface says anything
            depth = np.interp(0, np.sort(cover), self.depths[np.argsort(cover)])
        inside = np.clip(depth, self.depths[0] + DEPTH_TOLERANCE, self.hole.depth - DEPTH_TOLERANCE)
        if self.logs.says_what_is_at(self.hole, np.array([inside]))[0] and not self.throws[station]:
            missing.beyond.append((self.number, bed, self.hole.path.at([depth])[0], unit_above))

    def _passed_its_roof(self, bed: Bed) -> bool:
        """Whether the log goes on, in other rock, below a neighbour whose floor is the unit's roof."""
        return any(
            self.beds[one.unit].floor == bed.roof and one.sees(roof=False)
            for one in self.logs.passes[self.number]
            if one.unit in self.beds
        )

    def _window(self, bed: Bed) -> tuple[float, float]:
        depth = self.expected_depth(bed)
        over_roof, over_floor = self._above(bed)
        reach = np.interp(depth, self.depths, over_floor - over_roof) / 2 + self.logs.rules.clearance
        return max(depth - reach, self.depths[0]), min(depth + reach, self.depths[-1])

    def _status_at_level(self, bed: Bed) -> Status:
        hole, (top, base) = self.hole, self._window(bed)
        labels = {plain_name(hole.labels[row]) for row in np.flatnonzero((hole.bases >= top) & (hole.tops <= base))}
        step = self.depths[1] - self.depths[0]
        throw = self.throws[(self.depths > top - step) & (self.depths < base + step)].max(initial=0)
        thickness = max(base - top - 2 * self.logs.rules.clearance, 0)
        if throw > thickness / 4 + DEPTH_TOLERANCE or labels & set(map(plain_name, self.logs.rules.fault_labels)):
            return "faulted"
        depths = np.linspace(top + DEPTH_TOLERANCE, base - DEPTH_TOLERANCE, 100)
        return "absent" if self.logs.says_what_is_at(hole, depths).mean() > 0.97 else "not logged"

    def lookalike(self, bed: Bed) -> int | None:
        """A row at the unit's level that belongs to no pass, and is coal or has nearly the unit's name."""
        hole, (top, base) = self.hole, self._window(bed)
        names = [plain_name(name) for unit in self.logs.lineage(bed.name) for name in (unit.name, *unit.aliases)]
        for row in np.flatnonzero((hole.bases >= top) & (hole.tops <= base)).tolist():
            label, middle = plain_name(hole.labels[row]), (hole.tops[row] + hole.bases[row]) / 2
            taken = any(one.top <= middle <= one.base for one in self.logs.passes[self.number])
            alike = any(SequenceMatcher(None, label, name).ratio() >= _ALIKE and label != name for name in names)
            if not taken and (alike or _COAL.search(label)):
                return row
        return None


def _paths(
    logs: Logs, numbers: Sequence[int], beds: Sequence[Bed], surfaces: Surfaces, faults: Sequence[PlacedFault]
) -> list[_Path]:
    if not numbers:
        return []
    holes, succession = logs.boreholes.holes, surfaces.column.successions[beds[0].succession]
    depths = np.array([np.linspace(*_stretch(logs, number, beds), _STATIONS) for number in numbers])
    sides = find_sides(faults, np.vstack([holes[n].path.at(row) for n, row in zip(numbers, depths, strict=True)]))
    sites = sides.sites()
    heights = surfaces.elevations([*succession.surfaces, *succession.ceilings], sites)
    ceiling = np.min([np.full(len(sites), np.inf), *(heights[surface] for surface in succession.ceilings)], axis=0)
    step = np.repeat(depths[:, 1] - depths[:, 0], _STATIONS)[sides.point]
    cosines = np.array([fault.surface.cos_dip for fault in faults])[sides.fault]
    near = np.abs(sides.clearance) < NEAR_FAULT * sides.doubt + step * cosines / 2
    on_walls = (with_wall(sites[sides.point[near]], sides.fault[near], wall) for wall in (HANGING, FOOT))
    hanging, foot = (surfaces.elevations([beds[-1].floor], part)[beds[-1].floor] for part in on_walls)
    throws = np.zeros(len(sites))
    np.maximum.at(throws, sides.point[near], np.abs(hanging - foot))
    rows = np.arange(len(sites)).reshape(-1, _STATIONS)
    by_name = {bed.name: bed for bed in beds}
    return [
        _Path(
            logs, n, by_name, row, sides.xyz[own, 2], {s: z[own] for s, z in heights.items()}, ceiling[own], throws[own]
        )
        for n, row, own in zip(numbers, depths, rows, strict=True)
    ]


def _stretch(logs: Logs, number: int, beds: Sequence[Bed]) -> tuple[float, float]:
    """From and to, between the hole's passes through younger and through older successions."""
    start, end = 0.0, logs.boreholes.holes[number].depth
    for one in logs.passes[number]:
        younger = logs.rank[one.unit] < logs.rank[beds[0].name]
        if younger or logs.rank[one.unit] > logs.rank[beds[-1].name]:
            start, end = (max(start, one.base), end) if younger != one.upward else (start, min(end, one.top))
    return start, max(start, end)

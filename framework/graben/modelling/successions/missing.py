"""What it means that a hole has no pass through a unit."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher

import numpy as np

from graben.core.boreholes.holes import DEPTH_TOLERANCE, listed, plain_name
from graben.modelling.successions.column import Bed
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.rules import Status
from graben.modelling.successions.stretches import Stretch, find_stretches
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben_interfaces import Floats, Monitor

_COAL = re.compile(r"(煤层?|coal|seam|lignite|carv[aã]o|carb[oó]n|kohle|charbon|уголь)[\d\W]*$")
_ALIKE = 0.75  # the share of letters that a mistyped name has in common with the right one
_THROW_THAT_HIDES = 0.25  # of a unit's thickness: a fault with less throw would leave most of the unit in the hole
_FULLY_LOGGED = 0.97  # of the depths at a unit's level, which the log must describe to show that the unit is absent
_PROBES = 100  # depths at which that share is measured


@dataclass(frozen=True, eq=False)
class BarrenPassage:
    """The place where a hole passes through a unit's level without meeting the unit."""

    hole: int
    bed: Bed
    xyz: Floats


@dataclass(frozen=True, eq=False)
class NearestApproach:
    """The point of a hole that is nearest to a unit whose level it never passes, and the side that the unit is on."""

    hole: int
    bed: Bed
    xyz: Floats
    unit_above: bool


@dataclass(eq=False)
class Missing:
    """What the holes that lack a unit show. The statuses are by the names of the unit and the hole."""

    statuses: dict[tuple[str, str], Status] = field(default_factory=dict)
    barren: list[BarrenPassage] = field(default_factory=list)
    beyond: list[NearestApproach] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class _Finding:
    """Why one hole lacks one unit, and where the unit must be if the hole does not pass its level."""

    status: Status
    approach: NearestApproach | None = None


def find_missing(logs: Logs, surfaces: Surfaces, faults: Sequence[PlacedFault], monitor: Monitor) -> Missing:
    """Why each hole lacks the units that it does. `surfaces` are fitted to the contacts alone."""
    missing = Missing(dict(logs.statuses))
    lookalikes: defaultdict[str, list[str]] = defaultdict(list)
    for stretch, bed in _lacking(logs, surfaces, faults):
        key = bed.name, stretch.hole.name
        if key not in missing.statuses:
            finding = _why_missing(stretch, bed)
            missing.statuses[key] = finding.status
            if finding.approach:
                missing.beyond.append(finding.approach)
            if finding.status == "absent" and (place := _lookalike(stretch, bed)):
                missing.statuses[key] = "not logged"
                lookalikes[bed.name].append(place)
        if missing.statuses[key] == "absent":
            xyz = stretch.hole.path.at([stretch.expected_depth(bed)])[0]
            missing.barren.append(BarrenPassage(stretch.number, bed, xyz))
    for unit, places in lookalikes.items():
        monitor.warn(
            f"unit {unit} is not logged in {listed(places, 8)}, but what is logged at its level may be it, so the unit "
            'is not thinned there. If it is, add the name to "aliases", or give the hole and depth in "found_at". '
            'For two seams that are merged, add a unit of that name with "splits".'
        )
    return missing


def _lacking(logs: Logs, surfaces: Surfaces, faults: Sequence[PlacedFault]) -> Iterator[tuple[Stretch, Bed]]:
    """Each unit that a hole lacks, with that hole's stretch in the unit's succession."""
    all_beds = surfaces.column.beds
    units_met = [{one.unit for one in log} for log in logs.passes]
    for succession in dict.fromkeys(bed.succession for bed in all_beds if bed.logged):
        beds = [bed for bed in all_beds if bed.succession == succession]
        numbers = [number for number, met in enumerate(units_met) if any(bed.name not in met for bed in beds)]
        for stretch in find_stretches(logs, numbers, beds, surfaces, faults):
            for bed in beds:
                if bed.name not in units_met[stretch.number]:
                    yield stretch, bed


def _why_missing(stretch: Stretch, bed: Bed) -> _Finding:
    """Whether the hole stays below the unit, stays above it, or passes its level, and what follows from that."""
    if not any(stretch.hole.labels):
        return _Finding("not logged")
    rank, clearance = stretch.logs.rank, stretch.logs.rules.clearance
    meets_younger = any(rank[one.unit] < rank[bed.name] for one in stretch.passes if one.unit in stretch.beds)
    meets_older = any(rank[one.unit] > rank[bed.name] for one in stretch.passes)
    if stretch.depths[-1] - stretch.depths[0] < DEPTH_TOLERANCE and not meets_older:
        return _Finding("not reached")

    over_roof = stretch.over_roof(bed)
    highest = int(over_roof.argmax())
    just_under_erosion = stretch.ceiling[highest] - clearance
    starts_at_erosion = stretch.z[highest] > just_under_erosion
    roof_is_eroded = starts_at_erosion and stretch.z[highest] - over_roof[highest] > just_under_erosion
    if not meets_younger and (over_roof[highest] < clearance or roof_is_eroded):
        approach = _approach(stretch, bed, highest, unit_above=True)
        if bed.roof is None:
            return _Finding("absent" if starts_at_erosion else "not reached", approach)
        descends = stretch.z[0] > stretch.z[-1]
        return _Finding("eroded" if starts_at_erosion or descends else "not reached", approach)

    over_floor = stretch.over_floor(bed)
    lowest = int(over_floor.argmin())
    stays_above_floor = not meets_older and over_floor[lowest] > -clearance
    if stays_above_floor and not (meets_younger and _passes_its_roof(stretch, bed)):
        return _Finding("not reached", _approach(stretch, bed, lowest, unit_above=False))
    return _Finding(_status_at_level(stretch, bed))


def _approach(stretch: Stretch, bed: Bed, station: int, *, unit_above: bool) -> NearestApproach | None:
    """The station as a limit on the unit; None if the log says nothing there, or a fault may pass through it."""
    hole, cover = stretch.hole, stretch.ceiling - stretch.z
    if (cover < -DEPTH_TOLERANCE).all():
        return None
    depth = stretch.depths[station]
    if cover[station] < -DEPTH_TOLERANCE:  # only the rock under the erosion surface says anything
        depth = np.interp(0, np.sort(cover), stretch.depths[np.argsort(cover)])
    inside = np.clip(depth, stretch.depths[0] + DEPTH_TOLERANCE, hole.depth - DEPTH_TOLERANCE)
    if not stretch.logs.says_what_is_at(hole, np.array([inside]))[0] or stretch.throws[station]:
        return None
    return NearestApproach(stretch.number, bed, hole.path.at([depth])[0], unit_above)


def _passes_its_roof(stretch: Stretch, bed: Bed) -> bool:
    """Whether the log goes on, in other rock, below a neighbour whose floor is the unit's roof."""
    in_succession = (one for one in stretch.passes if one.unit in stretch.beds)
    return any(stretch.beds[one.unit].floor == bed.roof and one.sees(roof=False) for one in in_succession)


def _status_at_level(stretch: Stretch, bed: Bed) -> Status:
    """The status in a hole that passes the unit's level: faulted out, absent, or not logged."""
    hole, rules = stretch.hole, stretch.logs.rules
    top, base = stretch.window(bed)
    labels = {plain_name(hole.labels[row]) for row in stretch.rows_between(top, base)}
    fault_is_logged = not labels.isdisjoint(map(plain_name, rules.fault_labels))
    step = stretch.depths[1] - stretch.depths[0]
    at_level = (stretch.depths > top - step) & (stretch.depths < base + step)
    throw = stretch.throws[at_level].max(initial=0)
    thickness = max(base - top - 2 * rules.clearance, 0)
    if fault_is_logged or throw > _THROW_THAT_HIDES * thickness + DEPTH_TOLERANCE:
        return "faulted"
    depths = np.linspace(top + DEPTH_TOLERANCE, base - DEPTH_TOLERANCE, _PROBES)
    return "absent" if stretch.logs.says_what_is_at(hole, depths).mean() > _FULLY_LOGGED else "not logged"


def _lookalike(stretch: Stretch, bed: Bed) -> str | None:
    """How a warning names a row at the unit's level that is in no pass, and is coal or has nearly the unit's name."""
    hole = stretch.hole
    names = [plain_name(name) for unit in stretch.logs.lineage(bed.name) for name in (unit.name, *unit.aliases)]
    for row in stretch.rows_between(*stretch.window(bed)):
        label, middle = plain_name(hole.labels[row]), (hole.tops[row] + hole.bases[row]) / 2
        taken = any(one.top <= middle <= one.base for one in stretch.passes)
        alike = any(SequenceMatcher(None, label, name).ratio() >= _ALIKE and label != name for name in names)
        if not taken and (alike or _COAL.search(label)):
            return f'{hole.name} ("{hole.labels[row]}" at {middle:.2f} m)'
    return None

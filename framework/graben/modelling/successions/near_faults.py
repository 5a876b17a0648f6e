"""What the passes of holes mean where a fault is near: repeats, ends that are the fault, and units out of order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.holes import listed
from graben.core.boreholes.intercepts import Intercept
from graben.core.boreholes.order import out_of_order
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import ENTRY, EXIT, NEAR_FAULT, surface_at
from graben.modelling.successions.faulting import ModelFaults
from graben.modelling.successions.logs import Logs, touches
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import Sides, find_sides, opposed, with_wall
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints, Monitor

_DOUBLED = 1.25  # of the usual thickness: a longer pass beside a thrust may be two
_LEAST_SCATTER = 0.04  # of a unit's thickness: how well it is known at best between the holes
_SCATTER_PER_STEP = 1.5  # its standard error over the median difference between neighbouring holes
_NO_SCATTER = 1e-3  # metres that are added to the least scatter, so that it is never 0
_AT_FAULT = 2.0  # standard deviations of a fault's position, within which it explains units missing at a contact


@dataclass(frozen=True, eq=False)
class CutEnd:
    """A point at which a hole passes from a unit straight through a fault."""

    hole: int
    xyz: Floats
    fault: int


@dataclass(frozen=True)
class _Cut:
    """One end of the pass in some row, and the fault that it lies on."""

    row: int
    end: int
    fault: int


def split_at_thrusts(logs: Logs, surfaces: Surfaces, faults: ModelFaults) -> Logs:
    """The logs with each pass divided at a parting, if it is much too long and a thrust may cross it."""
    parted = [one for one in logs if len(one.beds) > 1 and surfaces.column.bed[one.unit].roof is not None]
    if not parted:
        return logs
    sides = find_sides(faults.placed, np.array([one.ends.mean(0) for one in parted]))
    extents = np.array([np.ptp(one.ends[:, 2]) for one in parted])
    too_long = extents > _DOUBLED * _thicknesses(surfaces, parted, sides)
    near = np.abs(sides.clearance) < NEAR_FAULT * sides.doubt + extents[sides.point] / 2
    stated = np.array([faults.sense(index) or "" for index in range(len(faults.placed))])[sides.fault]
    reverse = (stated == "reverse") | ((stated == "") & (_throws(surfaces, parted, sides) > 0))
    doubled = sides.point[near & reverse & too_long[sides.point]]
    split = logs.replacing({parted[row]: parted[row].split() for row in doubled})
    return split_at_thrusts(split, surfaces, faults) if len(doubled) else logs


def mark_cut_ends(logs: Logs, surfaces: Surfaces, faults: Sequence[PlacedFault]) -> tuple[Logs, list[CutEnd]]:
    """The logs without the contacts that are faults, and where those are.

    A pass beside a fault that is thinner than its neighbours may end on the fault, and not on its own contact.
    """
    column = surfaces.column
    passes = [
        (hole, one)
        for hole, log in enumerate(logs.passes)
        for one in log
        if all(one.seen) and set(one.on_roof) == {True, False} and column.bed[one.unit].roof is not None
    ]
    whole = [one for _, one in passes]
    holes = [hole for hole, _ in passes]
    found = _cut_short(whole, np.array(holes), surfaces, faults) if passes else []
    cut = {(whole[one.row], one.end) for one in found}
    changes: dict[Intercept, list[Intercept]] = {}
    for intercept, end in cut | _juxtaposed(logs, column, faults, cut):
        changes[intercept] = [changes.get(intercept, [intercept])[0].without(end)]
    cut_ends = [CutEnd(holes[one.row], whole[one.row].ends[one.end], one.fault) for one in found]
    return logs.replacing(changes), cut_ends


def _cut_short(
    passes: Sequence[Intercept], holes: Ints, surfaces: Surfaces, faults: Sequence[PlacedFault]
) -> list[_Cut]:
    """The ends of passes at which a cut is likelier than a unit that is so thin by nature."""
    ends = find_sides(faults, np.vstack([one.ends for one in passes]))
    sites, z, on_roof = ends.sites(), ends.xyz[:, 2], np.array([one.on_roof for one in passes]).ravel()
    own = np.array([surface_at(surfaces.column, one, end) for one in passes for end in (ENTRY, EXIT)])
    misfit = z - surfaces.each_at(own, sites)
    loss = misfit[~on_roof] - misfit[on_roof]
    usual = loss + z[on_roof] - z[~on_roof]
    scatter = np.maximum(_SCATTER_PER_STEP * _scatter(passes), _LEAST_SCATTER * np.abs(usual) + _NO_SCATTER)

    row = ends.point // 2
    cosines = np.array([fault.surface.cos_dip for fault in faults])[ends.fault]
    doubt = ends.doubt / np.maximum(cosines, 1e-9)  # in height
    # Twice the logarithm of the odds, with normal errors in the thickness and in the fault's position.
    odds = (loss / scatter)[row] ** 2 - (ends.clearance / ends.doubt) ** 2 - 2 * np.log(doubt / scatter[row])
    rises = _throws(surfaces, [one for one in passes for _ in (ENTRY, EXIT)], ends)
    # A normal fault takes no more than its throw. A thrust can also leave a sliver, which is thinner than its throw.
    enough = (np.abs(rises) > loss[row]) | (rises > (usual - loss)[row])
    possible = (cosines > 0) & (loss[row] > 2 * scatter[row]) & enough & ends.within(NEAR_FAULT)
    possible &= ~opposed(sites[::2], sites[1::2])[row] & _nearest_on_its_wall(ends, holes[row])
    found, taken = [], set[tuple[object, object]]()
    for pair in sorted(np.flatnonzero(possible & (odds > 0)), key=lambda pair: -odds[pair]):
        # A pass is cut once, and a fault crosses a hole once.
        claims = {("pass", row[pair]), (ends.fault[pair], holes[row[pair]])}
        if taken.isdisjoint(claims):
            found.append(_Cut(int(row[pair]), end=int(ends.point[pair] % 2), fault=int(ends.fault[pair])))
            taken |= claims
    return found


def _nearest_on_its_wall(ends: Sides, holes: Ints) -> Bools:
    """Whether no other contact of the hole lies between each contact and the fault."""
    _, group = np.unique(np.c_[holes, ends.fault, ends.wall], axis=0, return_inverse=True)
    nearest = np.full(len(group), np.inf)
    np.minimum.at(nearest, group, np.abs(ends.clearance))
    return np.abs(ends.clearance) <= nearest[group] + 1e-9


def _juxtaposed(
    logs: Logs, column: Column, faults: Sequence[PlacedFault], cut: set[tuple[Intercept, int]]
) -> set[tuple[Intercept, int]]:
    """Both sides of each contact that is a fault: one side is cut short, or units are missing there beside a fault."""
    pairs = [
        (first, second)
        for log in logs.passes
        for first, second in pairwise(log)
        if touches(first, second) and column.bed[first.unit].succession == column.bed[second.unit].succession
    ]
    xyz = np.array([first.ends[EXIT] for first, _ in pairs]).reshape(-1, 3)
    near = find_sides(faults, xyz).near_a_fault(_AT_FAULT)
    found: set[tuple[Intercept, int]] = set()
    for (first, second), at_fault in zip(pairs, near, strict=True):
        both_sides = {(first, EXIT), (second, ENTRY)}
        skips_units = abs(logs.rank[first.unit] - logs.rank[second.unit]) > 1
        if both_sides & cut or (at_fault and skips_units):
            found |= both_sides
    return found


def without_contradictions(logs: Logs, faults: Sequence[PlacedFault], monitor: Monitor) -> Logs:
    """The logs without passes that are out of order, or that repeat a unit, where no fault explains it."""
    odd = [log for log in logs.passes if len({one.unit for one in log}) < len(log) or out_of_order(log, logs.rank)]
    changes: dict[Intercept, list[Intercept]] = {}
    statuses, misplaced, repeated = dict(logs.statuses), defaultdict(list), defaultdict(list)
    for log in odd:
        parted = _parted(log, faults)
        for one in _misplaced(log, logs, parted):
            changes[one], statuses[one.unit, one.hole.name] = [], "ignored"
            misplaced[one.unit].append(f"{one.hole.name} (row {one.row})")
        for row, one in enumerate(log):
            rivals = [other for other in compress(log, ~parted[row]) if other.unit == one.unit]
            best = max(rivals, key=lambda rival: (-_disorder(rival, log, logs.rank), rival.net))
            if one not in changes and all(other.steep for other in rivals) and one is not best:
                changes[one] = []
                repeated[one.unit].append(one.hole.name)
    for unit, holes in misplaced.items():
        monitor.warn(
            f"{logs.boreholes.source}: {unit} is out of order in {listed(holes)}, and is left out there. The order is "
            f"{', '.join(logs.order)}. Correct the names in the log, or set order in [stack].",
            "serious",
        )
    for unit, holes in repeated.items():
        monitor.warn(
            f"unit {unit} occurs more than once in {listed(list(dict.fromkeys(holes)))}, where no mapped fault repeats "
            "it. The thickest intercept that is in order is used. Add the reverse fault, correct the names, or raise "
            "max_parting. "
            'If the seam divides, give it "splits"; if it is a kind of rock that recurs, model it with [voxels].'
        )
    return replace(logs.replacing(changes), statuses=statuses)


def _disorder(intercept: Intercept, log: Sequence[Intercept], rank: Mapping[str, int]) -> int:
    """How many passes of a log lie on the wrong side of this one."""
    down = -1 if intercept.upward else 1
    return sum(down * (other.top - intercept.top) * (rank[other.unit] - rank[intercept.unit]) < 0 for other in log)


def _parted(log: Sequence[Intercept], faults: Sequence[PlacedFault]) -> Bools:
    """For each two passes of a hole, (n, n), whether a fault lies between their middles."""
    middles = np.array([one.hole.path.at([(one.top + one.base) / 2])[0] for one in log])
    sites = find_sides(faults, middles).sites()
    first, second = np.indices((len(log), len(log))).reshape(2, -1)
    return opposed(sites[first], sites[second]).reshape(len(log), -1)


def _misplaced(log: Sequence[Intercept], logs: Logs, parted: Bools) -> set[Intercept]:
    """The passes of a hole that are out of order, where no fault between the units explains it."""
    units = np.array([one.unit for one in log])

    def fault_between(one: str, other: str) -> bool:
        return bool(parted[np.ix_(units == one, units == other)].any())

    return out_of_order(log, logs.rank, fault_between)


def _thicknesses(surfaces: Surfaces, passes: Sequence[Intercept], sides: Sides) -> Floats:
    """The modelled thickness of each pass's unit, at the point that `sides` has for it."""
    beds, sites = [surfaces.column.bed[one.unit] for one in passes], sides.sites()
    roofs, floors = np.array([(bed.roof, bed.floor) for bed in beds]).T
    return surfaces.each_at(roofs, sites) - surfaces.each_at(floors, sites)


def _throws(surfaces: Surfaces, passes: Sequence[Intercept], sides: Sides) -> Floats:
    """Per pair of a point and a fault, the hanging wall's height over the footwall on the floor of the point's unit."""
    floors: Ints = np.array([surfaces.column.bed[one.unit].floor for one in passes])[sides.point]
    sites = sides.sites()[sides.point]
    hanging, foot = (surfaces.each_at(floors, with_wall(sites, sides.fault, wall)) for wall in (HANGING, FOOT))
    return hanging - foot


def _scatter(passes: Sequence[Intercept]) -> Floats:
    """Per pass, by how much its unit's thickness usually differs between neighbouring holes."""
    units, scatter = np.array([one.unit for one in passes]), np.zeros(len(passes))
    ends = np.array([one.ends for one in passes])
    for unit in np.unique(units):
        xy, extent = ends[units == unit, 0, :2], np.ptp(ends[units == unit, :, 2], axis=1)
        if len(xy) > 1:
            scatter[units == unit] = np.median(np.abs(extent - extent[KDTree(xy).query(xy, 2)[1][:, 1]]))
    return scatter

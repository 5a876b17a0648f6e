"""What the passes of holes mean where a fault is near: repeats, ends that are the fault, and units out of order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.holes import listed
from graben.core.boreholes.intercepts import Intercept
from graben.core.boreholes.order import out_of_order
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import NEAR_FAULT, surface_at
from graben.modelling.successions.logs import Logs, touches
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.sides import Sides, find_sides, opposed, with_wall
from graben_interfaces import FOOT, HANGING, Floats, Ints, Monitor

_DOUBLED = 1.25  # of the usual thickness: a longer pass beside a thrust may be two
_LEAST_LOSS = 0.12  # of the usual thickness, that a pass must lack to count as cut short
_USUAL_SCATTERS = 3.0  # and as many times the usual difference between neighbouring holes


def split_at_thrusts(logs: Logs, surfaces: Surfaces, faults: Sequence[PlacedFault]) -> Logs:
    """A parting that a thrust's throw explains divides a pass in two."""
    parted = [one for one in logs if len(one.beds) > 1 and surfaces.column.bed[one.unit].roof is not None]
    if not parted:
        return logs
    sides = find_sides(faults, np.array([one.ends.mean(0) for one in parted]))
    extents = np.array([np.ptp(one.ends[:, 2]) for one in parted])
    near = np.abs(sides.clearance) < NEAR_FAULT * sides.doubt + extents[sides.point] / 2
    usual, throws = _thicknesses(surfaces, parted, sides), _throws(surfaces, parted, sides)
    extra = (extents - usual)[sides.point]
    doubled = near & (extents > _DOUBLED * usual)[sides.point] & (np.abs(extra - throws) < 0.6 * throws + 1)
    return logs.replacing({parted[row]: parted[row].split() for row in sides.point[doubled]})


def mark_cut_ends(logs: Logs, surfaces: Surfaces, faults: Sequence[PlacedFault]) -> Logs:
    """A pass beside a fault that is thinner than its neighbours ends on the fault, at the end that is nearer to it."""
    column = surfaces.column
    whole = [one for one in logs if all(one.seen) and set(one.on_roof) == {True, False}]
    whole = [one for one in whole if column.bed[one.unit].roof is not None]
    cut: set[tuple[Intercept, int]] = set()
    if whole:
        ends = find_sides(faults, np.vstack([one.ends for one in whole]))
        sites, ends_z = ends.sites(), ends.xyz[:, 2]
        roof_end = np.array([one.on_roof for one in whole]).ravel()
        misfit = ends_z - surfaces.each_at(
            np.array([surface_at(column, one, e) for one in whole for e in (0, 1)]), sites
        )
        loss = misfit[~roof_end] - misfit[roof_end]
        usual = loss + ends_z[roof_end] - ends_z[~roof_end]
        short = (loss > np.maximum(_LEAST_LOSS * usual, _USUAL_SCATTERS * _scatter(whole))) & ~opposed(
            sites[::2], sites[1::2]
        )
        dipping = np.array([not fault.surface.upright for fault in faults])
        throws = np.abs(_throws(surfaces, [one for one in whole for _ in (0, 1)], ends))
        able = (
            ends.within(NEAR_FAULT)
            & short[ends.point // 2]
            & dipping[ends.fault]
            & (throws > loss[ends.point // 2] / 2)
        )
        pairs = np.flatnonzero(able)[np.argsort(np.abs(ends.clearance / ends.doubt)[able], kind="stable")]
        nearest = ends.point[pairs[np.unique(ends.point[pairs] // 2, return_index=True)[1]]]
        cut = {(whole[point // 2], point % 2) for point in nearest.tolist()}
    cut |= _juxtaposed(logs, column, faults, cut)
    changes: dict[Intercept, list[Intercept]] = {}
    for intercept, end in cut:
        changes[intercept] = [changes.get(intercept, [intercept])[0].without(end)]
    return logs.replacing(changes)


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
    near = find_sides(faults, np.array([first.ends[1] for first, _ in pairs]).reshape(-1, 3)).near_a_fault(2.0)
    return {
        end
        for (first, second), at_fault in zip(pairs, near, strict=True)
        if {(first, 1), (second, 0)} & cut or (at_fault and abs(logs.rank[first.unit] - logs.rank[second.unit]) > 1)
        for end in ((first, 1), (second, 0))
    }


def without_contradictions(logs: Logs, faults: Sequence[PlacedFault], monitor: Monitor) -> Logs:
    """The logs without passes that are out of order, or that repeat a unit, where no fault explains it."""
    odd = [log for log in logs.passes if len({one.unit for one in log}) < len(log) or out_of_order(log, logs.rank)]
    changes: dict[Intercept, list[Intercept]] = {}
    statuses, misplaced, repeated = dict(logs.statuses), defaultdict(list), defaultdict(list)
    for log in odd:
        sites = find_sides(faults, np.array([one.hole.path.at([(one.top + one.base) / 2])[0] for one in log])).sites()
        first, second = np.indices((len(log), len(log))).reshape(2, -1)
        parted = opposed(sites[first], sites[second]).reshape(len(log), -1)
        units = np.array([one.unit for one in log])
        for one in out_of_order(log, logs.rank, lambda a, b: bool(parted[np.ix_(units == a, units == b)].any())):  # noqa: B023
            changes[one], statuses[one.unit, one.hole.name] = [], "ignored"
            misplaced[one.unit].append(f"{one.hole.name} (row {one.row})")
        for row, one in enumerate(log):
            rivals = [
                other for other, apart in zip(log, parted[row], strict=True) if other.unit == one.unit and not apart
            ]
            if (
                one not in changes
                and all(other.steep for other in rivals)
                and one is not max(rivals, key=lambda i: i.net)
            ):
                changes[one] = []
                repeated[one.unit].append(one.hole.name)
    for unit, holes in misplaced.items():
        monitor.warn(
            f"{logs.boreholes.source}: {unit} is out of order in {listed(holes)}, and is left out there. The order is "
            f"{', '.join(logs.order)}. Correct the names in the log, or set order in [stack]."
        )
    for unit, holes in repeated.items():
        monitor.warn(
            f"unit {unit} occurs more than once in {listed(list(dict.fromkeys(holes)))}, where no mapped fault repeats "
            "it. The thickest intercept is used. Add the reverse fault, correct the names, or raise max_parting."
        )
    return replace(logs.replacing(changes), statuses=statuses)


def _thicknesses(surfaces: Surfaces, passes: Sequence[Intercept], sides: Sides) -> Floats:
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

"""Bending fault surfaces, within their doubt, so that each hole and pick is on the wall where it fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import polylines
from graben.modelling.successions.contacts import NEAR_FAULT, Contacts
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.near_faults import CutEnd
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import Bends, PlacedFault
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben_interfaces import FOOT, HANGING, Bools, Floats, Ints

_CLEAR = 0.005  # metres that a bent fault keeps from a contact
_ROOM_IN_HOLES, _ROOM_AT_PICKS = 0.01, 0.3  # metres
_MISFIT_PER_THROW, _LEAST_MISFIT = 0.2, 0.3  # the usual error of a surface beside a fault; the second in metres
_WORST = 25.0  # squared standard deviations: a contact that fits neither wall has no say
_STEPS, _STEPS_PER_PASS = 100, 24  # along the stretch of a hole in which a fault may lie, and in each unit
_MISSING_UNIT = 3.0  # how much worse a logged metre of a unit is to lose than an unlogged one is to gain
_STIFFNESS = 0.01  # metres of contradicted log that a bend of one standard deviation is worth
_SPREAD = 10.0  # the radius of a bend over its size


def bend_to_contacts(
    faults: Sequence[PlacedFault], contacts: Contacts, surfaces: Surfaces, cell: float
) -> list[PlacedFault]:
    """A contact near a fault goes to the wall whose surface it lies on. Those of one hole keep their order."""
    sides = find_sides(faults, contacts.xyz)
    bendable = np.array([not fault.surface.upright for fault in faults])
    hole = _verticals(contacts, contacts.hole.max(initial=-1) + 1)[sides.point]
    key = sides.fault * (hole.max(initial=0) + 1) + hole
    pairs = np.flatnonzero(np.isin(key, key[sides.within(NEAR_FAULT) & bendable[sides.fault]]))
    near = replace(contacts, sites=sides.sites())[sides.point[pairs]]
    hanging, foot = (
        surfaces.each_at(near.surface, with_wall(near.sites, sides.fault[pairs], w)) for w in (HANGING, FOOT)
    )
    error = _MISFIT_PER_THROW * np.abs(hanging - foot) + _LEAST_MISFIT
    costs = np.minimum(((near.z - np.array([hanging, foot])) / error) ** 2, _WORST)
    clearance, doubt, key = sides.clearance[pairs], sides.doubt[pairs], key[pairs]
    shift = np.zeros(len(pairs))
    _, first, count = np.unique(np.c_[key, near.surface, clearance > 0], axis=0, return_index=True, return_counts=True)
    for wrong in np.union1d(key[(costs[0] < costs[1]) != (clearance > 0)], key[first[count > 1]]):
        own = key == wrong
        options = np.r_[0.0, clearance[own] - _CLEAR, clearance[own] + _CLEAR]
        in_hanging_wall = clearance[own] > options[:, None]
        misfit = np.where(in_hanging_wall, costs[0, own], costs[1, own]).sum(1)
        # A hole that meets a surface twice has crossed the fault in between.
        one, other = np.nonzero(np.triu(near.surface[own, None] == near.surface[own], 1))
        misfit += _WORST * (in_hanging_wall[:, one] == in_hanging_wall[:, other]).sum(1)
        shift[own] = options[np.argmin(misfit + (options / doubt[own][np.abs(clearance[own]).argmin()]) ** 2)]
    return [
        _bent(fault, near.xyz[sides.fault[pairs] == index], shift[sides.fault[pairs] == index], contacts, cell)
        for index, fault in enumerate(faults)
    ]


def bend_to_logs(
    faults: Sequence[PlacedFault],
    contacts: Contacts,
    cut_ends: Sequence[CutEnd],
    logs: Logs | None,
    surfaces: Surfaces,
    cell: float,
) -> list[PlacedFault]:
    """Each contact gets the walls that it was fitted on. Within that, a fault crosses a hole where the log shows it."""
    crossings = _crossings(faults, logs, surfaces) if logs else {}
    holes = len(logs.boreholes) if logs else 0
    vertical, bent = _verticals(contacts, holes), []
    for index, fault in enumerate(faults):
        wall = contacts.sites.wall_of(index)
        rows = np.flatnonzero(wall)
        if fault.surface.upright or not len(rows):
            bent.append(fault)
            continue
        clearance = fault.clearance(contacts.xyz[rows])
        least, most = np.full((2, holes + len(contacts)), [[-np.inf], [np.inf]])
        np.maximum.at(least, vertical[rows][wall[rows] == FOOT], clearance[wall[rows] == FOOT])
        np.minimum.at(most, vertical[rows][wall[rows] == HANGING], clearance[wall[rows] == HANGING])
        # Without some room, what is left of a sheet at a pick would be too small to mesh.
        room = np.minimum(np.where(np.arange(len(least)) < holes, _ROOM_IN_HOLES, _ROOM_AT_PICKS), (most - least) / 3)
        least, most = least + room, most - room
        shift, places = np.clip(0, least, most), {}
        for hole, crossing in crossings.get(index, {}).items():
            shift[hole] = crossing.best_shift(least[hole], most[hole])
            places[hole] = crossing.place(shift[hole])
        for end in (end for end in cut_ends if end.fault == index):
            places[end.hole] = end.xyz[None]
            shift[end.hole] = np.clip(fault.clearance(end.xyz[None])[0], least[end.hole], most[end.hole])
        xyz = np.vstack([contacts.xyz[rows], *places.values()])
        bent.append(_bent(fault, xyz, shift[[*vertical[rows], *places]], contacts, cell))
    return bent


def _verticals(contacts: Contacts, holes: int) -> Ints:
    """The hole of each contact; picks get further numbers, one for each position."""
    place = np.unique(contacts.xyz[:, 0] + 1j * contacts.xyz[:, 1], return_inverse=True)[1]
    return np.where(contacts.hole >= 0, contacts.hole, holes + place)


def _bent(fault: PlacedFault, xyz: Floats, shift: Floats, contacts: Contacts, cell: float) -> PlacedFault:
    """The fault moved toward its hanging wall at some points. No bend reaches a contact that asks for another."""
    moved = np.flatnonzero(np.abs(shift) > 1e-9)
    moved = moved[np.unique(xyz[moved, :2], axis=0, return_index=True)[1]]
    if not len(moved):
        return fault
    xy = xyz[moved, :2]
    places, first = np.unique(
        np.vstack([xyz[:, :2], contacts.xyz[fault.in_zone(contacts.xyz), :2]]), axis=0, return_index=True
    )
    wanted = np.r_[shift, np.zeros(len(contacts)), np.nan][first]
    distance, other = KDTree(places).query(xy, [*range(1, min(len(places), 40) + 1)])
    radius = np.where(wanted[other] == shift[moved, None], np.inf, distance).min(1)
    radius = np.minimum(radius, cell + _SPREAD * np.abs(shift[moved]))
    for line in fault.surface.drawn if isinstance(fault.surface, LineSurface) else ():
        radius = np.minimum(radius, np.abs(polylines.signed_distance(line, xy)))
    rise = shift[moved] * fault.surface.upper_wall / fault.surface.cos_dip
    return fault.bent(Bends(xy, rise, np.maximum(radius, _CLEAR)))


@dataclass(frozen=True, eq=False)
class _Crossing:
    """The stretch of a hole in which a fault may lie, in steps.

    clearance: from the fault, at the ends of the steps. wrong: (2, steps) the metres of log that each wall contradicts.
    """

    xyz: Floats
    clearance: Floats
    wrong: Floats
    in_unit: Bools
    doubt: float

    def best_shift(self, least: float, most: float) -> float:
        options = np.clip(np.r_[0.0, self.clearance], least, most)
        low, high = np.sort([self.clearance[:-1], self.clearance[1:]], axis=0)
        in_hanging_wall = np.clip((high - options[:, None]) / np.maximum(high - low, 1e-12), 0, 1)
        wrong = in_hanging_wall @ self.wrong[0] + (1 - in_hanging_wall) @ self.wrong[1]
        between = (high > least) & (low < most)
        if np.isfinite(most - least) and self.in_unit[between].all():
            # Within one pass, the middle is furthest from opening a sliver that the steps are too coarse to show.
            return float(options[np.argmin(wrong + _STIFFNESS * ((2 * options - least - most) / (most - least)) ** 2)])
        return float(options[np.argmin(wrong + _STIFFNESS * (options / self.doubt) ** 2)])

    def place(self, shift: float) -> Floats:
        return self.xyz[[np.abs(self.clearance - shift).argmin()]]


def _crossings(faults: Sequence[PlacedFault], logs: Logs, surfaces: Surfaces) -> dict[int, dict[int, _Crossing]]:
    """By fault and hole."""
    holes = logs.boreholes.holes
    shares = np.linspace(0, 1, 33)
    coarse = find_sides(faults, np.vstack([hole.path.at(shares * hole.depth) for hole in holes]))
    stretches = []
    key = coarse.fault * len(holes) + coarse.point // len(shares)
    for pairs in np.split(np.arange(len(key)), np.flatnonzero(np.diff(key)) + 1) if len(key) else ():
        index, number = divmod(int(key[pairs[0]]), len(holes))
        fault, hole = faults[index], holes[number]
        depths = np.linspace(0, hole.depth, 2001)
        clearance, doubt = (
            np.interp(depths, shares[coarse.point[pairs] % len(shares)] * hole.depth, values[pairs])
            for values in (coarse.clearance, coarse.doubt)
        )
        near = depths[(np.abs(clearance) < NEAR_FAULT * doubt) & _among_units(logs, number, depths)]
        if len(near) > 1 and not fault.surface.upright and fault.outline is None:
            within = (np.linspace(one.top, one.base, _STEPS_PER_PASS) for one in logs.passes[number])
            marks = np.concatenate([hole.tops, hole.bases, *within])
            steps = np.union1d(np.linspace(near[0], near[-1], _STEPS), marks[(marks > near[0]) & (marks < near[-1])])
            stretches.append((index, number, steps))
    return _compared(faults, logs, surfaces, stretches) if stretches else {}


def _among_units(logs: Logs, number: int, depths: Floats) -> np.ndarray:
    """Where a fault could matter to a log: anywhere if it lacks a unit, and else from its first pass to its last."""
    passes = logs.passes[number]
    if len({one.unit for one in passes}) < len(logs.order):
        return np.ones(len(depths), bool)
    margin = max(passes[-1].base - passes[0].top, 50.0)
    return (depths > passes[0].top - margin) & (depths < passes[-1].base + margin)


def _compared(
    faults: Sequence[PlacedFault], logs: Logs, surfaces: Surfaces, stretches: Sequence[tuple[int, int, Floats]]
) -> dict[int, dict[int, _Crossing]]:
    holes, counts = logs.boreholes.holes, [len(steps) - 1 for _, _, steps in stretches]
    middles = [(steps[:-1] + steps[1:]) / 2 for _, _, steps in stretches]
    xyz = np.vstack([holes[number].path.at(depths) for (_, number, _), depths in zip(stretches, middles, strict=True)])
    sites, fault = find_sides(faults, xyz).sites(), np.repeat([index for index, _, _ in stretches], counts)
    modelled = np.array([surfaces.units_at(with_wall(sites, fault, wall), xyz[:, 2]) for wall in (HANGING, FOOT)])
    beds = {bed.name: index for index, bed in enumerate(surfaces.column.beds)}
    found: dict[int, dict[int, _Crossing]] = {}
    parts = np.split(modelled, np.cumsum(counts)[:-1], axis=1)
    for (index, number, steps), depths, units in zip(stretches, middles, parts, strict=True):
        logged, weight = np.full(len(depths), -1), logs.says_what_is_at(holes[number], depths).astype(float)
        for one in logs.passes[number]:
            inside = (depths > one.top) & (depths < one.base)
            logged[inside], weight[inside] = beds[one.unit], _MISSING_UNIT
        ends = holes[number].path.at(steps)
        clearance = faults[index].clearance(ends)
        doubt = float(faults[index].surface.doubt(ends[[np.abs(clearance).argmin()]])[0])
        found.setdefault(index, {})[number] = _Crossing(
            ends, clearance, (units != logged) * weight * np.diff(steps), logged >= 0, doubt
        )
    return found

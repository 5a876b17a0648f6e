"""Bending fault surfaces, within their doubt, so that each hole and pick is on the wall where it fits."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry import polylines
from graben.modelling.successions.contacts import NEAR_FAULT, Contacts
from graben.modelling.successions.crossings import find_crossings
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.near_faults import CutEnd
from graben.modelling.successions.surfaces import Surfaces
from graben.structure.fault_surfaces.from_lines import LineSurface
from graben.structure.fault_surfaces.placed import Bends, PlacedFault
from graben.structure.fault_surfaces.sides import find_sides, with_wall
from graben_interfaces import FOOT, HANGING, Floats, Ints

_CLEAR = 0.005  # metres that a bent fault keeps from a contact
_ROOM_IN_HOLES, _ROOM_AT_PICKS = 0.01, 0.3  # metres; with less, what is left of a sheet would be too small to mesh
_MISFIT_PER_THROW, _LEAST_MISFIT = 0.2, 0.3  # the usual error of a surface beside a fault; the second in metres
_WORST = 25.0  # squared standard deviations: a contact that fits neither wall has no say
_SPREAD = 10.0  # the radius of a bend over its size
_NO_SHIFT = 1e-9  # metres; less is rounding
_NEIGHBOURS = 40  # nearest places, among which one that asks for another bend is looked for


def bend_to_contacts(
    faults: Sequence[PlacedFault], contacts: Contacts, surfaces: Surfaces, cell: float
) -> list[PlacedFault]:
    """The faults bent so that each contact near one is on the wall whose surface it lies on.

    The contacts of one hole are shifted together, and so keep their order.
    """
    sides = find_sides(faults, contacts.xyz)
    bendable = np.array([not fault.surface.upright for fault in faults])
    vertical = _verticals(contacts, holes=contacts.hole.max(initial=-1) + 1)[sides.point]
    group = sides.fault * (vertical.max(initial=0) + 1) + vertical  # one number for each fault in each hole
    in_doubt = group[sides.within(NEAR_FAULT) & bendable[sides.fault]]
    pairs = np.flatnonzero(np.isin(group, in_doubt))
    group, fault_of, clearance, doubt = group[pairs], sides.fault[pairs], sides.clearance[pairs], sides.doubt[pairs]
    near = replace(contacts, sites=sides.sites())[sides.point[pairs]]
    costs = _wall_costs(near, fault_of, surfaces)

    on_wrong_wall = (costs[0] < costs[1]) != (clearance > 0)
    _, first, count = np.unique(
        np.c_[group, near.surface, clearance > 0], axis=0, return_index=True, return_counts=True
    )
    twice_on_one_wall = first[count > 1]
    shift = np.zeros(len(pairs))
    for wrong in np.union1d(group[on_wrong_wall], group[twice_on_one_wall]):
        own = group == wrong
        shift[own] = _best_shift(near.surface[own], clearance[own], doubt[own], costs[:, own])
    return [
        _bent(fault, near.xyz[fault_of == index], shift[fault_of == index], contacts, cell)
        for index, fault in enumerate(faults)
    ]


def _wall_costs(contacts: Contacts, fault: Ints, surfaces: Surfaces) -> Floats:
    """Each contact's squared misfit on the hanging wall and on the footwall of its fault, (2, n)."""
    hanging = surfaces.each_at(contacts.surface, with_wall(contacts.sites, fault, HANGING))
    foot = surfaces.each_at(contacts.surface, with_wall(contacts.sites, fault, FOOT))
    error = _MISFIT_PER_THROW * np.abs(hanging - foot) + _LEAST_MISFIT
    return np.minimum(((contacts.z - np.array([hanging, foot])) / error) ** 2, _WORST)


def _best_shift(surface: Ints, clearance: Floats, doubt: Floats, costs: Floats) -> float:
    """The move of one fault in one hole that best suits the hole's contacts: none, or to just past one of them."""
    options = np.r_[0.0, clearance - _CLEAR, clearance + _CLEAR]
    in_hanging_wall = clearance > options[:, None]
    misfit = np.where(in_hanging_wall, costs[0], costs[1]).sum(1)
    # A hole that meets a surface twice has crossed the fault in between.
    one, other = np.nonzero(np.triu(surface[:, None] == surface, 1))
    misfit += _WORST * (in_hanging_wall[:, one] == in_hanging_wall[:, other]).sum(1)
    nearest_doubt = doubt[np.abs(clearance).argmin()]
    return float(options[np.argmin(misfit + (options / nearest_doubt) ** 2)])


def bend_to_logs(
    faults: Sequence[PlacedFault],
    contacts: Contacts,
    cut_ends: Sequence[CutEnd],
    logs: Logs | None,
    surfaces: Surfaces,
    cell: float,
) -> list[PlacedFault]:
    """The faults bent so that each contact has the walls that it was fitted on.

    Within that, a fault crosses a hole where the log shows it.
    """
    crossings = find_crossings(faults, logs, surfaces) if logs else {}
    holes = len(logs.boreholes) if logs else 0
    vertical, bent = _verticals(contacts, holes), []
    for index, fault in enumerate(faults):
        wall = contacts.sites.wall_of(index)
        rows = np.flatnonzero(wall)
        if fault.surface.upright or not len(rows):
            bent.append(fault)
            continue
        clearance = fault.clearance(contacts.xyz[rows])
        least, most = _leeway(vertical[rows], wall[rows], clearance, holes=holes, verticals=holes + len(contacts))
        shift = np.clip(0, least, most)
        places: dict[int, Floats] = {}  # by hole, where the fault crosses it
        for hole, crossing in crossings.get(index, {}).items():
            shift[hole] = crossing.best_shift(least[hole], most[hole])
            places[hole] = crossing.place(shift[hole])
        for end in cut_ends:
            if end.fault == index:
                places[end.hole] = end.xyz[None]
                shift[end.hole] = np.clip(fault.clearance(end.xyz[None])[0], least[end.hole], most[end.hole])
        xyz = np.vstack([contacts.xyz[rows], *places.values()])
        bent.append(_bent(fault, xyz, shift[[*vertical[rows], *places]], contacts, cell))
    return bent


def _leeway(vertical: Ints, wall: Ints, clearance: Floats, *, holes: int, verticals: int) -> tuple[Floats, Floats]:
    """Per vertical, the least and the most shift of a fault that leave all its contacts on their walls."""
    least, most = np.full(verticals, -np.inf), np.full(verticals, np.inf)
    np.maximum.at(least, vertical[wall == FOOT], clearance[wall == FOOT])
    np.minimum.at(most, vertical[wall == HANGING], clearance[wall == HANGING])
    wanted_room = np.where(np.arange(verticals) < holes, _ROOM_IN_HOLES, _ROOM_AT_PICKS)
    room = np.minimum(wanted_room, (most - least) / 3)
    return least + room, most - room


def _verticals(contacts: Contacts, holes: int) -> Ints:
    """The hole of each contact; picks get further numbers, one for each position."""
    place = np.unique(contacts.xyz[:, 0] + 1j * contacts.xyz[:, 1], return_inverse=True)[1]
    return np.where(contacts.hole >= 0, contacts.hole, holes + place)


def _bent(fault: PlacedFault, xyz: Floats, shift: Floats, contacts: Contacts, cell: float) -> PlacedFault:
    """The fault moved toward its hanging wall at some points. No bend reaches a contact that asks for another."""
    moved = np.flatnonzero(np.abs(shift) > _NO_SHIFT)
    moved = moved[np.unique(xyz[moved, :2], axis=0, return_index=True)[1]]
    if not len(moved):
        return fault
    xy = xyz[moved, :2]
    in_zone = contacts.xyz[fault.in_zone(contacts.xyz), :2]
    places, first = np.unique(np.vstack([xyz[:, :2], in_zone]), axis=0, return_index=True)
    wanted = np.r_[shift, np.zeros(len(contacts)), np.nan][first]
    distance, other = KDTree(places).query(xy, k=list(range(1, min(len(places), _NEIGHBOURS) + 1)))
    radius = np.where(wanted[other] == shift[moved, None], np.inf, distance).min(1)
    radius = np.minimum(radius, cell + _SPREAD * np.abs(shift[moved]))
    if isinstance(fault.surface, LineSurface):  # the lines that were drawn stay where they are
        for line in fault.surface.drawn:
            radius = np.minimum(radius, np.abs(polylines.signed_distance(line, xy)))
    rise = shift[moved] * fault.surface.upper_wall / fault.surface.cos_dip
    return fault.bent(Bends(xy, rise, np.maximum(radius, _CLEAR)))

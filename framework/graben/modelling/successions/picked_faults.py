"""The faults that are given as sticks, points or meshes: which surfaces each cuts, and where."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import shapely

from graben.core.area import Area
from graben.core.geometry import polylines
from graben.core.observations import FaultLine, FaultPoints
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.rough_surfaces import RoughSurfaces
from graben.modelling.successions.thrust_sheets import ThrustSheets, find_thrust_sheets
from graben.modelling.successions.walls import with_hosts
from graben.structure.fault_surfaces.from_points import PointSurface
from graben.structure.fault_surfaces.matching import same_faults
from graben.structure.faults import build_network, given_name
from graben.structure.faults.settings import FaultSettings, ResolvedSettings, settings_of
from graben.structure.faults.traces import throw_profile
from graben_interfaces import Fault, Floats, Ints, Monitor

_END_TOLERANCE = 0.03  # of a fault's length: sticks stop short of what the fault stops on, or overshoot it
_IN_SHEET = 0.1  # of a fault's points must lie in a thrust sheet for it to cut that sheet
_STRAYS = 0.01  # of the picks, which may lie on its wrong side where the surface is smoothed
_FLAT = 20.0  # degrees; a flatter fault may run along the beds, as a detachment or a roof thrust
_NEARLY_LONGEST = 0.9  # of a fault's longest trace: one that is shorter misses a part of the fault


@dataclass(eq=False)
class PickedFaults:
    """The faults that are given as points, each field by the fault's index in the model.

    Attributes
    ----------
    traces
        Each as the interpolator sees it: a line midway between its walls, whose throw is to be found.
    cuts
        The surfaces that it reaches.
    sheets
        The thrust sheets that it lies in.
    """

    names: dict[int, str] = field(default_factory=dict)
    settings: dict[int, ResolvedSettings] = field(default_factory=dict)
    surfaces: dict[int, PointSurface] = field(default_factory=dict)
    traces: dict[int, Fault] = field(default_factory=dict)
    cuts: dict[int, set[int]] = field(default_factory=dict)
    sheets: dict[int, set[int]] = field(default_factory=dict)
    thrust_sheets: ThrustSheets = field(default_factory=ThrustSheets)


def pick_faults(
    column: Column, contacts: Contacts, drawn: Sequence[Fault], fitter: Fitter, monitor: Monitor
) -> PickedFaults:
    """The faults that are given as points. Their indices go on from the `drawn` faults', which win over them."""
    points, picked = dict(enumerate(_given_points(column, drawn, monitor), len(drawn))), PickedFaults()
    for index, fault in points.items():
        picked.names[index], picked.cuts[index] = fault.name, set()
        picked.settings[index] = settings_of(fault.name, fitter.fault_settings, fault.kind)
        picked.surfaces[index] = PointSurface(replace(fault, kind=picked.settings[index].kind))
    offered = {index: _offered_to(column, fault.name) for index, fault in points.items()}
    thrusts = {index: one for index, one in picked.surfaces.items() if picked.settings[index].kind != "normal"}
    all_offered = [surface for surfaces in offered.values() for surface in surfaces]
    picked.thrust_sheets = find_thrust_sheets(thrusts, contacts[np.isin(contacts.surface, all_offered)])
    rough = RoughSurfaces(column, contacts, picked.thrust_sheets, picked.surfaces, fitter)
    lines: dict[int, FaultLine] = {}
    for index, fault in points.items():
        if index in picked.thrust_sheets.carried:
            picked.cuts[index] = offered[index]
            continue
        picks = contacts.xyz[np.isin(contacts.surface, list(offered[index]))]
        if _passes_by(picked.surfaces[index], picks, fitter.area):
            continue
        sheet, picked.sheets[index] = _sheets_of(fault, rough)
        traces = _traces(picked.surfaces[index], offered[index], sheet, rough)
        picked.cuts[index] = set(traces)
        if traces:
            trace = _best_trace(traces, rough.counts)
            lines[index] = FaultLine(fault.name, trace[:, :2], "vertical", source=fault.source)
        else:
            monitor.warn(
                f"{fault.source}, fault {fault.name}: its points, at elevations from {fault.points[:, 2].min():.0f} to "
                f"{fault.points[:, 2].max():.0f} m, do not reach the horizon, so it is left out. If it should cut it, "
                "check whether z is depth or elevation, or add points at the horizon's level."
            )
    _connect(picked, lines, fitter, monitor)
    for own, other in same_faults(list(picked.traces.values()), drawn).items():
        index = list(picked.traces)[own]
        monitor.warn(f"fault {picked.names[index]} lies where {drawn[other].name} is drawn. The lines are used.")
        picked.cuts[index] = set()
    return picked


def _given_points(column: Column, drawn: Sequence[Fault], monitor: Monitor) -> list[FaultPoints]:
    """Each fault with its points from all the files, except those that are drawn as lines too."""
    given: dict[str, FaultPoints] = {}
    for fault in dict.fromkeys(fault for boundary in column.boundaries for fault in boundary.fault_points):
        earlier = given.get(fault.name)
        given[fault.name] = replace(earlier, points=np.vstack([earlier.points, fault.points])) if earlier else fault
    for name in sorted(given.keys() & set(map(given_name, drawn))):
        monitor.warn(f"fault {name} has both lines and a surface. The lines are used.")
        del given[name]
    return list(given.values())


def _passes_by(surface: PointSurface, xyz: Floats, area: Area) -> bool:
    """Whether it lies flat with all the picks over it on one side, as a detachment does, or beside the model."""
    if surface.upright:
        return False
    covered = xyz[shapely.intersects_xy(surface.outline, *xyz[:, :2].T)]
    if not len(covered):
        return surface.spline.dip < _FLAT * 2 and not surface.outline.intersects(area.polygon.buffer(area.cell))
    above = np.mean(covered[:, 2] > surface.height(covered[:, :2]))
    return bool(surface.spline.dip < _FLAT and min(above, 1 - above) < _STRAYS)


def _offered_to(column: Column, name: str) -> set[int]:
    """The surfaces that name a fault's file, and those without any faults whose nearest neighbour with some does."""
    offered = set()
    for surface, boundary in enumerate(column.boundaries):
        kin = column.succession_of(surface).surfaces
        givers = [s for s in kin if column.boundaries[s].lines or column.boundaries[s].fault_points]
        if givers and (surface in givers or not boundary.erodes) and boundary.level is None:
            giver = column.boundaries[min(givers, key=lambda other: abs(other - surface))]
            if any(fault.name == name for fault in giver.fault_points):
                offered.add(surface)
    return offered


def _sheets_of(fault: FaultPoints, rough: RoughSurfaces) -> tuple[int, set[int]]:
    """The thrust sheet that holds most of a fault's points, and all the sheets that the fault cuts."""
    sheets, counts = np.unique(rough.sheet_at(fault.points), return_counts=True)
    return int(sheets[counts.argmax()]), set(sheets[counts > _IN_SHEET * counts.sum()].tolist())


def _traces(fault: PointSurface, offered: Collection[int], sheet: int, rough: RoughSurfaces) -> dict[int, Floats]:
    """By surface that a fault reaches, its trace on it."""
    traces = {surface: fault.trace_on(partial(rough.height, surface, sheet)) for surface in offered}
    return {surface: trace for surface, trace in traces.items() if trace is not None}


def _best_trace(traces: Mapping[int, Floats], contact_counts: Ints) -> Floats:
    """Of the traces that are nearly the longest, that on the best known surface, and then the middle one."""
    lengths = {surface: polylines.length(trace) for surface, trace in traces.items()}
    long = [surface for surface in traces if lengths[surface] > _NEARLY_LONGEST * max(lengths.values())]
    middle = np.mean(long)
    return traces[max(long, key=lambda surface: (contact_counts[surface], -abs(surface - middle)))]


def _connect(picked: PickedFaults, lines: Mapping[int, FaultLine], fitter: Fitter, monitor: Monitor) -> None:
    """Decide how the traces end, as for any fault that is drawn as one line."""
    area, settings = fitter.area, dict[str, FaultSettings]()
    index_of = {line.name: index for index, line in lines.items()}
    for index, line in lines.items():
        stated, reach = picked.settings[index], _END_TOLERANCE * polylines.length(line.points)
        hosts = stated.stops_on and tuple(host for host in stated.stops_on if host in index_of)
        tolerance = max(reach, area.spacing) if stated.tolerance is None else stated.tolerance
        geometry = {"kind": "vertical", "throw": None, "dip": None, "dip_direction": None, "stops_on": hosts}
        settings[line.name] = stated.model_copy(update={**geometry, "tolerance": tolerance})
    network = build_network(list(lines.values()), settings, area.polygon, area.spacing, None, monitor)
    indices = [index_of[given_name(fault)] for fault in network]
    for index, fault in zip(indices, network, strict=True):
        surface, stated = picked.surfaces[index], picked.settings[index]
        surface.follow(fault.trace)
        fault = with_hosts(fault, indices)
        if stated.throw is not None:
            fault = replace(fault, stated_throw=stated.throw * throw_profile(fault.trace, fault.ends))
        kind = "vertical" if surface.upright else stated.kind
        picked.traces[index] = replace(fault, kind=kind or "vertical", sense_known=kind in ("normal", "reverse"))

"""The faults that are given as sticks, points or meshes: which surfaces each cuts, and where."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.area import Area
from graben.core.geometry import polylines
from graben.core.observations import FaultLine, FaultPoints
from graben.modelling.successions.column import Column
from graben.modelling.successions.contacts import Contacts
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.thrust_sheets import BASE, ThrustSheets, find_thrust_sheets
from graben.modelling.successions.walls import with_hosts
from graben.structure.fault_surfaces.from_points import PointSurface
from graben.structure.fault_surfaces.matching import same_faults
from graben.structure.faults import build_network, given_name
from graben.structure.faults.settings import FaultSettings, ResolvedSettings, settings_of
from graben.structure.faults.traces import throw_profile
from graben_interfaces import Fault, FaultNetwork, Floats, Monitor, Samples, Sites, Surface

_ROUGH_CELLS = 18  # along each side of the area, for the first and smooth picture of a succession
_END_TOLERANCE = 0.03  # of a fault's length: sticks stop short of what the fault stops on, or overshoot it
_IN_SHEET = 0.1  # of a fault's points must lie in a thrust sheet for it to cut that sheet
_STRAYS = 0.01  # of the picks, which may lie on its wrong side where the surface is smoothed
_FLAT = 20.0  # degrees; a flatter fault may run along the beds, as a detachment or a roof thrust


@dataclass(eq=False)
class PickedFaults:
    """All by the fault's index in the model.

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
    """Indices go on from those of the `drawn` faults, which win over a surface of the same fault."""
    given: dict[str, FaultPoints] = {}
    for fault in dict.fromkeys(fault for boundary in column.boundaries for fault in boundary.fault_points):
        earlier = given.get(fault.name)
        given[fault.name] = replace(earlier, points=np.vstack([earlier.points, fault.points])) if earlier else fault
    for name in sorted(given.keys() & set(map(given_name, drawn))):
        monitor.warn(f"fault {name} has both lines and a surface. The lines are used.")
        del given[name]
    points, picked = dict(enumerate(given.values(), len(drawn))), PickedFaults()
    for index, fault in points.items():
        picked.names[index], picked.cuts[index] = fault.name, set()
        picked.settings[index] = settings_of(fault.name, fitter.fault_settings, fault.kind)
        picked.surfaces[index] = PointSurface(replace(fault, kind=picked.settings[index].kind))
    offered = {index: _offered_to(column, fault.name) for index, fault in points.items()}
    thrusts = {index: one for index, one in picked.surfaces.items() if picked.settings[index].kind != "normal"}
    picked.thrust_sheets = find_thrust_sheets(
        thrusts, contacts[np.isin(contacts.surface, [*set().union(*offered.values())])]
    )
    pictures, lines = _Pictures(column, contacts, picked, fitter), {}
    for index, fault in points.items():
        if index in picked.thrust_sheets.carried:
            picked.cuts[index] = offered[index]
        elif _passes_by(
            picked.surfaces[index], contacts.xyz[np.isin(contacts.surface, [*offered[index]])], fitter.area
        ):
            continue
        elif (trace := _trace(picked, index, fault, offered[index], pictures)) is not None:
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
            offered |= {surface} if any(fault.name == name for fault in giver.fault_points) else set()
    return offered


class _Pictures:
    """Each surface roughly and without faults: a smooth fit of its succession's best known one, moved up or down."""

    def __init__(self, column: Column, contacts: Contacts, picked: PickedFaults, fitter: Fitter) -> None:
        self._column, self._contacts, self._picked, self._fitter = column, contacts, picked, fitter
        self._sheet = self.sheet_at(contacts.xyz)
        self._fits: dict[tuple[tuple[int, ...], int], Surface] = {}
        self.counts = np.bincount(contacts.surface, minlength=len(column.boundaries))

    def sheet_at(self, xyz: Floats) -> np.ndarray:
        sheet = np.full(len(xyz), BASE)
        for thrust, carried in self._picked.thrust_sheets.carried.items():
            surface = self._picked.surfaces[thrust]
            sheet[shapely.intersects_xy(surface.outline, *xyz[:, :2].T) & (xyz[:, 2] > surface.height(xyz[:, :2]))] = (
                carried
            )
        return sheet

    def height(self, surface: int, sheet: int, xyz: Floats) -> Floats:
        """NaN where the surface has no picks in that sheet."""
        contacts, kin = self._contacts[self._sheet == sheet], self._column.succession_of(surface).surfaces
        own = contacts.xyz[contacts.surface == surface]
        if not len(own):
            return np.full(len(xyz), np.nan)
        if (kin, sheet) not in self._fits:
            best = max(kin, key=lambda other: (contacts.surface == other).sum())
            samples = _averaged(contacts.xyz[contacts.surface == best])
            self._fits[kin, sheet] = self._fitter.fit(self._fitter.method, samples, FaultNetwork(), Monitor())
        fit, own = self._fits[kin, sheet], own[:: 1 + len(own) // 500]
        return fit.predict(Sites.plain(xyz[:, :2])) + np.median(own[:, 2] - fit.predict(Sites.plain(own[:, :2])))


def _averaged(xyz: Floats) -> Samples:
    """The mean of the picks in each square of a coarse grid, which runs midway between the walls of a fault."""
    cell = max(np.ptp(xyz[:, :2], axis=0).max() / _ROUGH_CELLS, 1.0)
    square = np.unique(((xyz[:, :2] - xyz[:, :2].min(0)) // cell) @ (1000, 1), return_inverse=True)[1]
    means = np.column_stack([np.bincount(square, column) / np.bincount(square) for column in xyz.T])
    near = KDTree(means[:, :2]).query_pairs(cell / 3, output_type="ndarray")
    means = np.delete(means, near[:, 1], axis=0)
    return Samples(Sites.plain(means[:, :2]), means[:, 2])


def _trace(
    picked: PickedFaults, index: int, fault: FaultPoints, offered: Collection[int], pictures: _Pictures
) -> Floats | None:
    """Notes the surfaces that a fault reaches, and returns its trace on the best known of them."""
    sheets, counts = np.unique(pictures.sheet_at(fault.points), return_counts=True)
    sheet, picked.sheets[index] = int(sheets[counts.argmax()]), set(sheets[counts > _IN_SHEET * counts.sum()].tolist())
    traces = {}
    for surface in offered:
        trace = picked.surfaces[index].trace_on(lambda xyz, surface=surface: pictures.height(surface, sheet, xyz))  # type: ignore[misc]
        if trace is not None:
            traces[surface] = trace
    picked.cuts[index] = set(traces)
    lengths = {surface: polylines.length(trace) for surface, trace in traces.items()}
    long = [surface for surface in traces if lengths[surface] > 0.9 * max(lengths.values())]
    return traces[max(long, key=lambda s: (pictures.counts[s], -abs(s - np.mean(long))))] if traces else None


def _connect(picked: PickedFaults, lines: Mapping[int, FaultLine], fitter: Fitter, monitor: Monitor) -> None:
    """Decide how the traces end, as for any fault that is drawn as one line."""
    area, settings = fitter.area, dict[str, FaultSettings]()
    for index, line in lines.items():
        stated, reach = picked.settings[index], _END_TOLERANCE * polylines.length(line.points)
        hosts = stated.stops_on and tuple(
            host for host in stated.stops_on if any(host == one.name for one in lines.values())
        )
        tolerance = max(reach, area.spacing) if stated.tolerance is None else stated.tolerance
        geometry = {"kind": "vertical", "throw": None, "dip": None, "dip_direction": None, "stops_on": hosts}
        settings[line.name] = stated.model_copy(update={**geometry, "tolerance": tolerance})
    network = build_network(list(lines.values()), settings, area.polygon, area.spacing, None, monitor)
    index_of = {line.name: index for index, line in lines.items()}
    indices = [index_of[given_name(fault)] for fault in network]
    for index, fault in zip(indices, network, strict=True):
        surface, stated = picked.surfaces[index], picked.settings[index]
        surface.follow(fault.trace)
        fault = with_hosts(fault, indices)
        if stated.throw is not None:
            fault = replace(fault, stated_throw=stated.throw * throw_profile(fault.trace, fault.ends))
        kind = "vertical" if surface.upright else stated.kind
        picked.traces[index] = replace(fault, kind=kind or "vertical", sense_known=kind in ("normal", "reverse"))

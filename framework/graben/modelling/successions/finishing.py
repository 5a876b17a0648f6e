"""The units and horizons that a fitted and meshed model gives to its user."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graben.core.boreholes.intercepts import Intercept
from graben.core.geometry import polylines
from graben.modelling.horizons.fitting import FittedHorizon, HorizonData
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.successions.contacts import BOUND, as_picks
from graben.modelling.successions.cutoffs import network_on
from graben.modelling.successions.levels import Level
from graben.modelling.successions.logs import Logs
from graben.modelling.successions.meshing import Group, Meshes
from graben.modelling.successions.seam_columns import net_prisms
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.support import supported
from graben.modelling.successions.thrust_sheets import BASE
from graben.modelling.successions.unit import HoleRecord, Unit
from graben.modelling.successions.walls import Walls
from graben.structure.fault_surfaces.labels import WallLabels
from graben.structure.solids.sheets import Sheets
from graben_interfaces import FOOT, HANGING, Floats, Mesh, Monitor, Samples, Sites, Surface

_TURNED = 0.4  # of a fault's largest throw: a throw the other way that is larger earns a warning
_LEAST_TURNED = 2.0  # metres; a smaller one may be noise in the picks
_LEAST_CONTRARY = 1.0  # metres of mean throw, below which the picks do not contradict a fault's given kind
_NO_MESH = Mesh(np.empty((0, 3)), np.empty((0, 3), np.int64), np.empty(0, np.int64))


def _leaves(model: StructuralModel, name: str) -> list[str]:
    """The undivided splits of a seam, from the top down, or else the unit itself."""
    lineage = model.evidence.logs.lineage(name) if model.evidence.logs else []
    return lineage[-1].leaves if lineage else [name]


def meshed_unit(model: StructuralModel, name: str, meshes: Meshes, group: Group) -> Unit:
    """A unit with its shape alone. `name` may be that of a seam with splits."""
    leaves, solid = _leaves(model, name), meshes.solids[name]
    floor = model.column.bed[leaves[-1]].floor
    walls = network_on(model, floor, meshes.sheets.get(floor))
    faces = _faces(meshes.sheets.get(floor), walls)
    whole = np.zeros(len(solid.prisms.triangles), bool)
    splits = [meshes.solids[leaf].prisms for leaf in leaves if leaf != name]
    net = net_prisms(solid.prisms, splits) if splits else None
    return Unit(name, solid.mesh, solid.prisms, faces, walls.network, group.fingerprint, across_faults=whole, net=net)


def finish_unit(model: StructuralModel, name: str, shape: Unit) -> Unit:
    """The unit with the record of its holes and fits."""
    column, logs, leaves = model.column, model.evidence.logs, _leaves(model, name)
    lineage = logs.lineage(name) if logs else []
    floor = column.bed[leaves[-1]].floor
    contacts = model.evidence.contacts
    picks = contacts[(contacts.surface == floor) & (contacts.origin != BOUND)]
    passes = [one for one in logs or () if one.unit in leaves]
    layer = _own_layer(model, name) if len(leaves) == 1 else None
    thickness = layer.thickness if layer else None
    structure = model.surfaces.levels[BASE][floor].root.structure
    method = structure.method if structure else model.fitter.method
    return replace(
        shape,
        floor_picks=as_picks(picks, column, logs) if lineage else None,
        thickness=thickness.samples if thickness and lineage else None,
        holes=tuple(_records(model, logs, leaves)) if logs and lineage else (),
        net_share=sum(one.net for one in passes) / sum(one.base - one.top for one in passes) if passes else 1.0,
        found={
            "floor": dict(structure.surface.describe()) if structure else {},
            "thickness": dict(thickness.smooth.describe()) if thickness and thickness.smooth else {},
            "faults": method.describe(shape.network)["faults"],
        },
        parent=lineage[-2].name if len(lineage) > 1 else None,
    )


def _own_layer(model: StructuralModel, name: str) -> Level | None:
    """The level whose thickness is the unit's, if one of its surfaces follows from the other."""
    bed, levels = model.column.bed[name], model.surfaces.levels[BASE]
    roof = bed.roof if bed.roof is not None else model.column.successions[bed.succession].ground
    pair = [levels[bed.floor], levels[roof]] if roof is not None else []
    return next((level for level in pair if level.parent in pair), None)


def _faces(sheets: Sheets | None, walls: Walls) -> Mesh:
    """The fault faces of a surface, grouped as its own network numbers the faults."""
    names = tuple(fault.name for fault in walls.network)
    if sheets is None or sheets.faces.groups is None:
        return replace(_NO_MESH, group_names=names)
    faces = sheets.faces.select(np.isin(sheets.faces.groups, walls.faults))
    assert faces.groups is not None
    return Mesh(faces.vertices, faces.triangles, np.searchsorted(walls.faults, faces.groups), names)


def _records(model: StructuralModel, logs: Logs, leaves: Sequence[str]) -> Iterator[HoleRecord]:
    """A record of each pass through a unit, and then one for each hole that has none."""
    roofless = model.column.bed[leaves[0]].roof is None
    lacking = []
    for hole, log in zip(logs.boreholes, logs.passes, strict=True):
        runs = _runs([one for one in log if one.unit in leaves], logs)
        for run in runs:
            whole = (run[0].entry_seen or (roofless and not run[0].upward)) and run[-1].exit_seen
            yield HoleRecord(hole.name, "present" if whole else "partial", run[0].top, run[-1].base)
        if not runs:
            lacking.append(HoleRecord(hole.name, logs.statuses.get((leaves[0], hole.name), "not logged")))
    yield from lacking


def _runs(passes: Sequence[Intercept], logs: Logs) -> list[list[Intercept]]:
    """The passes through a seam's splits, grouped into passes through the seam."""
    runs: list[list[Intercept]] = []
    for one in passes:
        if runs and _goes_on(runs[-1][-1], one, logs):
            runs[-1].append(one)
        else:
            runs.append([one])
    return runs


def _goes_on(before: Intercept, one: Intercept, logs: Logs) -> bool:
    """Whether a pass is through a split that lies further on, in the direction of drilling, than the one before."""
    descent = logs.rank[one.unit] - logs.rank[before.unit]
    return descent < 0 if one.upward else descent > 0


def finish_horizon(
    model: StructuralModel, surface: int, sheets: Sheets, with_variance: bool, monitor: Monitor
) -> Horizon:
    """One surface of the model as a horizon, with its data, its record and its warnings."""
    boundary, walls = model.column.boundaries[surface], network_on(model, surface, sheets)
    sheets = supported(model, surface, sheets)
    assert boundary.picks is not None
    monitor = monitor.about(boundary.title)
    contacts = model.evidence.contacts
    own = contacts[(contacts.surface == surface) & (contacts.origin != BOUND)]
    samples = Samples(walls.for_network(own.sites, all_walls=True), own.z, np.zeros(len(own), bool))
    data = HorizonData(walls.network, boundary.picks, samples, own.row, model.faults.drawn.left_out.get(surface, ()))
    fit = _SurfaceOfModel(model, surface, walls)
    variance = _variance(model, surface, sheets.sites) if with_variance else None
    if with_variance and variance is None:
        monitor.warn("this interpolator has no variance, so none is written.")
    _warn_of_kinds(model, walls, monitor)
    record = {**(boundary.method or model.fitter.method).describe(walls.network), "found": dict(fit.describe())}
    warnings = tuple(warning for warning in monitor.warnings if warning.startswith(monitor.prefix))
    faces = _faces(sheets, walls)
    return Horizon(boundary.name, sheets.mesh, faces, data, record, variance, warnings, FittedHorizon(data, fit))


def _warn_of_kinds(model: StructuralModel, walls: Walls, monitor: Monitor) -> None:
    """Warn where the fitted throw of a fault given as points changes its sign, or is against the fault's kind."""
    for index, fault in zip(walls.faults, walls.network, strict=True):
        stated = model.faults.picked.settings.get(index)
        if not stated:
            continue
        against = -np.sign(fault.offset.mean()) * fault.offset
        if against.max() > max(_TURNED * np.abs(fault.offset).max(), _LEAST_TURNED):
            x, y = fault.trace[against.argmax()]
            monitor.warn(
                f"fault {fault.name}: the picks turn its throw round near x {x:,.0f}, y {y:,.0f}, by "
                f"{against.max():,.0f} m. A fault seldom does that: check the picks there."
            )
        rise = abs(np.mean(fault.offset))
        if {stated.kind, fault.kind} == {"normal", "reverse"} and rise > _LEAST_CONTRARY:
            monitor.warn(
                f"fault {fault.name}: it is given as {stated.kind}, but the picks put its hanging wall {rise:,.0f} m "
                f"{'above' if fault.kind == 'reverse' else 'below'} its footwall. The model follows them. "
                "Check its kind."
            )


def _variance(model: StructuralModel, surface: int, sites: Sites) -> Floats | None:
    """The variance of the structure plus those of the thicknesses up to the surface; None if a fit has none."""
    sheet, total = model.surfaces.sheets.of(sites), np.zeros(len(sites))
    for number in np.unique(sheet).tolist():
        level, own = model.surfaces.levels[number][surface], sites[sheet == number]
        structure = level.root.structure
        parts = [structure.surface.variance(structure.walls.for_network(own))] if structure else []
        parts += [layer.smooth.variance(Sites.plain(own.xy)) for layer in level.layers if layer.smooth]
        known = [part for part in parts if part is not None]
        if len(known) < len(parts):
            return None
        total[sheet == number] = np.sum(known, axis=0)
    return total


@dataclass(frozen=True, eq=False)
class _SurfaceOfModel(Surface):
    """One surface of the model, at sites that name the faults of that surface's own network."""

    model: StructuralModel
    surface: int
    walls: Walls

    def predict(self, sites: Sites) -> Floats:
        named = self.walls.for_model(sites)
        site, slot = np.nonzero(named.faults >= 0)
        labels = WallLabels(sites.xy)
        labels.add(site, fault=named.faults[site, slot], wall=named.walls[site, slot])
        for index, fault in zip(self.walls.faults, self.walls.network, strict=True):
            rows = self.model.faults.placed[index].in_zone(sites.xy)
            rows = rows[named[rows].wall_of(index) == 0]
            wall = np.where(polylines.signed_distance(fault.trace, sites.xy[rows]) > 0, HANGING, FOOT)
            labels.add(rows, fault=index, wall=wall)
        return self.model.surfaces.elevations([self.surface], labels.sites())[self.surface]

    def describe(self) -> Mapping[str, Any]:
        structure = self.model.surfaces.levels[BASE][self.surface].root.structure
        return structure.surface.describe() if structure else {}

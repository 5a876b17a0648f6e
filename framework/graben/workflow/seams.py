"""A project's horizons and units, from their inputs to their meshes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from graben.core.boreholes.holes import Boreholes
from graben.io import inputs
from graben.io.job import Job
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.recipe import choose_triangulator
from graben.modelling.successions.finishing import finish_horizon, finish_unit, meshed_unit
from graben.modelling.successions.meshing import Group, find_groups, mesh_group
from graben.modelling.successions.model import FILE_NAME, SeamModel
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.unit import Unit
from graben.modelling.successions.updating import changes
from graben.structure.faults import given_name
from graben.structure.solids.sheets import Sheets
from graben.workflow.geology import Geology, read_geology
from graben.workflow.horizons import build_horizon, horizon_method, project_area
from graben.workflow.stack import fit_stack, joint_horizons
from graben_interfaces import InputError, Mesh


@dataclass(frozen=True, eq=False)
class Structure:
    """The horizons and units of a project, and the fit of those that were modelled together."""

    horizons: dict[str, Horizon]
    seams: SeamModel | None = None
    fit: StructuralModel | None = None
    boreholes: Boreholes | None = None


def build_structure(job: Job) -> Structure:
    project = job.project
    if not project.horizons and not project.units:
        return Structure({})
    for entry in project.horizons:
        horizon_method(job, entry)  # a misspelt option should show before any long work
    polygons = inputs.read_polygons(job, project.stack.polygons) if project.stack.polygons and project.units else {}
    geology = read_geology(job)
    horizons = _horizons_alone(job, geology)
    model = fit_stack(job, geology, {name: one.fitted for name, one in horizons.items() if one.fitted})
    if model is None:
        return Structure(horizons)
    before = _previous_units(job)
    units, sheets, reused = _meshed(job, model, before or {})
    for entry in (entry for entry in project.horizons if entry.name not in horizons):
        surface = model.column.horizon(entry.name)
        horizons[entry.name] = finish_horizon(model, surface, sheets[surface], entry.variance, job.monitor)
    horizons = {entry.name: horizons[entry.name] for entry in project.horizons}
    if not project.units:
        return Structure(horizons, None, model)
    units = {name: _measured(job, unit, units, polygons) for name, unit in units.items()}
    _warn_of_unused(job, units, polygons, model.fitter.area.polygon)
    seams = SeamModel(
        units,
        model.fitter.area.polygon,
        ground=_ground(model, horizons, sheets),
        methods={"structure": model.fitter.method.description, "thickness": model.fitter.thickness_method.description},
        changes=changes(before, units, reused) if before else {},
        hole_paths={
            hole.name: hole.path.at(np.linspace(0, hole.depth, 2 if len(hole.path.depths) == 1 else 25))
            for hole in geology.boreholes
        },
        polygons=polygons,
    )
    return Structure(horizons, seams, model, geology.boreholes)


def _horizons_alone(job: Job, geology: Geology) -> dict[str, Horizon]:
    entries = [entry for entry in job.project.horizons if entry.name not in joint_horizons(job)]
    if not entries:
        return {}
    area = project_area(job, [one.positions() for one in geology.horizons.values()])
    return {e.name: build_horizon(job, e, geology.horizons[e.name], area, geology.fault_settings) for e in entries}


def _previous_units(job: Job) -> Mapping[str, Unit] | None:
    if job.previous is None or not job.project.units or not (job.previous / "model" / FILE_NAME).is_file():
        return None
    try:
        return SeamModel.load(job.previous / "model").units
    except InputError:
        job.monitor.warn("The units of the last build cannot be read, so all are built anew.")
        return None


def _meshed(
    job: Job, model: StructuralModel, before: Mapping[str, Unit]
) -> tuple[dict[str, Unit], dict[int, Sheets], set[str]]:
    """The units from the top down, the sheets by surface, and the names of the units that the last build gave."""
    column = model.column
    wanted = [s for s, one in enumerate(column.boundaries) if one.fitted is None and (one.is_horizon or one.erodes)]
    groups = find_groups(model, wanted, choose_triangulator(job.project.grid.triangulator, job.registry))

    def is_known(group: Group) -> bool:
        names = [*group.layers, *group.seams]
        unchanged = all(name in before and before[name].fingerprint == group.fingerprint for name in names)
        return unchanged and not any(contact.surface in wanted for contact in group.contacts) and not job.project.voxels

    reused = {name for group in filter(is_known, groups) for name in (*group.layers, *group.seams)}
    units = {name: finish_unit(model, name, before[name]) for name in reused}
    work, sheets = [group for group in groups if not is_known(group)], dict[int, Sheets]()
    job.monitor.progress("solids", 0, len(work))
    for done, (group, meshes) in enumerate(zip(work, job.executor.map(mesh_group, work), strict=True), 1):
        job.monitor.progress("solids", done, len(work))
        sheets |= meshes.sheets
        units |= {name: finish_unit(model, name, meshed_unit(model, name, meshes, group)) for name in meshes.solids}
    return {name: units[name] for name in model.unit_names}, sheets, reused


def _measured(job: Job, unit: Unit, units: Mapping[str, Unit], polygons: Mapping[str, shapely.Geometry]) -> Unit:
    """With its density and volume table. A split has its seam's settings, unless it states its own."""
    entries, lineage = {entry.name: entry for entry in job.project.units}, [unit]
    while lineage[-1].parent:
        lineage.append(units[lineage[-1].parent])
    stated = [entries[one.name] for one in lineage if one.name in entries]
    density = next((entry.density for entry in stated if entry.density), None)
    cutoff = next((e.min_thickness for e in stated if e.min_thickness is not None), job.project.stack.min_thickness)
    return replace(unit, density=density, reserves=tuple(unit.measure(polygons, cutoff)))


def _ground(model: StructuralModel, horizons: Mapping[str, Horizon], sheets: Mapping[int, Sheets]) -> Mesh | None:
    if (ground := model.column.ground) is None:
        return None
    return sheets[ground].mesh if ground in sheets else horizons[model.column.boundaries[ground].name].mesh


def _warn_of_unused(
    job: Job, units: Mapping[str, Unit], polygons: Mapping[str, shapely.Geometry], area: shapely.Geometry
) -> None:
    cutting = set()
    for unit in units.values():
        if not unit.volume:
            job.monitor.warn(f"unit {unit.name} has no volume in the area. Check the extent, and what cuts it off.")
        cutting |= {given_name(f) for f in unit.network if shapely.intersects(area, shapely.LineString(f.trace))}
    for name in dict.fromkeys(given_name(fault) for unit in units.values() for fault in unit.network):
        if name not in cutting:
            job.monitor.warn(f"fault {name} lies outside the area and cuts no unit. Check its coordinates.")
    for name in (name for name, polygon in polygons.items() if not polygon.intersects(area)):
        job.monitor.warn(f"stack.polygons: {name} lies outside the area, so it holds nothing. Check its coordinates.")

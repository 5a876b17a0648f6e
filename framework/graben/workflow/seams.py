"""The `[[units]]` of a project, from their inputs to their solids."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import shapely

from graben.io import inputs
from graben.io.job import Job
from graben.modelling.horizons import Horizon, mesh_horizon
from graben.modelling.horizons.horizon import horizon_layout
from graben.modelling.horizons.recipe import choose_triangulator
from graben.modelling.successions.finishing import finish_unit
from graben.modelling.successions.groups import group_units, mesh_group
from graben.modelling.successions.model import SeamModel
from graben.modelling.successions.unit import Unit
from graben.modelling.successions.updating import changes, fingerprint, previous_units
from graben.structure.faults import given_name
from graben.structure.solids import Solid
from graben.workflow.stack import FittedStack, fit_stack
from graben_interfaces import Mesh, Monitor, Triangulator


def build_seams(job: Job, horizons: Mapping[str, Horizon]) -> SeamModel:
    """Solids that the last build made from the same fits are taken over."""
    project = job.project
    triangulator = choose_triangulator(project.grid.triangulator, job.registry)
    polygons = inputs.read_polygons(job, project.stack.polygons) if project.stack.polygons else {}
    stack = fit_stack(job, horizons)
    tools, area = stack.tools, stack.tools.area
    methods = {"structure": tools.method.description, "thickness": tools.thickness_method.description}
    groups = {fingerprint(group, methods): group for group in group_units(stack.units, area, triangulator)}

    before = previous_units(job)
    reused = {name: unit for name, unit in (before or {}).items() if unit.fingerprint in groups}
    shapes = {name: (Solid(unit.solid, unit.prisms), unit.fault_faces) for name, unit in reused.items()}
    work = [group for group in groups.values() if group.floors.keys() - reused.keys()]
    job.monitor.progress("solids", 0, len(work))
    for done, solids in enumerate(job.executor.map(mesh_group, work), 1):
        job.monitor.progress("solids", done, len(work))
        shapes |= solids

    keys = {name: key for key, group in groups.items() for name in group.floors}
    units = {
        unit.name: finish_unit(project, unit, *shapes[unit.name], keys[unit.name], polygons) for unit in stack.units
    }
    _warn_of_unused(job, units, polygons, area.polygon)
    paths = {
        hole.name: hole.path.at(np.linspace(0, hole.depth, 2 if len(hole.path.depths) == 1 else 25))
        for hole in stack.inputs.boreholes
    }
    ground = _ground_mesh(stack, horizons, triangulator)
    changed = changes(before, units, reused) if before else {}
    return SeamModel(units, area.polygon, ground, methods, changed, paths, polygons, stack)


def _ground_mesh(stack: FittedStack, horizons: Mapping[str, Horizon], triangulator: Triangulator) -> Mesh | None:
    if stack.ground is None:
        return None
    if (name := stack.ground.name) in horizons and name == stack.tools.project.stack.topography:
        return horizons[name].mesh
    fitted = stack.ground.anchor.fitted
    return mesh_horizon(name, fitted, {}, horizon_layout(fitted.data, stack.tools.area, triangulator), Monitor()).mesh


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

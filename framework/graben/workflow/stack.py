"""Fitting a project's structural model. Nothing is meshed here."""

from __future__ import annotations

from collections.abc import Mapping

from graben.core.observations import Picks
from graben.core.settings import InterpolatorChoice
from graben.io.job import Job
from graben.modelling.horizons.fitting import FittedHorizon
from graben.modelling.horizons.method import resolve_method
from graben.modelling.successions.column import Boundary
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.rules import Zone
from graben.modelling.successions.stacking import build_column
from graben.modelling.successions.structural import StructuralModel, fit_structure
from graben.workflow.geology import Geology, stack_rules
from graben.workflow.horizons import horizon_method, project_area
from graben_interfaces import Monitor

GROUND = "ground"
"""The name of the surface through the collars."""


def joint_horizons(job: Job) -> list[str]:
    """The horizons that are fitted within the structural model. Each of the others is modelled by itself."""
    project = job.project
    eroding = {project.stack.topography, *project.stack.unconformities}
    faulted = {name for entry in project.faults.values() for name in entry.units or ()}
    bounding = {unit.base for unit in project.units} | ({unit.top for unit in project.units} - eroding)
    joint = bounding | (eroding & faulted)
    return [entry.name for entry in project.horizons if entry.name in joint or entry.fault_surfaces]


def fit_stack(job: Job, geology: Geology, alone: Mapping[str, FittedHorizon]) -> StructuralModel | None:
    """None if the project has only horizons that are modelled `alone`. The fits of those that it needs are used."""
    project, joint = job.project, joint_horizons(job)
    if not project.units and not joint:
        return None
    rules, settings = stack_rules(job), geology.fault_settings
    method = resolve_method(project.interpolator, settings, job.registry)
    choice = project.stack.thickness_interpolator
    for_thickness = resolve_method(InterpolatorChoice(**choice.model_dump()), {}, job.registry) if choice else method
    zones = [Zone(unit.name, unit.top, unit.base) for unit in project.units if unit.top and unit.base]
    positions = [one.positions() for one in geology.horizons.values() if zones or not project.units]
    area = project_area(job, [*geology.unit_positions(), *positions])
    fitter = Fitter(area, method, for_thickness, settings, rules, job.cache, Monitor(on_notice=job.monitor.on_notice))
    horizons = {
        entry.name: Boundary.of_horizon(
            geology.horizons[entry.name],
            method=horizon_method(job, entry, settings) if entry.interpolator else None,
            fitted=alone.get(entry.name),
        )
        for entry in project.horizons
        if entry.name in (*joint, rules.topography, *rules.unconformities)
    }
    if rules.topography == "collars" and "collars" not in horizons:
        holes = [hole.name for hole in geology.boreholes]
        horizons["collars"] = Boundary(GROUND, picks=Picks(geology.boreholes.collars, "collars", holes=holes))
    names = [entry.name for entry in project.horizons]
    column, logs = build_column(horizons, zones, geology.logs, geology.fault_points, fitter, known=names)
    return fit_structure(column, logs, fitter, job.monitor)

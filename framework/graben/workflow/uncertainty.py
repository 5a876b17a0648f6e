"""The `[uncertainty]` of a project, from its finished horizons and units."""

from __future__ import annotations

from dataclasses import replace

import shapely

from graben.analysis.uncertainty.context import AssessmentContext
from graben.analysis.uncertainty.fits import Fits
from graben.analysis.uncertainty.maps import map_of_horizon, map_of_joint_horizon, maps_of_unit
from graben.analysis.uncertainty.ranges import VolumeSimulation
from graben.analysis.uncertainty.result import DeviationMap, Uncertainty, VolumeRange
from graben.analysis.validation.parts import parts_of
from graben.analysis.validation.subjects import ElevationSubject
from graben.io.job import Job
from graben.workflow.geology import read_geology
from graben.workflow.horizons import horizon_method
from graben.workflow.seams import Structure
from graben.workflow.stack import joint_horizons
from graben.workflow.validation.gathering import choose_error_model
from graben_interfaces import Monitor


def assess(job: Job, structure: Structure) -> Uncertainty | None:
    """The maps of standard deviation and the ranges of volume; None unless the project asks for them."""
    settings, model, seams = job.project.uncertainty, structure.fit, structure.seams
    if settings is None:
        return None
    alone = _horizons_alone(job, structure)
    context = AssessmentContext(choose_error_model(job), job.executor, job.monitor)
    fits = Fits(context, parts_of(model, alone) if model else {})
    maps: list[DeviationMap | None] = []
    volumes: list[VolumeRange] = []
    for name, horizon in structure.horizons.items() if settings.maps else ():
        if name in alone:
            maps.append(map_of_horizon(horizon, alone[name], fits))
        elif model:
            maps.append(map_of_joint_horizon(horizon, model, fits))
    if model and seams:
        regions: dict[str | None, shapely.Geometry] = {None: seams.area}
        regions.update((name, _common(polygon, seams.area)) for name, polygon in seams.polygons.items())
        simulation = VolumeSimulation(model, seams.units, fits, regions, settings.realizations, settings.seed)
        for unit in seams.units.values():
            maps += maps_of_unit(unit, simulation.beds_of(unit), model, fits) if settings.maps else []
            volumes += simulation.ranges(unit) if settings.realizations else []
    return Uncertainty(tuple(filter(None, maps)), tuple(volumes))


def _horizons_alone(job: Job, structure: Structure) -> dict[str, ElevationSubject]:
    entries = [entry for entry in job.project.horizons if entry.name not in joint_horizons(job)]
    # Fault types bring settings of their own, which only the fault files tell. Their warnings have been given.
    settings = read_geology(replace(job, monitor=Monitor())).fault_settings if any(e.faults for e in entries) else None
    return {
        e.name: ElevationSubject.of_horizon(e.name, structure.horizons[e.name].data, horizon_method(job, e, settings))
        for e in entries
    }


def _common(polygon: shapely.Geometry, area: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.intersection(polygon, area))
    return shapely.union_all(parts[shapely.area(parts) > 0])

"""The `[uncertainty]` of a project, from its finished horizons and units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from graben.analysis.uncertainty.context import AssessmentContext
from graben.analysis.uncertainty.fits import Fits
from graben.analysis.uncertainty.ranges import volume_ranges
from graben.analysis.uncertainty.result import DeviationMap, Uncertainty, VolumeRange
from graben.analysis.validation.subjects import ElevationSubject, Subject
from graben.io.job import Job
from graben.modelling.horizons import Horizon
from graben.modelling.horizons.assignment import assign_walls
from graben.modelling.successions.model import SeamModel
from graben.modelling.successions.stack import Bounds
from graben.modelling.successions.unit import Unit
from graben.structure.faults import Stacking
from graben.workflow.validation.gathering import choose_error_model, find_subjects
from graben_interfaces import Floats, Mesh, Sites


def assess(job: Job, horizons: Mapping[str, Horizon], seams: SeamModel | None) -> Uncertainty | None:
    """None unless the project asks for it. The seams are those of this build, with their fits."""
    settings, stack = job.project.uncertainty, seams.fits if seams else None
    if settings is None:
        return None
    context = AssessmentContext(choose_error_model(job), job.executor, job.monitor)
    fits = Fits(context, find_subjects(job, horizons, stack))
    maps: list[DeviationMap] = []
    volumes: list[VolumeRange] = []
    for horizon in horizons.values() if settings.maps else ():
        maps += _map(fits, horizon.name, "elevation", horizon.mesh, [fits.subjects[horizon.data]])
    if seams and stack:
        regions: dict[str | None, shapely.Geometry] = {None: seams.area}
        regions.update((name, _common(polygon, seams.area)) for name, polygon in seams.polygons.items())
        for bounds in stack.units:
            if settings.maps:
                maps += _unit_maps(fits, seams.units[bounds.name], bounds)
            if settings.realizations:
                volumes += volume_ranges(
                    seams.units[bounds.name], bounds, fits, regions, settings.realizations, settings.seed
                )
    return Uncertainty(tuple(maps), tuple(volumes))


def _unit_maps(fits: Fits, unit: Unit, bounds: Bounds) -> Iterator[DeviationMap]:
    if not unit.volume:
        return
    if bounds.log:  # the floor of a zone is a horizon, which has its own map
        mesh, floor = unit.floor, bounds.floor
        yield from _map(fits, unit.name, "floor", mesh, fits.of_level(floor), floor.rise(mesh.vertices[:, :2]))
    yield from _map(fits, unit.name, "thickness", unit.isopach()[0], fits.of_thickness(bounds))


def _map(
    fits: Fits, name: str, quantity: str, mesh: Mesh, subjects: Sequence[Subject], rise: Floats | float = 0.0
) -> Iterator[DeviationMap]:
    """Nothing if there are too few holes. rise: of the mesh above the surface that was fitted."""
    if not len(mesh.triangles) or not (sources := fits.calibrated(subjects)):
        return
    xyz, variance = np.c_[mesh.vertices[:, :2], mesh.vertices[:, 2] - rise], np.zeros(len(mesh.vertices))
    for source in sources:
        sites = Sites.plain(xyz[:, :2])
        if isinstance(source.subject, ElevationSubject):
            sites = assign_walls(Stacking(source.subject.data.network), xyz, source.surface).sites
        variance += source.deviation(sites, fits.context.about(name)) ** 2
    calibrations = {source.subject.title: source.calibration for source in sources}
    yield DeviationMap(name, quantity, mesh, np.sqrt(variance), calibrations)


def _common(polygon: shapely.Geometry, area: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.intersection(polygon, area))
    return shapely.union_all(parts[shapely.area(parts) > 0])

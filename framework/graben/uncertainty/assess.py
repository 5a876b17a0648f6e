"""The `[uncertainty]` of a project, from its finished horizons and units."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely

from graben.faults import Stacking
from graben.horizons import Horizon
from graben.horizons.assignment import assign_walls
from graben.horizons.fitting import HorizonData
from graben.job import Job
from graben.seams.model import SeamModel
from graben.seams.stack import Bounds
from graben.seams.thickness import Thickness
from graben.seams.unit import Unit
from graben.uncertainty.calibration import FEWEST_HOLES, Calibrated, calibrate
from graben.uncertainty.ranges import volume_ranges
from graben.uncertainty.result import DeviationMap, Uncertainty, VolumeRange
from graben.uncertainty.zones import zone_subjects
from graben.validation.gathering import find_subjects
from graben.validation.subjects import ElevationSubject, Subject
from graben_interfaces import Floats, Mesh, Sites


def assess(job: Job, horizons: Mapping[str, Horizon], seams: SeamModel | None) -> Uncertainty | None:
    """None unless the project asks for it. The seams are those of this build, with their fits."""
    settings, stack = job.project.uncertainty, seams.fits if seams else None
    if settings is None:
        return None
    errors = _Errors(job, find_subjects(job, horizons, stack))
    maps: list[DeviationMap] = []
    volumes: list[VolumeRange] = []
    for horizon in horizons.values() if settings.maps else ():
        maps += errors.map(horizon.name, "elevation", horizon.mesh, [errors.subjects[horizon.data]])
    if seams and stack and (settings.maps or settings.realizations):
        regions = {None: seams.area, **{name: _common(shape, seams.area) for name, shape in seams.polygons.items()}}
        for bounds in stack.units:
            unit, thickness = seams.units[bounds.name], errors.of_thickness(bounds)
            if settings.maps:
                maps += errors.unit_maps(unit, bounds, thickness)
            if settings.realizations and (sources := errors.calibrated(thickness)):
                volumes += volume_ranges(job, unit, bounds, sources, regions)
    return Uncertainty(tuple(maps), tuple(volumes))


@dataclass(eq=False)
class _Errors:
    """Calibrates each fit once, however many surfaces rest on it."""

    job: Job
    subjects: Mapping[HorizonData | Thickness, Subject]
    _calibrated: dict[Subject, Calibrated | None] = field(default_factory=dict)

    def calibrated(self, subjects: Sequence[Subject]) -> list[Calibrated]:
        """Empty unless all can be calibrated, since a part of the error would pass for the whole."""
        for subject in subjects:
            if subject not in self._calibrated:
                monitor = self.job.monitor.about(subject.title)
                self._calibrated[subject] = calibrate(subject, self.job.executor, monitor)
                if self._calibrated[subject] is None:
                    monitor.warn(
                        f"no uncertainty is given for it or for what rests on it. That takes {FEWEST_HOLES} holes "
                        "which can be left out in turn."
                    )
        found = [one for subject in subjects if (one := self._calibrated[subject])]
        return found if len(found) == len(subjects) else []

    def of_thickness(self, bounds: Bounds) -> list[Subject]:
        roof, floor, thickness = bounds.roof, bounds.floor, bounds.thickness
        if thickness and (roof.anchor is floor.anchor or thickness.samples.barren.any()):
            return [self.subjects[thickness]]
        fits = self.subjects[roof.anchor.fitted.data], self.subjects[floor.anchor.fitted.data]
        return zone_subjects(bounds.name, (roof, floor), fits)

    def unit_maps(self, unit: Unit, bounds: Bounds, thickness: Sequence[Subject]) -> Iterator[DeviationMap]:
        floor = bounds.floor
        if bounds.log:  # the floor of a zone is a horizon, which has its own map
            parts = [self.subjects[floor.anchor.fitted.data], *(self.subjects[layer] for _, layer in floor.layers)]
            mesh = unit.floor
            yield from self.map(unit.name, "floor", mesh, parts, floor.rise(mesh.vertices[:, :2]))
        yield from self.map(unit.name, "thickness", unit.isopach()[0], thickness)

    def map(
        self, name: str, quantity: str, mesh: Mesh, subjects: Sequence[Subject], rise: Floats | float = 0.0
    ) -> Iterator[DeviationMap]:
        """The errors of the subjects add as independent ones. rise: of the mesh above the fitted elevation."""
        if not len(mesh.triangles) or not (sources := self.calibrated(subjects)):
            return
        xyz, variance = np.c_[mesh.vertices[:, :2], mesh.vertices[:, 2] - rise], np.zeros(len(mesh.vertices))
        for source in sources:
            sites = Sites.plain(xyz[:, :2])
            if isinstance(source.subject, ElevationSubject):
                sites = assign_walls(Stacking(source.subject.data.network), xyz, source.surface).sites
            variance += source.deviation(sites, self.job.executor, self.job.monitor.about(name)) ** 2
        calibrations = {source.subject.title: source.calibration for source in sources}
        yield DeviationMap(name, quantity, mesh, np.sqrt(variance), calibrations)


def _common(polygon: shapely.Geometry, area: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shapely.intersection(polygon, area))
    return shapely.union_all(parts[shapely.area(parts) > 0])

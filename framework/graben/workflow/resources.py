"""The resource statement of a project, from its finished seams and its samples."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from graben.analysis.resources.composites import LabSamples, composite
from graben.analysis.resources.estimate import Interpolation, SeamStatement, seam_statement
from graben.analysis.resources.headings import FAULT_STAND_OFF, HEADINGS, STATUSES
from graben.analysis.resources.lattice import Lattice
from graben.analysis.resources.maps import seam_maps
from graben.analysis.resources.plies import WHOLE, plies_of, ply_intercepts
from graben.analysis.resources.properties import DENSITY, Property, preston_sanders
from graben.analysis.resources.qualities import Ply
from graben.analysis.resources.result import Resources
from graben.analysis.resources.rules import Rules
from graben.analysis.resources.sheets import largest_throw, stand_off, with_elevations
from graben.core.boreholes.holes import listed, plain_name
from graben.io.boreholes.samples import MOISTURE
from graben.io.job import Job
from graben.io.project.seams import UnitSettings
from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.successions.model import SeamModel
from graben.workflow.resource_inputs import ResourceInputs
from graben.workflow.resource_warnings import warn_of_areas_outside, warn_of_missing_composites, warn_of_unused_samples
from graben_interfaces import FaultNetwork, FitError, Floats, InputError, Samples, Surface

_MAP_NODES = (2_500, 250_000)
_USUAL_MAP_NODES = 20_000


def build_resources(job: Job, given: ResourceInputs, seams: SeamModel) -> Resources | None:
    """Return the statement of every seam that has a density, or of those that the project names.

    A project that has samples and no `[resources]` gets None, and a warning, if nothing can be weighed.
    """
    estimator = _Estimator(job, given, seams)
    sampled = {seam: estimator.composited(seam) for seam in estimator.candidates()}
    stated = estimator.with_density(sampled)
    if not stated:
        return None
    warn_of_unused_samples(given.samples, [ply for plies in stated.values() for ply in plies], job.monitor)

    lattice, bodies, parts = _map_lattice(job, seams.area), {}, []
    for done, seam in enumerate(stated):
        job.monitor.progress("resources", done, len(stated))
        plies = stated[seam] = estimator.interpolated(seam, stated[seam])
        bodies[seam] = [(ply, seams.units[ply.name].prisms) for ply in plies]
        holes, rules = estimator.class_holes(seam, plies), estimator.rules(seam, plies)
        parts.append(seam_statement(seam, bodies[seam], holes, rules, seams.ground, seams.area.bounds))
    rows = tuple(row for part in parts for row in part.rows)
    maps = (*(one for part in parts for one in part.maps), *seam_maps(bodies, given.qualities, seams.ground, lattice))
    job.monitor.progress("resources", len(stated), len(stated))
    warn_of_areas_outside(given, seams.area, job.monitor)
    return Resources(stated, given.qualities, rows, _labels(list(stated), parts), maps)


def _labels(seams: list[str], parts: Sequence[SeamStatement]) -> dict[str, list[str]]:
    """Return the labels that the seams have under each heading, in the order in which they first occur."""
    labels = {heading: [label for part in parts for label in part.labels.get(heading, ())] for heading in HEADINGS}
    distinct = {heading: list(dict.fromkeys(found)) for heading, found in labels.items()}
    return distinct | {"seam": seams, "status": list(STATUSES)}


@dataclass(frozen=True, eq=False)
class _Estimator:
    """Turns the project's settings into the values that each step needs for one seam."""

    job: Job
    given: ResourceInputs
    seams: SeamModel

    def candidates(self) -> list[str]:
        seams = [name for name, unit in self.seams.units.items() if unit.parent is None]
        return [name for name in seams if name in (self.given.settings.seams or seams)]

    def composited(self, seam: str) -> list[Ply]:
        """Return the seam's plies with their composites, and no fields yet."""
        holes, samples = {hole.name: hole for hole in self.given.boreholes}, self._in_situ(seam)
        names = {plain_name(name) for name in self._logged_names(seam)}
        plies = []
        for unit in plies_of(seam, self.seams.units):
            intercepts = ply_intercepts(unit, holes, names)
            composites = tuple(composite(one, samples, self.given.settings.min_sampled) for one in intercepts)
            plies.append(Ply(unit.name, with_elevations(unit.network.faults, unit.floor), composites, fields={}))
        return plies

    def with_density(self, sampled: Mapping[str, list[Ply]]) -> dict[str, list[Ply]]:
        """Return the seams that can be weighed. One that was asked for, or sampled, must be among them."""
        stated, unweighed = {}, []
        for seam, plies in sampled.items():
            composites = [one for ply in plies for one in ply.composites]
            has_stand_ins = all(self.seams.units[ply.name].density for ply in plies)
            if has_stand_ins or any(DENSITY.name in one.values for one in composites):
                stated[seam] = plies
            elif self.given.settings.seams or any(one.sampled for one in composites):
                unweighed.append(seam)
        if unweighed or not stated:
            problem = (
                f"resources: {listed(unweighed or list(sampled))} has no density, and so no tonnes. Give it one in "
                f"[[units]], or density samples that cover {self.given.settings.min_sampled:.0%} of an intercept. To "
                "leave a seam out, list the others under seams in [resources]."
            )
            if self.job.project.resources:
                raise InputError(problem)
            self.job.monitor.warn(problem)
        return stated

    def interpolated(self, seam: str, plies: Sequence[Ply]) -> list[Ply]:
        properties, max_parting = (DENSITY, *self.given.qualities), self.given.settings.max_parting
        interpolation = Interpolation(properties, self._fit, self.seams.area.bounds, max_parting)
        composites = [one for ply in plies for one in ply.composites]
        warn_of_missing_composites(seam, plies, self.given, self.job.monitor)
        return [interpolation.with_fields(ply, composites, self.seams.units[ply.name].density) for ply in plies]

    def class_holes(self, seam: str, plies: Sequence[Ply]) -> Floats:
        """Return where the holes that measure the seam pass through it."""
        needed = {measure.name for measure in self.given.qualities} or {DENSITY.name}
        any_hole = self.given.settings.class_holes == "logged"
        composites = [one for ply in plies for one in ply.composites]
        through = {record.hole for record in self.seams.units[seam].holes if record.status == WHOLE}
        places = [
            one.intercept.position
            for one in composites
            if one.intercept.whole and one.intercept.hole in through and (any_hole or needed <= one.values.keys())
        ]
        if self.given.settings.classes and not places:
            self.job.monitor.warn(f"resources: no hole measures {seam}, so all of it is unclassified.")
        return np.reshape(places, (-1, 3))

    def rules(self, seam: str, plies: Sequence[Ply]) -> Rules:
        settings, limits = self.given.settings, self.given.settings.cut_offs
        thinnest = (self._entry(seam).min_thickness, limits.min_thickness, self.job.project.stack.min_thickness)
        return Rules(
            qualities=self.given.qualities,
            max_parting=settings.max_parting,
            parting=settings.parting,
            min_thickness=next(limit for limit in thinnest if limit is not None),
            min_depth=limits.min_depth,
            max_depth=limits.max_depth,
            least=limits.min,
            most=limits.max,
            classes=settings.classes,
            stop_at_throw=settings.stop_at_throw,
            exclusions=self._exclusions(seam, plies),
            polygons=self.given.polygons,
            depth_bands=settings.depth_bands,
            thickness_bands=settings.thickness_bands,
        )

    def _exclusions(self, seam: str, plies: Sequence[Ply]) -> dict[str, shapely.Geometry]:
        areas: dict[str, list[shapely.Geometry]] = {}
        for exclusion in self.given.exclusions:
            if seam in (exclusion.seams or [seam]):
                areas.setdefault(exclusion.name, []).append(exclusion.area)
        width, throw = self.given.settings.fault_stand_off, self.given.settings.stand_off_throw
        for fault in plies[-1].faults if width else ():
            if throw is None or largest_throw(fault) > throw:
                areas.setdefault(FAULT_STAND_OFF, []).append(stand_off(fault, width))
        return {name: shapely.union_all(parts) for name, parts in areas.items()}

    def _entry(self, seam: str) -> UnitSettings:
        return next(entry for entry in self.job.project.units if entry.name == seam)

    def _logged_names(self, name: str) -> list[str]:
        """Return the names and aliases of a unit and all its splits."""
        entry = next((entry for entry in self.job.project.units if entry.name == name), None)
        splits = [split for split, unit in self.seams.units.items() if unit.parent == name]
        return [
            name,
            *(entry.aliases if entry else ()),
            *(one for split in splits for one in self._logged_names(split)),
        ]

    def _in_situ(self, seam: str) -> LabSamples:
        """Return the samples with their density at the seam's moisture in the ground, if the project states it."""
        samples, moisture = self.given.samples, self.given.settings.in_situ_moisture
        moisture = moisture.get(seam) if isinstance(moisture, dict) else moisture
        if moisture is None:
            return samples
        density, as_tested = samples.values[DENSITY.name], samples.values[MOISTURE]
        if len(lacking := np.flatnonzero(np.isfinite(density) & np.isnan(as_tested))):
            self.job.monitor.warn(
                f"{samples.named(lacking)}: there is no moisture to correct the density from, so that density is not "
                "used. Fill in the moisture."
            )
        return replace(samples, values={**samples.values, DENSITY.name: preston_sanders(density, as_tested, moisture)})

    def _fit(self, ply: str, measure: Property, samples: Samples) -> Surface:
        method = self.given.methods.get(measure.name, self.given.methods[None])
        try:
            return fit_surface(method, samples, FaultNetwork(), self.job.monitor.about(f"{measure.name} of {ply}"))
        except FitError as error:
            raise FitError(f"{measure.name} of {ply}: {error}") from error


def _map_lattice(job: Job, area: shapely.Geometry) -> Lattice:
    if step := job.project.output.grid_cell:
        return Lattice.over(area.bounds, step, (1, _MAP_NODES[1]))
    return Lattice.over(area.bounds, job.project.grid.cell or 0.0, (_MAP_NODES[0], _USUAL_MAP_NODES))

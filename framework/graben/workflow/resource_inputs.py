"""Reading and checking what `[resources]` names. Nothing here needs a fitted model."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath

import shapely

from graben.analysis.resources.composites import LabSamples
from graben.analysis.resources.properties import DENSITY, Property
from graben.core.boreholes.holes import Boreholes
from graben.core.settings import InterpolatorChoice, PluginChoice
from graben.io import inputs
from graben.io.boreholes import read_boreholes
from graben.io.boreholes.samples import read_samples
from graben.io.job import Job
from graben.io.project.resources import ExclusionSettings, ResourceSettings
from graben.io.project.schema import Project
from graben.modelling.horizons.method import Method, resolve_method
from graben_interfaces import InputError, suggest


@dataclass(frozen=True)
class Exclusion:
    """An area whose coal is lost under one name, in some seams or, if none are named, in all."""

    name: str
    area: shapely.Geometry
    seams: Sequence[str]


@dataclass(frozen=True, eq=False)
class ResourceInputs:
    """The settings and files of the statement. `methods` interpolate by property, with the default under None."""

    settings: ResourceSettings
    boreholes: Boreholes
    samples: LabSamples
    qualities: tuple[Property, ...]
    exclusions: Sequence[Exclusion]
    polygons: Mapping[str, shapely.Geometry]
    methods: Mapping[str | None, Method]


def read_resource_inputs(job: Job) -> ResourceInputs | None:
    """Return None unless the project has `[resources]`, or samples of its units."""
    project = job.project
    if project.resources is None and not (project.units and project.boreholes and project.boreholes.samples):
        return None
    settings = project.resources or ResourceSettings()
    _check_against_project(settings, project)
    boreholes = read_boreholes(job)
    samples = read_samples(job, boreholes, settings)
    listed = None if settings.qualities is None else [quality.name for quality in settings.qualities]
    qualities = tuple(
        measure
        for name, measure in samples.properties.items()
        if name != DENSITY.name and (listed is None or name in listed)
    )
    _check_quality_names(settings, qualities)
    source = settings.polygons or project.stack.polygons
    choices: dict[str | None, PluginChoice] = {None: settings.interpolator}
    choices |= {quality.name: quality.interpolator for quality in settings.qualities or () if quality.interpolator}
    return ResourceInputs(
        settings,
        boreholes,
        samples,
        qualities,
        exclusions=[exclusion for entry in settings.exclude for exclusion in _read_exclusions(job, entry)],
        polygons=inputs.read_polygons(job, source) if source else {},
        methods={
            name: resolve_method(InterpolatorChoice(**choice.model_dump()), {}, job.registry)
            for name, choice in choices.items()
        },
    )


def _check_against_project(settings: ResourceSettings, project: Project) -> None:
    if not project.units:
        raise InputError("resources: there is no seam to report. Add [[units]], or remove [resources].")
    splits = {split for unit in project.units for split in unit.splits}
    seams = [unit.name for unit in project.units if unit.name not in splits]
    _check_names("seams", settings.seams, seams, "seam")
    _check_names("exclude", (seam for entry in settings.exclude for seam in entry.seams), seams, "seam")
    if isinstance(settings.in_situ_moisture, dict):
        _check_names("in_situ_moisture", settings.in_situ_moisture, seams, "seam")
    limits = settings.cut_offs
    by_depth = settings.depth_bands or limits.min_depth is not None or limits.max_depth is not None
    if by_depth and project.stack.topography is None:
        raise InputError(
            'resources: depth bands and cut-offs need the ground. Add topography = "collars", or the name of a '
            "horizon, to [stack]."
        )


def _check_quality_names(settings: ResourceSettings, qualities: Sequence[Property]) -> None:
    names = [quality.name for quality in qualities]
    _check_names("cut_offs.min", settings.cut_offs.min, names, "quality")
    _check_names("cut_offs.max", settings.cut_offs.max, names, "quality")
    _check_names("parting", settings.parting, [DENSITY.name, *names], "quality")
    for quality in qualities if settings.parting else ():
        if not quality.lowest <= settings.parting.get(quality.name, float("nan")) <= quality.highest:
            raise InputError(
                f"resources.parting: it needs a possible value of {quality.title}, since the rock is averaged with "
                "the coal. Give one."
            )


def _check_names(key: str, given: Iterable[str], known: Sequence[str], noun: str) -> None:
    for name in given:
        if name not in known:
            raise InputError(f'resources.{key}: there is no {noun} "{name}". {suggest(name, known)}')


def _read_exclusions(job: Job, entry: ExclusionSettings) -> list[Exclusion]:
    """Return a loss per named polygon. Those without a name, which are read as P1, P2, ..., go under the file's."""
    areas: dict[str, list[shapely.Geometry]] = {}
    for name, polygon in inputs.read_polygons(job, entry).items():
        own = PurePath(entry.file).stem if re.fullmatch(r"P\d+", name) else name
        areas.setdefault(entry.name or own, []).append(polygon.buffer(entry.buffer) if entry.buffer else polygon)
    return [Exclusion(name, shapely.union_all(parts), entry.seams) for name, parts in areas.items()]

"""Every problem of a project at once, without building it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pydantic
import shapely

from graben.core.area import Area
from graben.core.messages import explain
from graben.core.observations import FaultLine
from graben.core.plugins.registry import Registry
from graben.io import inputs
from graben.io.boreholes import Boreholes, read_boreholes
from graben.io.boreholes.columns import ANGLES, AZIMUTH, DEPTH, FROM, THICKNESS, TO
from graben.io.boreholes.intervals import read_interval_table
from graben.io.boreholes.surveys import read_survey_table
from graben.io.column_use import describe_columns
from graben.io.inputs.consistency import Footprint, check_consistency, footprints
from graben.io.inputs.orientations import read_orientations
from graben.io.inputs.outcrops import read_horizon_picks
from graben.io.job import Job
from graben.io.outputs import chosen_writers
from graben.io.project.load import read_settings
from graben.io.project.schema import HorizonSettings, Project
from graben.io.project.sources import Source
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.recipe import HorizonInputs, choose_triangulator, prepare_horizon
from graben.structure.faults import build_network, resolve_fault_types
from graben.structure.faults.settings import check_fault_names
from graben.workflow.geology import read_geology
from graben.workflow.horizons import horizon_method, project_area
from graben.workflow.resource_inputs import read_resource_inputs
from graben_interfaces import GrabenError, Monitor

T = TypeVar("T")

_CONTENTS: dict[object, str] = {
    inputs.read_picks: "points",
    read_orientations: "dip readings",
    inputs.read_fault_lines: "fault lines",
    inputs.read_fault_points: "fault surfaces",
    inputs.read_polygons: "polygons",
}


@dataclass(frozen=True)
class Findings:
    """problems: what would stop a build. warnings: what it would report. contents: what each input holds."""

    problems: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    contents: list[str] = field(default_factory=list)

    def attempt(self, step: Callable[..., T], *arguments: Any) -> T | None:
        """The step's result, or None with its error noted."""
        try:
            return step(*arguments)
        except GrabenError as error:
            self.problems.extend(line for line in str(error).split("\n") if line not in self.problems)
            return None


def check_project(path: str | Path, registry: Registry | None = None, monitor: Monitor | None = None) -> Findings:
    """Read every input, compare them, and connect the faults. No surface is meshed and nothing is written."""
    path, monitor = Path(path), monitor or Monitor()
    findings = Findings(warnings=monitor.warnings)
    settings = findings.attempt(read_settings, path, monitor)
    if settings is not None and (project := _usable_part(settings, path.name, findings)):
        job = Job(project, path.parent, registry or Registry.installed(), monitor)
        _check_job(job, findings)
        findings.contents.extend(describe_columns(job.tables_read))
    return findings


def _usable_part(settings: dict[str, Any], name: str, findings: Findings) -> Project | None:
    """The project without its wrong keys, so that the files can be checked in the same run."""
    for attempt in range(100):
        try:
            return Project.model_validate(settings)
        except pydantic.ValidationError as error:
            if not attempt:
                findings.problems.extend(f"{name}, {problem}" for problem in explain(error, Project))
            if not _remove(settings, error.errors()[-1]["loc"]):
                break
    return None


def _remove(table: Any, place: tuple[int | str, ...]) -> bool:
    """Remove the innermost entry on the way to `place`; False if there is none."""
    in_table = isinstance(table, dict) and place[:1] and place[0] in table
    in_list = isinstance(table, list) and place[:1] and place[0] in range(len(table))
    if not (in_table or in_list):
        return False
    if not _remove(table[place[0]], place[1:]):
        del table[place[0]]
    return True


def _check_job(job: Job, findings: Findings) -> None:
    project = job.project
    for problem in job.registry.problems:
        job.monitor.warn(problem)
    findings.attempt(inputs.model_crs, job)
    findings.attempt(chosen_writers, job)
    findings.attempt(choose_triangulator, project.grid.triangulator, job.registry)
    if project.units:
        findings.attempt(resolve_method, project.interpolator, project.faults, job.registry)
    methods = [findings.attempt(horizon_method, job, settings) for settings in project.horizons]

    before = len(findings.problems)
    places: list[Footprint] = []
    names: list[str] = []
    horizons = [_read_horizon(job, settings, findings, places, names) for settings in project.horizons]
    boreholes = _read_boreholes(job, findings, places)
    unit_lines = {}
    for unit in project.units:
        picks = _read(inputs.read_picks, job, unit.points, findings)
        lines = unit_lines[unit.name] = _read(inputs.read_fault_lines, job, unit.faults, findings) or []
        places += footprints(unit.name, picks, lines)
        names += [line.name for line in lines]
    surfaces = _read(inputs.read_fault_points, job, project.stack.fault_surfaces, findings) or []
    names += [surface.name for surface in surfaces]
    if len(findings.problems) == before:
        for name, settings in project.faults.items():
            findings.attempt(check_fault_names, {name: settings}, names)
    for source in filter(None, (project.grid.boundary, project.stack.polygons)):
        if polygons := _read(inputs.read_polygons, job, source, findings):
            places.append(Footprint(source.file, shapely.get_coordinates(list(polygons.values()))))

    if project.voxels and (boreholes or not project.boreholes):
        from graben.workflow.voxels.checking import check_voxels

        findings.attempt(check_voxels, job)

    before = len(findings.problems)
    findings.attempt(check_consistency, job, places)
    aligned = len(findings.problems) == before
    if project.units and (boreholes or not project.boreholes):
        findings.attempt(read_geology, job)
    if boreholes or not project.boreholes:
        findings.attempt(read_resource_inputs, job)
    positions = [one.positions() for one in horizons if one] + ([boreholes.collars] if boreholes else [])
    area: Area | None = findings.attempt(project_area, job, positions) if positions else None
    if area and aligned:
        for name, lines in unit_lines.items():
            findings.attempt(_check_unit_faults, job, name, lines, area)
        for entry, observed, method in zip(project.horizons, horizons, methods, strict=True):
            if observed and method:
                findings.attempt(_check_horizon, job, entry, observed, area)


def _check_unit_faults(job: Job, unit: str, lines: Sequence[FaultLine], area: Area) -> None:
    lines, settings = resolve_fault_types(lines, job.project.faults, job.registry)
    build_network(lines, settings, area.polygon, area.spacing, None, job.monitor.about(f"unit {unit}"))


def _check_horizon(job: Job, entry: HorizonSettings, observed: HorizonInputs, area: Area) -> None:
    lines, settings = resolve_fault_types(observed.fault_lines, job.project.faults, job.registry)
    method, monitor = horizon_method(job, entry, settings), job.monitor.about(f"horizon {observed.name}")
    prepare_horizon(replace(observed, fault_lines=lines), area, method, settings, monitor)


def _read(read: Callable[[Job, Source], T], job: Job, source: Source | None, findings: Findings) -> T | None:
    found: Any = findings.attempt(read, job, source) if source else None
    if source and found is not None:
        chosen = "".join(f", {column} {' or '.join(values)}" for column, values in source.where.items())
        text = f"{source.file}{chosen}: {len(found):,} {_CONTENTS[read]}"
        findings.contents.append(text + (_ranges(found.xyz) if read is inputs.read_picks else ""))
    return found


def _ranges(xyz: Any) -> str:
    axes = zip(("easting", "northing", "elevation"), np.min(xyz, axis=0), np.max(xyz, axis=0), strict=True)
    return "".join(f", {axis} {low:.0f} to {high:.0f}" for axis, low, high in axes)


def _read_horizon(
    job: Job, settings: HorizonSettings, findings: Findings, places: list[Footprint], names: list[str]
) -> HorizonInputs | None:
    picks = _read(inputs.read_picks, job, settings.points, findings)
    if settings.outcrops:
        picks = findings.attempt(read_horizon_picks, job, settings)
    lines = _read(inputs.read_fault_lines, job, settings.faults, findings) or []
    surfaces = _read(inputs.read_fault_points, job, settings.fault_surfaces, findings) or []
    places += footprints(settings.name, picks, lines, surfaces)
    if dips := _read(read_orientations, job, settings.orientations, findings):
        places.append(Footprint(dips.source, dips.xyz))
    names += [line.name for line in lines] + [surface.name for surface in surfaces]
    return HorizonInputs(settings.name, picks, lines, surfaces, settings.screen) if picks else None


def _read_boreholes(job: Job, findings: Findings, places: list[Footprint]) -> Boreholes | None:
    if (settings := job.project.boreholes) is None:
        return None
    boreholes = findings.attempt(read_boreholes, job)
    if boreholes is None:
        # Reading stops at the first table that is wrong, so the later ones are tried alone.
        job = replace(job, tables_read=[])
        _try_numbers(findings.attempt(read_interval_table, job, settings.intervals), (FROM, TO, THICKNESS), findings)
        if settings.surveys:
            table = findings.attempt(read_survey_table, job, settings.surveys)
            _try_numbers(table, (DEPTH, AZIMUTH, *ANGLES), findings)
        return None
    findings.contents.append(f"{settings.collars.file}: {len(boreholes):,} holes{_ranges(boreholes.collars)}")
    places.insert(0, Footprint(settings.collars.file, boreholes.collars))
    return boreholes


def _try_numbers(table: inputs.InputTable | None, fields: Sequence[inputs.Field], findings: Findings) -> None:
    for column in fields:
        if table and findings.attempt(table.has, column):
            findings.attempt(table.numbers, column)

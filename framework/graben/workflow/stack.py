"""Reading the units' inputs and fitting all their surfaces. Nothing is meshed here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from graben.core.observations import FaultLine, Picks, vertices_with_elevation
from graben.core.settings import InterpolatorChoice
from graben.io import inputs
from graben.io.boreholes import Boreholes, read_boreholes
from graben.io.job import Job
from graben.modelling.horizons import Horizon, resolve_method
from graben.modelling.successions.fault_files import FaultFiles
from graben.modelling.successions.levels import Level
from graben.modelling.successions.logs import Succession, UnitLog, sort_logs
from graben.modelling.successions.misplaced_faults import warn_of_misplaced_faults
from graben.modelling.successions.stack import Bounds, Stacker
from graben.modelling.successions.tools import Tools
from graben.modelling.successions.zones import HorizonLevels, zone_bounds
from graben.structure.faults import given_name
from graben.structure.faults.settings import check_fault_names
from graben.workflow.horizons import project_area
from graben_interfaces import FaultNetwork, Floats, InputError, Monitor, Sites, suggest


@dataclass(frozen=True, eq=False)
class UnitInputs:
    """lines, points: on the floor of each unit that has some."""

    boreholes: Boreholes
    successions: Sequence[Succession]
    lines: Mapping[str, Sequence[FaultLine]]
    points: Mapping[str, Picks]

    def positions(self) -> list[Floats]:
        ends = [i.ends for succession in self.successions for unit in succession.units for i in unit.intercepts]
        lines = [vertices_with_elevation(lines) for lines in self.lines.values()]
        return [self.boreholes.collars, *ends, *lines, *(picks.xyz for picks in self.points.values())] if ends else []


def read_units(job: Job, horizons: Iterable[Horizon] = ()) -> UnitInputs:
    """Everything that the logged units are made from, checked as far as that needs no fit."""
    project = job.project
    logged, names = [unit for unit in project.units if unit.top is None], [unit.name for unit in project.units]
    if project.boreholes is None and (logged or project.stack.topography == "collars"):
        what = f"unit {logged[0].name}" if logged else "stack.topography"
        raise InputError(f"{what}: it needs boreholes. Add [boreholes], or name horizons instead.")
    mentions = [("stack.reference", project.stack.reference)] if project.stack.reference else []
    mentions += [
        (f"faults.{fault}.units", name) for fault, entry in project.faults.items() for name in entry.units or ()
    ]
    for key, name in mentions:
        if name not in names and name not in (horizon.name for horizon in project.horizons):
            raise InputError(f'{key}: there is no unit "{name}". {suggest(name, names)}')
    boreholes = read_boreholes(job)
    sortable = project.boreholes if logged else None
    successions = sort_logs(boreholes, logged, sortable, project.stack, job.monitor) if sortable else []
    lines = {unit.name: inputs.read_fault_lines(job, unit.faults) for unit in logged if unit.faults}
    points = {unit.name: inputs.read_picks(job, unit.points) for unit in logged if unit.points}
    footprints = [inputs.Footprint(project.boreholes.collars.file, boreholes.collars)] if project.boreholes else []
    for unit in (unit for succession in successions for unit in succession.units):
        if unit.name in lines or unit.name in points:
            floors = np.array([intercept.contact(roof=False) for intercept in unit.intercepts])
            footprints.append(inputs.Footprint(f"the floor of {unit.name} in the holes", floors, unit.name))
            footprints += inputs.footprints(unit.name, points.get(unit.name), lines.get(unit.name, ()))
    footprints += [inputs.Footprint(h.data.picks.source, h.data.picks.xyz) for h in horizons if footprints]
    inputs.check_consistency(job, footprints)
    warn_of_misplaced_faults(successions, lines, job.monitor)
    return UnitInputs(boreholes, successions, lines, points)


@dataclass(frozen=True, eq=False)
class FittedStack:
    """units: every floor and roof as a function of the site, from top to bottom. ground: the topography, if any."""

    tools: Tools
    inputs: UnitInputs
    units: Sequence[Bounds]
    ground: Level | None


def fit_stack(job: Job, horizons: Mapping[str, Horizon]) -> FittedStack:
    project = job.project
    method = resolve_method(project.interpolator, project.faults, job.registry)
    choice = project.stack.thickness_interpolator
    thickness_method = resolve_method(InterpolatorChoice(**choice.model_dump()), {}, job.registry) if choice else method
    given = read_units(job, horizons.values())
    fault_names = [given_name(fault) for horizon in horizons.values() for fault in horizon.network]
    check_fault_names(project.faults, fault_names + [line.name for lines in given.lines.values() for line in lines])
    zones = [unit for unit in project.units if unit.top]
    area = project_area(job, given.positions() + [h.data.samples.sites.xy for h in horizons.values() if zones])
    # Fitted surfaces may keep their monitor, and the job's own cannot travel to another process.
    tools = Tools(project, area, method, thickness_method, Monitor())
    levels = HorizonLevels(tools, horizons)
    try:
        ground = _ground(levels, given.boreholes)
        units = [*_logged_units(job, levels, given, ground), *zone_bounds(zones, levels, ground)]
    finally:
        job.monitor.absorb(tools.monitor)
    return FittedStack(tools, given, units, ground[0] if ground else None)


def _ground(levels: HorizonLevels, boreholes: Boreholes) -> tuple[Level, ...]:
    name = levels.tools.project.stack.topography
    if name == "collars" and name not in levels.horizons:
        collars = Picks(boreholes.collars, "collars", holes=[hole.name for hole in boreholes])
        return (levels.tools.fit_level("ground", collars, FaultNetwork()),)
    return (levels.get(name, "stack.topography"),) if name else ()


def _logged_units(job: Job, levels: HorizonLevels, given: UnitInputs, erosion: tuple[Level, ...]) -> list[Bounds]:
    def cover(unit: UnitLog) -> tuple[Level, ...]:
        return levels.unconformities_over(np.array([intercept.ends.mean(0) for intercept in unit.intercepts]))

    # A horizon that is an unconformity parts the units above it from those below.
    parts = [
        (Succession(list(members), given.boreholes), horizons)
        for succession in given.successions
        for horizons, members in groupby(succession.units, cover)
    ]
    files = FaultFiles(levels.tools, [succession for succession, _ in parts], given.lines)
    files.warn_of_idle_faults()
    units: list[Bounds] = []
    for done, (succession, horizons) in enumerate(parts):
        job.monitor.progress("surfaces", done, len(parts))
        last = succession.units[-1]
        last.touches_next = False
        cutting = _lowest_first(dict.fromkeys((*horizons, *erosion)), given.boreholes.collars[:, :2])
        units += Stacker(levels.tools, files, succession, given.points, cutting).model()
        erosion = (units[-1].floor, *erosion) if last.settings.unconformity else erosion
        job.monitor.progress("surfaces", done + 1, len(parts))
    return units


def _lowest_first(surfaces: Iterable[Level], xy: Floats) -> tuple[Level, ...]:
    return tuple(sorted(surfaces, key=lambda level: np.median(level.elevations(Sites.plain(xy)))))

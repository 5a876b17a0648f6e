"""Reading all that the horizons and units are made from, checked as far as that needs no fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.core.boreholes.holes import Boreholes
from graben.core.observations import FaultLine, FaultPoints, vertices_with_elevation
from graben.io import inputs
from graben.io.boreholes import read_boreholes
from graben.io.inputs.orientations import read_orientations
from graben.io.job import Job
from graben.io.project.seams import UnitSettings
from graben.modelling.horizons.recipe import HorizonInputs
from graben.modelling.successions.logs import Logs, sort_logs
from graben.modelling.successions.misplaced_faults import warn_of_misplaced_faults
from graben.modelling.successions.rules import LoggedUnit, LogRules, StackRules
from graben.structure.faults import resolve_fault_types
from graben.structure.faults.settings import FaultSettings, check_fault_names
from graben.workflow.horizons import read_horizon
from graben_interfaces import Floats, InputError, suggest


@dataclass(frozen=True, eq=False)
class Geology:
    """The inputs of a project's horizons and units. Every fault's kind is a sense.

    fault_points: the fault surfaces of `[stack]`. fault_settings: `[faults]`, with the defaults of the fault types.
    """

    horizons: Mapping[str, HorizonInputs]
    boreholes: Boreholes
    logs: Logs | None
    fault_points: Sequence[FaultPoints]
    fault_settings: Mapping[str, FaultSettings]

    def unit_positions(self) -> list[Floats]:
        """Where something is known of the logged units."""
        if self.logs is None:
            return []
        units = [unit for seam in self.logs.units for unit in seam.family()]
        given = [*(vertices_with_elevation(unit.lines) for unit in units), *(u.points.xyz for u in units if u.points)]
        return [self.boreholes.collars, *(intercept.ends for intercept in self.logs), *given]


def read_geology(job: Job) -> Geology:
    project = job.project
    _check_names(job)
    horizons = {entry.name: read_horizon(job, entry) for entry in project.horizons}
    logged = [entry for entry in project.units if entry.top is None]
    lines = {entry.name: inputs.read_fault_lines(job, entry.faults) for entry in logged if entry.faults}
    sources = dict.fromkeys(
        filter(None, (project.stack.fault_surfaces, *(unit.fault_surfaces for unit in project.units)))
    )
    fault_points = [fault for source in sources for fault in inputs.read_fault_points(job, source)]
    if sources and not project.units:
        raise InputError(
            "stack.fault_surfaces: it serves [[units]], and there are none. Give it in each horizon instead."
        )

    files = [
        fault_points,
        *lines.values(),
        *(part for h in horizons.values() for part in (h.fault_lines, h.fault_surfaces)),
    ]
    every: list[FaultLine | FaultPoints] = [fault for file in files for fault in file]
    check_fault_names(project.faults, (fault.name for fault in every))
    resolved, settings = resolve_fault_types(every, project.faults, job.registry, job.monitor)
    typed = dict(zip(map(id, every), resolved, strict=True))

    def with_senses(faults: Sequence) -> list:
        return [typed[id(fault)] for fault in faults]

    horizons = {
        name: replace(one, fault_lines=with_senses(one.fault_lines), fault_surfaces=with_senses(one.fault_surfaces))
        for name, one in horizons.items()
    }
    boreholes = read_boreholes(job) if logged or project.stack.topography == "collars" else Boreholes()
    logs = _logs(job, boreholes, logged, {name: with_senses(file) for name, file in lines.items()}) if logged else None
    geology = Geology(horizons, boreholes, logs, with_senses(fault_points), settings)
    inputs.check_consistency(job, _footprints(job, geology))
    if logs:
        warn_of_misplaced_faults(logs, job.monitor)
    return geology


def stack_rules(job: Job) -> StackRules:
    stack = job.project.stack
    return StackRules(
        reference=stack.reference,
        topography=stack.topography,
        unconformities=stack.unconformities,
        pinch_out=stack.pinch_out,
        upright_faults=stack.carry == "vertical",
        bottom=None if stack.bottom is None else -stack.bottom if job.project.z == "depth" else stack.bottom,
    )


def _check_names(job: Job) -> None:
    project = job.project
    logged = [unit.name for unit in project.units if unit.top is None]
    horizons = [horizon.name for horizon in project.horizons]
    if project.boreholes is None and (logged or (project.stack.topography == "collars" and "collars" not in horizons)):
        what = f"unit {logged[0]}" if logged else "stack.topography"
        raise InputError(f"{what}: it needs boreholes. Add [boreholes], or name horizons instead.")
    units = [name for unit in project.units for name in (unit.name, *unit.splits)]
    mentions = [("stack.reference", project.stack.reference)] if project.stack.reference else []
    mentions += [(f"faults.{key}.units", name) for key, entry in project.faults.items() for name in entry.units or ()]
    for key, name in mentions if project.units else ():
        if name not in units and name not in horizons:
            raise InputError(f'{key}: there is no unit "{name}". {suggest(name, units)}')


def _logs(
    job: Job, boreholes: Boreholes, entries: Sequence[UnitSettings], lines: Mapping[str, list[FaultLine]]
) -> Logs:
    by_name = {entry.name: entry for entry in entries}

    def unit(name: str) -> LoggedUnit:
        entry = by_name.get(name) or UnitSettings(name=name)
        return LoggedUnit(
            name,
            aliases=entry.aliases,
            splits=tuple(map(unit, entry.splits)),
            unconformity=entry.unconformity,
            follows_ground=entry.follows_ground,
            holes=entry.holes,
            lines=lines.get(name, ()),
            points=inputs.read_picks(job, entry.points) if entry.points else None,
            orientations=read_orientations(job, entry.orientations) if entry.orientations else None,
        )

    settings = job.project.boreholes
    assert settings is not None
    seams = [unit(name) for name in by_name if not any(name in entry.splits for entry in entries)]
    rules = LogRules(settings.fault_labels, settings.max_parting, settings.clearance, job.project.stack.order)
    return sort_logs(boreholes, seams, rules, stack_rules(job), job.monitor)


def _footprints(job: Job, geology: Geology) -> list[inputs.Footprint]:
    found = []
    if job.project.boreholes and len(geology.boreholes):
        found.append(inputs.Footprint(job.project.boreholes.collars.file, geology.boreholes.collars))
    for unit in (unit for seam in (geology.logs.units if geology.logs else ()) for unit in seam.family()):
        if geology.logs and (unit.lines or unit.points):
            floors = np.array([one.contact(roof=False) for one in geology.logs.of_unit(unit.leaves[-1])])
            found.append(inputs.Footprint(f"the floor of {unit.name} in the holes", floors, unit.name))
            found += inputs.footprints(unit.name, unit.points, unit.lines)
    for one in geology.horizons.values():
        found += inputs.footprints(one.name, one.picks, one.fault_lines, one.fault_surfaces)
    return [*found, *inputs.footprints("stack", None, (), geology.fault_points)]

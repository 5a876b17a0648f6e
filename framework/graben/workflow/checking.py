"""Every problem of a project at once, without building it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import pydantic
import shapely

from graben.core.area import Area
from graben.core.messages import explain
from graben.core.observations import FaultLine, FaultPoints
from graben.core.plugins.registry import Registry
from graben.io import inputs
from graben.io.column_use import describe_columns
from graben.io.job import Job
from graben.io.outputs import chosen_writers
from graben.io.project.load import read_settings
from graben.io.project.schema import HorizonSettings, Project
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.recipe import choose_triangulator, prepare_horizon
from graben.modelling.successions.near_faults import without_contradictions
from graben.structure.faults import build_network
from graben.workflow.findings import Findings
from graben.workflow.geology import Geology, read_geology
from graben.workflow.horizons import horizon_method, project_area
from graben.workflow.inventory import Inventory
from graben.workflow.resource_inputs import read_resource_inputs
from graben.workflow.stack import joint_horizons
from graben_interfaces import InputError, Monitor, suggest

__all__ = ["Findings", "check_project"]

_REACH_OF_FAULTS = 4.0  # hole depths in plan; a fault that dips over 15 degrees cannot cut a hole from further away


def check_project(path: str | Path, registry: Registry | None = None, monitor: Monitor | None = None) -> Findings:
    """Read every input of a project, compare them, and connect the faults. Nothing is meshed or written.

    Parameters
    ----------
    path
        The project file.
    registry
        The plugins; by default those that are installed.
    monitor
        Receives the warnings too.

    Returns
    -------
    Findings
        The problems, the warnings, and what each input holds.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "project.toml").write_text('horizons = [{name = "top", points = "lost.csv"}]')
    ...     findings = check_project(Path(folder, "project.toml"))
    >>> ["lost.csv" in problem for problem in findings.problems]
    [True]
    """
    path, monitor = Path(path), monitor or Monitor()
    findings = Findings(warnings=monitor.warnings)
    settings = findings.attempt(read_settings, path, monitor)
    if settings is not None and (project := _usable_part(settings, path.name, findings)):
        job = Job(project, path.parent, registry or Registry.installed(), monitor)
        _check_plugins(job, findings)
        findings.attempt(_check_horizon_names, project)
        _check_inputs(job, findings)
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


def _check_plugins(job: Job, findings: Findings) -> None:
    project = job.project
    for problem in job.registry.problems:
        job.monitor.warn(problem)
    findings.attempt(inputs.model_crs, job)
    findings.attempt(chosen_writers, job)
    findings.attempt(choose_triangulator, project.grid.triangulator, job.registry)
    if project.units:
        findings.attempt(resolve_method, project.interpolator, project.faults, job.registry)
    for entry in project.horizons:
        findings.attempt(horizon_method, job, entry)


def _check_horizon_names(project: Project) -> None:
    """A build finds these only once it has fitted the ground."""
    stack, known = project.stack, [entry.name for entry in project.horizons]
    named = [(f"unit {unit.name}", name) for unit in project.units for name in (unit.top, unit.base)]
    named += [("stack.unconformities", name) for name in stack.unconformities]
    named += [("stack.topography", stack.topography)] if stack.topography != "collars" else []
    unknown = [(key, name) for key, name in named if name and name not in known]
    if unknown and project.units:
        raise InputError(
            "\n".join(f'{key}: there is no horizon "{name}". {suggest(name, known)}' for key, name in unknown)
        )


def _check_inputs(job: Job, findings: Findings) -> None:
    """First each file alone, then the files against each other, then the model that they describe."""
    before = len(findings.problems)
    inventory = Inventory.take(job, findings)
    findings.attempt(inputs.check_consistency, job, inventory.places)
    files_agree = len(findings.problems) == before
    geology = findings.attempt(read_geology, job) if files_agree else None
    if not inventory.boreholes_failed:
        findings.attempt(read_resource_inputs, job)
        if job.project.voxels:
            from graben.workflow.voxels.checking import check_voxels

            findings.attempt(check_voxels, job)

    positions = inventory.data_positions
    if geology:
        positions = [*geology.unit_positions(), *(horizon.positions() for horizon in geology.horizons.values())]
    area = findings.attempt(project_area, job, positions) if positions else None
    if geology and area:
        for entry in job.project.horizons:
            findings.attempt(_check_horizon, job, geology, entry, area)
        _check_units(job, geology, area, findings)


def _check_horizon(job: Job, geology: Geology, entry: HorizonSettings, area: Area) -> None:
    observed, settings = geology.horizons[entry.name], geology.fault_settings
    monitor = job.monitor.about(f"horizon {entry.name}")
    # Among other horizons' faults, or fault surfaces, only the fit tells a wild pick from one across a fault.
    others_faults = any(isinstance(one, FaultPoints) or not observed.fault_lines for one in _faults(geology))
    if entry.name in joint_horizons(job) and others_faults:
        build_network(observed.fault_lines, settings, area.polygon, area.spacing, observed.picks, monitor)
    else:
        prepare_horizon(observed, area, horizon_method(job, entry, settings), settings, monitor)


def _check_units(job: Job, geology: Geology, area: Area, findings: Findings) -> None:
    if (logs := geology.logs) is None:
        return
    for unit in (unit for seam in logs.units for unit in seam.family() if unit.lines):
        monitor = job.monitor.about(f"unit {unit.name}")
        findings.attempt(build_network, unit.lines, geology.fault_settings, area.polygon, area.spacing, None, monitor)

    # Near a fault, only the fit tells whether the fault explains a unit that is repeated or out of order.
    hulls = [shapely.convex_hull(shapely.multipoints(fault.points[:, :2])) for fault in _faults(geology)]
    zone = shapely.union_all(hulls)
    near = {
        hole.name
        for hole in logs.boreholes
        if hulls and shapely.dwithin(zone, shapely.Point(hole.collar[:2]), _REACH_OF_FAULTS * hole.depth)
    }
    unfaulted = logs.replacing({intercept: () for intercept in logs if intercept.hole.name in near})
    without_contradictions(unfaulted, [], job.monitor)


def _faults(geology: Geology) -> list[FaultLine | FaultPoints]:
    units = [unit for seam in (geology.logs.units if geology.logs else ()) for unit in seam.family()]
    faults: list[FaultLine | FaultPoints] = [*geology.fault_points, *(line for unit in units for line in unit.lines)]
    for horizon in geology.horizons.values():
        faults += [*horizon.fault_lines, *horizon.fault_surfaces]
    return faults

"""The audit of a build: gathering the inputs for it, and acting on its result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely

from graben.analysis.audit.checks import audit
from graben.analysis.audit.result import Support
from graben.analysis.audit.subjects import AuditedHorizon, AuditedStack, AuditedUnit, Tolerance
from graben.core.boreholes.holes import Boreholes
from graben.core.observations import Picks
from graben.io import inputs
from graben.io.boreholes import read_boreholes
from graben.io.job import Job
from graben.modelling.horizons import Horizon
from graben.workflow.geology import stack_rules
from graben.workflow.horizons import project_area
from graben.workflow.model import Model
from graben_interfaces import FaultNetwork, Floats, Monitor

if TYPE_CHECKING:
    from graben.modelling.successions.model import SeamModel
    from graben.modelling.successions.unit import Unit


def with_audit(job: Job, model: Model, boreholes: Boreholes | None = None) -> Model:
    """Return the model with its audit, and with its volumes cut to `max_distance` if the project sets one.

    Failures and cautions also become warnings, so that a program that reads only those is not misled.
    `boreholes` are the holes as they were read; without them, they are read again.
    """
    if not model.horizons and model.seams is None:
        return model
    settings = job.project.audit
    tolerance = Tolerance(settings.tolerance, settings.tolerance) if settings.tolerance else Tolerance()
    quiet = replace(job, monitor=Monitor())  # whatever is read again has given its warnings
    stack = _stack(quiet, model.seams, boreholes) if model.seams else None
    result = job.cache.call(audit, _horizons(quiet, model.horizons), stack, tolerance, settings.max_distance)
    for finding in result.of_severity("failure", "caution"):
        job.monitor.warn(finding.warning, "serious")
    if model.seams and settings.max_distance:
        model = replace(model, seams=_near_data(model.seams, result.support))
    return replace(model, audit=result)


def _horizons(job: Job, horizons: Mapping[str, Horizon]) -> list[AuditedHorizon]:
    if not horizons:
        return []
    project = job.project
    area = project_area(job, [horizon.mesh.vertices for horizon in horizons.values()]).polygon
    erosive = {project.stack.topography, *project.stack.unconformities}
    with_lines = {entry.name for entry in project.horizons if entry.faults}
    return [
        AuditedHorizon(
            name,
            horizon.mesh,
            _kept_picks(horizon),
            area & shapely.box(*horizon.mesh.vertices[:, :2].min(0), *horizon.mesh.vertices[:, :2].max(0)),
            stated_heights=_heights(horizon.network) if name in with_lines else np.empty(0),
            erosive=name in erosive,
        )
        for name, horizon in horizons.items()
    ]


def _kept_picks(horizon: Horizon) -> Picks:
    """Return the picks as given, without those that a warning says are left out."""
    picks = horizon.data.picks
    if not horizon.data.left_out:
        return picks
    kept = np.delete(np.arange(len(picks)), [pick.index for pick in horizon.data.left_out])
    holes = None if picks.holes is None else [picks.holes[row] for row in kept.tolist()]
    return Picks(picks.xyz[kept], picks.source, kept + 1 if picks.rows is None else picks.rows[kept], holes)


def _heights(network: FaultNetwork) -> Floats:
    heights = np.concatenate([np.empty(0), *(wall[:, 2] for fault in network for wall in (fault.hanging, fault.foot))])
    return heights[np.isfinite(heights)]


def _stack(job: Job, seams: SeamModel, boreholes: Boreholes | None) -> AuditedStack:
    units = tuple(_unit(job, unit) for unit in seams.units.values())
    settings = job.project.boreholes
    if settings is None:
        return AuditedStack(units, seams.area)
    return AuditedStack(
        units,
        seams.area,
        read_boreholes(job) if boreholes is None else boreholes,
        ground=seams.ground,
        fault_labels=settings.fault_labels,
        max_parting=settings.max_parting,
        bottom=stack_rules(job).bottom,
    )


def _unit(job: Job, unit: Unit) -> AuditedUnit:
    entry = next((entry for entry in job.project.units if entry.name == unit.name), None)
    # Like picks that are left out, these rows have a warning of their own.
    set_aside = tuple(record.hole for record in unit.holes if record.status in ("ignored", "not logged"))
    if entry is None:  # a split that only its seam's entry names
        return AuditedUnit(unit.name, unit.solid, unit.prisms, parent=unit.parent, stated_holes=set_aside)
    return AuditedUnit(
        unit.name,
        unit.solid,
        unit.prisms,
        aliases=entry.aliases,
        parent=unit.parent,
        between=(entry.top, entry.base) if entry.top and entry.base else None,
        stated_holes=(*entry.holes, *set_aside),
        points=inputs.read_picks(job, entry.points) if entry.points else None,
        stated_heights=_heights(unit.network) if entry.faults else np.empty(0),
    )


def _near_data(seams: SeamModel, supports: Mapping[str, Support]) -> SeamModel:
    """Return the units with volume tables that count only what is near their data. The solids stay whole."""
    units = dict(seams.units)
    for name in units.keys() & supports.keys():
        unit, near = units[name], supports[name].region()
        cutoff = max(row.min_thickness_m for row in unit.reserves)
        regions = {None: near} | {polygon: shape & near for polygon, shape in seams.polygons.items()}
        rows = [
            replace(row, polygon=polygon)
            for polygon, region in regions.items()
            for row in unit.measure({"near": region}, cutoff)
            if row.polygon is not None
        ]
        units[name] = replace(unit, reserves=tuple(rows))
    return replace(seams, units=units)

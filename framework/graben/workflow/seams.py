"""A project's horizons and units, from their inputs to their meshes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from graben.core.boreholes.holes import Boreholes
from graben.core.fingerprints import file_fingerprint
from graben.io import inputs
from graben.io.job import Job
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.successions.model import FILE_NAME, SeamModel
from graben.modelling.successions.reserves import reserves
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.unit import Unit
from graben.modelling.successions.updating import UnitState, changes, states_of
from graben.structure.faults import given_name
from graben.workflow.geology import read_geology
from graben.workflow.horizons import horizon_method
from graben.workflow.shaping import Shaping
from graben_interfaces import InputError, Monitor


@dataclass(frozen=True, eq=False)
class Structure:
    """The horizons and units of a project, and what they were made from."""

    horizons: dict[str, Horizon]
    seams: SeamModel | None = None
    shaping: Shaping | None = None
    boreholes: Boreholes | None = None

    @property
    def fit(self) -> StructuralModel | None:
        """The fit of those that were modelled together."""
        return self.shaping.fit if self.shaping else None


def build_structure(job: Job) -> Structure:
    """Return a project's horizons, and its units with their volumes."""
    project = job.project
    if not project.horizons and not project.units:
        return Structure({})
    for entry in project.horizons:
        horizon_method(job, entry)  # a misspelt option should show before any long work
    polygons = inputs.read_polygons(job, project.stack.polygons) if project.stack.polygons and project.units else {}
    geology = read_geology(job)
    shaping = Shaping(job, geology)
    shapes = shaping.shapes(job.monitor)
    horizons = {name: _with_warnings(shaping.with_surface(one), job.monitor) for name, one in shapes.horizons.items()}
    if not project.units:
        return Structure(horizons, None, shaping)
    units = {name: _measured(job, unit, shapes.units, polygons) for name, unit in shapes.units.items()}
    _warn_of_unused(job, units, polygons, shapes.area)
    before = _states_before(job)
    seams = SeamModel(
        units,
        shapes.area,
        ground=shapes.ground,
        methods=shapes.methods,
        changes=changes(before, states_of(units)) if before else {},
        hole_paths={
            hole.name: hole.path.at(np.linspace(0, hole.depth, 2 if len(hole.path.depths) == 1 else 25))
            for hole in geology.boreholes
        },
        polygons=polygons,
    )
    return Structure(horizons, seams, shaping, geology.boreholes)


def saved_states(job: Job, out: Path, seams: SeamModel | None = None) -> dict[str, UnitState]:
    """Return the state of the units that are saved in an output folder. Given `seams`, note it for the next build."""
    folder = out / "model"
    return job.cache.remember(
        ["saved units", file_fingerprint(folder / FILE_NAME)],
        lambda: states_of((seams or SeamModel.load(folder)).units),
    )


def _states_before(job: Job) -> dict[str, UnitState]:
    if job.previous is None or not (job.previous / "model" / FILE_NAME).is_file():
        return {}
    try:
        return saved_states(job, job.previous)
    except (InputError, OSError):
        job.monitor.warn("The units of the last build cannot be read, so no changes are listed.", "minor")
        return {}


def _with_warnings(horizon: Horizon, monitor: Monitor) -> Horizon:
    """With those of reading its files too."""
    prefix = monitor.about(f"horizon {horizon.name}").prefix
    own = [warning for warning in monitor.warnings if warning.startswith(prefix)]
    return replace(horizon, warnings=tuple(dict.fromkeys([*own, *horizon.warnings])))


def _measured(job: Job, unit: Unit, units: Mapping[str, Unit], polygons: Mapping[str, shapely.Geometry]) -> Unit:
    """With its density and volume table. A split has its seam's settings, unless it states its own."""
    entries, lineage = {entry.name: entry for entry in job.project.units}, [unit]
    while lineage[-1].parent:
        lineage.append(units[lineage[-1].parent])
    stated = [entries[one.name] for one in lineage if one.name in entries]
    density = next((entry.density for entry in stated if entry.density), None)
    cutoff = next((e.min_thickness for e in stated if e.min_thickness is not None), job.project.stack.min_thickness)
    rows = job.cache.call(reserves, unit.net or unit.prisms, polygons, cutoff)
    return replace(unit, density=density, reserves=tuple(rows))


def _warn_of_unused(
    job: Job, units: Mapping[str, Unit], polygons: Mapping[str, shapely.Geometry], area: shapely.Geometry
) -> None:
    cutting = set()
    for unit in units.values():
        if not unit.volume:
            job.monitor.warn(f"unit {unit.name} has no volume in the area. Check the extent, and what cuts it off.")
        unknown = (fault for fault in unit.network if given_name(fault) not in cutting)
        cutting |= {given_name(f) for f in unknown if shapely.intersects(area, shapely.LineString(f.trace))}
    for name in dict.fromkeys(given_name(fault) for unit in units.values() for fault in unit.network):
        if name not in cutting:
            job.monitor.warn(f"fault {name} lies outside the area and cuts no unit. Check its coordinates.")
    for name in (name for name, polygon in polygons.items() if not polygon.intersects(area)):
        job.monitor.warn(f"stack.polygons: {name} lies outside the area, so it holds nothing. Check its coordinates.")

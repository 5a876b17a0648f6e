"""Fitting and meshing a project's horizons and units, as far as the last build has not done so."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import shapely

from graben.core.fingerprints import fingerprint
from graben.io import inputs
from graben.io.job import Job
from graben.io.project.schema import HorizonSettings
from graben.modelling.horizons.fitting import FittedHorizon
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.recipe import choose_triangulator
from graben.modelling.horizons.remembered import RememberedSurface
from graben.modelling.successions.finishing import finish_horizon, finish_unit, meshed_unit
from graben.modelling.successions.meshing import find_groups, mesh_group
from graben.modelling.successions.structural import StructuralModel
from graben.modelling.successions.unit import Unit
from graben.structure.solids.sheets import Sheets
from graben.workflow.geology import Geology
from graben.workflow.horizons import build_horizon, horizon_method, project_area
from graben.workflow.stack import fit_stack, joint_horizons
from graben_interfaces import Mesh, Monitor, Surface

OUTPUT_TABLES = frozenset({"output", "contours", "cross_sections", "predicted_logs", "block_model"})
"""The tables of a project that change only what is written."""

# Any setting that is not named here counts as shaping the model, so a new one can never be overlooked.
_AFTER_SHAPING: dict[str, Any] = {
    **dict.fromkeys((*OUTPUT_TABLES, "audit", "resources", "uncertainty", "voxels"), True),
    "stack": {"polygons", "min_thickness"},
    "units": {"__all__": {"density", "min_thickness"}},
}


@dataclass(frozen=True, eq=False)
class Shapes:
    """The meshes of a project. Its units have no density or volume table yet, and its horizons no live surface."""

    horizons: dict[str, Horizon]
    units: dict[str, Unit] = field(default_factory=dict)
    area: shapely.Geometry | None = None
    ground: Mesh | None = None
    methods: Mapping[str, Any] = field(default_factory=dict)


class Shaping:
    """The steps from a project's inputs to its meshes. Each runs only when its result is needed and not stored.

    Attributes
    ----------
    inputs
        A fingerprint of all that the shapes depend on.
    """

    def __init__(self, job: Job, geology: Geology) -> None:
        self._job, self._geology = replace(job, monitor=Monitor(prefix=job.monitor.prefix)), geology
        boundary = job.project.grid.boundary
        outline = inputs.read_polygons(self._job, boundary) if boundary else None
        self._settings = fingerprint([job.project.model_dump(mode="json", exclude=_AFTER_SHAPING), outline])
        self.inputs = fingerprint([self._settings, geology])
        self._joint: dict[str, Horizon] = {}

    def shapes(self, monitor: Monitor) -> Shapes:
        """Return the meshes, and give the monitor the warnings of their making."""
        return self._job.cache.remember_with_warnings(["shapes", self.inputs], self._shape, monitor)

    @cached_property
    def fit(self) -> StructuralModel | None:
        """The structural model; None if each horizon is modelled by itself."""
        alone = {name: one.fitted for name, one in self._alone.items() if one.fitted}
        return fit_stack(self._job, self._geology, alone)

    def with_surface(self, horizon: Horizon) -> Horizon:
        """Return the horizon with its live surface, which is fitted again if it is asked something new."""
        if horizon.name not in joint_horizons(self._job):
            return replace(horizon, fitted=self._alone[horizon.name].fitted)
        if horizon.name in self._joint:
            return replace(horizon, fitted=self._joint[horizon.name].fitted)

        def refit(monitor: Monitor) -> Surface:
            self._shape(Monitor())
            return _surface_of(self._joint[horizon.name])

        return self._revived(horizon, refit, [self.inputs, horizon.name])

    def _shape(self, monitor: Monitor) -> Shapes:
        quiet, self._job = self._job, replace(self._job, monitor=monitor)
        try:
            return self._meshed(self.fit) if self.fit else Shapes(_without_surfaces(self._alone))
        finally:
            self._job = quiet

    @cached_property
    def _alone(self) -> dict[str, Horizon]:
        """The horizons that are modelled by themselves."""
        job, geology = self._job, self._geology
        entries = [entry for entry in job.project.horizons if entry.name not in joint_horizons(job)]
        if not entries:
            return {}
        area = project_area(job, [one.positions() for one in geology.horizons.values()])
        live: dict[str, Surface] = {}

        def build(entry: HorizonSettings, monitor: Monitor) -> Horizon:
            observed = geology.horizons[entry.name]
            horizon = build_horizon(replace(job, monitor=monitor), entry, observed, area, geology.fault_settings)
            live[entry.name] = _surface_of(horizon)
            return replace(horizon, fitted=None)

        def surface(entry: HorizonSettings, stored: Horizon, monitor: Monitor) -> Surface:
            if entry.name in live:
                return live[entry.name]
            return FittedHorizon.of(stored.data, horizon_method(job, entry, geology.fault_settings), monitor).surface

        horizons = {}
        for entry in entries:
            own = ["horizon", self._settings, geology.horizons[entry.name], area, geology.fault_settings]
            stored = job.cache.remember_with_warnings(own, partial(build, entry), job.monitor)
            horizons[entry.name] = self._revived(stored, partial(surface, entry, stored), own)
        return horizons

    def _revived(self, horizon: Horizon, fit: Callable[[Monitor], Surface], made_from: Any) -> Horizon:
        surface = RememberedSurface(fit, fingerprint(made_from), self._job.cache)
        return replace(horizon, fitted=FittedHorizon(horizon.data, surface))

    def _meshed(self, model: StructuralModel) -> Shapes:
        job = self._job
        units, sheets = _units_and_sheets(job, model)
        for entry in (entry for entry in job.project.horizons if entry.name not in self._alone):
            surface = model.column.horizon(entry.name)
            self._joint[entry.name] = finish_horizon(model, surface, sheets[surface], entry.variance, job.monitor)
        every = self._alone | self._joint
        horizons = _without_surfaces({entry.name: every[entry.name] for entry in job.project.horizons})
        fitter = model.fitter
        methods = {"structure": fitter.method.description, "thickness": fitter.thickness_method.description}
        return Shapes(horizons, units, fitter.area.polygon, _ground(model, horizons, sheets), methods)


def _units_and_sheets(job: Job, model: StructuralModel) -> tuple[dict[str, Unit], dict[int, Sheets]]:
    """The units from the top down, and the sheets of the horizons and erosion surfaces."""
    boundaries = model.column.boundaries
    wanted = [s for s, one in enumerate(boundaries) if one.fitted is None and (one.is_horizon or one.erodes)]
    with model.fitter.reporting(job.monitor):
        groups = find_groups(model, wanted, choose_triangulator(job.project.grid.triangulator, job.registry))
    units, sheets = dict[str, Unit](), dict[int, Sheets]()
    job.monitor.progress("solids", 0, len(groups))
    meshed = job.cache.map(job.executor, mesh_group, groups, [group.inputs for group in groups])
    for done, (group, meshes) in enumerate(zip(groups, meshed, strict=True), 1):
        job.monitor.progress("solids", done, len(groups))
        sheets |= {surface: one for surface, one in meshes.sheets.items() if surface in wanted}
        units |= {name: finish_unit(model, name, meshed_unit(model, name, meshes, group)) for name in meshes.solids}
    return {name: units[name] for name in model.unit_names}, sheets


def _ground(model: StructuralModel, horizons: Mapping[str, Horizon], sheets: Mapping[int, Sheets]) -> Mesh | None:
    if (ground := model.column.ground) is None:
        return None
    return sheets[ground].mesh if ground in sheets else horizons[model.column.boundaries[ground].name].mesh


def _surface_of(horizon: Horizon) -> Surface:
    assert horizon.fitted is not None
    return horizon.fitted.surface


def _without_surfaces(horizons: Mapping[str, Horizon]) -> dict[str, Horizon]:
    return {name: replace(horizon, fitted=None) for name, horizon in horizons.items()}

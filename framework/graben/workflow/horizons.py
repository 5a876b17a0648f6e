"""The `[[horizons]]` of a project."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from graben.core.area import Area, choose_area
from graben.io import inputs
from graben.io.inputs import Footprint
from graben.io.inputs.orientations import read_orientations
from graben.io.inputs.outcrops import read_horizon_picks
from graben.io.job import Job
from graben.io.project.schema import HorizonSettings
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.method import Method, resolve_method
from graben.modelling.horizons.recipe import HorizonInputs, choose_triangulator, fit_and_mesh, prepare_horizon
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import Floats


def read_horizon(job: Job, settings: HorizonSettings) -> HorizonInputs:
    observed = HorizonInputs(
        settings.name,
        read_horizon_picks(job, settings),
        inputs.read_fault_lines(job, settings.faults) if settings.faults else (),
        inputs.read_fault_points(job, settings.fault_surfaces) if settings.fault_surfaces else (),
        settings.screen,
        read_orientations(job, settings.orientations) if settings.orientations else None,
    )
    if dips := observed.orientations:
        picks = observed.picks
        inputs.check_consistency(job, [Footprint(picks.source, picks.xyz), Footprint(dips.source, dips.xyz)])
    return observed


def project_area(job: Job, data: Sequence[Floats]) -> Area:
    """The project's area, given the positions of its data."""
    grid = job.project.grid
    boundary = shapely.union_all(list(inputs.read_polygons(job, grid.boundary).values())) if grid.boundary else None
    xy = np.vstack([positions[:, :2] for positions in data])
    return choose_area(
        xy,
        extent=grid.extent,
        boundary=boundary,
        cell=grid.cell,
        spacing=grid.cutoff_spacing,
        horizons=len(job.project.horizons),
        units=len(job.project.units),
    )


def horizon_method(
    job: Job, settings: HorizonSettings, fault_settings: Mapping[str, FaultSettings] | None = None
) -> Method:
    """`fault_settings` are the project's with the defaults of the fault types, once the fault files are read."""
    choice = settings.interpolator or job.project.interpolator
    return resolve_method(choice, job.project.faults if fault_settings is None else fault_settings, job.registry)


def build_horizon(
    job: Job,
    settings: HorizonSettings,
    observed: HorizonInputs,
    area: Area,
    fault_settings: Mapping[str, FaultSettings],
) -> Horizon:
    """A horizon that is modelled by itself."""
    monitor = job.monitor.about(f"horizon {settings.name}")
    method = horizon_method(job, settings, fault_settings)
    triangulator = choose_triangulator(job.project.grid.triangulator, job.registry)
    data = prepare_horizon(observed, area, method, fault_settings, monitor)
    return fit_and_mesh(settings.name, data, method, area, triangulator, monitor, settings.variance, job.executor)

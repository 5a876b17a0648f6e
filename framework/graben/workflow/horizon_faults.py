"""Faults for a horizon that bounds a zone and has no fault file."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from graben.core.area import Area
from graben.core.observations import Picks
from graben.io.job import Job
from graben.io.project.schema import HorizonSettings
from graben.modelling.horizons import Horizon, fit_horizon
from graben.modelling.horizons.fitting import gather_samples
from graben.modelling.horizons.recipe import choose_triangulator, fit_and_mesh
from graben.modelling.successions.bringing import bring_faults
from graben.modelling.successions.carrying import Anchor
from graben.modelling.successions.fault_files import units_cut_by
from graben.structure.faults import given_name
from graben.workflow.horizons import horizon_method
from graben_interfaces import Monitor

_PLACING_PICKS = 3000


def with_carried_faults(job: Job, horizons: Mapping[str, Horizon], area: Area) -> dict[str, Horizon]:
    """Such a horizon is built again with the faults of the nearest zone horizon that has some.

    The ground and unconformities get only the faults that name them in `units`.
    """
    project = job.project
    bounding = {name for unit in project.units for name in (unit.top, unit.base)}
    level = {name: float(np.median(horizon.data.picks.xyz[:, 2])) for name, horizon in horizons.items()}
    givers = [name for name, horizon in horizons.items() if name in bounding and len(horizon.network)]
    result = dict(horizons)
    for settings in project.horizons:
        name = settings.name
        if givers and name in bounding and not (settings.faults or settings.fault_surfaces):
            giver = min(givers, key=lambda other: abs(level[other] - level[settings.name]))
            result[name] = _rebuilt(job, settings, horizons[name], horizons[giver], area)
    return result


def _rebuilt(job: Job, settings: HorizonSettings, horizon: Horizon, giver: Horizon, area: Area) -> Horizon:
    project, name = job.project, settings.name
    assert giver.fitted is not None
    anchor = Anchor(giver.fitted, upright=project.stack.carry == "vertical")
    erodes = name in (project.stack.topography, *project.stack.unconformities)
    names = {name, *(unit.name for unit in project.units if unit.base == name or (unit.top == name and not erodes))}
    wanted = [
        (anchor, index)
        for index, fault in enumerate(giver.network)
        if (not erodes if (cut := units_cut_by(project, given_name(fault))) is None else names & set(cut))
    ]
    if not wanted:
        return horizon
    method, picks, monitor = horizon_method(job, settings), horizon.data.picks, job.monitor.about(f"horizon {name}")
    some = Picks(picks.xyz[np.random.default_rng(0).permutation(len(picks))[:_PLACING_PICKS]])
    network = bring_faults([], wanted, lambda faults: fit_horizon(some, faults, method, Monitor()), area)
    data = gather_samples(picks, network, method, monitor, area.cell / 20, settings.screen)
    triangulator = choose_triangulator(project.grid.triangulator, job.registry)
    return fit_and_mesh(name, data, method, area, triangulator, monitor, settings.variance, job.executor)

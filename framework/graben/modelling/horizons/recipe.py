"""One horizon from its observations, whether they come from files or from arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.util import find_spec
from multiprocessing.pool import ThreadPool

import numpy as np

from graben.core.area import Area
from graben.core.execution import Executor
from graben.core.observations import FaultLine, FaultPoints, Picks, vertices_with_elevation
from graben.core.orientations import Orientations
from graben.core.plugins.registry import Registry
from graben.core.settings import PluginChoice
from graben.modelling.horizons.fitting import FittedHorizon, HorizonData, gather_samples
from graben.modelling.horizons.horizon import Horizon, horizon_layout, mesh_horizon
from graben.modelling.horizons.method import Method
from graben.structure.faults import build_network
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import Floats, Monitor, Triangulator

_CLIFF_REACH = 0.05  # of the cell; the mesh shows a step over so short a distance as a wall


@dataclass(frozen=True, eq=False)
class HorizonInputs:
    """The observations of one horizon. `screen` leaves out the picks that contradict the structure."""

    name: str
    picks: Picks
    fault_lines: Sequence[FaultLine] = ()
    fault_surfaces: Sequence[FaultPoints] = ()
    screen: bool = True
    orientations: Orientations | None = None

    def positions(self) -> Floats:
        """Where an elevation of the horizon is given."""
        return np.vstack([self.picks.xyz, vertices_with_elevation(self.fault_lines)])


def prepare_horizon(
    inputs: HorizonInputs, area: Area, method: Method, faults: Mapping[str, FaultSettings], monitor: Monitor
) -> HorizonData:
    """Everything up to the fit of a horizon whose faults are lines: the network and the samples."""
    network = build_network(inputs.fault_lines, faults, area.polygon, area.spacing, inputs.picks, monitor)
    data = gather_samples(
        inputs.picks, network, method, monitor, cliff_reach=_CLIFF_REACH * area.cell, screen=inputs.screen
    )
    return replace(data, orientations=inputs.orientations)


def fit_and_mesh(
    name: str,
    data: HorizonData,
    method: Method,
    area: Area,
    triangulator: Triangulator,
    monitor: Monitor,
    with_variance: bool = False,
    executor: Executor | None = None,
) -> Horizon:
    """The finished horizon. Its triangles do not depend on the fit, so another core makes them meanwhile."""
    # Unlike an executor's thread, a pool's does not hold up an error or an interrupt.
    with ThreadPool(1) as pool:
        layout = pool.apply_async(horizon_layout, (data, area, triangulator))
        monitor.progress("fit", 0, 1)
        fitted = FittedHorizon.of(data, method, monitor)
        monitor.progress("fit", 1, 1)
        monitor.progress("mesh", 0, 3)
        return mesh_horizon(name, fitted, method.describe(data.network), layout.get(), monitor, with_variance, executor)


def choose_triangulator(choice: PluginChoice | None, registry: Registry) -> Triangulator:
    """Triangle where it is installed, else CDT, unless the project names one."""
    choice = choice or PluginChoice(name="triangle" if find_spec("triangle") else "cdt")
    return registry.create(Triangulator, choice.name, choice.options)

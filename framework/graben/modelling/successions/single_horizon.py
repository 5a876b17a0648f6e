"""One horizon whose faults are given as surfaces, as a structural model of its own."""

from __future__ import annotations

from collections.abc import Mapping

from graben.core.area import Area
from graben.modelling.horizons.horizon import Horizon
from graben.modelling.horizons.method import Method
from graben.modelling.horizons.recipe import HorizonInputs
from graben.modelling.successions.column import Boundary
from graben.modelling.successions.finishing import finish_horizon
from graben.modelling.successions.fitter import Fitter
from graben.modelling.successions.meshing import find_groups, mesh_group
from graben.modelling.successions.rules import StackRules
from graben.modelling.successions.stacking import build_column
from graben.modelling.successions.structural import fit_structure
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import Monitor, Triangulator


def horizon_from_fault_surfaces(
    inputs: HorizonInputs,
    area: Area,
    method: Method,
    fault_settings: Mapping[str, FaultSettings],
    triangulator: Triangulator,
    monitor: Monitor,
    with_variance: bool = False,
) -> Horizon:
    fitter = Fitter(area, method, method, fault_settings, StackRules())
    column, _ = build_column({inputs.name: Boundary.of_horizon(inputs)}, [], None, [], fitter)
    model = fit_structure(column, None, fitter, monitor)
    (group,) = find_groups(model, [0], triangulator)
    return finish_horizon(model, 0, mesh_group(group).sheets[0], with_variance, monitor)

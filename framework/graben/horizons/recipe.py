"""One horizon from its observations, whether they come from files or from arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben.area import Area
from graben.faults import build_network
from graben.horizons.fitting import FittedHorizon, HorizonData, gather_samples
from graben.horizons.method import Method
from graben.observations import FaultLine, FaultPoints, Picks
from graben.plugins.registry import Registry
from graben.project.base import PluginChoice
from graben.project.faults import FaultSettings
from graben_interfaces import Floats, Monitor, Triangulator


@dataclass(frozen=True, eq=False)
class HorizonInputs:
    name: str
    picks: Picks
    fault_lines: Sequence[FaultLine] = ()
    fault_surfaces: Sequence[FaultPoints] = ()
    screen: bool = True

    def positions(self) -> Floats:
        """Where an elevation of the horizon is given."""
        lines = [np.asarray(line.points, float) for line in self.fault_lines]
        return np.vstack(
            [self.picks.xyz, *(line[np.isfinite(line).all(1)] for line in lines if line.shape[1:] == (3,))]
        )


def prepare_horizon(
    inputs: HorizonInputs, area: Area, method: Method, faults: Mapping[str, FaultSettings], monitor: Monitor
) -> HorizonData:
    """Everything up to the fit: cut-offs derived from fault surfaces, the network, and the samples."""
    lines = list(inputs.fault_lines)
    drawn = {line.name for line in lines}
    if surfaces := [surface for surface in inputs.fault_surfaces if surface.name not in drawn]:
        from graben.fault_surfaces import derive_cutoffs

        lines += derive_cutoffs(surfaces, inputs.picks, area.polygon, area.spacing, method, faults, monitor)
    for name in sorted(drawn & {surface.name for surface in inputs.fault_surfaces}):
        monitor.warn(f"fault {name} has both lines and a surface. The lines are used.")
    network = build_network(lines, faults, area.polygon, area.spacing, inputs.picks, monitor)
    return gather_samples(inputs.picks, network, method, monitor, area.cell / 20, inputs.screen)


def fit_prepared(data: HorizonData, method: Method, monitor: Monitor) -> FittedHorizon:
    monitor.progress("fit", 0, 1)
    surface = method.fit(data.samples, data.network, monitor)
    monitor.progress("fit", 1, 1)
    return FittedHorizon(data, surface)


def choose_triangulator(choice: PluginChoice | None, registry: Registry) -> Triangulator:
    """Triangle where it is installed, else CDT, unless the project names one."""
    from importlib.util import find_spec

    choice = choice or PluginChoice(name="triangle" if find_spec("triangle") else "cdt")
    return registry.create(Triangulator, choice.name, choice.options)

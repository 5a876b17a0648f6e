"""The places in which one simulator works: the whole grid, or the flattened inside of a unit."""

from __future__ import annotations

import copy
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pydantic

from graben.modelling.voxels.placing import Placed, merge
from graben_interfaces import Calibration, Ints, Monitor, PluginError, SimulationTask, Simulator


@dataclass(frozen=True, eq=False)
class Method:
    """A simulator under the name by which it was chosen."""

    name: str
    simulator: Simulator

    def record(self) -> dict[str, Any]:
        return {"name": self.name, **self.simulator.options.model_dump(mode="json")}

    def fault(self, breach: str) -> PluginError:
        return PluginError(f"The simulator {type(self.simulator).__name__} {breach}. Tell its author, or use another.")


@dataclass(frozen=True, eq=False)
class Domain:
    """A simulator with its task, and the data on the task's grid.

    Attributes
    ----------
    unit
        The unit's name, or "" for the whole grid.
    cells, sources
        For a unit, the flat indices of its cells in the model's grid, and of the task's cell that each one copies.
    only_class
        The class that fills a unit which has no other, so that nothing is simulated.
    """

    method: Method
    task: SimulationTask
    logs: Sequence[Placed]
    sections: Sequence[Placed]
    unit: str = ""
    cells: Ints | None = None
    sources: Ints | None = None
    only_class: int | None = None

    def monitor(self, monitor: Monitor) -> Monitor:
        return monitor.about(f"voxels of {self.unit}") if self.unit else monitor

    def without(self, names: Collection[str]) -> Domain:
        """As if the logs and sections of these names had not been given."""
        logs, sections = ([one for one in placed if one.name not in names] for placed in (self.logs, self.sections))
        hard, _ = merge([*logs, *sections], self.task.grid)
        pieces = tuple(piece for piece in self.task.sections if piece.name not in names)
        return replace(self, task=replace(self.task, hard=hard, sections=pieces), logs=logs, sections=sections)


def calibrate(domains: Sequence[Domain], monitor: Monitor) -> tuple[list[Domain], list[Calibration]]:
    """The domains with the options that their simulators choose by leaving data out, and the trials behind them."""
    tuned, trials = [], []
    for domain in domains:
        trial = None
        if domain.only_class is None:
            trial = domain.method.simulator.calibrate(domain.task, domain.monitor(monitor))
        if trial is None:
            tuned.append(domain)
        else:
            tuned.append(replace(domain, method=_tuned(domain.method, trial)))
            trials.append(trial)
    return tuned, trials


def _tuned(method: Method, trial: Calibration) -> Method:
    if not isinstance(trial, Calibration) or np.shape(trial.members)[1:] != np.shape(trial.truth):
        raise method.fault("did not return a Calibration with a row of members for each trial realization")
    simulator = copy.copy(method.simulator)
    try:
        simulator.options = simulator.Options.model_validate({**dict(simulator.options), **trial.options})
    except pydantic.ValidationError:
        raise method.fault(f"calibrated itself to {dict(trial.options)}, which its options refuse") from None
    return Method(method.name, simulator)

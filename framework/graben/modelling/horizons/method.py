"""An interpolator together with the drift field, trend functions and seed filter that it is handed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice, PluginChoice
from graben.modelling.horizons.fault_usage import UsedValues, warn_of_idle_settings
from graben.structure.faults.network import entry_keys, from_west_or_south
from graben.structure.faults.settings import FaultSettings
from graben_interfaces import (
    DriftField,
    Fault,
    FaultNetwork,
    FitContext,
    Gradients,
    InputError,
    Interpolator,
    Monitor,
    Plugin,
    Samples,
    SeedFilter,
    Surface,
    TrendFunction,
)

P = TypeVar("P", bound=Plugin)

_TREND_OF_FINITE_FAULTS, _TREND_OF_INFINITE_FAULTS = "hermite", "step"


@dataclass(frozen=True)
class ChosenTrend:
    """A trend function, with its name, origin and options as JSON values."""

    function: TrendFunction
    description: Mapping[str, Any]


@dataclass(frozen=True)
class Method:
    """The plugins that fit a surface.

    Attributes
    ----------
    interpolator, drift, seed_filter
        The last two are None where the interpolator takes none.
    trends : mapping
        By the key of the entry in `[faults]` that names each.
    description : mapping
        The names, origins and options of the plugins, as JSON values.
    usual_trends : mapping
        By name, the trends of faults that name none.
    fault_settings : mapping
        The entries of `[faults]`, so that a setting without effect can be named.
    """

    interpolator: Interpolator
    drift: DriftField | None = None
    seed_filter: SeedFilter | None = None
    trends: Mapping[str, ChosenTrend] = field(default_factory=dict)
    description: Mapping[str, Any] = field(default_factory=dict)
    usual_trends: Mapping[str, ChosenTrend] = field(default_factory=dict)
    fault_settings: Mapping[str, FaultSettings] = field(default_factory=dict)

    def fit(
        self, samples: Samples, network: FaultNetwork, monitor: Monitor, gradients: Gradients | None = None
    ) -> Surface:
        """The surface through the samples. The monitor hears of fault settings that have no effect on it."""
        basis = None
        if self.drift and len(network):
            basis = self.drift.basis(network, [self._trend(fault).function for fault in network], monitor)
        rules = self.seed_filter.rules(network) if self.seed_filter else None
        surface = self.interpolator.fit(samples, FitContext(network, basis, rules, monitor, gradients))
        warn_of_idle_settings(network, self.fault_settings, self._used, surface, monitor)
        return surface

    def describe(self, network: FaultNetwork) -> dict[str, Any]:
        """The description, and under "faults" the drift field, shape, trend, epsilon and centre of each fault."""
        return {**self.description, "faults": {fault.name: self._record(fault) for fault in network}}

    def _record(self, fault: Fault) -> dict[str, Any]:
        used = self._used(fault)
        if used is None:
            return {"drift": None, "trend": None}
        trend = self._trend(fault).description if "trend" in used else None
        record = {"drift": self.description["drift"]["name"], **used, "trend": trend}
        if isinstance(centre := used.get("centre"), float):
            record["centre"] = round(from_west_or_south(fault.foot, centre), 9)
        return record

    def _used(self, fault: Fault) -> UsedValues | None:
        """What has an effect on a fault; None without a drift field. One that does not say is taken to use all."""
        if self.drift is None:
            return None
        used = self.drift.describe(fault, self._trend(fault).function)
        if used is not None:
            return used
        handed: dict[str, Any] = {"trend": True, "epsilon": fault.epsilon, "centre": fault.centre}
        return {key: value for key, value in handed.items() if value is not None}

    def _trend(self, fault: Fault) -> ChosenTrend:
        for key in entry_keys(fault):
            if key in self.trends:
                return self.trends[key]
        is_infinite = all(end.kind == "infinite" for end in fault.ends)
        return self.usual_trends[_TREND_OF_INFINITE_FAULTS if is_infinite else _TREND_OF_FINITE_FAULTS]


def resolve_method(choice: InterpolatorChoice, faults: Mapping[str, FaultSettings], registry: Registry) -> Method:
    """The plugins that the project names, with the interpolator's defaults for the rest.

    `faults` are the entries of `[faults]` after `resolve_fault_types`, which adds the trends of the fault types.
    """

    def make(base: type[P], wanted: PluginChoice) -> tuple[P, dict[str, Any]]:
        plugin = registry.create(base, wanted.name, wanted.options)
        origin = registry.origin(base.kind, wanted.name)
        return plugin, {"name": wanted.name, "origin": origin, "options": plugin.options.model_dump(mode="json")}

    description: dict[str, Any] = {}
    interpolator, description["interpolator"] = make(Interpolator, choice)
    drift = seed_filter = None
    usual_trends = {}
    trends = {key: ChosenTrend(*make(TrendFunction, entry.trend)) for key, entry in faults.items() if entry.trend}
    if wanted := _collaborator(choice, "seed_filter", interpolator.default_seed_filter):
        seed_filter, description["seed_filter"] = make(SeedFilter, wanted)
    if (wanted := _collaborator(choice, "drift", interpolator.default_drift)) and wanted.name != "none":
        drift, description["drift"] = make(DriftField, wanted)
        for name in (_TREND_OF_FINITE_FAULTS, _TREND_OF_INFINITE_FAULTS):
            usual_trends[name] = ChosenTrend(*make(TrendFunction, PluginChoice(name=name)))
        if trends:
            description["trends"] = {key: trend.description for key, trend in trends.items()}
    return Method(interpolator, drift, seed_filter, trends, description, usual_trends, dict(faults))


def _collaborator(choice: InterpolatorChoice, key: str, default: str | None) -> PluginChoice | None:
    """The drift field or seed filter that the project chose, else the interpolator's default."""
    wanted: PluginChoice | None = getattr(choice, key)
    if default is not None:
        return wanted or PluginChoice(name=default)
    if wanted and wanted.name != "none":
        raise InputError(
            f'The interpolator "{choice.name}" cannot use a {key.replace("_", " ")}. '
            f'Remove "{key}", or choose another interpolator.'
        )
    return None

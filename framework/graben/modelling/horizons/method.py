"""An interpolator together with the drift field, trend functions and seed filter that it is handed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from graben.core.plugins.registry import Registry
from graben.core.settings import InterpolatorChoice, PluginChoice
from graben.structure.faults.network import given_name
from graben.structure.faults.settings import ALL_FAULTS, OF_KIND, FaultSettings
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

# Keys for the trends of faults that name none; no fault can be called this, since names are never empty.
_FINITE, _INFINITE = ("", False), ("", True)


@dataclass(frozen=True)
class Method:
    """description: the names, origins and options of the plugins, as JSON values."""

    interpolator: Interpolator
    drift: DriftField | None = None
    seed_filter: SeedFilter | None = None
    trends: Mapping[str | tuple[str, bool], TrendFunction] = field(default_factory=dict)
    description: Mapping[str, Any] = field(default_factory=dict)

    def fit(
        self, samples: Samples, network: FaultNetwork, monitor: Monitor, gradients: Gradients | None = None
    ) -> Surface:
        drift = None
        if self.drift and len(network):
            drift = self.drift.basis(network, [self._trend(fault) for fault in network], monitor)
        rules = self.seed_filter.rules(network) if self.seed_filter else None
        return self.interpolator.fit(samples, FitContext(network, drift, rules, monitor, gradients))

    def describe(self, network: FaultNetwork) -> dict[str, Any]:
        """The description, and under "faults" what is really used for each fault."""
        return {**self.description, "faults": {fault.name: {"type": fault.type or fault.kind} for fault in network}}

    def _trend(self, fault: Fault) -> TrendFunction:
        default = _INFINITE if all(end.kind == "infinite" for end in fault.ends) else _FINITE
        keys = (given_name(fault), OF_KIND + (fault.type or fault.kind), ALL_FAULTS, default)
        return next(self.trends[key] for key in keys if key in self.trends)


def resolve_method(choice: InterpolatorChoice, faults: Mapping[str, FaultSettings], registry: Registry) -> Method:
    """Make the plugins that the project names, with the interpolator's defaults for the rest."""

    def make(base: type[P], wanted: PluginChoice) -> tuple[P, dict[str, Any]]:
        plugin = registry.create(base, wanted.name, wanted.options)
        origin = registry.origin(base.kind, wanted.name)
        return plugin, {"name": wanted.name, "origin": origin, "options": plugin.options.model_dump(mode="json")}

    description: dict[str, Any] = {}
    interpolator, description["interpolator"] = make(Interpolator, choice)
    drift = seed_filter = None
    trends: dict[str | tuple[str, bool], TrendFunction] = {}
    if wanted := _collaborator(choice, "seed_filter", interpolator.default_seed_filter):
        seed_filter, description["seed_filter"] = make(SeedFilter, wanted)
    if (wanted := _collaborator(choice, "drift", interpolator.default_drift)) and wanted.name != "none":
        drift, description["drift"] = make(DriftField, wanted)
        for key, name in ((_FINITE, "hermite"), (_INFINITE, "step")):
            trends[key] = registry.create(TrendFunction, name)
    for name, settings in faults.items():
        if settings.trend:
            trends[name], described = make(TrendFunction, settings.trend)
            description.setdefault("trends", {})[name] = described
    return Method(interpolator, drift, seed_filter, trends, description)


def _collaborator(choice: InterpolatorChoice, key: str, default: str | None) -> PluginChoice | None:
    wanted: PluginChoice | None = getattr(choice, key)
    if default is not None:
        return wanted or PluginChoice(name=default)
    if wanted and wanted.name != "none":
        raise InputError(
            f'The interpolator "{choice.name}" cannot use a {key.replace("_", " ")}. '
            f'Remove "{key}", or choose another interpolator.'
        )
    return None

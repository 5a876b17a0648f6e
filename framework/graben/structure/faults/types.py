"""Turning the names of fault types into senses and default settings, so that later steps know only those."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import pydantic

from graben.core.messages import explain
from graben.core.observations import FaultLine, FaultPoints
from graben.core.plugins.registry import Registry
from graben.core.settings import PluginChoice
from graben.structure.faults.settings import ALL_FAULTS, OF_KIND, SENSES, FaultSettings, ResolvedSettings
from graben_interfaces import FaultKind, InputError, Monitor, PluginError, suggest
from graben_interfaces.fault_type import FaultType

Observed = TypeVar("Observed", bound=FaultLine | FaultPoints)


def resolve_fault_types(
    faults: Sequence[Observed],
    settings: Mapping[str, FaultSettings],
    registry: Registry,
    monitor: Monitor | None = None,
) -> tuple[list[Observed], dict[str, FaultSettings]]:
    """The same faults and settings, with every `kind` a sense and the defaults of the fault types added.

    Parameters
    ----------
    faults : sequence of FaultLine or FaultPoints
        They come back in the same order.
    settings : mapping
        The entries of `[faults]`, as the user wrote them.
    registry : Registry
        Holds the fault types.
    monitor : Monitor, optional
        Is warned of an entry for a type that no fault has. Give it only with all the faults of a project.

    Returns
    -------
    faults : list
    settings : dict
        For `build_network`, `resolve_method` and `settings_of`.
    """
    types = _Types(registry)
    resolved = {key: _with_sense(key, entry, types) for key, entry in settings.items()}
    by_name: dict[str, list[Observed]] = defaultdict(list)
    for fault in faults:
        by_name[fault.name].append(fault)
    for name, parts in by_name.items():
        if entry := _own_entry(parts, resolved, types).stated():
            resolved[name] = ResolvedSettings.model_validate(entry)

    in_use = {entry.type for key, entry in resolved.items() if entry.type and key != ALL_FAULTS}
    general = resolved.get(ALL_FAULTS, ResolvedSettings())
    for type_name in sorted({*in_use, *SENSES}):
        defaults = types.defaults(type_name, OF_KIND + type_name).stated()
        defaults = {key: value for key, value in defaults.items() if key not in {"kind", *general.stated()}}
        if defaults:
            stated = resolved.get(OF_KIND + type_name, ResolvedSettings()).stated()
            resolved[OF_KIND + type_name] = ResolvedSettings.model_validate(defaults | stated)
    if monitor:
        for key in settings:
            if key.startswith(OF_KIND) and key.removeprefix(OF_KIND) not in {*in_use, *SENSES}:
                monitor.warn(f'faults."{key}": no fault is of this kind, so these settings have no effect.')

    # A type in "*" has gone to the faults that it holds for, and must not reach the others.
    if general.type:
        resolved[ALL_FAULTS] = general.model_copy(update={"type": None})
    with_senses = [replace(f, kind=types.sense(f.kind, f.place)) if f.kind else f for f in faults]
    return with_senses, dict(resolved)


def type_defaults(fault_type: type[FaultType], name: str) -> ResolvedSettings:
    """A fault type's sense and defaults, as settings."""
    values: dict[str, object] = {"dip": fault_type.dip, "epsilon": fault_type.epsilon}
    if fault_type.trend:
        values |= {"trend": {**fault_type.trend_options, "name": fault_type.trend}, "default_shape": "dislocation"}
    sense = getattr(fault_type, "sense", None)
    if sense not in SENSES or (name in SENSES and sense != name):
        allowed = name if name in SENSES else "normal, reverse or vertical"
        raise PluginError(f'The fault-type "{name}" has the sense {sense!r}. It must be {allowed}.')
    try:
        return ResolvedSettings.model_validate(values | {"kind": sense})
    except pydantic.ValidationError as error:
        raise PluginError(f'The fault-type "{name}", {explain(error, ResolvedSettings)[0]}') from None


class _Types:
    """The fault types of a registry. The three senses are valid even in an empty one."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._defaults: dict[str, ResolvedSettings] = {}

    def defaults(self, name: str, place: str) -> ResolvedSettings:
        if name not in self._defaults:
            self._defaults[name] = self._load(name, place)
        return self._defaults[name]

    def sense(self, name: str, place: str) -> FaultKind | None:
        return self.defaults(name, place).kind

    def _load(self, name: str, place: str) -> ResolvedSettings:
        installed = self._registry.names(FaultType.kind)
        if name in installed:
            return type_defaults(type(self._registry.create(FaultType, name)), name)
        if name in SENSES:
            return ResolvedSettings(kind=name)
        advice = [suggest(str(name), {*installed, *SENSES}), *self._registry.problems]
        raise InputError(" ".join([f'{place}: there is no kind of fault "{name}".', *advice]))


def _with_sense(key: str, entry: FaultSettings, types: _Types) -> ResolvedSettings:
    values = entry.stated()
    if key.startswith(OF_KIND):
        types.defaults(key.removeprefix(OF_KIND), f'faults."{key}"')
        if entry.kind:
            raise InputError(f'faults."{key}".kind: these faults have a kind already. Remove this key.')
    if entry.kind:
        values["kind"] = types.sense(entry.kind, f"faults.{key}.kind")
        if entry.kind not in SENSES:
            values["type"] = entry.kind
    return ResolvedSettings.model_validate(values)


def _own_entry(
    parts: Sequence[FaultLine | FaultPoints], settings: Mapping[str, ResolvedSettings], types: _Types
) -> ResolvedSettings:
    """One fault's entry, with the type and the trend that its lines or points give."""
    own = settings.get(parts[0].name, ResolvedSettings())
    general = settings.get(ALL_FAULTS, ResolvedSettings())
    if own.kind is None:
        type_name = _type_in_files(parts, types) if any(part.kind for part in parts) else general.type
        if type_name:
            own = own.model_copy(update={"type": type_name, "kind": types.sense(type_name, parts[0].place)})
    trends = list(dict.fromkeys(part.trend for part in parts if part.trend))
    if trends and own.trend is None:
        if len(trends) > 1:
            raise InputError(f"{parts[0].place}: it has the trends {' and '.join(trends)}. Give it one.")
        own = own.model_copy(update={"trend": PluginChoice(name=trends[0]), "default_shape": "dislocation"})
    return own


def _type_in_files(parts: Sequence[FaultLine | FaultPoints], types: _Types) -> str | None:
    """The fault's type, unless it has only senses. Those may differ between horizons, as on an inverted fault."""
    senses = {part.kind: types.sense(part.kind, part.place) for part in parts if part.kind}
    named = [kind for kind in senses if kind not in SENSES]
    if len(named) > 1 or (named and len(set(senses.values())) > 1):
        raise InputError(
            f"{parts[0].place}: it is called {' and '.join(senses)}. Give it one kind, or give the parts "
            "different names."
        )
    return named[0] if named else None

"""The entry point of the kriging interpolator and the seed filters."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("interpolator", "kriging", "graben_builtins.kriging.interpolator:Kriging"),
        Registration("seed-filter", "fault-polygon", "graben_builtins.kriging.filters:FaultPolygonFilter"),
        Registration("seed-filter", "none", "graben_builtins.kriging.filters:NoFilter"),
    ]

"""Entry point of the drift fields and trend functions."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("drift", "dislocation", "graben_builtins.faultfields.dislocation:Dislocation"),
        Registration("trend", "step", "graben_builtins.faultfields.trends:Step"),
        Registration("trend", "hermite", "graben_builtins.faultfields.trends:Hermite"),
    ]

"""Entry point of the drift fields and trend functions."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("drift", "dislocation", "graben_builtins.faultfields.drifts:Dislocation"),
        Registration("drift", "fault-potential", "graben_builtins.faultfields.drifts:FaultPotential"),
        Registration("trend", "step", "graben_builtins.faultfields.trends:Step"),
        Registration("trend", "hermite", "graben_builtins.faultfields.trends:Hermite"),
    ]

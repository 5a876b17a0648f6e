"""Entry point of the drift fields, trend functions and fault types."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("drift", "dislocation", "graben_builtins.faultfields.drifts:Dislocation"),
        Registration("drift", "fault-potential", "graben_builtins.faultfields.drifts:FaultPotential"),
        Registration("trend", "step", "graben_builtins.faultfields.trends:Step"),
        Registration("trend", "hermite", "graben_builtins.faultfields.trends:Hermite"),
        Registration("fault-type", "normal", "graben_builtins.faultfields.fault_types:Normal"),
        Registration("fault-type", "reverse", "graben_builtins.faultfields.fault_types:Reverse"),
        Registration("fault-type", "vertical", "graben_builtins.faultfields.fault_types:Vertical"),
    ]

"""Entry point: the `plurigaussian` simulator."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [Registration("simulator", "plurigaussian", "graben_builtins.plurigaussian.simulator:Plurigaussian")]

"""Offers the triangulators."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [
        Registration("triangulator", "triangle", "graben_builtins.triangulators.shewchuk:Triangle"),
        Registration("triangulator", "cdt", "graben_builtins.triangulators.cdt:Cdt"),
    ]

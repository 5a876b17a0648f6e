"""Entry point of the radial basis function interpolator."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [Registration("interpolator", "rbf", "graben_builtins.rbf.interpolator:Rbf")]

"""The entry point of the Gaussian error model."""

from graben_interfaces import Registration, hookimpl


@hookimpl
def graben_plugins() -> list[Registration]:
    return [Registration("error-model", "gaussian", "graben_builtins.geostatistics.error_model:GaussianErrors")]

"""Graben: faulted geological modelling. The names in `__all__` are the public API; the modules are not."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graben.api import build, model_horizon
    from graben.checking import check_project
    from graben.demos.placing import write_demo
    from graben.execution import open_executor
    from graben.horizons.horizon import Horizon
    from graben.model import Model, open_model
    from graben.observations import FaultLine, FaultPoints
    from graben.outputs import rasterise, to_pyvista, to_xarray
    from graben.plugins.registry import Registry
    from graben.validation.api import compare, validate
    from graben.voxels.api import simulate_voxels
    from graben.voxels.data import CrossSection
    from graben_interfaces import GrabenError

__all__ = [
    "CrossSection", "FaultLine", "FaultPoints", "GrabenError", "Horizon", "Model", "Registry", "build",
    "check_project", "compare", "model_horizon", "open_executor", "open_model", "rasterise", "simulate_voxels",
    "to_pyvista", "to_xarray", "validate", "write_demo",
]  # fmt: skip

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "CrossSection": "graben.voxels.data",
    "FaultLine": "graben.observations",
    "FaultPoints": "graben.observations",
    "GrabenError": "graben_interfaces",
    "Horizon": "graben.horizons.horizon",
    "Model": "graben.model",
    "Registry": "graben.plugins.registry",
    "build": "graben.api",
    "check_project": "graben.checking",
    "compare": "graben.validation.api",
    "model_horizon": "graben.api",
    "open_executor": "graben.execution",
    "open_model": "graben.model",
    "rasterise": "graben.outputs",
    "simulate_voxels": "graben.voxels.api",
    "to_pyvista": "graben.outputs",
    "to_xarray": "graben.outputs",
    "validate": "graben.validation.api",
    "write_demo": "graben.demos.placing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'graben' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)

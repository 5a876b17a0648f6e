"""Graben: faulted geological modelling. The names in `__all__` are the public API; the modules are not."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graben.cli.demos.placing import write_demo
    from graben.core.cluster import open_executor
    from graben.core.observations import FaultLine, FaultPoints
    from graben.core.plugins.registry import Registry
    from graben.io.outputs import rasterise, to_pyvista, to_xarray
    from graben.modelling.horizons.horizon import Horizon
    from graben.modelling.voxels.data import CrossSection
    from graben.workflow.api import build, model_horizon
    from graben.workflow.checking import check_project
    from graben.workflow.model import Model, open_model
    from graben.workflow.validation.api import compare, validate
    from graben.workflow.voxels.api import simulate_voxels
    from graben_interfaces import GrabenError

__all__ = [
    "CrossSection", "FaultLine", "FaultPoints", "GrabenError", "Horizon", "Model", "Registry", "build",
    "check_project", "compare", "model_horizon", "open_executor", "open_model", "rasterise", "simulate_voxels",
    "to_pyvista", "to_xarray", "validate", "write_demo",
]  # fmt: skip

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "CrossSection": "graben.modelling.voxels.data",
    "FaultLine": "graben.core.observations",
    "FaultPoints": "graben.core.observations",
    "GrabenError": "graben_interfaces",
    "Horizon": "graben.modelling.horizons.horizon",
    "Model": "graben.workflow.model",
    "Registry": "graben.core.plugins.registry",
    "build": "graben.workflow.api",
    "check_project": "graben.workflow.checking",
    "compare": "graben.workflow.validation.api",
    "model_horizon": "graben.workflow.api",
    "open_executor": "graben.core.cluster",
    "open_model": "graben.workflow.model",
    "rasterise": "graben.io.outputs",
    "simulate_voxels": "graben.workflow.voxels.api",
    "to_pyvista": "graben.io.outputs",
    "to_xarray": "graben.io.outputs",
    "validate": "graben.workflow.validation.api",
    "write_demo": "graben.cli.demos.placing",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'graben' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)

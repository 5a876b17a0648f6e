"""Graben: faulted geological modelling. The names in `__all__` are the public API; the modules are not."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from graben.api import build, model_horizon
    from graben.horizons.horizon import Horizon
    from graben.model import Model, open_model
    from graben.observations import FaultLine, FaultPoints
    from graben.plugins.registry import Registry
    from graben_interfaces import GrabenError

__all__ = [
    "FaultLine", "FaultPoints", "GrabenError", "Horizon", "Model", "Registry", "build", "model_horizon", "open_model",
]  # fmt: skip

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "FaultLine": "graben.observations",
    "FaultPoints": "graben.observations",
    "GrabenError": "graben_interfaces",
    "Horizon": "graben.horizons.horizon",
    "Model": "graben.model",
    "Registry": "graben.plugins.registry",
    "build": "graben.api",
    "model_horizon": "graben.api",
    "open_model": "graben.model",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'graben' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)

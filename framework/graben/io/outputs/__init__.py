"""Handing a build's products to the writers."""

from graben.analysis.gridding import rasterise
from graben.io.outputs.exporting import chosen_writers, export
from graben.io.outputs.names import safe_name
from graben.io.outputs.objects import to_pyvista, to_xarray

__all__ = ["chosen_writers", "export", "rasterise", "safe_name", "to_pyvista", "to_xarray"]

"""Handing a build's products to the writers."""

from graben.outputs.exporting import chosen_writers, export
from graben.outputs.gridding import rasterise
from graben.outputs.names import safe_name
from graben.outputs.objects import to_pyvista, to_xarray

__all__ = ["chosen_writers", "export", "rasterise", "safe_name", "to_pyvista", "to_xarray"]

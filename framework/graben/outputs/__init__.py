"""Handing a build's products to the writers."""

from graben.outputs.exporting import chosen_writers, export
from graben.outputs.names import safe_name

__all__ = ["chosen_writers", "export", "safe_name"]

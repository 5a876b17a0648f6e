"""Closed solids between horizons that share one plan triangulation."""

from graben.structure.solids.conforming import Stack, conform
from graben.structure.solids.prisms import Prisms
from graben.structure.solids.shells import Solid, solid_between

__all__ = ["Prisms", "Solid", "Stack", "conform", "solid_between"]

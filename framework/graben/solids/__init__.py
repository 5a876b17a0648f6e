"""Closed solids between horizons that share one plan triangulation."""

from graben.solids.conforming import Stack, conform
from graben.solids.prisms import Prisms
from graben.solids.shells import Solid, solid_between

__all__ = ["Prisms", "Solid", "Stack", "conform", "solid_between"]

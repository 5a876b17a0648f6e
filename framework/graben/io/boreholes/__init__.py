"""Borehole tables: reading, desurveying and checking them."""

from graben.core.boreholes.holes import Boreholes, Hole
from graben.io.boreholes.reading import read_boreholes

__all__ = ["Boreholes", "Hole", "read_boreholes"]

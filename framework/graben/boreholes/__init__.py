"""Borehole tables: reading, desurveying and checking them."""

from graben.boreholes.holes import Boreholes, Hole
from graben.boreholes.reading import read_boreholes

__all__ = ["Boreholes", "Hole", "read_boreholes"]

"""Plan geometry on arrays, with no geology in it."""

TOLERANCE = 0.001
"""Metres. Positions closer than this are one position."""

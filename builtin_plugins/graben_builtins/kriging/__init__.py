"""Boundary-constrained kriging and its seed filters."""

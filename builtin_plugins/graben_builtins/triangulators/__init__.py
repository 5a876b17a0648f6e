"""Constrained Delaunay triangulation through two libraries."""

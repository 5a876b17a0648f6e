"""Geometry and topology: fault networks, meshes and closed solids."""

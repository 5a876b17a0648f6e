"""Voxel models: sections and boreholes onto a grid, an ensemble of realizations, and its statistics."""

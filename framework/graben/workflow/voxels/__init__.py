"""The stages of a voxel model."""

"""Readers of sections and training images, and writers of voxel models."""

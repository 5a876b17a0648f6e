"""The project file's `[voxels]`."""

from __future__ import annotations

from graben.project.base import Section


class VoxelSettings(Section):
    shape: tuple[int, int, int]

"""The keys of `[voxels]` as the values that the modelling takes."""

from __future__ import annotations

from collections.abc import Mapping

import shapely

from graben.io.project.voxels import RegionSettings, VoxelSettings
from graben.modelling.voxels.design import GridChoice, RegionShape, VoxelDesign
from graben_interfaces import InputError


def design_of(settings: VoxelSettings, outlines: Mapping[str, shapely.Geometry]) -> VoxelDesign:
    """The design, given the area of each region that is outlined in a file."""
    return VoxelDesign(
        grid=GridChoice(settings.origin, settings.cell, settings.shape),
        classes=[entry.declared() for entry in settings.classes],
        sequence=settings.sequence,
        groups=settings.groups,
        regions=[_region(entry, outlines) for entry in settings.regions],
        ground_from_sections=settings.ground_from_sections,
        realizations=settings.realizations,
        seed=settings.seed,
    )


def _region(entry: RegionSettings, outlines: Mapping[str, shapely.Geometry]) -> RegionShape:
    area = shapely.box(*entry.box) if entry.box else outlines.get(entry.name)
    if entry.polygon and not (area := shapely.Polygon(entry.polygon)).is_valid:
        raise InputError(f"region {entry.name}: its polygon crosses itself. List the corners in order around it.")
    return RegionShape(entry.name, area, entry.bottom, entry.top, entry.beneath)

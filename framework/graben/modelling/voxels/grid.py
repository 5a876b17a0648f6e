"""Choosing the voxel grid, and refusing one that cannot fit."""

from __future__ import annotations

import numpy as np

from graben.core.limits import machine_memory
from graben.modelling.voxels.data import Drawing, Section, VoxelData, trace_length
from graben.modelling.voxels.design import GridChoice
from graben_interfaces import Floats, InputError, Simulator, VoxelGrid

DEFAULT_CELLS = 4_000_000
"""The most cells of a grid that is chosen for the user."""
_DRAWING_PIXELS = (200, 100)
"""What a section of polygons counts as, along and up."""


def choose_grid(stated: GridChoice, data: VoxelData) -> VoxelGrid:
    """The stated grid; or one over the sections and logs; or one as large as the first training image."""
    if stated.shape:
        return stated.with_shape(stated.shape)
    if not (data.sections or data.logs):
        x, y, z = data.training_images[0].shape
        return stated.with_shape((x, y, z))
    plan = np.concatenate([*(s.trace for s in data.sections), *(log.xyz[:, :2] for log in data.logs)])
    heights = [z for s in data.sections for z in (s.bottom, s.top) if z is not None]
    heights += [z for log in data.logs for z in (log.xyz[:, 2].min(), log.xyz[:, 2].max())]
    if any(None in (s.bottom, s.top) for s in data.sections):
        raise InputError("[voxels]: the grid's height is unknown. Add shape, or give each section its bottom and top.")
    low = np.array(stated.origin or [*plan.min(axis=0), min(heights)])
    size = np.array([*plan.max(axis=0), max(heights)]) - low
    if (size < 0).any():
        raise InputError(
            "voxels.origin lies beyond the data. Give the grid's lower south-west corner, or leave it out."
        )
    cell = np.array(stated.cell) if stated.cell else _default_cell(data, size)
    x, y, z = (int(count) for count in np.maximum(np.ceil(size / cell - 1e-6), 1))
    return VoxelGrid(_triple(low), _triple(cell), (x, y, z))


def _triple(values: Floats) -> tuple[float, float, float]:
    return float(values[0]), float(values[1]), float(values[2])


def _default_cell(data: VoxelData, size: Floats) -> Floats:
    """The sections' own resolution, made coarser by whole steps until the grid is of a modest size."""
    pixels = [_pixel(section) for section in data.sections]
    along, up = np.median(pixels, axis=0) if pixels else (max(*size[:2], 1) / 100, max(size[2], 1) / 100)
    cell, steps = np.array([float(f"{length:.3g}") for length in (along, along, up)]), np.ones(3)
    while (counts := np.maximum(size / (cell * steps), 1)).prod() > DEFAULT_CELLS:
        steps[slice(0, 2) if counts[:2].max() > counts[2] else 2] += 1
    return cell * steps


def _pixel(section: Section) -> tuple[float, float]:
    """The length and height of a section's pixels."""
    along, up = _DRAWING_PIXELS if isinstance(section, Drawing) else section.codes.shape
    return trace_length(section.trace) / along, ((section.top or 0) - (section.bottom or 0)) / up


def check_memory(grid: VoxelGrid, simulator: Simulator, classes: int, realizations: int, kept: int) -> None:
    """Refuses a grid whose estimated peak, with `kept` realizations held in memory, is more than the machine has."""
    tallies = 0 if realizations == 1 else classes * np.min_scalar_type(realizations).itemsize + 5
    needed = simulator.memory_needed(grid, classes) + grid.size * (4 + kept + tallies)
    if needed > (available := machine_memory()):
        coarser = (needed / available) ** (1 / 3)
        raise InputError(
            f"[voxels]: {' x '.join(map(str, grid.shape))} = {grid.size:,} cells need about {needed / 2**30:,.1f} GB "
            f"of memory, and this machine has {available / 2**30:,.1f} GB. Make the cells at least "
            f"{np.ceil(coarser * 10) / 10:g} times as large with a smaller shape, or model a part of the area."
            + (" Building into an output folder holds only one realization." if kept > 1 else "")
        )

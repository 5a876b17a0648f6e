"""Class volumes within a box or prism, and in the slab beneath it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from graben.modelling.voxels.design import RegionShape
from graben.modelling.voxels.result import WHOLE
from graben_interfaces import Codes, Floats, InputError, Monitor, VoxelGrid


@dataclass(frozen=True, eq=False)
class Region:
    """plan: (nx, ny), levels: (nz,) the share of each column and level that is inside."""

    name: str
    plan: Floats
    levels: Floats

    def cells_per_class(self, numbers: Codes, classes: int) -> Floats:
        levels = np.flatnonzero(self.levels)
        within = slice(levels[0], levels[-1] + 1)
        total = np.zeros(256)
        for slab, parts in zip(numbers, self.plan, strict=True):
            if parts.any():
                weights = np.outer(parts[parts > 0], self.levels[within])
                total += np.bincount(slab[parts > 0, within].ravel(), weights.ravel(), 256)
        return total[:classes]


def make_regions(entries: Sequence[RegionShape], grid: VoxelGrid, monitor: Monitor) -> list[Region]:
    floor = grid.origin[2] + np.arange(grid.shape[2]) * grid.cell[2]
    regions: list[Region] = []
    for entry in entries:
        area = entry.area
        plan = np.ones(grid.shape[:2]) if area is None else _covered(area, grid)
        bottom = floor[0] if entry.bottom is None else entry.bottom
        spans = {entry.name: (bottom, floor[-1] + grid.cell[2] if entry.top is None else entry.top)}
        if entry.beneath:
            spans[f"{entry.beneath:g} m beneath {entry.name}"] = (bottom - entry.beneath, bottom)
        for name, (low, high) in spans.items():
            if name in (WHOLE, *(region.name for region in regions)):
                raise InputError(f'region "{name}": that name is taken. Choose another.')
            levels = np.maximum(np.minimum(floor + grid.cell[2], high) - np.maximum(floor, low), 0) / grid.cell[2]
            inside = plan.sum() * levels.sum() * grid.cell_volume
            if not inside > 0:
                raise InputError(f'region "{name}" lies outside the grid. Check its coordinates, bottom and top.')
            whole = (plan.size * grid.cell[0] * grid.cell[1] if area is None else area.area) * (high - low)
            if inside < 0.999 * whole:
                monitor.warn(f'region "{name}": only {inside / whole:.0%} of it is in the grid, and is counted.')
            regions.append(Region(name, plan, levels))
    return regions


def _covered(area: shapely.Geometry, grid: VoxelGrid) -> Floats:
    in_cells = shapely.transform(area, lambda xy: (xy - grid.origin[:2]) / grid.cell[:2])
    shapely.prepare(in_cells)
    x, y = np.indices(grid.shape[:2]) + 0.5
    covered = shapely.contains_xy(in_cells, x, y).astype(float)
    cut = shapely.contains_xy(in_cells.boundary.buffer(0.75), x, y)
    squares = shapely.box(x[cut] - 0.5, y[cut] - 0.5, x[cut] + 0.5, y[cut] + 0.5)
    covered[cut] = shapely.area(shapely.intersection(squares, in_cells))
    return covered

"""Which cells are modelled: those below the ground and within the boundary."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import KDTree, QhullError

from graben_interfaces import NO_CLASS, Bools, Floats, GridSection, InputError, Monitor, VoxelGrid


def active_cells(
    grid: VoxelGrid, ground: Floats | None, boundary: shapely.Geometry | None, monitor: Monitor
) -> Bools | None:
    """By each cell's centre. None if all are."""
    if ground is None and boundary is None:
        return None
    plan = np.stack(np.meshgrid(grid.centres(0), grid.centres(1), indexing="ij"), axis=-1)
    heights = np.full(grid.shape[:2], np.inf) if ground is None else _ground_heights(ground, plan, grid, monitor)
    if not (heights > grid.centres(2)[0]).any():
        raise InputError(
            f"[voxels]: the ground, at most {heights.max():g} m, lies below the whole grid. Check origin, and whether "
            "the topography gives elevations or depths."
        )
    if boundary is not None:
        heights[~shapely.intersects_xy(boundary, plan[..., 0], plan[..., 1])] = -np.inf
    active = grid.centres(2) < heights[..., None]
    if not active.any():
        raise InputError("voxels.boundary encloses no cell of the grid. Check origin, and the order of x and y.")
    return None if active.all() else active


def ground_on_sections(sections: Sequence[GridSection], grid: VoxelGrid) -> Floats:
    """The top of the highest known cell in each column of the sections, (n, 3)."""
    if not sections:
        raise InputError("voxels.ground_from_sections needs sections. Add some, or give a topography.")
    columns = np.concatenate([section.columns for section in sections])
    known = np.concatenate([section.codes for section in sections]) != NO_CLASS
    top = grid.shape[2] - known[:, ::-1].argmax(axis=1)
    return (np.column_stack([columns + 0.5, top]) * grid.cell + grid.origin)[known.any(axis=1)]


def _ground_heights(points: Floats, plan: Floats, grid: VoxelGrid, monitor: Monitor) -> Floats:
    """Linear between the points, and level with the nearest beyond them."""
    xy, targets = (points[:, :2] - grid.origin[:2]) / grid.cell[:2], (plan - grid.origin[:2]) / grid.cell[:2]
    span = np.array(grid.shape[:2])
    beyond = np.maximum(np.maximum(-xy, xy - span).max(axis=1), 0)
    if beyond.min() > span.max():
        raise InputError("voxels.topography lies far from the grid. Check origin, and the order of x and y.")
    # One mean point per cell, and per ever larger block outside the grid, keeps a dense survey quick to triangulate.
    block = 2 ** np.floor(np.log2(1 + beyond / 4))[:, None]
    keys = np.floor(xy / block).astype(np.int64) + 2**24
    _, which, counts = np.unique(
        (keys[:, 0] << 32 | keys[:, 1]) * 64 + np.log2(block[:, 0]).astype(int), return_inverse=True, return_counts=True
    )
    x, y, z = (np.bincount(which, values) / counts for values in (*xy.T, points[:, 2]))
    sites = np.column_stack([x, y]) * grid.cell[:2]
    targets = targets * grid.cell[:2]
    try:
        heights = LinearNDInterpolator(sites, z)(targets)
    except (QhullError, ValueError):  # fewer than three points, or all on a line
        heights = np.full(grid.shape[:2], np.nan)
    outside = np.isnan(heights)
    heights[outside] = z[KDTree(sites).query(targets[outside])[1]]
    monitor.count("voxel columns beyond the topography, level with its nearest point", int(outside.sum()))
    return heights

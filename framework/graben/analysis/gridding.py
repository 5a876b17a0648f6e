"""A horizon's mesh as a regular grid, which can hold only one of its sheets."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from graben.core.geometry.verticals import locate_lattice, pierce
from graben.core.limits import check_grid
from graben_interfaces import Floats, InputError, Ints, Mesh, Monitor
from graben_interfaces.products import Grid

_SAME_SHEET = 1e-3


def rasterise(
    name: str, mesh: Mesh, cell: float | None = None, sheet: str | int = "top", monitor: Monitor | None = None
) -> Grid:
    """Return a mesh's elevations on regular nodes, with NaN in fault gaps and outside.

    Parameters
    ----------
    name
        What the grid is called in files and messages.
    mesh
        A horizon, or a unit's floor or roof. The nodes start at its south-west corner.
    cell
        The spacing of the nodes in metres; by default about the size of the triangles.
    sheet
        Where thrusts repeat the horizon: "top", "bottom", or a number that counts from 1 at the top.
    monitor
        Counts the nodes at which the horizon is repeated.

    Returns
    -------
    Grid
        Its `values` run east on axis 0 and north on axis 1.

    Examples
    --------
    >>> ramp = Mesh(np.array([[0.0, 0, -10], [20, 0, -30], [0, 10, -10]]), np.array([[0, 1, 2]]))
    >>> rasterise("top", ramp, cell=10).values.round().tolist()
    [[-10.0, -10.0], [-20.0, nan], [-30.0, nan]]
    """
    if sheet not in ("top", "bottom") and not (isinstance(sheet, int) and sheet >= 1):
        raise InputError(f'The sheet {sheet!r} is not "top", "bottom" or a number from 1.')
    if not len(mesh.triangles) or (cell is not None and not cell > 0):
        raise InputError(f"A grid of {name} needs a mesh with triangles and a cell size above zero.")
    low, high = mesh.vertices[:, :2].min(axis=0), mesh.vertices[:, :2].max(axis=0)
    cell = cell or _usual_cell(mesh)
    check_grid((*low, *high), cell, "output.grid_cell")
    columns, rows = np.maximum(np.floor((high - low) / cell + 1e-6).astype(int) + 1, 2)
    nodes, z = map(np.concatenate, zip(*_hits(mesh, low, cell, (columns, rows)), strict=True))
    order = np.lexsort((z if sheet == "bottom" else -z, nodes))
    nodes, z = nodes[order], z[order]
    distinct = (np.diff(nodes, prepend=-1) != 0) | (abs(np.diff(z, prepend=0)) > _SAME_SHEET)
    nodes, z = nodes[distinct], z[distinct]
    rank = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    chosen = rank == (sheet - 1 if isinstance(sheet, int) else 0)
    values = np.full(columns * rows, np.nan)
    values[nodes[chosen]] = z[chosen]
    label = sheet if isinstance(sheet, str) else f"no{sheet}"
    if monitor:
        monitor.count(f"grid of {name}, {label} sheet: nodes where the horizon is repeated", int((rank == 1).sum()))
    return Grid(name, values.reshape(columns, rows), (float(low[0]), float(low[1])), (cell, cell), label)


def top_elevations(mesh: Mesh, xy: Floats) -> Floats:
    """Return the mesh's highest elevation over each position, or that of its nearest vertex where it has none."""
    position, _, z = pierce(mesh, xy)
    top = np.full(len(xy), -np.inf)
    np.maximum.at(top, position, z)
    if len(missed := np.flatnonzero(np.isinf(top))):
        top[missed] = mesh.vertices[KDTree(mesh.vertices[:, :2]).query(xy[missed])[1], 2]
    return top


def _usual_cell(mesh: Mesh) -> float:
    corners = mesh.vertices[mesh.triangles[:: len(mesh.triangles) // 10_000 + 1], :2]
    size = max(np.median(np.ptp(corners, axis=1).max(axis=1)), np.ptp(mesh.vertices[:, :2], axis=0).max() / 5000)
    return float(f"{size:.2g}")


def _hits(mesh: Mesh, origin: Floats, cell: float, shape: tuple[int, int]) -> Iterator[tuple[Ints, Floats]]:
    """Every node that lies in a triangle, and the triangle's elevation there."""
    plan = (mesh.vertices[:, :2] - origin) / cell
    for column, row, triangle, weights in locate_lattice(plan[mesh.triangles], shape):
        yield column * shape[1] + row, (weights * mesh.vertices[mesh.triangles[triangle], 2]).sum(axis=1)

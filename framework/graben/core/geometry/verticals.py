"""Where vertical lines meet a mesh."""

from __future__ import annotations

import numpy as np

from graben.core.geometry import TOLERANCE
from graben.core.geometry.polylines import cross, norm
from graben.core.geometry.runs import expand
from graben_interfaces import Floats, Ints, Mesh

_SLACK = 1e-6


def locate(corners: Floats, xy: Floats) -> tuple[Ints, Ints, Floats]:
    """Each position over each of the (m, 3, 2) triangles that has an area: position, triangle, barycentric weights."""
    if not len(xy) or not len(corners):
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 3))
    position, triangle = _candidates(corners, xy)
    spokes = corners[triangle] - xy[position, None]
    ahead, behind = np.roll(spokes, -1, axis=1), np.roll(spokes, -2, axis=1)
    weights = cross(ahead, behind)
    area = weights.sum(1)
    inside = (weights * np.sign(area)[:, None] >= -_SLACK * norm(ahead - behind)).all(1) & (np.abs(area) > 1e-10)
    return position[inside], triangle[inside], weights[inside] / area[inside, None]


def pierce(mesh: Mesh, xy: Floats) -> tuple[Ints, Ints, Floats]:
    """Each meeting of a vertical with a triangle that is not itself vertical: position, triangle, elevation."""
    position, triangle, weights = locate(mesh.vertices[:, :2][mesh.triangles], xy)
    return position, triangle, (weights * mesh.vertices[mesh.triangles[triangle], 2]).sum(1)


def elevations(mesh: Mesh, xy: Floats) -> list[Floats]:
    """Per position the distinct elevations of the mesh, lowest first."""
    position, _, z = pierce(mesh, xy)
    order = np.lexsort((z, position))
    position, z = position[order], z[order]
    distinct = (np.diff(position, prepend=-1) > 0) | (np.diff(z, prepend=-np.inf) > TOLERANCE)
    return np.split(z[distinct], np.searchsorted(position[distinct], np.arange(1, len(xy) + 1)))[:-1]


def _candidates(corners: Floats, xy: Floats) -> tuple[Ints, Ints]:
    """Pairs of a position and a triangle whose boxes share a square of a regular lattice."""
    a, b, c = corners.transpose(1, 0, 2)
    low = np.minimum(np.minimum(a, b), c) - _SLACK
    high = np.maximum(np.maximum(a, b), c) + _SLACK
    origin, top = low.min(0), high.max(0)
    size = np.sqrt((np.maximum(*(high - low).T) ** 2).mean())
    columns = int((top[1] - origin[1]) / size) + 1
    within = np.flatnonzero(((xy >= origin) & (xy <= top)).all(1))
    squares = ((xy[within] - origin) / size).astype(np.int64) @ (columns, 1)
    order = np.argsort(squares)
    first, last = (((edge - origin) / size).astype(np.int64) for edge in (low, high))
    triangle, step = expand(last[:, 0] - first[:, 0] + 1)
    strip = (first[triangle, 0] + step) * columns
    start = np.searchsorted(squares[order], strip + first[triangle, 1])
    stop = np.searchsorted(squares[order], strip + last[triangle, 1], side="right")
    run, place = expand(stop - start)
    return within[order[start[run] + place]], triangle[run]

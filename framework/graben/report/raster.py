"""Which triangle is seen in each pixel: for maps from above, and for pictures from any side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.runs import expand
from graben_interfaces import Floats, Ints

_SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Seen:
    """What each pixel of an image shows of a mesh."""

    shape: tuple[int, int]
    pixels: Ints
    """The flat indices of the n pixels that a triangle covers."""
    corners: Ints
    """That triangle's vertices, (3, n)."""
    weights: Floats
    """The share of each vertex in the pixel, (3, n)."""

    def at(self, values: Floats) -> Floats:
        """One value per vertex, interpolated at `pixels`."""
        return (values[self.corners] * self.weights).sum(0)

    def image(self, values: Floats) -> Floats:
        """One value per vertex as an array of `shape`, NaN where nothing is seen."""
        image = np.full(self.shape[0] * self.shape[1], np.nan)
        image[self.pixels] = self.at(values)
        return image.reshape(self.shape)


def nearest_triangles(points: Floats, triangles: Ints, shape: tuple[int, int]) -> Seen:
    """Return the nearest triangle in each pixel.

    `points` are (n, 3): column, row, and height toward the viewer. Pixel centres are at whole numbers.
    """
    corners = np.ascontiguousarray(triangles.T)
    x, y = points[:, 0][corners], points[:, 1][corners]
    left, low = (np.ceil(along.min(0) - _SLACK).clip(0).astype(np.int64) for along in (x, y))
    right = np.floor(x.max(0) + _SLACK).clip(None, shape[1] - 1).astype(np.int64)
    high = np.floor(y.max(0) + _SLACK).clip(None, shape[0] - 1).astype(np.int64)
    ux, uy, vx, vy = x[1] - x[0], y[1] - y[0], x[2] - x[0], y[2] - y[0]
    area = ux * vy - uy * vx
    width = (right - left + 1).clip(0)

    # Every pixel in a triangle's box is a candidate; its barycentric weights tell whether it is inside.
    face, place = expand(np.where(np.abs(area) > 1e-12, width * (high - low + 1).clip(0), 0))
    up, across = np.divmod(place, width[face])
    column, row = left[face] + across, low[face] + up
    dx, dy, area = column - x[0][face], row - y[0][face], area[face]
    second, third = (dx * vy[face] - dy * vx[face]) / area, (ux[face] * dy - uy[face] * dx) / area
    inside = np.flatnonzero((second >= -_SLACK) & (third >= -_SLACK) & (second + third <= 1 + _SLACK))

    pixels, corners = (row * shape[1] + column)[inside], corners[:, face[inside]]
    weights = np.array([1 - second[inside] - third[inside], second[inside], third[inside]])
    height = (points[:, 2][corners] * weights).sum(0)
    highest = np.full(shape[0] * shape[1], -np.inf)
    np.maximum.at(highest, pixels, height)
    front = height == highest[pixels]
    return Seen(shape, pixels[front], corners[:, front], weights[:, front])

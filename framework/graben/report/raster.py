"""Which triangle is seen in each pixel: for maps from above, and for pictures from any side."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.verticals import locate_lattice
from graben_interfaces import Floats, Ints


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
    batches = locate_lattice(points[:, :2][triangles], shape=(shape[1], shape[0]))
    column, row, triangle, weights = map(np.concatenate, zip(*batches, strict=True))
    pixels, corners, weights = row * shape[1] + column, triangles[triangle].T, weights.T
    height = (points[:, 2][corners] * weights).sum(0)
    highest = np.full(shape[0] * shape[1], -np.inf)
    np.maximum.at(highest, pixels, height)
    front = height == highest[pixels]
    return Seen(shape, pixels[front], corners[:, front], weights[:, front])

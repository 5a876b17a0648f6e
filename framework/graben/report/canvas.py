"""Painting shaded meshes and lines into pixels, nearest in front."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from graben.core.geometry.polylines import norm
from graben.core.geometry.runs import expand
from graben.report.raster import Seen, nearest_triangles
from graben_interfaces import Floats, Ints, Mesh

_SUN = np.array([-0.55, 0.15, 0.82])


class Canvas:
    """An image with a depth per pixel. Points on it are (n, 3): column, row and nearness. Colours are #rrggbb."""

    def __init__(self, height: int, width: int) -> None:
        self.shape = height, width
        self.colours = np.ones((height * width, 3), np.float32)
        self.nearness = np.full(height * width, -np.inf)

    def surface(self, mesh: Mesh, points: Floats, colour: str, interval: float | None = None) -> None:
        """Paint a mesh whose vertices fall on `points`. With an interval, it is tinted by height and contoured."""
        seen, normals = nearest_triangles(points, mesh.triangles, self.shape), _normals(mesh)
        light = seen.at(normals @ _SUN)
        if interval is None:
            self._paint(seen.pixels, seen.at(points[:, 2]), np.outer(1 + 0.3 * light, _rgb(colour)))
            return
        z = mesh.vertices[:, 2]
        height = seen.at((z - z.min()) / max(np.ptp(z), 1e-3))
        tint = _rgb(colour) + np.outer(0.08 + 0.6 * height, 1 - _rgb(colour))
        lines = _contours(seen, z / interval) * (seen.at(normals[:, 2]) > 0.3)
        shade = (0.5 + 0.58 * light.clip(0)) * (1 - 0.22 * lines)
        self._paint(seen.pixels, seen.at(points[:, 2]), tint * shade[:, None])

    def segments(self, starts: Floats, ends: Floats, width: float, colour: str) -> None:
        """Paint straight lines with round ends. They show on a surface that they lie in."""
        counts = 2 + (2 * norm((ends - starts)[:, :2])).astype(np.int64)
        line, step = expand(counts)
        along = starts[line] + (ends - starts)[line] * (step / (counts[line] - 1))[:, None]
        reach = int(width / 2) + 1
        brush = np.argwhere(np.hypot(*np.ogrid[-reach : reach + 1, -reach : reach + 1]) <= width / 2) - reach
        column, row = (
            (along[:, k, None].round().astype(int) + brush[:, k]).clip(0, self.shape[1 - k] - 1) for k in (0, 1)
        )
        self._paint((row * self.shape[1] + column).ravel(), along[:, 2].repeat(len(brush)) + 4 * width, _rgb(colour))

    def lay_over(self, top: Canvas, shadow: float) -> None:
        """Put what is painted on another canvas over this one, with a soft shadow that many pixels below it."""
        covered = np.isfinite(top.nearness)
        blurred = np.roll(covered.reshape(self.shape), int(shadow), axis=0).astype(np.float32)
        for _ in range(3):
            blurred = ndimage.uniform_filter(blurred, int(2 * shadow) + 1, mode="constant")
        self.colours *= 1 - 0.28 * (blurred.ravel() * np.isfinite(self.nearness))[:, None]
        self.colours[covered], self.nearness[covered] = top.colours[covered], top.nearness[covered]

    def _paint(self, pixels: Ints, nearness: Floats, colours: Floats) -> None:
        front = nearness > self.nearness[pixels]
        self.nearness[pixels[front]] = nearness[front]
        self.colours[pixels[front]] = np.broadcast_to(colours, (len(pixels), 3))[front]


def _normals(mesh: Mesh) -> Floats:
    """Return a unit normal per vertex, pointing up."""
    a, b, c = mesh.vertices[mesh.triangles.T]
    faces = np.cross(b - a, c - a)
    normals = np.column_stack(
        [np.bincount(mesh.triangles.ravel(), part.repeat(3), len(mesh.vertices)) for part in faces.T]
    )
    normals *= np.where(normals[:, 2:] < -1e-6, -1, 1)
    return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)


def _contours(seen: Seen, levels: Floats) -> Floats:
    """Per pixel, how much of it a line along the whole values covers."""
    image = seen.image(levels)
    slope = np.hypot(*np.gradient(image)).ravel()[seen.pixels]
    value = image.ravel()[seen.pixels]
    return np.nan_to_num((1.4 - np.abs(value - value.round()) / np.where(slope > 1e-9, slope, np.nan)).clip(0, 1))


def _rgb(colour: str) -> Floats:
    return np.array(list(bytes.fromhex(colour[1:]))) / 255

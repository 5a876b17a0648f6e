"""Where vertical lines and straight segments pass through a mesh.

A line through a vertex or an edge would count twice or not at all, and holes lie on vertices. So callers move their
lines by `NUDGE` first. Neighbouring triangles then agree exactly on which side of their common edge a line is.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.geometry.runs import expand
from graben_interfaces import Floats, Ints, Mesh

NUDGE = np.array([1.37e-5, 0.71e-5, 0.43e-5])
"""Metres: far below any survey's precision, far above that of a double, and along no edge of a grid."""

_SQUARES_PER_POINT = 8
_SQUARES = (40_000, 1_000_000)


@dataclass(frozen=True, eq=False)
class Crossings:
    """Passages of lines through a mesh, sorted by line and then by position along it."""

    line: Ints
    position: Floats
    step: Ints
    """1 where the line enters a solid whose triangles face outward, and -1 where it leaves."""
    triangle: Ints

    @classmethod
    def in_order(cls, line: Ints, position: Floats, step: Ints, triangle: Ints) -> Crossings:
        """Sort unsorted passages."""
        order = np.lexsort((position, line))
        return cls(line[order], position[order], step[order], triangle[order])

    def winding(self) -> Ints:
        """Return how many times the line is inside the solid after each crossing. Only 0 and 1 are possible rock."""
        total = np.cumsum(self.step)
        return total - (total - self.step)[np.searchsorted(self.line, self.line)]


class PlanIndex:
    """Positions in plan, sorted into the squares of a lattice, to find those that are near each triangle of a mesh."""

    def __init__(self, xy: Floats) -> None:
        self.xy = xy
        self._origin = xy.min(0) if len(xy) else np.zeros(2)
        span = np.maximum(xy.max(0) - self._origin, 1.0) if len(xy) else np.ones(2)
        squares = np.clip(_SQUARES_PER_POINT * len(xy), *_SQUARES)
        self._side = max(np.sqrt(span.prod() / squares), span.max() / squares)
        self._shape = (span / self._side).astype(np.int64) + 1
        square = ((xy - self._origin) / self._side).astype(np.int64) @ (self._shape[1], 1)
        self._order = np.argsort(square, kind="stable")
        counts = np.bincount(square, minlength=self._shape.prod())
        self._before = np.r_[0, np.cumsum(counts)]
        # A summed-area table: the number of positions south-west of each corner of the lattice.
        self._south_west = np.pad(counts.reshape(self._shape).cumsum(0).cumsum(1), (1, 0)).astype(np.int32)

    def near(self, mesh: Mesh, margin: float = 0.0) -> tuple[Ints, Ints]:
        """Return pairs of a position and a triangle, among them all that are within `margin` of each other."""
        corners = np.ascontiguousarray(mesh.triangles.T)
        west, east = self._squares_spanned(mesh.vertices[:, 0] - self._origin[0], corners, self._shape[0], margin)
        south, north = self._squares_spanned(mesh.vertices[:, 1] - self._origin[1], corners, self._shape[1], margin)
        table, row = self._south_west.ravel(), self._south_west.shape[1]
        to_north = table.take(east * row + north) - table.take(west * row + north)
        to_south = table.take(east * row + south) - table.take(west * row + south)
        occupied = np.flatnonzero(to_north > to_south)

        # Within one strip of the lattice, a triangle's positions lie next to each other.
        number, step = expand((east - west)[occupied])
        triangle = occupied[number]
        strip = (west[triangle] + step) * self._shape[1]
        first = self._before[strip + south[triangle]]
        run, place = expand(self._before[strip + north[triangle]] - first)
        return self._order[first[run] + place], triangle[run]

    def _squares_spanned(self, along: Floats, corners: Ints, count: int, margin: float) -> tuple[Ints, Ints]:
        """Return per triangle its first square along one axis, and the one after its last."""
        first = ((along - margin) / self._side).clip(0, count).astype(np.int32)
        after = ((along + margin) / self._side + 1).clip(0, count).astype(np.int32)
        return first.take(corners).min(0), after.take(corners).max(0)


def nudged(points: Floats, area: shapely.Geometry) -> Floats:
    """Return points moved by `NUDGE`, toward the middle of the area, so that those on its rim come to lie inside."""
    middle = np.r_[shapely.get_coordinates(area.centroid)[0], np.inf][: points.shape[1]]
    return points + np.where(points <= middle, 1, -1) * NUDGE[: points.shape[1]]


def vertical_crossings(mesh: Mesh, verticals: PlanIndex) -> Crossings:
    """Return where lines that run upward cross a mesh. Their positions are elevations."""
    line, triangle = verticals.near(mesh)
    corners = mesh.triangles[triangle].T
    ax, bx, cx = mesh.vertices[:, 0][corners] - verticals.xy[:, 0][line]
    ay, by, cy = mesh.vertices[:, 1][corners] - verticals.xy[:, 1][line]
    weights = np.array([bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx])
    hit = np.flatnonzero((weights > 0).all(0) | (weights < 0).all(0))
    weights, area = weights[:, hit], weights[:, hit].sum(0)
    z = (weights * mesh.vertices[:, 2][corners[:, hit]]).sum(0) / area
    return Crossings.in_order(line[hit], z, np.where(area < 0, 1, -1), triangle[hit])


def height_above(mesh: Mesh, points: Floats) -> Floats:
    """Return how far each point lies above the nearest sheet on its vertical; infinite if there is none."""
    crossings = vertical_crossings(mesh, PlanIndex(points[:, :2]))
    difference = points[crossings.line, 2] - crossings.position
    nearest_last = np.argsort(-np.abs(difference))
    heights = np.full(len(points), np.inf)
    heights[crossings.line[nearest_last]] = difference[nearest_last]
    return heights


class Segments:
    """Straight segments in space, (n, 3) at each end. They should be short in plan."""

    def __init__(self, starts: Floats, ends: Floats) -> None:
        self.starts, self.steps = starts, ends - starts
        self._middles = PlanIndex((starts + ends)[:, :2] / 2)
        self._margin = float(np.abs(self.steps[:, :2]).max(initial=0)) / 2
        self._lowest, self._highest = np.minimum(starts, ends)[:, 2], np.maximum(starts, ends)[:, 2]

    def crossings(self, mesh: Mesh) -> Crossings:
        """Return where they cross a mesh. Positions run from 0 at a segment's start to 1 at its end."""
        segment, triangle = self._middles.near(mesh, self._margin)
        z = mesh.vertices[:, 2][mesh.triangles[triangle].T]
        level = (z.max(0) >= self._lowest[segment]) & (z.min(0) <= self._highest[segment])
        segment, triangle = segment[level], triangle[level]

        a, b, c = mesh.vertices[mesh.triangles[triangle].T] - self.starts[segment]
        spanned = np.array([np.cross(b, c), np.cross(c, a), np.cross(a, b)])
        sides = (spanned * self.steps[segment]).sum(2)
        through = np.flatnonzero((sides > 0).all(0) | (sides < 0).all(0))
        facing = sides[:, through].sum(0)
        share = (a[through] * spanned[0, through]).sum(1) / facing
        within = (share > 0) & (share <= 1)
        hit = through[within]
        return Crossings.in_order(segment[hit], share[within], np.where(facing[within] < 0, 1, -1), triangle[hit])


def normals(mesh: Mesh, triangles: Ints) -> Floats:
    """Return the unit normals of some of a mesh's triangles."""
    a, b, c = mesh.vertices[mesh.triangles[triangles].T]
    normal = np.cross(b - a, c - a)
    return normal / np.linalg.norm(normal, axis=1, keepdims=True)


def in_group(mesh: Mesh, name: str) -> np.ndarray:
    """Return per triangle whether it belongs to a group, such as "fault"."""
    if mesh.groups is None or name not in mesh.group_names:
        return np.zeros(len(mesh.triangles), bool)
    return mesh.groups == mesh.group_names.index(name)

"""Vertical cross-sections along a polyline, through surfaces, faults and solids."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graben.boreholes.holes import Hole
from graben.derived.isolines import isolines
from graben_interfaces import Floats, InputError, Mesh

Role: TypeAlias = Literal["surface", "fault", "solid"]


@dataclass(frozen=True, eq=False)
class Cut:
    """Where the section meets one mesh, as distance along the section and elevation.

    shape: lines for a surface or fault, polygons for a solid.
    """

    name: str
    role: Role
    shape: shapely.Geometry

    @property
    def lines(self) -> list[Floats]:
        """The lines, or a solid's outlines, each (n, 2)."""
        parts = shapely.get_parts(self.shape)
        return [shapely.get_coordinates(line) for line in (shapely.get_rings(parts) if self.role == "solid" else parts)]


@dataclass(frozen=True, eq=False)
class ProjectedHole:
    """A hole near the section, moved onto it. path: (n, 2) distance and elevation. offset: its collar's distance."""

    name: str
    path: Floats
    offset: float


@dataclass(frozen=True, eq=False)
class CrossSection:
    """line: the polyline in plan, (n, 2)."""

    name: str
    line: Floats
    cuts: tuple[Cut, ...]
    holes: tuple[ProjectedHole, ...] = ()

    @property
    def bends(self) -> Floats:
        """The distance along the section of each point of `line`."""
        return _distances(self.line)

    def in_space(self, points: Floats) -> Floats:
        """Easting, northing and elevation of points (n, 2) of the section."""
        east, north = (np.interp(points[:, 0], self.bends, axis) for axis in self.line.T)
        return np.c_[east, north, points[:, 1]]


def cross_section(
    name: str,
    line: ArrayLike,
    meshes: Mapping[Role, Mapping[str, Mesh]],
    holes: Sequence[Hole] = (),
    corridor: float | None = None,
) -> CrossSection:
    """Cut named meshes along `line`. Holes within `corridor` come along; by default 2% of the length."""
    points = np.asarray(line, float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all() or not np.ptp(points, axis=0).any():
        raise InputError(f'cross-section "{name}": give its line as two or more different [x, y] points.')
    points = points[np.r_[True, np.diff(points, axis=0).any(1)]]
    cuts = [
        Cut(label, role, _cut_solid(mesh, points) if role == "solid" else _cut_surface(mesh, points))
        for role, named in meshes.items()
        for label, mesh in named.items()
    ]
    met = tuple(cut for cut in cuts if not cut.shape.is_empty)
    return CrossSection(name, points, met, tuple(_project(holes, points, corridor)))


def _distances(line: Floats) -> Floats:
    return np.r_[0, np.hypot(*np.diff(line, axis=0).T).cumsum()]


def _legs(mesh: Mesh, line: Floats) -> Iterator[tuple[list[Floats], shapely.Polygon]]:
    """Per straight leg, the mesh's lines in the leg's whole plane, and the window that the leg spans."""
    if not len(mesh.triangles):
        return
    distances, z = _distances(line), mesh.vertices[:, 2]
    for start, step, near, far in zip(line, np.diff(line, axis=0), distances, distances[1:], strict=False):
        east, north = step / (far - near)
        along, across = ((mesh.vertices[:, :2] - start) @ np.array([[east, -north], [north, east]])).T
        unfolded = Mesh(np.c_[along + near, z, across], mesh.triangles)
        # A section along the model's edge has the whole mesh on one side, which must be the side below the level.
        side = across if across.min() < 0 else -across
        lines = [points[:, :2] for points in isolines(unfolded, side, np.zeros(1)).lines]
        yield lines, shapely.box(near, z.min() - 1, far, z.max() + 1)


def _cut_surface(mesh: Mesh, line: Floats) -> shapely.Geometry:
    pieces = [shapely.LineString(points) & window for lines, window in _legs(mesh, line) for points in lines]
    parts = shapely.get_parts(pieces)
    return shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))


def _cut_solid(mesh: Mesh, line: Floats) -> shapely.Geometry:
    pieces = []
    for rings, window in _legs(mesh, line):
        outlines = [shapely.Polygon(ring) for ring in rings if len(ring) > 3]
        areas = [shapely.make_valid(outline, method="structure", keep_collapsed=False) for outline in outlines]
        pieces.append(reduce(shapely.symmetric_difference, areas, shapely.Polygon()) & window)
    parts = shapely.get_parts(pieces)
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _project(holes: Sequence[Hole], line: Floats, corridor: float | None) -> Iterator[ProjectedHole]:
    trace = shapely.LineString(line)
    for hole in holes:
        offset = trace.distance(shapely.Point(hole.collar[:2]))
        if offset <= (0.02 * trace.length if corridor is None else corridor):
            path = hole.path.at(np.linspace(0, hole.depth, 25))
            along = shapely.line_locate_point(trace, shapely.points(path[:, :2]))
            yield ProjectedHole(hole.name, np.c_[along, path[:, 2]], offset)

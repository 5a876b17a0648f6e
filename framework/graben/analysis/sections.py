"""Vertical cross-sections along a polyline, through surfaces, faults and solids."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graben.analysis.isolines import isolines
from graben.core.geometry.polylines import project, stations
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
class SectionCuts:
    """line: the polyline in plan, (n, 2)."""

    name: str
    line: Floats
    cuts: tuple[Cut, ...]
    holes: tuple[ProjectedHole, ...] = ()

    @property
    def bends(self) -> Floats:
        """The distance along the section of each point of `line`."""
        return stations(self.line)

    def in_space(self, points: Floats) -> Floats:
        """Easting, northing and elevation of points (n, 2) of the section."""
        east, north = (np.interp(points[:, 0], self.bends, axis) for axis in self.line.T)
        return np.c_[east, north, points[:, 1]]


def cross_section(
    name: str,
    line: ArrayLike,
    meshes: Sequence[tuple[Role, str, Mesh]],
    holes: Mapping[str, Floats] | None = None,
    corridor: float | None = None,
) -> SectionCuts:
    """Cut named meshes along `line`. Fault faces take the names of their groups.

    holes: paths (n, 3) by name. Those within `corridor` come along; by default that is 2% of the line's length.
    """
    points = np.asarray(line, float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all() or not np.ptp(points, axis=0).any():
        raise InputError(f'cross-section "{name}": give its line as two or more different [x, y] points.')
    points = points[np.r_[True, np.diff(points, axis=0).any(1)]]
    parts: dict[tuple[str, Role], list[shapely.Geometry]] = {}
    for role, label, mesh in meshes:
        for group, part in _fault_by_fault(mesh, points) if role == "fault" else [(label, mesh)]:
            if len(found := (_cut_solid if role == "solid" else _cut_surface)(part, points)):
                parts.setdefault((group, role), []).extend(found)
    cuts = (Cut(*key, shapely.GeometryCollection(found)) for key, found in parts.items())
    return SectionCuts(name, points, tuple(cuts), tuple(_project(holes or {}, points, corridor)))


def _fault_by_fault(faces: Mesh, line: Floats) -> Iterator[tuple[str, Mesh]]:
    trace = shapely.LineString(line)
    for index, name in enumerate(faces.group_names):
        part = faces.select(np.flatnonzero(faces.groups == index))
        if len(part.vertices) and trace.intersects(
            shapely.box(*part.vertices[:, :2].min(0) - 1, *part.vertices[:, :2].max(0) + 1)
        ):
            yield name, part


def _legs(mesh: Mesh, line: Floats) -> Iterator[tuple[list[Floats], shapely.Polygon]]:
    """Per straight leg, the mesh's lines in the leg's whole plane, and the window that the leg spans."""
    if not len(mesh.triangles):
        return
    distances, z = stations(line), mesh.vertices[:, 2]
    for start, step, near, far in zip(line, np.diff(line, axis=0), distances, distances[1:], strict=False):
        east, north = step / (far - near)
        along, across = ((mesh.vertices[:, :2] - start) @ np.array([[east, -north], [north, east]])).T
        unfolded = Mesh(np.c_[along + near, z, across], mesh.triangles)
        # A section along the model's edge has the whole mesh on one side, which must be the side below the level.
        side = across if across.min() < 0 else -across
        lines = [points[:, :2] for points in isolines(unfolded, side, np.zeros(1)).lines]
        yield lines, shapely.box(near, z.min() - 1, far, z.max() + 1)


def _cut_surface(mesh: Mesh, line: Floats) -> list[shapely.Geometry]:
    pieces = [shapely.LineString(points) & window for lines, window in _legs(mesh, line) for points in lines]
    parts = shapely.get_parts(np.array(pieces, object))
    return list(parts[shapely.length(parts) > 0])


def _cut_solid(mesh: Mesh, line: Floats) -> list[shapely.Geometry]:
    pieces = []
    for rings, window in _legs(mesh, line):
        outlines = [shapely.Polygon(ring) for ring in rings if len(ring) > 3]
        areas = [shapely.make_valid(outline, method="structure", keep_collapsed=False) for outline in outlines]
        pieces.append(reduce(shapely.symmetric_difference, areas, shapely.Polygon()) & window)
    parts = shapely.get_parts(np.array(pieces, object))
    return list(parts[shapely.area(parts) > 0])


def _project(holes: Mapping[str, Floats], line: Floats, corridor: float | None) -> Iterator[ProjectedHole]:
    trace = shapely.LineString(line)
    for name, path in holes.items():
        offset = trace.distance(shapely.Point(path[0, :2]))
        if offset <= (0.02 * trace.length if corridor is None else corridor):
            yield ProjectedHole(name, np.c_[project(line, path), path[:, 2]], offset)

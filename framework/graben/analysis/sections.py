"""Vertical cross-sections along a polyline, through surfaces, faults and solids."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, TypeAlias

import numpy as np
import shapely
from numpy.typing import ArrayLike

from graben.analysis.audit.result import LoggedBeds
from graben.analysis.isolines import isolines
from graben.core.geometry.polylines import cross, project, stations
from graben_interfaces import Floats, InputError, Mesh

Role: TypeAlias = Literal["surface", "fault", "solid"]


@dataclass(frozen=True, eq=False)
class Cut:
    """Where the section meets one mesh, as distance along the section and elevation."""

    name: str
    role: Role
    shape: shapely.Geometry
    """Lines for a surface or fault, polygons for a solid."""

    @property
    def lines(self) -> list[Floats]:
        """The lines, or a solid's outlines, each (n, 2)."""
        parts = shapely.get_parts(self.shape)
        return [shapely.get_coordinates(line) for line in (shapely.get_rings(parts) if self.role == "solid" else parts)]


@dataclass(frozen=True, eq=False)
class ProjectedHole:
    """A hole near the section, moved onto it."""

    name: str
    path: Floats
    """Distance along the section and elevation, (n, 2)."""
    offset: float
    """How far its collar is from the section."""
    beds: Mapping[str, Floats] = field(default_factory=dict)
    """By unit, the two ends of each straight piece that its log gives to that unit, (n, 2, 2)."""


@dataclass(frozen=True, eq=False)
class SectionCuts:
    """What a vertical section meets along `line`, a polyline in plan, (n, 2)."""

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
    beds: LoggedBeds | None = None,
) -> SectionCuts:
    """Cut named meshes along `line`. Fault faces take the names of their groups.

    `holes` are paths (n, 3) by name. Those whose collar is within `corridor` come along, with their logged `beds`.
    By default the corridor is 2% of the line's length.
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
    return SectionCuts(name, points, tuple(cuts), tuple(_project(holes or {}, beds or LoggedBeds(), points, corridor)))


def beds_by_unit(holes: Sequence[ProjectedHole]) -> dict[str, list[Floats]]:
    """Return the logged pieces of all these holes, by unit."""
    pieces: dict[str, list[Floats]] = {}
    for hole in holes:
        for unit, ends in hole.beds.items():
            pieces.setdefault(unit, []).extend(ends)
    return pieces


def _fault_by_fault(faces: Mesh, line: Floats) -> Iterator[tuple[str, Mesh]]:
    """Yield the faces of each fault that the plane of some leg of the section meets."""
    if faces.groups is None:
        return
    met = np.zeros(len(faces.triangles), bool)
    for start, step in zip(line, np.diff(line, axis=0), strict=False):
        sides = cross(step, faces.vertices[:, :2] - start)[faces.triangles.T]
        met |= (sides.min(0) <= 0) & (sides.max(0) >= 0)
    for index in np.unique(faces.groups[met]).tolist():
        yield faces.group_names[index], faces.select(np.flatnonzero(faces.groups == index))


def _legs(mesh: Mesh, line: Floats) -> Iterator[tuple[list[Floats], shapely.Polygon]]:
    """Per straight leg, the mesh's lines in the leg's whole plane, and the window that the leg spans."""
    if not len(mesh.triangles):
        return
    distances, z = stations(line), mesh.vertices[:, 2]
    for start, step, near, far in zip(line, np.diff(line, axis=0), distances, distances[1:], strict=False):
        east, north = step / (far - near)
        x, y = mesh.vertices[:, 0] - start[0], mesh.vertices[:, 1] - start[1]
        along, across = x * east + y * north, y * east - x * north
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


def _project(
    holes: Mapping[str, Floats], beds: LoggedBeds, line: Floats, corridor: float | None
) -> Iterator[ProjectedHole]:
    trace = shapely.LineString(line)
    for name, path in holes.items():
        offset = trace.distance(shapely.Point(path[0, :2]))
        if offset <= (0.02 * trace.length if corridor is None else corridor):
            logged = {unit: _on_section(line, ends) for unit, ends in beds.in_hole(name).items()}
            yield ProjectedHole(name, _on_section(line, path), offset, logged)


def _on_section(line: Floats, points: Floats) -> Floats:
    """Return the distance along the section and the elevation of points in space, of any shape (..., 3)."""
    distances = project(line, points.reshape(-1, 3)).reshape(points.shape[:-1])
    return np.stack([distances, points[..., 2]], axis=-1)

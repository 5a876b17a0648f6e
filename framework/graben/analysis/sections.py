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
from graben.analysis.isolines import Isolines, isolines
from graben.core.geometry.polylines import project, stations
from graben.core.python_objects import plan_coordinates
from graben_interfaces import Floats, InputError, Mesh

Role: TypeAlias = Literal["surface", "fault", "solid"]

_USUAL_CORRIDOR = 0.02  # of the line's length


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
    points = plan_coordinates(line)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all() or not np.ptp(points, axis=0).any():
        raise InputError(f'cross-section "{name}": give its line as two or more different [x, y] points.')
    points = points[np.r_[True, np.diff(points, axis=0).any(1)]]
    parts: dict[tuple[str, Role], list[shapely.Geometry]] = {}
    for role, label, mesh in meshes:
        if role == "solid":
            found = [(label, shape) for shape in _cut_solid(mesh, points)]
        elif role == "fault":
            found = _cut_faults(mesh, points)
        else:
            found = [(label, shape) for _, shape in _cut_surface(mesh, points)]
        for part, shape in found:
            parts.setdefault((part, role), []).append(shape)
    cuts = (Cut(*key, shapely.GeometryCollection(found)) for key, found in parts.items())
    return SectionCuts(name, points, tuple(cuts), tuple(_project(holes or {}, beds or LoggedBeds(), points, corridor)))


def beds_by_unit(holes: Sequence[ProjectedHole]) -> dict[str, list[Floats]]:
    """Return the logged pieces of all these holes, by unit."""
    pieces: dict[str, list[Floats]] = {}
    for hole in holes:
        for unit, ends in hole.beds.items():
            pieces.setdefault(unit, []).extend(ends)
    return pieces


def _legs(mesh: Mesh, line: Floats) -> Iterator[tuple[Isolines, shapely.Polygon]]:
    """Yield per straight leg the mesh's lines in the leg's whole plane, and the window that the leg spans.

    The first two coordinates of a line are the distance along the section and the elevation.
    """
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
        yield isolines(unfolded, side, np.zeros(1)), shapely.box(near, z.min() - 1, far, z.max() + 1)


def _cut_surface(mesh: Mesh, line: Floats) -> Iterator[tuple[int, shapely.Geometry]]:
    """Yield each line in which the section meets a surface, after a vertex of the surface beside it."""
    for found, window in _legs(mesh, line):
        whole = np.array([shapely.linestrings(points[:, :2]) for points in found.lines], object)
        parts, source = shapely.get_parts(shapely.intersection(whole, window), return_index=True)
        drawn = shapely.length(parts) > 0
        yield from zip(found.vertices[source[drawn]].tolist(), parts[drawn], strict=True)


def _cut_faults(faces: Mesh, line: Floats) -> list[tuple[str, shapely.Geometry]]:
    """Return each line in which the section meets fault faces, after the name of its fault."""
    if faces.groups is None or not len(faces.triangles):
        return []
    # Where two faults share a vertex each gets its own, so that no line runs on from one into the other.
    keys, corners = np.unique(
        faces.groups[:, None].astype(np.int64) * len(faces.vertices) + faces.triangles, return_inverse=True
    )
    fault, vertex = np.divmod(keys, len(faces.vertices))
    found = sorted(_cut_surface(Mesh(faces.vertices[vertex], corners.reshape(-1, 3)), line), key=lambda cut: cut[0])
    return [(faces.group_names[fault[beside]], shape) for beside, shape in found]


def _cut_solid(mesh: Mesh, line: Floats) -> list[shapely.Geometry]:
    pieces = []
    for found, window in _legs(mesh, line):
        outlines = [shapely.Polygon(ring[:, :2]) for ring in found.lines if len(ring) > 3]
        areas = [shapely.make_valid(outline, method="structure", keep_collapsed=False) for outline in outlines]
        pieces.append(reduce(shapely.symmetric_difference, areas, shapely.Polygon()) & window)
    parts = shapely.get_parts(np.array(pieces, object))
    return list(parts[shapely.area(parts) > 0])


def _project(
    holes: Mapping[str, Floats], beds: LoggedBeds, line: Floats, corridor: float | None
) -> Iterator[ProjectedHole]:
    trace = shapely.LineString(line)
    collars = np.array([path[0, :2] for path in holes.values()]).reshape(-1, 2)
    offsets = shapely.distance(trace, shapely.points(collars)).tolist()
    for (name, path), offset in zip(holes.items(), offsets, strict=True):
        if offset <= (_USUAL_CORRIDOR * trace.length if corridor is None else corridor):
            units, ends = beds.in_hole(name)
            points = np.vstack([path, ends.reshape(-1, 3)])
            moved = np.c_[project(line, points), points[:, 2]]
            pieces = moved[len(path) :].reshape(-1, 2, 2)
            logged = {beds.units[unit]: pieces[units == unit] for unit in np.unique(units).tolist()}
            yield ProjectedHole(name, moved[: len(path)], offset, logged)

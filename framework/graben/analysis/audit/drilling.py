"""All holes laid end to end on one axis, so that logs and solids are both just stretches of that axis.

A place on the axis is a station: the hole's offset plus the depth along it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from graben.analysis.audit.piercing import Crossings, Segments, nudged
from graben.core.boreholes.holes import Hole
from graben_interfaces import Bools, Floats, Ints, Mesh

_OVERRUN = 50.0  # metres drilled past a hole's end, to find a contact that the model has too deep
_LEAD_IN = 1.0  # the length of axis given to the way down from the sky, which tells if a collar is inside a solid
_CHORD = 5.0  # metres; on a bend of 10 degrees in 30 m, such a chord is 2 cm off the hole


@dataclass(frozen=True, eq=False)
class Stretches:
    """Parts of the axis, which may overlap."""

    starts: Floats
    ends: Floats

    def __or__(self, other: Stretches) -> Stretches:
        return Stretches(np.r_[self.starts, other.starts], np.r_[self.ends, other.ends])

    def __getitem__(self, chosen: Bools | Ints) -> Stretches:
        return Stretches(self.starts[chosen], self.ends[chosen])

    @property
    def edges(self) -> Floats:
        """All starts and ends."""
        return np.r_[self.starts, self.ends]

    def holds(self, stations: Floats) -> Bools:
        """Return whether each station lies within a stretch."""
        return np.searchsorted(np.sort(self.starts), stations) > np.searchsorted(np.sort(self.ends), stations)


def runs(edges: Floats, chosen: Bools) -> Stretches:
    """Return the unbroken stretches of chosen pieces, where piece i lies between edges i and i + 1."""
    change = np.diff(chosen.astype(int), prepend=0, append=0)
    return Stretches(edges[change > 0], edges[change < 0])


class Drilling:
    """The paths of holes, ready to be drilled through any mesh.

    `sky` is an elevation above all meshes.
    """

    def __init__(self, holes: Sequence[Hole], area: shapely.Geometry, sky: float) -> None:
        self.names = np.array([hole.name for hole in holes])
        self.depths = np.array([hole.depth for hole in holes])
        self.offsets = np.r_[0.0, np.cumsum(np.ceil(self.depths) + _OVERRUN + 2 * _LEAD_IN)[:-1]]
        self.inclined = np.array([np.abs(hole.path.directions[:, :2]).max() > 1e-9 for hole in holes])
        paths = [_path(hole, inclined, sky) for hole, inclined in zip(holes, self.inclined, strict=True)]
        self.stations = np.concatenate(
            [offset + depths for offset, (depths, _) in zip(self.offsets, paths, strict=True)]
        )
        self._points = np.vstack([points for _, points in paths])

        moved = nudged(self._points, area)
        first = np.flatnonzero(np.diff(self.hole_at(self.stations)) == 0)
        self._segments = Segments(moved[first], moved[first + 1])
        self._pieces = Stretches(self.stations[first], self.stations[first + 1])
        within = shapely.contains_xy(area, *moved[:, :2].T)
        self.outside_area = self._pieces[~(within[first] & within[first + 1])]

    @property
    def drilled(self) -> Stretches:
        """Each hole from its collar to its end."""
        return Stretches(self.offsets, self.offsets + self.depths)

    def hole_at(self, stations: Floats) -> Ints:
        """Return the number of the hole that each station is in."""
        return np.searchsorted(self.offsets - 1.5 * _LEAD_IN, stations) - 1

    def depth_at(self, stations: Floats) -> Floats:
        """Return each station's depth along its hole."""
        return stations - self.offsets[self.hole_at(stations)]

    def position_at(self, stations: Floats) -> Floats:
        """Return each station's easting, northing and elevation."""
        return np.column_stack([np.interp(stations, self.stations, axis) for axis in self._points.T])

    def crossings(self, mesh: Mesh) -> Crossings:
        """Return where the holes cross a mesh. Lines are holes, and positions are stations."""
        found = self._segments.crossings(mesh)
        piece = self._pieces[found.line]
        stations = piece.starts + found.position * (piece.ends - piece.starts)
        return Crossings(self.hole_at(stations), stations, found.step, found.triangle)

    def inside(self, crossings: Crossings) -> Stretches:
        """Return where the holes are inside the solid, or below the surface, that they have these crossings with."""
        end_of_path = (self.offsets + self.depths + _OVERRUN)[crossings.line]
        following = np.minimum(np.r_[crossings.position[1:], np.inf], end_of_path)
        return Stretches(crossings.position, following)[crossings.winding() > 0]


def _path(hole: Hole, inclined: bool, sky: float) -> tuple[Floats, Floats]:
    """Return depths and positions from the sky over the collar to past the end. A bent path has its contacts exact."""
    depths = np.array([0.0, hole.depth + _OVERRUN])
    if inclined:
        depths = np.unique(np.r_[depths, np.arange(0, depths[1], _CHORD), hole.tops, hole.bases].clip(0).round(6))
    points = hole.path.at(depths)
    above_collar = (*points[0, :2], max(sky, points[0, 2]) + 1)
    return np.concatenate([[-_LEAD_IN], depths]), np.concatenate([[above_collar], points])

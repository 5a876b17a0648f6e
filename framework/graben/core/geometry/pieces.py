"""Triangles in plan that carry linear quantities, and can be cut along any line without losing any of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from graben.core.geometry.polylines import cross, norm
from graben.core.geometry.runs import expand
from graben_interfaces import Bools, Floats, Ints

_ON_LINE = 1e-6  # metres


@dataclass(frozen=True, eq=False)
class Pieces:
    """Anticlockwise triangles with named quantities that vary linearly over each.

    Attributes
    ----------
    corners
        (k, n, 3): each quantity in the order of `names`, at the corners. The first two are easting and northing.
    source
        The number of the triangle that each was cut from.
    """

    names: tuple[str, ...]
    corners: Floats
    source: Ints

    @classmethod
    def of(cls, xy: Floats, quantities: Mapping[str, Floats]) -> Pieces:
        """Return pieces from corner positions (n, 3, 2) and quantities (n, 3)."""
        return cls(
            ("x", "y", *quantities), np.stack([xy[:, :, 0], xy[:, :, 1], *quantities.values()]), np.arange(len(xy))
        )

    @classmethod
    def join(cls, parts: Sequence[Pieces]) -> Pieces:
        parts = [part for part in parts if len(part)] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        corners, sources = [part.corners for part in parts], [part.source for part in parts]
        return cls(parts[0].names, np.concatenate(corners, axis=1), np.concatenate(sources))

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, name: str) -> Floats:
        return self.corners[self.names.index(name)]

    def select(self, rows: Bools | Ints) -> Pieces:
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Pieces(self.names, self.corners.take(rows, axis=1), self.source[rows])

    def with_quantity(self, name: str, values: Floats) -> Pieces:
        return Pieces((*self.names, name), np.concatenate([self.corners, values[None]]), self.source)

    def mean(self, name: str) -> Floats:
        """Return a quantity's mean over each piece, which is its value at the centre."""
        return mean_of_corners(self[name])

    @property
    def xy(self) -> Floats:
        """(n, 3, 2): the corners in plan."""
        return self.corners[:2].transpose(1, 2, 0)

    @property
    def centres(self) -> Floats:
        return np.c_[self.mean("x"), self.mean("y")]

    @property
    def areas(self) -> Floats:
        return cross(self.xy[:, 1] - self.xy[:, 0], self.xy[:, 2] - self.xy[:, 0]) / 2

    @property
    def edges(self) -> Floats:
        """(n, 3): the length of the edge opposite each corner."""
        east, north = (axis[:, [1, 2, 0]] - axis[:, [2, 0, 1]] for axis in self.corners[:2])
        return np.sqrt(east**2 + north**2)

    def inside(self, polygon: shapely.Geometry) -> Bools:
        """Return whether each piece has its centre in a polygon."""
        shapely.prepare(polygon)
        return shapely.intersects_xy(polygon, self.mean("x"), self.mean("y"))

    def cut_at_zero(self, levels: Floats) -> Pieces:
        """Return the pieces cut so that a linear function, given at their corners, changes sign in none."""
        crossed = np.flatnonzero((_largest(levels) > 0) & (_largest(-levels) > 0))
        return self._with(crossed, self.select(crossed)._in_three(levels[crossed]))

    def cut_along(self, polygon: shapely.Geometry) -> Pieces:
        """Return the pieces cut so that each lies wholly inside or wholly outside a polygon."""
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(polygon))]
        if not rings or not len(self):
            return self
        segments = np.concatenate([np.stack([ring[:-1], ring[1:]], axis=1) for ring in rings])
        segments = segments[norm(segments[:, 1] - segments[:, 0]) > _ON_LINE]
        piece, segment = self._near(segments)
        near, piece = np.unique(piece, return_inverse=True)
        done, current = [], self.select(near)
        while True:
            sides, crossing = _sides(current.xy[piece], segments[segment])
            piece, segment, sides = piece[crossing], segment[crossing], sides[crossing]
            cut, first, counts = np.unique(piece, return_index=True, return_counts=True)
            done.append(current.select(~np.isin(np.arange(len(current)), cut)))
            if not len(cut):
                return self._with(near, Pieces.join(done))
            # Cutting along the middle one of a run of segments leaves half of them to each side.
            current = current.select(cut)._in_three(sides[first + counts // 2])
            piece, place = expand(np.tile(counts, 3))
            segment = segment[np.tile(first, 3)[piece] + place]

    def refined(self, too_large: Callable[[Floats, Floats], Bools]) -> Pieces:
        """Return the pieces halved until none is too large, as judged from its centre and its longest edge."""
        done: list[Pieces] = []
        current = self
        while len(current) or not done:
            edges = current.edges
            large = too_large(current.centres, _largest(edges))
            done.append(current.select(~large))
            current = current.select(large)
            apex, left, right = current._from_corner(edges[large].argmax(1))
            middle = (left + right) / 2
            current = current._replaced_by([(apex, left, middle), (apex, middle, right)])
        return Pieces.join(done)

    def _with(self, rows: Ints, parts: Pieces) -> Pieces:
        """Return the pieces with some of them replaced by their parts. The others are copied only once."""
        if len(parts) == len(rows):
            return self
        count = len(rows)
        corners = np.concatenate([self.corners, parts.corners[:, count:]], axis=1)
        source = np.r_[self.source, parts.source[count:]]
        corners[:, rows], source[rows] = parts.corners[:, :count], parts.source[:count]
        return Pieces(self.names, corners, source)

    def _in_three(self, levels: Floats) -> Pieces:
        """Return the tip of each piece that a zero line cuts off, then the two triangles of the rest."""
        positive = levels > 0
        lone = (positive == (positive.sum(1) == 1)[:, None]).argmax(1)
        tip, left, right = self._from_corner(lone)
        at_tip, at_left, at_right = (levels[np.arange(len(self)), (lone + step) % 3] for step in range(3))
        on_left = tip + (left - tip) * (at_tip / (at_tip - at_left))
        on_right = tip + (right - tip) * (at_tip / (at_tip - at_right))
        return self._replaced_by([(tip, on_left, on_right), (on_left, left, right), (on_left, right, on_right)])

    def _from_corner(self, first: Ints) -> list[Floats]:
        return [self.corners[:, np.arange(len(self)), (first + step) % 3] for step in range(3)]

    def _replaced_by(self, parts: Sequence[tuple[Floats, Floats, Floats]]) -> Pieces:
        corners = np.concatenate([np.stack(part, axis=2) for part in parts], axis=1)
        return Pieces(self.names, corners, np.tile(self.source, len(parts)))

    def _near(self, segments: Floats) -> tuple[Ints, Ints]:
        """Return the pairs of a piece and a segment whose boxes meet, sorted by piece and then by segment."""
        low, high = (sign * np.column_stack([_largest(sign * axis) for axis in self.corners[:2]]) for sign in (-1, 1))
        (west, south), (east, north) = segments.min((0, 1)), segments.max((0, 1))
        within = np.flatnonzero(
            (high[:, 0] >= west) & (low[:, 0] <= east) & (high[:, 1] >= south) & (low[:, 1] <= north)
        )
        boxes = shapely.linestrings(np.stack([low[within], high[within]], axis=1))
        piece, segment = shapely.STRtree(shapely.linestrings(segments)).query(boxes)
        order = np.lexsort((segment, piece))
        return within[piece[order]], segment[order]


def mean_of_corners(values: Floats) -> Floats:
    """Return the mean of each row of three, several times faster than `mean` does."""
    return (values[:, 0] + values[:, 1] + values[:, 2]) / 3


def _largest(values: Floats) -> Floats:
    return np.maximum(np.maximum(values[:, 0], values[:, 1]), values[:, 2])


def _sides(triangles: Floats, segments: Floats) -> tuple[Floats, Bools]:
    """Return, pair by pair, each corner's distance left of a segment's line, and whether the segment enters."""
    start, end = segments[:, None, 0], segments[:, None, 1]
    sides = cross(end - start, triangles - start) / norm(end - start)
    sides[np.abs(sides) < _ON_LINE] = 0
    edges = triangles[:, [1, 2, 0]] - triangles
    behind_an_edge = ((cross(edges, start - triangles) <= 0) & (cross(edges, end - triangles) <= 0)).any(1)
    return sides, (_largest(sides) > 0) & (_largest(-sides) > 0) & ~behind_an_edge

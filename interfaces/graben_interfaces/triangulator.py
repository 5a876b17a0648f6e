"""Triangulators: constrained Delaunay triangles in plan."""

from __future__ import annotations

from abc import abstractmethod

from graben_interfaces.arrays import Floats, Ints
from graben_interfaces.plugin import Plugin


class Triangulator(Plugin):
    kind = "triangulator"

    @abstractmethod
    def triangulate(self, points: Floats, segments: Ints) -> Ints:
        """(m, 3) indices into `points`, covering their convex hull, with every segment as an edge.

        The points are distinct, near the origin and not all on one line; segments meet only at their ends.
        No point may be added.
        """

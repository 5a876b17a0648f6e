"""Triangulators: constrained Delaunay triangles in plan."""

from __future__ import annotations

from abc import abstractmethod

from graben_interfaces.arrays import Floats, Ints
from graben_interfaces.plugin import Plugin


class Triangulator(Plugin):
    """A method that makes constrained Delaunay triangles in plan.

    Examples
    --------
    >>> import graben, numpy as np
    >>> triangulator = graben.Registry.installed().create(Triangulator, "cdt")  # from the extra "cdt"
    >>> square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    >>> triangles = triangulator.triangulate(square, segments=np.array([[0, 2]]))
    >>> sorted(sorted(corners) for corners in triangles.tolist())
    [[0, 1, 2], [0, 2, 3]]
    """

    kind = "triangulator"

    @abstractmethod
    def triangulate(self, points: Floats, segments: Ints) -> Ints:
        """Triangles that cover the points' convex hull, with every segment as an edge. No point may be added.

        Parameters
        ----------
        points : (n, 2) array
            They are distinct, near the origin and not all on one line.
        segments : (k, 2) array
            Indices into `points`. Segments meet only at their ends.

        Returns
        -------
        (m, 3) array
            Indices into `points`.
        """

"""Triangle meshes in world coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben_interfaces.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles in world coordinates.

    Attributes
    ----------
    vertices : (n, 3) array
        Easting, northing and elevation.
    triangles : (m, 3) array
        Indices into `vertices`.
    groups : (m,) array or None
        Indices into `group_names`, such as the fault of each face; None for a single group.
    group_names : tuple of str
        The name of each group.

    Examples
    --------
    >>> corners = np.array([[0.0, 0, -5], [10, 0, -5], [10, 10, -6], [0, 10, -6]])
    >>> square = Mesh(corners, np.array([[0, 1, 2], [0, 2, 3]]))
    >>> square.select(np.array([1])).triangles.tolist()
    [[0, 1, 2]]
    """

    vertices: Floats
    triangles: Ints
    groups: Ints | None = None
    group_names: tuple[str, ...] = ()

    def select(self, triangles: Bools | Ints | slice) -> Mesh:
        """A part of the mesh.

        Parameters
        ----------
        triangles : mask, indices or slice
            The triangles to keep.

        Returns
        -------
        Mesh
            Those triangles, with only the vertices that they use.
        """
        kept = self.triangles[triangles]
        used = np.zeros(len(self.vertices), bool)
        used[kept] = True
        groups = None if self.groups is None else self.groups[triangles]
        return Mesh(self.vertices[used], (np.cumsum(used) - 1)[kept], groups, self.group_names)

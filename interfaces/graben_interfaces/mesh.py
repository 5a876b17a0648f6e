"""Triangle meshes in world coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben_interfaces.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """vertices: (n, 3) easting, northing, elevation. triangles: (m, 3) indices.

    groups: (m,) indices into `group_names`, such as the fault of each face; None for a single group.
    """

    vertices: Floats
    triangles: Ints
    groups: Ints | None = None
    group_names: tuple[str, ...] = ()

    def select(self, triangles: Bools | Ints | slice) -> Mesh:
        """The chosen triangles, with only the vertices that they use."""
        kept = self.triangles[triangles]
        used = np.zeros(len(self.vertices), bool)
        used[kept] = True
        groups = None if self.groups is None else self.groups[triangles]
        return Mesh(self.vertices[used], (np.cumsum(used) - 1)[kept], groups, self.group_names)

"""Triangulation by the CDT library."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull

from graben_interfaces import Floats, Ints, Triangulator, require


class Cdt(Triangulator):
    """The CDT library, through PythonCDT (MPL-2.0)."""

    def triangulate(self, points: Floats, segments: Ints) -> Ints:
        cdt = require("pythoncdt", "cdt", 'The triangulator "cdt"')
        mesh = cdt.Triangulation(cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0)
        mesh.insert_vertices(np.ascontiguousarray(points, float))
        # Its enclosing triangle is finite, so the hull comes out whole only as constraints.
        hull = ConvexHull(points).vertices
        mesh.insert_edges(np.ascontiguousarray(np.vstack([segments, np.c_[hull, np.roll(hull, -1)]]), np.uintc))
        mesh.erase_super_triangle()
        return mesh.triangles_array()["vertices"].astype(np.int64)

"""A unit as triangular prisms with upright edges, each in one fault block."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from graben.core.geometry.polylines import cross
from graben.core.storage import UNSTORED
from graben.structure.solids.corners import mean_of_three
from graben.structure.solids.welding import distinct_at_vertices
from graben_interfaces import Bools, Floats, Ints, Mesh


@dataclass(frozen=True, eq=False)
class Prisms:
    """The prisms of one unit. Several stand over one triangle where a fault repeats the unit or runs through it.

    Attributes
    ----------
    triangles
        (n, 3) anticlockwise indices into `xy`.
    floor, roof
        (n, 3) elevations, the roof never lower.
    block
        (n,) the fault block, counted from 0 for the largest. Rock is in one block if a way leads through its horizon
        without crossing a fault, so a fault that ends in tips divides nothing.
    floor_on_fault, roof_on_fault
        (n,) True where that side is a fault face and not the horizon.
    full_floor, full_roof
        (n, 3) the unit's own floor and roof, continued through faults and erosion. They are not saved.
    """

    xy: Floats
    triangles: Ints
    floor: Floats
    roof: Floats
    block: Ints
    floor_on_fault: Bools
    roof_on_fault: Bools
    full_floor: Floats | None = field(default=None, repr=False, metadata=UNSTORED)
    full_roof: Floats | None = field(default=None, repr=False, metadata=UNSTORED)

    @property
    def areas(self) -> Floats:
        a, b, c = self.xy.take(self.triangles.T, axis=0)
        return cross(b - a, c - a) / 2

    @cached_property
    def volumes(self) -> Floats:
        return self.areas * mean_of_three(self.roof - self.floor)

    @cached_property
    def isopach(self) -> tuple[Mesh, Floats]:
        """The floor where no fault bounds a prism, and the vertical thickness at each of its vertices."""
        whole = ~(self.floor_on_fault | self.roof_on_fault)
        vertex, floor, roof = self.triangles[whole].ravel(), self.floor[whole].ravel(), self.roof[whole].ravel()
        first, welded = distinct_at_vertices(vertex, floor, roof)
        return Mesh(np.c_[self.xy[vertex[first]], floor[first]], welded.reshape(-1, 3)), roof[first] - floor[first]

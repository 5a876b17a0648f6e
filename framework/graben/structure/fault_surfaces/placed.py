"""A fault surface as a part of one model: how far it reaches, what it stops on, and where logs have bent it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import polylines
from graben.core.geometry.runs import per_position
from graben.structure.fault_surfaces.from_lines import is_ring, prolonged
from graben.structure.fault_surfaces.surface import FaultSurface
from graben_interfaces import Bools, FaultEnd, Floats, Ints

_END_SLACK = 1e-6  # of the length, so that a tip is not beside its own fault


@dataclass(frozen=True, eq=False)
class Bends:
    """Local rises of a fault surface, each of which fades to nothing within its radius."""

    xy: Floats = field(default_factory=lambda: np.empty((0, 2)))
    rise: Floats = field(default_factory=lambda: np.empty(0))
    radius: Floats = field(default_factory=lambda: np.empty(0))

    def at(self, xy: Floats) -> Floats:
        if not len(self.rise) or not len(xy):
            return np.zeros(len(xy))
        near = KDTree(xy[:, :2], balanced_tree=False).query_ball_point(self.xy, self.radius)
        bend = np.repeat(np.arange(len(near)), [len(rows) for rows in near])
        row = np.concatenate(near).astype(np.int64)
        weight = (1 - (polylines.norm(xy[row, :2] - self.xy[bend]) / self.radius[bend]) ** 2) ** 2
        # The contacts of one hole ask for the same rise, which must not add up.
        return np.bincount(row, weight * self.rise[bend], len(xy)) / np.maximum(np.bincount(row, weight, len(xy)), 1)


@dataclass(frozen=True, eq=False)
class PlacedFault:
    """One fault of the model.

    Attributes
    ----------
    reach
        How far from its trace, in plan, it may meet any of the model's surfaces.
    ends
        How it ends; hosts are indices among the model's faults.
    outline
        For a thrust that carries a sheet of its own: the ground over which it does so, in place of trace and reach.
    """

    name: str
    surface: FaultSurface
    reach: float
    ends: tuple[FaultEnd, FaultEnd] = (FaultEnd(), FaultEnd())
    outline: shapely.Geometry | None = None
    bends: Bends = field(default_factory=Bends)

    def bent(self, bends: Bends) -> PlacedFault:
        return replace(self, bends=bends)

    @cached_property
    def zone(self) -> shapely.Geometry:
        """The ground in which a point's side of the fault depends on more than its position in plan."""
        zone = self.outline or shapely.LineString(self._prolonged(self.surface.trace)).buffer(self.reach, quad_segs=3)
        shapely.prepare(zone)
        return zone

    def wall_lines(self) -> tuple[Floats, Floats]:
        """The wall lines of an upright fault, long enough to reach what it stops on at every level."""
        hanging, foot = self.surface.wall_lines()
        return self._prolonged(hanging), self._prolonged(foot)

    def outline_rings(self) -> list[Floats]:
        return [shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(self.outline))]

    def in_zone(self, xy: Floats) -> Ints:
        """The indices of the positions that lie in the zone."""
        west, south, east, north = self.zone.bounds
        rows = np.flatnonzero((xy[:, 0] >= west) & (xy[:, 0] <= east) & (xy[:, 1] >= south) & (xy[:, 1] <= north))
        return rows[shapely.intersects_xy(self.zone, xy[rows, 0], xy[rows, 1])]

    def beside(self, along: Floats) -> Bools:
        """Whether the fault has a throw at these shares of its length."""
        if self.outline is not None or is_ring(self.surface.trace):
            return np.ones(len(along), bool)
        before, after = self._overshoots / polylines.length(self.surface.trace)
        return (along > _END_SLACK - before) & (along < 1 + after - _END_SLACK)

    def height(self, xy: Floats) -> Floats:
        """The elevation of the surface with its bends."""
        return per_position(lambda at: self.surface.height(at) + self.bends.at(at), xy)

    def across(self, xy: Floats, wall: int) -> Floats:
        """The distance from where one wall of an upright fault ends, positive toward the hanging wall."""
        hanging, foot = self.wall_lines()
        return polylines.signed_distance(foot if wall < 0 else hanging, xy)

    def plan_side(self, xy: Floats) -> Floats:
        """The distance from the trace, positive toward the hanging wall."""
        return per_position(partial(polylines.signed_distance, self._prolonged(self.surface.trace)), xy)

    def clearance(self, xyz: Floats) -> Floats:
        """The distance of points from the surface, positive in the hanging wall."""
        if self.surface.upright:
            return self.plan_side(xyz)
        return (xyz[:, 2] - self.height(xyz[:, :2])) * self.surface.upper_wall * self.surface.cos_dip

    @property
    def _overshoots(self) -> Floats:
        """By how many metres the fault goes on beyond the start and the end of its trace."""
        return np.array([0.0 if end.kind == "tip" else self.reach for end in self.ends])

    def _prolonged(self, line: Floats) -> Floats:
        return prolonged(line, *self._overshoots)

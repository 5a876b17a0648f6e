"""One horizon on the plan triangulation: a copy of each triangle per sheet, welded where the walls agree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.runs import distinct_rows, expand
from graben.structure.faults.stacking import Stacking
from graben.structure.meshing.plan import FaultPaths, Plan
from graben.structure.meshing.walls import corner_walls
from graben_interfaces import Bools, FaultNetwork, FitError, Ints, Sites


@dataclass(frozen=True, eq=False)
class Layout:
    """A horizon and its sloping fault faces, as pieces without elevations.

    Over a plan triangle with n overlaps lie 2n + 1 pieces. From the bottom up, the even levels are sheets, or the
    face of a gap in a sheet's place, and the odd levels are the faces of the overlaps. Pieces are ordered by plan
    triangle and level.

    Attributes
    ----------
    plan : Plan
    index : int
        Which of the plan's networks this horizon has.
    sites, plan_vertex : per vertex
        Its walls, and the plan's vertex under it.
    on_horizon : per vertex
        False for vertices of fault faces alone.
    pieces : (pieces, 3) array
        Vertices, anticlockwise.
    triangle, level : per piece
        The plan triangle under it, and its place in the stack there.
    face : per piece
        The fault that it belongs to, or -1 for the horizon.
    """

    plan: Plan
    index: int
    sites: Sites
    plan_vertex: Ints
    on_horizon: Bools
    pieces: Ints
    triangle: Ints
    level: Ints
    face: Ints

    @property
    def network(self) -> FaultNetwork:
        return self.plan.networks[self.index]

    @property
    def paths(self) -> tuple[FaultPaths, ...]:
        return self.plan.paths[self.index]

    @property
    def horizon_sites(self) -> Sites:
        """Where the horizon's elevation is needed."""
        return self.sites[self.on_horizon]


def lay_out(plan: Plan, index: int = 0) -> Layout:
    """The layout of the plan's network number `index`."""
    network, paths = plan.networks[index], plan.paths[index]
    stacking = Stacking(network)
    columns = stacking.columns(plan.xy[plan.triangles].mean(1), [plan.xy[path.ring] for path in paths])
    triangle, level = expand(2 * columns.depth + 1)
    face = columns.removed_by[triangle, level // 2]
    folded = np.flatnonzero(level % 2)
    face[folded] = columns.overlaps[triangle[folded], level[folded] // 2]
    if (face >= 0).all():
        raise FitError("The whole area lies in the gaps of faults. Check the extent and the fault polygons.")

    corner, fault, wall = corner_walls(plan, paths, stacking, columns, triangle, level)
    labelled, row = np.unique(corner, return_inverse=True)
    corner_vertex = plan.triangles[triangle].ravel()
    corner_sites = Sites.labelled(plan.xy[corner_vertex[labelled]], row, fault, wall)
    keys = np.c_[corner_vertex[labelled], (corner_sites.faults + 1) * corner_sites.walls]
    example, welded = distinct_rows(keys)

    plain = np.ones(len(corner_vertex), bool)
    plain[labelled] = False
    used = np.zeros(len(plan.xy), bool)
    used[corner_vertex[plain]] = True
    pieces = (np.cumsum(used) - 1)[corner_vertex]
    pieces[labelled] = used.sum() + welded
    pieces = pieces.reshape(-1, 3)
    plan_vertex = np.r_[np.flatnonzero(used), keys[example, 0]]
    on_horizon = np.zeros(len(plan_vertex), bool)
    on_horizon[pieces[face < 0]] = True
    sites = Sites.join([Sites.plain(plan.xy[used]), corner_sites[example]])
    return Layout(plan, index, sites, plan_vertex, on_horizon, pieces, triangle, level, face)

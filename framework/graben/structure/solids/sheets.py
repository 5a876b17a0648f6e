"""One surface, cut off at the faults: its sheets, its fault faces and its cut-off lines."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from graben.core.geometry.runs import distinct_rows
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.solids.cells import ABOVE, BELOW, UPRIGHT, Cells, cells_over
from graben.structure.solids.corners import mean_of_three
from graben.structure.solids.layers import Layer
from graben.structure.solids.refining import ZERO, RefinedPlan
from graben.structure.solids.welding import welded
from graben_interfaces import FOOT, HANGING, Floats, Ints, Mesh, Sites

_ON_FAULT = 0.005  # metres from a fault within which a vertex of a sheet is on its cut-off line


@dataclass(frozen=True)
class Contact:
    """A surface, with those that it rests on and those that hold it down where it would cross them."""

    surface: int
    rests_on: tuple[int, ...] = ()
    held_by: tuple[int, ...] = ()

    @property
    def layers(self) -> tuple[Layer, Layer]:
        """All that lies below it and all that lies above it, whose contours are its own."""
        return Layer((), (self.surface, *self.held_by)), Layer((self.surface, *self.rests_on), ())


@dataclass(frozen=True, eq=False)
class Sheets:
    """A surface as meshes.

    faces: on the faults, between the cut-off lines; a triangle's group is its fault's index.
    cutoffs: by fault and wall, the vertices of the mesh that lie on the fault, in order along strike.
    sites: one per vertex of the mesh.
    """

    mesh: Mesh
    faces: Mesh
    cutoffs: dict[tuple[int, int], Floats]
    sites: Sites


def find_sheets(
    contact: Contact, cells: Cells, plan: RefinedPlan, surfaces: Mapping[int, Floats], faults: Sequence[PlacedFault]
) -> Sheets:
    piece, cell = cells_over(cells, plan.parent)
    pieces = plan[piece]

    def at_corners(surface: int) -> Floats:
        return np.einsum("nij,nj->ni", pieces.weights, surfaces[surface][cells.corners[cell]])

    z = np.maximum.reduce([at_corners(surface) for surface in (contact.surface, *contact.rests_on)])
    z = np.minimum.reduce([z, *map(at_corners, contact.held_by)])
    row, slot = np.nonzero(cells.fault[cell] >= 0)
    bounds = _FaultBounds(
        row,
        cells.fault[cell[row], slot],
        cells.wall[cell[row], slot],
        cells.lies[cell[row], slot],
        np.einsum("nij,nj->ni", pieces.weights[row], cells.level[cell[row], slot]),
    )
    cut_away = mean_of_three(bounds.level - z[row]) * bounds.lies < -ZERO
    present = np.bincount(row, cut_away, len(z)) == 0
    plan_vertex, heights, vertex = welded(pieces.triangles[present].ravel(), z[present].ravel())
    mesh = Mesh(np.c_[plan.xy[plan_vertex], heights], vertex.reshape(-1, 3))
    cutoffs = _cutoffs(pieces, z, bounds[present[row]], faults)
    faces = [_sloping_faces(pieces, piece, z, bounds), *_upright_faces(cutoffs, faults)]
    example = np.empty(len(heights), np.int64)
    example[vertex] = np.repeat(cell[present], 3)
    site, slot = np.nonzero(cells.fault[example] >= 0)
    sites = Sites.labelled(
        plan.xy[plan_vertex], site, cells.fault[example[site], slot], cells.wall[example[site], slot]
    )
    return Sheets(mesh, _as_mesh(faces, tuple(fault.name for fault in faults)), cutoffs, sites)


@dataclass(frozen=True, eq=False)
class _FaultBounds:
    """Pairs of a piece and a fault that bounds its block, as in `Cells`."""

    row: Ints
    fault: Ints
    wall: Ints
    lies: Ints
    level: Floats

    def __getitem__(self, pairs: np.ndarray) -> _FaultBounds:
        return _FaultBounds(self.row[pairs], self.fault[pairs], self.wall[pairs], self.lies[pairs], self.level[pairs])


def _cutoffs(
    pieces: RefinedPlan, z: Floats, bounds: _FaultBounds, faults: Sequence[PlacedFault]
) -> dict[tuple[int, int], Floats]:
    away = np.where((bounds.lies == UPRIGHT)[:, None], bounds.level, bounds.level - z[bounds.row])
    pair, corner = np.nonzero(np.abs(away) < _ON_FAULT)
    row = bounds.row[pair]
    points = np.c_[pieces.xy[pieces.triangles[row, corner]], z[row, corner]]
    found = {}
    fault_of, wall_of = bounds.fault[pair], bounds.wall[pair]
    for index in np.unique(fault_of).tolist():
        for wall in (HANGING, FOOT):
            own = points[(fault_of == index) & (wall_of == wall)]
            own = own[distinct_rows(own.round(5))[0]]
            if len(own) > 1:
                found[index, wall] = own[np.argsort(faults[index].surface.along(own[:, :2]), kind="stable")]
    return found


def _sloping_faces(pieces: RefinedPlan, piece: Ints, z: Floats, bounds: _FaultBounds) -> tuple[Floats, Ints]:
    """The corners and faults of the faces that have rock from under the surface on one side only."""
    middle = mean_of_three(bounds.level)
    nearest = {}
    for lies in (BELOW, ABOVE):
        nearest[lies] = np.full(len(z), np.inf)
        np.minimum.at(nearest[lies], bounds.row[bounds.lies == lies], lies * middle[bounds.lies == lies])
    has_room = nearest[ABOVE] + nearest[BELOW] > 0
    limit = np.where(bounds.lies == ABOVE, nearest[ABOVE][bounds.row], -nearest[BELOW][bounds.row])
    under = middle < mean_of_three(z)[bounds.row] - ZERO
    lids = bounds[(bounds.lies != UPRIGHT) & (middle == limit) & has_room[bounds.row] & under]
    # A face between two blocks that both have such rock there is listed twice, and is no boundary.
    keys = np.c_[piece[lids.row], lids.fault]
    _, first, count = np.unique(keys[:, 0] << 20 | keys[:, 1], return_index=True, return_counts=True)
    lids = lids[first[count == 1]]
    corners = np.dstack([pieces.xy[pieces.triangles[lids.row]], lids.level])
    return np.where((lids.lies == BELOW)[:, None, None], corners[:, ::-1], corners), lids.fault


def _upright_faces(
    cutoffs: Mapping[tuple[int, int], Floats], faults: Sequence[PlacedFault]
) -> list[tuple[Floats, Ints]]:
    """Strips of triangles that join the two cut-off lines of each upright fault, vertex by vertex."""
    strips = []
    for index, fault in enumerate(faults):
        if fault.surface.upright and (index, HANGING) in cutoffs and (index, FOOT) in cutoffs:
            hanging, foot = cutoffs[index, HANGING], cutoffs[index, FOOT]
            steps = np.argsort(fault.surface.along(np.vstack([hanging[1:], foot[1:]])[:, :2]), kind="stable")
            on_hanging = steps < len(hanging) - 1
            left, right = np.cumsum(on_hanging), np.cumsum(~on_hanging)
            ahead = np.where(on_hanging[:, None], hanging[left], foot[right])
            corners = np.stack([hanging[left - on_hanging], foot[right - ~on_hanging], ahead], axis=1)
            area = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
            strips.append((corners[area > ZERO], np.full((area > ZERO).sum(), index)))
    return strips


def _as_mesh(faces: Sequence[tuple[Floats, Ints]], names: tuple[str, ...]) -> Mesh:
    corners = np.concatenate([part for part, _ in faces]).reshape(-1, 3)
    fault = np.concatenate([part for _, part in faces]).astype(np.int64)
    first, vertex = distinct_rows(corners.round(6))
    return Mesh(corners[first], vertex.reshape(-1, 3), fault, names).select(np.argsort(fault, kind="stable"))

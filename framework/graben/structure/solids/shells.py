"""The closed, outward surface of a set of prisms."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from graben.core.geometry.runs import components, edge_keys
from graben.structure.meshing.curtains import curtains, directed_edges
from graben.structure.solids.cells import Cells
from graben.structure.solids.corners import any_of_three
from graben.structure.solids.layers import Pieces
from graben.structure.solids.prisms import Prisms
from graben.structure.solids.welding import welded
from graben_interfaces import Floats, Ints, Mesh

THINNEST = 1e-4
"""Metres. Anything thinner is no rock."""

_PARTS = ("floor", "roof", "fault", "boundary")
_FLOOR, _ROOF, _FAULT, _BOUNDARY = range(4)


@dataclass(frozen=True, eq=False)
class Solid:
    """Prisms, and their closed shells: every edge joins two triangles, grouped as floor, roof, fault and boundary."""

    mesh: Mesh
    prisms: Prisms


def prisms_of(pieces: Pieces, cells: Cells, triangles: Ints, floor: Floats, roof: Floats) -> Prisms:
    """The prisms of a layer. `floor` and `roof` are its own surfaces at the sites, and `triangles` the first plan's."""
    top = np.where(pieces.top - pieces.bottom < THINNEST, pieces.bottom, pieces.top)
    prisms = Prisms(
        pieces.plan.xy,
        pieces.plan.triangles,
        pieces.bottom,
        top,
        _blocks(cells, triangles, floor + roof, pieces.cell),
        pieces.bottom_fault >= 0,
        pieces.top_fault >= 0,
        pieces.at_corners(floor[cells.corners]),
        pieces.at_corners(roof[cells.corners]),
    )
    return joined([prisms])


def joined(parts: Sequence[Prisms]) -> Prisms:
    """The prisms of layers on one plan that hold some rock, with their blocks numbered from the largest."""
    names = [field.name for field in fields(Prisms) if field.name != "xy"]
    filled = [any_of_three(part.roof > part.floor) for part in parts]
    columns = {
        name: np.concatenate(
            [getattr(part, name).compress(rows, axis=0) for part, rows in zip(parts, filled, strict=True)]
        )
        for name in names
    }
    prisms = Prisms(parts[0].xy, **columns)
    return replace(prisms, block=_by_size(prisms.block, prisms.volumes))


def _by_size(block: Ints, volumes: Floats) -> Ints:
    _, block = np.unique(block, return_inverse=True)
    return np.argsort(np.argsort(-np.bincount(block, volumes), kind="stable"))[block]


def _blocks(cells: Cells, triangles: Ints, level: Floats, used: Ints) -> Ints:
    """A label for each of the `used` cells, shared by those that the layer's middle joins without a step."""
    middle = level[cells.corners] / 2
    uncut = np.ones(len(middle), bool)
    uncut[cells.dipping.cell[~cells.dipping.leave_room_for(middle)]] = False
    uncut[used] = True
    _, z, vertex = welded(triangles[cells.triangle[uncut]].ravel(), middle[uncut].ravel())
    vertex = vertex.reshape(-1, 3)
    label = np.zeros(len(uncut), np.int64)
    label[uncut] = components(len(z), vertex[:, :2].ravel(), vertex[:, 1:].ravel())[vertex[:, 0]]
    return label[used]


def solid_of(prisms: Prisms, rim: Ints) -> Solid:
    """The shells around prisms. `rim` holds the keys of the plan's edges on the boundary of the area."""
    plan_vertex, z, vertex = welded(np.tile(prisms.triangles.ravel(), 2), np.r_[prisms.floor, prisms.roof].ravel())
    bottom, top = vertex.reshape(2, -1, 3)
    # Where one prism stands on another, there is no surface between them.
    covered, covering = _common_triangles(bottom, top, len(z))
    lids = np.vstack([np.delete(bottom, covered, axis=0)[:, ::-1], np.delete(top, covering, axis=0)])
    walls, under = curtains(*directed_edges(lids), plan_vertex, z)
    part = np.r_[
        np.delete(np.where(prisms.floor_on_fault, _FAULT, _FLOOR), covered),
        np.delete(np.where(prisms.roof_on_fault, _FAULT, _ROOF), covering),
        np.where(np.isin(under, rim), _BOUNDARY, _FAULT),
    ]
    mesh = _two_per_edge(Mesh(np.c_[prisms.xy[plan_vertex], z], np.vstack([lids, walls]), part, _PARTS))
    assert mesh.groups is not None
    return Solid(mesh.select(np.argsort(mesh.groups, kind="stable")), prisms)


def rim_of(triangles: Ints) -> Ints:
    """The keys of the edges that only one triangle has."""
    keys, count = np.unique(edge_keys(*directed_edges(triangles)), return_counts=True)
    return keys[count == 1]


def _common_triangles(first: Ints, second: Ints, vertices: int) -> tuple[Ints, Ints]:
    """The rows at which two lists hold the same triangle. Only those on shared vertices are compared."""
    shared = (np.bincount(first.ravel(), minlength=vertices) > 0) & (
        np.bincount(second.ravel(), minlength=vertices) > 0
    )
    one, other = (np.flatnonzero(~any_of_three(~shared[triangles])) for triangles in (first, second))
    _, in_one, in_other = np.intersect1d(_as_keys(first[one]), _as_keys(second[other]), return_indices=True)
    return one[in_one], other[in_other]


def _as_keys(triangles: Ints) -> np.ndarray:
    return np.ascontiguousarray(triangles, np.int32).view("V12").ravel()


def _two_per_edge(mesh: Mesh) -> Mesh:
    """Where shells touch along an edge, each further pair of triangles gets a vertex of its own on that edge.

    The shape stays the same, and programs that expect exactly two triangles on an edge accept it.
    """
    assert mesh.groups is not None
    keys = edge_keys(*directed_edges(mesh.triangles))
    ordered = np.sort(keys)
    crowded = np.unique(ordered[2:][ordered[2:] == ordered[:-2]])
    if not len(crowded):
        return mesh
    touched = any_of_three(np.isin(keys, crowded).reshape(-1, 3))
    faces = _without_back_to_back(np.c_[mesh.triangles[touched], mesh.groups[touched]].tolist())
    users: dict[tuple[int, int], list[int]] = {}
    for number, face in enumerate(faces):
        for k in range(3):
            users.setdefault((face[k], face[(k + 1) % 3]), []).append(number)
    added: list[Floats] = []
    for a, b in zip((crowded >> 32).tolist(), (crowded & 0xFFFFFFFF).tolist(), strict=True):
        extra = list(zip(users.get((a, b), []), users.get((b, a), []), strict=True))[1:]
        for place, pair in enumerate(extra, 1):
            middle = len(mesh.vertices) + len(added)
            added.append(mesh.vertices[a] + (mesh.vertices[b] - mesh.vertices[a]) * place / (len(extra) + 1))
            for number, (start, stop) in zip(pair, ((a, b), (b, a)), strict=True):
                face = faces[number]
                apex = face[(face.index(stop) + 1) % 3]
                faces[number] = [start, middle, apex, face[3]]
                faces.append([middle, stop, apex, face[3]])
                if number in (sharers := users.get((stop, apex), [])):
                    sharers[sharers.index(number)] = len(faces) - 1
    table = np.array(faces, np.int64).reshape(-1, 4)
    return Mesh(
        np.vstack([mesh.vertices, *added]),
        np.vstack([mesh.triangles[~touched], table[:, :3]]),
        np.r_[mesh.groups[~touched], table[:, 3]],
        mesh.group_names,
    )


def _without_back_to_back(faces: list[list[int]]) -> list[list[int]]:
    """Two triangles on the same vertices, facing opposite ways, enclose nothing."""
    kept: dict[tuple[int, ...], list[list[int]]] = {}
    for face in faces:
        start = face.index(min(face[:3]))
        a, b, c = (face[(start + k) % 3] for k in range(3))
        if kept.get((a, c, b)):
            kept[a, c, b].pop()
        else:
            kept.setdefault((a, b, c), []).append(face)
    return [face for same in kept.values() for face in same]

"""The closed, outward surface of the prisms between two horizons."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.runs import edge_keys
from graben.structure.meshing.curtains import curtains, directed_edges
from graben.structure.solids.conforming import Stack
from graben.structure.solids.pairing import pair_pieces
from graben.structure.solids.prisms import Prisms, fault_blocks
from graben_interfaces import Floats, Ints, Mesh

_WELD = 1e-6  # metres of height; files keep no more
_PARTS = ("floor", "roof", "fault", "boundary")


@dataclass(frozen=True, eq=False)
class Solid:
    """mesh: closed shells whose every edge joins two triangles, grouped as floor, roof, fault and boundary."""

    mesh: Mesh
    prisms: Prisms


def solid_between(stack: Stack, floor: int) -> Solid:
    """The unit between horizon number `floor` and the next one up. It has no triangles if it is absent everywhere."""
    lower, upper = stack.layouts[floor : floor + 2]
    plan = lower.plan
    plan_vertex, z, welded = _welded(
        np.r_[lower.plan_vertex, upper.plan_vertex], np.concatenate(stack.z[floor : floor + 2])
    )
    corners = welded[np.vstack([lower.pieces, upper.pieces + len(lower.sites)])]
    pairs = pair_pieces(lower, upper).prisms
    height = z[corners[pairs[:, 1]]] - z[corners[pairs[:, 0]]]
    pairs = pairs[(height > 0).any(1) & (height >= 0).all(1)]
    bottom, top = corners[pairs.T]
    bottom_on_fault, top_on_fault = np.r_[lower.face, upper.face][pairs.T] >= 0

    lids = np.vstack([bottom[:, ::-1], top])
    walls, under = curtains(*directed_edges(lids), plan_vertex, z)
    part = np.r_[
        np.where(bottom_on_fault, 2, 0), np.where(top_on_fault, 2, 1), np.where(np.isin(under, plan.rim), 3, 2)
    ]
    mesh = _two_per_edge(Mesh(np.c_[plan.xy[plan_vertex], z], np.vstack([lids, walls]), part, _PARTS))
    assert mesh.groups is not None

    fields = plan.xy, plan_vertex[bottom], z[bottom], z[top]
    volumes = Prisms(*fields, pairs[:, 0], bottom_on_fault, top_on_fault).volumes
    prisms = Prisms(*fields, fault_blocks(lower, upper, pairs, volumes), bottom_on_fault, top_on_fault)
    return Solid(mesh.select(np.argsort(mesh.groups, kind="stable")), prisms)


def _welded(plan_vertex: Ints, z: Floats) -> tuple[Ints, Floats, Ints]:
    """One vertex per place: its plan vertex and elevation, and which of them each given vertex became."""
    order = np.lexsort((z, plan_vertex))
    starts = (np.diff(plan_vertex[order], prepend=-1) > 0) | (np.diff(z[order], prepend=-np.inf) > _WELD)
    welded = np.empty(len(z), np.int64)
    welded[order] = np.cumsum(starts) - 1
    return plan_vertex[order[starts]], z[order[starts]], welded


def _two_per_edge(mesh: Mesh) -> Mesh:
    """Where shells touch along an edge, each further pair of triangles gets a vertex of its own on that edge.

    The shape stays the same, and programs that expect exactly two triangles on an edge accept it.
    """
    assert mesh.groups is not None
    keys = edge_keys(*directed_edges(mesh.triangles))
    ordered = np.sort(keys)
    crowded = np.unique(ordered[2:][ordered[2:] == ordered[:-2]])
    touched = np.isin(keys, crowded).reshape(-1, 3).any(1)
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

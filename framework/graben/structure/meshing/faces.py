"""Raising a layout to its elevations, and spanning the fault faces between the cut-off lines."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from graben.core.geometry.polylines import cross, norm
from graben.core.geometry.runs import edge_keys
from graben.structure.meshing.curtains import curtains, directed_edges
from graben.structure.meshing.layout import Layout
from graben_interfaces import Floats, Ints, Mesh

_FAINT = 1e-7  # a weight that decides only where nothing else does


def fill_faces(layout: Layout, horizon_z: Floats) -> Floats:
    """The elevation of every vertex, given those at `layout.horizon_sites`.

    A vertex of fault faces alone follows the youngest of them: in a straight line along that fault's cut-off, or
    else by mean-value weights, which keep a plane fault plane.
    """
    z = np.zeros(len(layout.sites))
    z[layout.on_horizon] = horizon_z
    unknown = np.flatnonzero(~layout.on_horizon)
    if not len(unknown):
        return z
    xy, faces = layout.sites.xy, layout.face >= 0
    pieces = layout.pieces[faces]
    centre, ahead, behind = (np.roll(pieces, -shift, axis=1).ravel() for shift in range(3))
    fault = np.repeat(layout.face[faces], 3)
    one, other = xy[ahead] - xy[centre], xy[behind] - xy[centre]
    half_tangent = np.tan(np.arctan2(cross(one, other), (one * other).sum(1)) / 2).clip(1e-6, 1e6)
    centre, neighbour, fault = np.tile(centre, 2), np.r_[ahead, behind], np.tile(fault, 2)

    age = np.argsort(layout.network.youngest_first())[fault]
    youngest = np.full(len(z), len(layout.network))
    np.minimum.at(youngest, centre, age)
    own_wall, next_wall = (_wall(layout, vertices, fault) for vertices in (centre, neighbour))
    weight = np.where(own_wall == 0, np.tile(half_tangent, 2), np.where(own_wall == next_wall, 1.0, _FAINT))
    weight = np.where(age == youngest[centre], weight, _FAINT) / norm(xy[neighbour] - xy[centre])

    pull = sparse.csr_array((weight, (centre, neighbour)), shape=(len(z), len(z)))[unknown]
    pull = sparse.diags_array(1 / pull.sum(1)) @ pull
    # A face that touches no horizon, as in a corner of the area, settles at the level of the nearest one.
    edge = np.unique(pieces[layout.on_horizon[pieces]])
    edge = edge if len(edge) else np.flatnonzero(layout.on_horizon)
    nearest = z[edge[KDTree(xy[edge]).query(xy[unknown])[1]]]
    z[unknown] = nearest
    system = sparse.eye_array(len(unknown)) * (1 + _FAINT**1.5) - pull[:, unknown]
    z[unknown] += spsolve(system.tocsc(), pull @ z - nearest)
    return z


def _wall(layout: Layout, vertices: Ints, faults: Ints) -> Ints:
    return (layout.sites.walls[vertices] * (layout.sites.faults[vertices] == faults[:, None])).sum(1)


def horizon_meshes(layout: Layout, z: Floats) -> tuple[Mesh, Mesh]:
    """The horizon, facing up, and its fault faces grouped by fault. Together they are one surface with no crack."""
    vertices = np.c_[layout.sites.xy, z]
    pieces = np.where((layout.level % 2 == 1)[:, None], layout.pieces[:, ::-1], layout.pieces)
    faces = layout.face >= 0
    upright, upright_fault = _upright_faces(layout, pieces, z)
    fault = np.r_[layout.face[faces], upright_fault]
    names = tuple(fault.name for fault in layout.network)
    all_faces = Mesh(vertices, np.vstack([pieces[faces], upright]), fault, names)
    return Mesh(vertices, pieces).select(~faces), all_faces.select(np.argsort(fault, kind="stable"))


def _upright_faces(layout: Layout, pieces: Ints, z: Floats) -> tuple[Ints, Ints]:
    plan = layout.plan
    vertex_fault = np.full(len(plan.xy), -1)
    edge_fault: dict[int, int] = {}
    for index in reversed(layout.network.youngest_first()):
        path = layout.paths[index]
        vertex_fault[path.ring] = index
        for line in (path.hanging, path.foot):
            edge_fault.update(dict.fromkeys(edge_keys(line[:-1], line[1:]).tolist(), index))
    on_line = vertex_fault[layout.plan_vertex] >= 0
    tail, head = directed_edges(pieces[on_line[pieces].any(1)])
    inner = ~np.isin(edge_keys(layout.plan_vertex[tail], layout.plan_vertex[head]), plan.rim)
    chosen = inner & (on_line[tail] | on_line[head])
    triangles, under = curtains(tail[chosen], head[chosen], layout.plan_vertex, z)
    nearby = np.maximum(vertex_fault[under >> 32], vertex_fault[under & 0xFFFFFFFF])
    return triangles, np.array(list(map(edge_fault.get, under.tolist(), nearby.tolist())), np.int64)

"""Splitting edges of the plan under all its layouts at once, which leaves every surface as it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from graben.core.geometry.runs import edge_keys, expand
from graben.structure.meshing.layout import Layout
from graben.structure.meshing.plan import FaultPaths, Plan
from graben_interfaces import Floats, Ints, Sites

# The children of a triangle with corners 0, 1, 2 and split points 3, 4, 5 on its edges 01, 12, 20, by the bits of
# the split edges. Two split points are always joined, so that a line across the triangle becomes an edge.
_CHILDREN = (
    ((0, 1, 2),),
    ((0, 3, 2), (3, 1, 2)),
    ((0, 1, 4), (0, 4, 2)),
    ((3, 1, 4), (0, 3, 4), (0, 4, 2)),
    ((0, 1, 5), (5, 1, 2)),
    ((0, 3, 5), (3, 1, 5), (5, 1, 2)),
    ((4, 2, 5), (1, 4, 5), (0, 1, 5)),
    ((0, 3, 5), (3, 1, 4), (4, 2, 5), (3, 4, 5)),
)
_COUNTS = np.array([len(children) for children in _CHILDREN])
_TABLE = np.array([[*children, *children[:1] * (4 - len(children))] for children in _CHILDREN])


@dataclass(frozen=True, eq=False)
class Blend:
    """How values at the old vertices extend to the new ones, which follow them."""

    first: Ints
    second: Ints
    share: Floats

    def __call__(self, values: Floats) -> Floats:
        share = self.share.reshape(-1, *[1] * (values.ndim - 1))
        return np.concatenate([values, values[self.first] + share * (values[self.second] - values[self.first])])


def split_edges(layouts: Sequence[Layout], keys: Ints, share: Floats) -> tuple[list[Layout], list[Blend], Blend]:
    """Split the plan edges with these sorted keys, each at a share of the way from its lower-numbered end.

    Returns the new layouts, a blend for the vertices of each, and one for the plan's.
    """
    old = layouts[0].plan
    blend = Blend(keys >> 32, keys & 0xFFFFFFFF, share)
    split = _lookup(keys, edge_keys(old.triangles, old.triangles[:, [1, 2, 0]]))
    pattern = (split >= 0) @ (1, 2, 4)
    parent, child = expand(_COUNTS[pattern])
    nodes = np.c_[old.triangles, len(old.xy) + split]
    triangles = nodes[parent[:, None], _TABLE[pattern[parent], child]]

    def lengthened(path: Ints) -> Ints:
        middle = _lookup(keys, edge_keys(path[:-1], path[1:]))
        return np.insert(path, np.flatnonzero(middle >= 0) + 1, len(old.xy) + middle[middle >= 0])

    paths = tuple(
        tuple(FaultPaths(*map(lengthened, (p.hanging, p.foot, p.start_cap, p.end_cap))) for p in network_paths)
        for network_paths in old.paths
    )
    on_rim = np.flatnonzero(np.isin(keys, old.rim))
    halves = (edge_keys(end[on_rim], len(old.xy) + on_rim) for end in (blend.first, blend.second))
    plan = Plan(blend(old.xy), triangles, old.networks, paths, np.concatenate([old.rim, *halves]))
    results = [_split_layout(layout, plan, split, pattern, share) for layout in layouts]
    return [layout for layout, _ in results], [own for _, own in results], blend


def _lookup(sorted_keys: Ints, keys: Ints) -> Ints:
    place = np.searchsorted(sorted_keys, keys).clip(max=len(sorted_keys) - 1)
    return np.where(sorted_keys[place] == keys, place, -1)


def _split_layout(layout: Layout, plan: Plan, split: Ints, pattern: Ints, share: Floats) -> tuple[Layout, Blend]:
    piece, edge = np.nonzero(split[layout.triangle] >= 0)
    tail, head = layout.pieces[piece, edge], layout.pieces[piece, (edge + 1) % 3]
    _, example, added = np.unique(edge_keys(tail, head), return_index=True, return_inverse=True)
    which = split[layout.triangle[piece], edge][example]
    tail, head = tail[example], head[example]
    forward = layout.plan_vertex[tail] < layout.plan_vertex[head]
    blend = Blend(np.where(forward, tail, head), np.where(forward, head, tail), share[which])
    nodes = np.c_[layout.pieces, layout.pieces]
    nodes[piece, 3 + edge] = len(layout.sites) + added

    counts = _COUNTS[pattern]
    parent, child = expand(counts[layout.triangle])
    triangle = (np.cumsum(counts) - counts)[layout.triangle[parent]] + child
    order = np.argsort(triangle, kind="stable")
    parent, child = parent[order], child[order]
    pieces = nodes[parent[:, None], _TABLE[pattern[layout.triangle[parent]], child]]
    plan_vertex = np.r_[layout.plan_vertex, len(layout.plan.xy) + which]
    on_horizon = np.zeros(len(plan_vertex), bool)
    on_horizon[pieces[layout.face[parent] < 0]] = True

    one, other = layout.sites[tail], layout.sites[head]
    one_key, other_key = ((sites.faults + 1) * sites.walls for sites in (one, other))
    row, slot = np.nonzero((one_key[:, :, None] == other_key[:, None]).any(2) & (one_key != 0))
    new_sites = Sites.labelled(
        plan.xy[plan_vertex[len(layout.sites) :]], row, one.faults[row, slot], one.walls[row, slot]
    )
    refined = replace(
        layout,
        plan=plan,
        sites=Sites.join([layout.sites, new_sites]),
        plan_vertex=plan_vertex,
        on_horizon=on_horizon,
        pieces=pieces,
        triangle=triangle[order],
        level=layout.level[parent],
        face=layout.face[parent],
    )
    return refined, blend

"""Vertical faces between mesh edges that lie over the same edge in plan.

They are the faces of vertical faults and the walls of solids, and they close whatever else is left open where
faults meet. Since they are derived from the open edges, no crack can remain.
"""

from __future__ import annotations

import numpy as np

from graben.core.geometry.runs import edge_keys, expand
from graben_interfaces import Floats, Ints


def directed_edges(triangles: Ints) -> tuple[Ints, Ints]:
    """Tail and head of each edge; edge e belongs to triangle e // 3."""
    return triangles.ravel(), triangles[:, [1, 2, 0]].ravel()


def curtains(tail: Ints, head: Ints, plan_vertex: Ints, z: Floats) -> tuple[Ints, Ints]:
    """Triangles that close the given directed edges, and the key of the plan edge under each.

    Over each plan edge, as many edges must run one way as the other.
    """
    forward = plan_vertex[tail] < plan_vertex[head]
    near, far = np.where(forward, tail, head), np.where(forward, head, tail)
    keys, edge = np.unique((near.astype(np.int64) << 32) | far, return_inverse=True)
    excess = np.bincount(edge, np.where(forward, 1, -1), len(keys)).astype(np.int64)
    keys, forward = np.repeat(keys, np.abs(excess)), np.repeat(excess > 0, np.abs(excess))
    near, far = keys >> 32, keys & 0xFFFFFFFF
    under = edge_keys(plan_vertex[near], plan_vertex[far])
    order = np.lexsort((z[near] + z[far], under))
    out, back = order[forward[order]], order[~forward[order]]

    # A curtain passes through every vertex on its two uprights, so that its neighbours' edges match its own.
    uprights = np.unique(np.r_[near, far])
    uprights = uprights[np.lexsort((z[uprights], plan_vertex[uprights]))]
    height = np.zeros(len(z), np.int64)
    height[uprights] = np.arange(len(uprights))
    faces, owners = [], []
    for start, stop, apex in ((near[out], near[back], far[out]), (far[back], far[out], near[back])):
        climb = height[stop] - height[start]
        curtain, step = expand(np.abs(climb))
        direction = np.sign(climb)[curtain]
        here = height[start][curtain] + step * direction
        faces.append(np.c_[uprights[here], uprights[here + direction], apex[curtain]])
        owners.append(under[out][curtain])
    return np.vstack(faces), np.concatenate(owners)

"""Finding the corners of triangles that lie in one place."""

from __future__ import annotations

import numpy as np

from graben.core.geometry.runs import distinct_rows
from graben_interfaces import Floats, Ints

_WELD = 1e-6  # metres of height; files keep no more


def distinct_at_vertices(plan_vertex: Ints, *heights: Floats) -> tuple[Ints, Ints]:
    """Return one row for each distinct plan vertex and heights, in their order, and which of them each row equals."""
    count = len(plan_vertex)
    # Most corners equal the last one at their vertex, and only the others need sorting.
    last = np.zeros(plan_vertex.max(initial=-1) + 1, np.int64)
    last[plan_vertex] = np.arange(count)
    leader = last[plan_vertex]
    differs = np.logical_or.reduce([z != z[leader] for z in heights])
    leader[differs] = np.flatnonzero(differs)
    rows = np.flatnonzero(leader == np.arange(count))
    first, which = distinct_rows(np.column_stack([column[rows] for column in (plan_vertex, *heights)]))
    number = np.empty(count, np.int64)
    number[rows] = which
    return rows[first], number[leader]


def welded(plan_vertex: Ints, z: Floats) -> tuple[Ints, Floats, Ints]:
    """Return one vertex per place: its plan vertex and elevation, and which of them each given vertex became."""
    rows, row = distinct_at_vertices(plan_vertex, z)
    plan_vertex, z = plan_vertex[rows], z[rows]
    starts = (np.diff(plan_vertex, prepend=-1) > 0) | (np.diff(z, prepend=-np.inf) > _WELD)
    return plan_vertex[starts], z[starts], (np.cumsum(starts) - 1)[row]

"""Index arithmetic that stands in for loops over groups of unequal size."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from graben_interfaces import Floats, Ints


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes laid end to end: each member's group, and its place in the group."""
    group = np.repeat(np.arange(len(counts)), counts)
    return group, np.arange(len(group)) - (np.cumsum(counts) - counts)[group]


def places(sorted_groups: Ints) -> Ints:
    """Each member's place in its group, for members sorted by group."""
    return np.arange(len(sorted_groups)) - np.searchsorted(sorted_groups, sorted_groups)


def padded(rows: Ints, values: Ints, count: int) -> Ints:
    """A (count, k) table of each row's values in their given order, filled up with -1."""
    order = np.argsort(rows, kind="stable")
    slots = places(rows[order])
    table = np.full((count, int(slots.max(initial=-1)) + 1), -1, np.int32)
    table[rows[order], slots] = values[order]
    return table


def components(count: int, first: Ints, second: Ints) -> Ints:
    """A label for each of `count` nodes, shared by those that the links (first, second) connect."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def leaders(count: int, first: Ints, second: Ints) -> Ints:
    """For each node, the lowest-numbered node that it is connected to."""
    label = components(count, first, second)
    return np.unique(label, return_index=True)[1][label]


def per_position(function: Callable[[Floats], Floats], points: Floats) -> Floats:
    """A function of plan position at points, worked out once for each run of points on one vertical."""
    starts = np.diff(points[:, :2], axis=0, prepend=np.nan).any(1)
    return function(points[starts, :2])[..., np.cumsum(starts) - 1]


def edge_keys(first: Ints, second: Ints) -> Ints:
    """One integer per edge, the same in both directions."""
    return (np.minimum(first, second).astype(np.int64) << 32) | np.maximum(first, second)


def distinct_rows(table: Floats | Ints) -> tuple[Ints, Ints]:
    """Return the first of each set of equal rows, sorted by their values, and which of them each row equals."""
    order = np.lexsort(table.T[::-1])
    starts = np.logical_or.reduce([np.diff(column[order], prepend=np.nan) != 0 for column in table.T])
    which = np.empty(len(table), np.int64)
    which[order] = np.cumsum(starts) - 1
    return order[starts], which

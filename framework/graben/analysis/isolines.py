"""Lines along which a value on a mesh is constant. They follow shared vertices, so they never leave their sheet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.runs import components, expand
from graben_interfaces import Floats, Ints, Mesh


@dataclass(frozen=True, eq=False)
class Isolines:
    """Lines of equal value on a mesh."""

    lines: tuple[Floats, ...]
    """Each (n, 3), with higher values to its left. A closed one ends where it began."""
    levels: Floats
    """The value of each line."""
    vertices: Ints
    """A mesh vertex beside each line, which tells its sheet."""


def isolines(mesh: Mesh, values: Floats, levels: Floats) -> Isolines:
    """Return the lines at some ascending levels, of values that are linear within each triangle.

    A vertex at a level counts as above it.
    """
    rank = np.searchsorted(levels, values, side="right")
    a, b, c = rank[mesh.triangles.T]
    crossed = np.flatnonzero((a != b) | (b != c))
    if not len(crossed):
        return Isolines((), np.zeros(0), np.zeros(0, np.int64))
    ranks = np.array([a[crossed], b[crossed], c[crossed]])
    row, step = expand(np.ptp(ranks, axis=0))
    triangle, level = crossed[row], ranks.min(0)[row] + step

    # Going round a triangle, one edge falls through the level and one rises through it.
    above = ranks.T[row] > level[:, None]
    next_above = np.roll(above, -1, axis=1)
    falling, rising = (above & ~next_above).argmax(1), (~above & next_above).argmax(1)
    low = mesh.triangles[triangle[:, None], np.c_[(falling + 1) % 3, rising]].ravel().astype(np.int64)
    high = mesh.triangles[triangle[:, None], np.c_[falling, (rising + 1) % 3]].ravel().astype(np.int64)
    level = level.repeat(2)
    edge = np.unique(low * len(values) + high, return_inverse=True)[1]
    _, one, node = np.unique(level * len(low) + edge, return_index=True, return_inverse=True)
    low, high, level = low[one], high[one], level[one]
    share = (values[high] - levels[level]) / (values[high] - values[low])
    points = mesh.vertices[high] + share[:, None] * (mesh.vertices[low] - mesh.vertices[high])

    nodes, line = _chain(node.reshape(-1, 2))
    # A line through a vertex meets it once per edge.
    moved = np.r_[True, (np.diff(points[nodes], axis=0) != 0).any(1) | (np.diff(line) != 0)]
    nodes, line = nodes[moved], line[moved]
    drawn = np.bincount(line)[line] > 1
    nodes, starts = nodes[drawn], np.flatnonzero(np.diff(line[drawn], prepend=-1))
    return Isolines(tuple(np.split(points[nodes], starts)[1:]), levels[level[nodes[starts]]], high[nodes[starts]])


def _chain(links: Ints) -> tuple[Ints, Ints]:
    """Join directed links between numbered nodes into paths: the nodes in order, and the path of each."""
    start, end = links.T
    count, index = links.max() + 1, np.arange(len(links))
    arriving = np.zeros(count, np.int64)
    arriving[end] = index
    passed = (np.bincount(start, minlength=count) == 1) & (np.bincount(end, minlength=count) == 1)
    before = np.where(passed[start], arriving[start], index)
    path = components(len(links), index, before)
    firsts = np.unique(path, return_index=True)[1]
    closed = firsts[np.bincount(path, before == index) == 0]
    before[closed] = closed
    # Each round doubles how far back a link looks, until all see their path's first.
    place = (before != index).astype(np.int64)
    while (before != before[before]).any():
        place, before = place + place[before], before[before]
    order = np.lexsort((place, path))
    heads = np.flatnonzero(place[order] == 0)
    return np.insert(end[order], heads, start[order[heads]]), np.insert(path[order], heads, path[order[heads]])

"""Cutting lines at their crossings and contacts, while remembering which line is which."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry import TOLERANCE
from graben.core.geometry.polylines import cross, norm
from graben.core.geometry.runs import edge_keys, expand, leaders
from graben_interfaces import FitError, Floats, Ints

_ROUNDS = 80


def node(lines: Sequence[Floats], loose: Floats) -> tuple[Floats, list[Ints]]:
    """Distinct vertices, and each line as a path through them. Paths meet only at vertices.

    A vertex or `loose` point within the tolerance of a line joins it. Earlier points keep their position.
    """
    points = np.vstack([*lines, loose])
    path: Ints = np.arange(len(points) - len(loose))
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    for attempt in range(_ROUNDS):
        # A knot of lines that one tolerance cannot untangle collapses under a wider one.
        tolerance = TOLERANCE * 2 ** (attempt // 10)
        points, path = _merged(points, path, tolerance)
        moves = np.r_[True, (np.diff(path) != 0) | (np.diff(owner) != 0)]
        path, owner = path[moves], owner[moves]
        steps = np.flatnonzero(np.diff(owner) == 0)
        keys, step_segment = np.unique(edge_keys(path[steps], path[steps + 1]), return_inverse=True)
        segments = np.c_[keys >> 32, keys & 0xFFFFFFFF]
        tree = shapely.STRtree(shapely.linestrings(points[segments]))
        segment, vertex = _contacts(points, segments, tree, tolerance)
        if not len(segment):
            segment, crossings = _crossings(points, segments, tree)
            if not len(segment):
                return points, np.split(path, np.searchsorted(owner, np.arange(1, len(lines))))
            vertex = len(points) + np.tile(np.arange(len(crossings)), 2)
            points = np.vstack([points, crossings])
        order = np.argsort(segment)
        first, last = (np.searchsorted(segment[order], step_segment, side) for side in ("left", "right"))
        step, place = expand(last - first)
        added, after = vertex[order[first[step] + place]], steps[step]
        distance = norm(points[added] - points[path[after]])
        sequence = np.lexsort((np.r_[np.full(len(path), -1.0), distance], np.r_[np.arange(len(path)), after]))
        path, owner = np.r_[path, added][sequence], np.r_[owner, owner[after]][sequence]
    raise FitError("The fault lines are too tangled to mesh. Remove lines that are drawn over one another.")


def _merged(points: Floats, path: Ints, tolerance: float) -> tuple[Floats, Ints]:
    pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
    kept, renumbered = np.unique(leaders(len(points), *pairs.T), return_inverse=True)
    return points[kept], renumbered[path]


def _contacts(points: Floats, segments: Ints, tree: shapely.STRtree, tolerance: float) -> tuple[Ints, Ints]:
    vertex, segment = tree.query(shapely.points(points), "dwithin", tolerance)
    start, end = points[segments[segment, 0]], points[segments[segment, 1]]
    # Both halves must be shorter than the whole, which excludes a segment's own ends and makes the rounds finite.
    splits = np.maximum(norm(points[vertex] - start), norm(points[vertex] - end)) < norm(end - start)
    return segment[splits], vertex[splits]


def _crossings(points: Floats, segments: Ints, tree: shapely.STRtree) -> tuple[Ints, Floats]:
    """The first segment of every crossing followed by the second of every crossing, and where they cross."""
    one, other = tree.query(tree.geometries)
    one, other = one[one < other], other[one < other]
    (a, b), (c, d) = (points[segments[which]].transpose(1, 0, 2) for which in (one, other))
    from_a, from_b = cross(d - c, a - c), cross(d - c, b - c)
    proper = (from_a * from_b < 0) & (cross(b - a, c - a) * cross(b - a, d - a) < 0)
    share = from_a[proper] / (from_a - from_b)[proper]
    return np.r_[one[proper], other[proper]], a[proper] + share[:, None] * (b - a)[proper]

"""Fewer triangles for display, with every edge of the mesh left where it is."""

from __future__ import annotations

import numpy as np

from graben.core.geometry.runs import components, edge_keys
from graben_interfaces import Bools, Floats, Ints, Mesh

_WORTHWHILE = 1.5


def thinned(mesh: Mesh, vertices: int) -> tuple[Mesh, Ints]:
    """A mesh with about that many inner vertices, and the index that each of its vertices has in the given one.

    Vertices merge if they lie in one square of a lattice and are connected within it, so the two walls of a fault
    and the sheets of an overlap stay apart. Vertices on the rim, on a cut-off line or on a pinch-out all stay.
    """
    count = len(mesh.vertices)
    if count <= _WORTHWHILE * vertices:
        return mesh, np.arange(count)
    x, y = (mesh.vertices[:, axis] - mesh.vertices[:, axis].min() for axis in (0, 1))
    a, b, c = mesh.triangles[:: len(mesh.triangles) // 50_000 + 1].T
    area = np.abs((x[b] - x[a]) * (y[c] - y[a]) - (y[b] - y[a]) * (x[c] - x[a])).mean() / 2 * len(mesh.triangles)
    if area == 0:
        return mesh, np.arange(count)
    side = np.sqrt(area / vertices)
    x, y = x / side, y / side
    column, row = np.floor(x), np.floor(y)
    square = np.where(on_edge(mesh), -1 - np.arange(count), column * (row.max() + 1) + row).astype(np.int32)

    # An inner edge occurs once in each direction, so one direction is enough.
    tail, head = mesh.triangles.ravel(), mesh.triangles[:, [1, 2, 0]].ravel()
    inner = (tail < head) & (square[tail] == square[head])
    cluster = components(count, tail[inner], head[inner])
    off_centre = (x - column - 0.5) ** 2 + (y - row - 0.5) ** 2
    least = np.full(cluster.max() + 1, np.inf)
    np.minimum.at(least, cluster, off_centre)
    central = np.flatnonzero(off_centre == least[cluster])
    kept = np.empty(len(least), np.int64)
    kept[cluster[central]] = central

    a, b, c = (cluster[corner] for corner in mesh.triangles.T)
    whole = (a != b) & (b != c) & (c != a)
    return Mesh(mesh.vertices[kept], np.c_[a[whole], b[whole], c[whole]].astype(np.int64)), kept


def on_edge(mesh: Mesh) -> Bools:
    """Per vertex, whether its fan of triangles is open. The triangles must all turn the same way."""
    # Round a closed fan each neighbour comes once ahead and once behind, so any tags on them cancel. No sort is needed.
    tags = np.random.default_rng(0).integers(0, 1 << 40, len(mesh.vertices)).astype(float)
    corners = [np.ascontiguousarray(corner) for corner in mesh.triangles.T]
    tagged = [tags[corner] for corner in corners]
    balance = sum(np.bincount(corners[k], tagged[k - 2] - tagged[k - 1], len(tags)) for k in range(3))
    return np.asarray(balance != 0)


def edge_segments(mesh: Mesh) -> Floats:
    """The sides that only one triangle has, as (n, 2, 3) ends: the rim, the cut-off lines and the pinch-outs."""
    tail, head, open_fan = mesh.triangles.ravel(), mesh.triangles[:, [1, 2, 0]].ravel(), on_edge(mesh)
    ends = np.c_[tail, head][open_fan[tail] & open_fan[head]]
    _, first, count = np.unique(edge_keys(*ends.T), return_index=True, return_counts=True)
    return mesh.vertices[ends[first[count == 1]]]


def evenly(count: int, most: int) -> Ints:
    """The indices of at most `most` items. They are drawn at random: a stride would stripe gridded points."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))

"""What is asked of a triangulator."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.spatial import ConvexHull

from graben.testing.candidate import Candidate, Rule, expect, expect_array, left_unchanged
from graben_interfaces import Floats, Ints, Triangulator


def rules(plugin: type[Triangulator]) -> list[Rule]:
    return [covers_the_hull, keeps_every_segment, is_delaunay, leaves_its_inputs_alone]


def _problems() -> Iterator[tuple[str, Floats, Ints]]:
    rng, none = np.random.default_rng(0), np.empty((0, 2), np.int64)
    grid = 25.0 * np.indices((9, 7)).reshape(2, -1).T
    cutoffs = np.array([[-400, -300], [0, 10], [400, 290], [0, 9.99]])
    ring = np.array([[0, 1], [1, 2], [2, 3], [3, 0]])
    yield "three points", np.array([[0.0, 0.0], [10.0, 0.0], [0.0, 10.0]]), none
    yield "scattered points", rng.uniform(-500, 500, (200, 2)), none
    yield "a regular grid with a segment across", grid, np.array([[0, 61]])
    yield "a fault polygon 1 cm wide", np.vstack([cutoffs, rng.uniform(-500, 500, (200, 2))]), ring


def _solved(candidate: Candidate) -> Iterator[tuple[str, Floats, Ints, Ints]]:
    for name, points, segments in _problems():
        triangles = candidate.create().triangulate(points.copy(), segments.copy())
        expect_array(triangles, (len(triangles), 3), f"On {name}, triangulate", kinds="iu")
        expect(np.isin(triangles, range(len(points))).all(), f"On {name}, a corner is not the index of a point.")
        yield name, points, segments, triangles.astype(np.int64)


def _keys(pairs: Ints, count: int) -> Ints:
    return np.sort(pairs, axis=1) @ (count, 1)


def _edges(triangles: Ints) -> Ints:
    """Edge 3i + k lies opposite corner k of triangle i."""
    return triangles[:, [1, 2, 2, 0, 0, 1]].reshape(-1, 2)


def covers_the_hull(candidate: Candidate) -> None:
    """The triangles use every point and cover the convex hull once. None is flat."""
    for name, points, _, triangles in _solved(candidate):
        unused = len(points) - len(np.unique(triangles))
        expect(not unused, f"On {name}, {unused} points are in no triangle.")
        areas = np.abs(np.linalg.det(points[triangles[:, 1:]] - points[triangles[:, :1]])) / 2
        expect(areas.min() > 1e-9, f"On {name}, a triangle is flat.")
        share = areas.sum() / ConvexHull(points).volume
        expect(abs(share - 1) < 1e-9, f"On {name}, the triangles cover {share:.4%} of the hull.")


def keeps_every_segment(candidate: Candidate) -> None:
    """Each segment is an edge of a triangle: that is how a mesh is cut at the faults."""
    for name, points, segments, triangles in _solved(candidate):
        missing = ~np.isin(_keys(segments, len(points)), _keys(_edges(triangles), len(points)))
        expect(not missing.any(), f"On {name}, {missing.sum()} of {len(segments)} segments are not edges.")


def is_delaunay(candidate: Candidate) -> None:
    """Unless an edge is a segment, the two angles that face it sum to at most 180 degrees."""
    for name, points, segments, triangles in _solved(candidate):
        edges = _edges(triangles)
        first, second = ((points[ends] - points[triangles.ravel()]) @ (1, 1j) for ends in edges.T)
        keys, edge = np.unique(_keys(edges, len(points)), return_inverse=True)
        facing = np.bincount(edge, np.abs(np.angle(first / second)))
        worst = np.degrees(facing[~np.isin(keys, _keys(segments, len(points)))].max())
        expect(worst <= 180 + 1e-6, f"On {name}, the angles that face one edge sum to {worst:.1f} degrees.")


def leaves_its_inputs_alone(candidate: Candidate) -> None:
    """Graben goes on using the points and segments. Copy an array before changing it."""
    for _, points, segments in _problems():
        with left_unchanged(points=points, segments=segments):
            candidate.create().triangulate(points, segments)

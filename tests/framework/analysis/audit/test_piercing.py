import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import ConvexHull

from graben.analysis.audit.piercing import NUDGE, PlanIndex, Segments, vertical_crossings
from graben_interfaces import Mesh


def convex_solid(rng):
    """A mesh, and the planes whose lower sides it is the common part of."""
    hull = ConvexHull(rng.normal(0, 50, (30, 3)))
    a, b, c = hull.points[hull.simplices.T]
    outward = (np.cross(b - a, c - a) * hull.equations[:, :3]).sum(1) > 0
    return Mesh(hull.points, np.where(outward[:, None], hull.simplices, hull.simplices[:, ::-1])), hull.equations


def clipped(start, step, planes):
    """The shares of a step at which it enters and leaves the half-spaces."""
    rate, height = planes[:, :3] @ step, planes[:, :3] @ start + planes[:, 3]
    return (-height / rate)[rate < 0].max(), (-height / rate)[rate > 0].min()


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 10_000))
def test_segments_cross_a_convex_solid_where_its_planes_say(seed):
    rng = np.random.default_rng(seed)
    solid, planes = convex_solid(rng)
    starts, ends = rng.normal(0, 60, (2, 40, 3))
    found = Segments(starts, ends).crossings(solid)
    for line, (start, end) in enumerate(zip(starts, ends, strict=True)):
        enters, leaves = clipped(start, end - start, planes)
        expected = [(at, step) for at, step in ((enters, 1), (leaves, -1)) if enters < leaves and 0 < at <= 1]
        assert found.position[found.line == line] == pytest.approx([at for at, _ in expected])
        assert found.step[found.line == line].tolist() == [step for _, step in expected]


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.integers(0, 10_000))
def test_verticals_through_vertices_and_edges_leave_as_often_as_they_enter(seed):
    solid, _ = convex_solid(np.random.default_rng(seed))
    solid = Mesh(solid.vertices + (38_500_000, 4_200_000, 0), solid.triangles)  # noqa: RUF005
    xy = np.vstack([solid.vertices, solid.vertices[solid.triangles[:, :2]].mean(1)])[:, :2]
    found = vertical_crossings(solid, PlanIndex(xy + NUDGE[:2]))
    assert len(found.line) > len(xy)
    assert found.winding().tolist() == [1, 0] * (len(found.line) // 2)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay

import graben
from graben.core.geometry.verticals import elevations
from graben.report.bodies import rectangles
from graben.report.raster import nearest_triangles
from graben.report.thinning import edge_segments, evenly, thinned
from support.networks import random_lines


def lone_edges(mesh):
    edges = np.sort(mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    edges, counts = np.unique(edges, axis=0, return_counts=True)
    return as_set(mesh.vertices[edges[counts == 1]])


def as_set(segments):
    return {frozenset(map(tuple, ends)) for ends in segments.tolist()}


def plan_area(mesh):
    (ux, uy), (vx, vy) = (
        (mesh.vertices[mesh.triangles[:, k]] - mesh.vertices[mesh.triangles[:, 0]])[:, :2].T for k in (1, 2)
    )
    return (ux * vy - uy * vx).sum() / 2


def test_thinning_keeps_every_cutoff_and_both_sheets(faulted):
    mesh = faulted.mesh
    fewer, kept = thinned(mesh, 1000)
    assert len(fewer.vertices) < len(mesh.vertices) / 5
    assert (fewer.vertices == mesh.vertices[kept]).all()
    assert lone_edges(fewer) == lone_edges(mesh) == as_set(edge_segments(fewer))
    probes = mesh.vertices[:, :2].min(0) + np.array([[200, 500], [490, 510], [797, 500], [803, 500], [400, 300]])
    for thin, full in zip(elevations(fewer, probes), elevations(mesh, probes), strict=True):
        assert thin == pytest.approx(full, abs=0.3)
    assert [len(z) for z in elevations(fewer, probes)] == [0, 2, 1, 1, 1]


@pytest.mark.parametrize("seed", range(3))
def test_thinning_a_tangle_of_faults_leaves_its_outline_and_area(seed):
    points = np.c_[np.random.default_rng(seed).uniform(0, 1000, (12, 2)), np.zeros(12)]
    mesh = graben.model_horizon(points, random_lines(seed), extent=[0, 0, 1000, 1000], cell=12).mesh
    fewer, _ = thinned(mesh, 500)
    assert len(fewer.triangles) < len(mesh.triangles) / 3
    assert lone_edges(fewer) == lone_edges(mesh)
    assert plan_area(fewer) == pytest.approx(plan_area(mesh))


def test_a_small_mesh_is_not_thinned(faulted):
    assert thinned(faulted.mesh, len(faulted.mesh.vertices))[0] is faulted.mesh


def test_a_sample_of_gridded_points_has_no_stripes():
    chosen = evenly(10_000, 1000)
    assert len(set(chosen)) == 1000
    assert len(set(chosen % 100)) == 100


@given(st.integers(0, 10_000))
def test_a_raster_equals_linear_interpolation(seed):
    rng = np.random.default_rng(seed)
    xy, values = rng.uniform(-5, 30, (15, 2)), rng.normal(size=15)
    plan = Delaunay(xy)
    image = nearest_triangles(np.c_[xy, values], plan.simplices, (18, 24)).image(values)
    np.testing.assert_allclose(image, LinearNDInterpolator(plan, values)(*np.meshgrid(range(24), range(18))), atol=1e-9)


@pytest.mark.parametrize("order", [1, -1])
def test_the_nearer_of_two_crossing_sheets_is_seen(order):
    corners = np.array([[-1, -1], [30, -1], [-1, 30]])
    points = np.vstack([np.c_[corners, corners[:, 0]], np.c_[corners, np.full(3, 4.5)]])
    seen = nearest_triangles(points, np.arange(6).reshape(2, 3)[::order], (3, 10))
    np.testing.assert_allclose(seen.image(points[:, 2]), np.tile(np.maximum(np.arange(10), 4.5), (3, 1)))


@given(st.integers(0, 10_000), st.tuples(*[st.integers(1, 5)] * 3))
def test_the_rectangles_of_a_class_enclose_exactly_its_cells(seed, shape):
    codes = np.random.default_rng(seed).choice([0, 7, 255], shape)
    owners, corners = rectangles(codes, 255)
    assert set(owners) == set(codes.ravel()) - {255}
    areas, middles = np.cross(corners[:, 1] - corners[:, 0], corners[:, 3] - corners[:, 0]), corners.mean(1)
    for code in set(owners):
        # By the divergence theorem, along each axis: the volume, and its first moment.
        own, centres = owners == code, np.argwhere(codes == code) + 0.5
        assert (areas * middles)[own].sum(0) == pytest.approx([len(centres)] * 3)
        assert (areas * middles**2 / 2)[own].sum(0) == pytest.approx(centres.sum(0))

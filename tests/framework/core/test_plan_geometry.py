import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay, KDTree

from graben.core.geometry import polylines, verticals
from graben.core.geometry.proximity import near_lines
from graben.core.geometry.verticals import elevations
from graben.structure.meshing.noding import node
from graben_interfaces import Mesh

seeds = st.integers(0, 10**6)


@given(seeds)
def test_winding_agrees_with_shapely_and_knows_the_direction(seed):
    rng = np.random.default_rng(seed)
    angle = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    ring = rng.uniform(1, 5, (14, 1)) * np.c_[np.cos(angle), np.sin(angle)]
    xy = rng.uniform(-5, 5, (300, 2))
    for step in (1, -1):
        inside, turns = polylines.PointSet(xy).winding(ring[::step])
        assert sorted(inside) == np.flatnonzero(shapely.contains_xy(shapely.Polygon(ring), *xy.T)).tolist()
        assert set(turns) == {step}


@given(seeds)
def test_projection_onto_a_line_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    line = 38e6 + rng.uniform(0, 100, (30, 3)).repeat(rng.integers(1, 3, 30), axis=0)
    xy = 38e6 + rng.uniform(-20, 120, (rng.integers(800), 2))
    expected = shapely.line_locate_point(shapely.LineString(line[:, :2]), shapely.points(xy))
    assert polylines.project(line, xy) == pytest.approx(expected, abs=1e-6)


@given(seeds)
def test_near_lines_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    lines, xy = list(rng.uniform(0, 100, (3, 4, 2))), rng.uniform(0, 100, (200, 2))
    expected = shapely.dwithin(shapely.points(xy)[:, None], shapely.linestrings(lines), 4)
    assert np.array_equal(near_lines(xy, lines, 4), np.nonzero(expected))


@given(seeds)
def test_verticals_meet_two_planes_lowest_first(seed):
    rng = np.random.default_rng(seed)
    xy = np.vstack([[(0, 0), (0, 9), (9, 0), (9, 9)], rng.uniform(0, 9, (40, 2))])
    triangles, z = Delaunay(xy).simplices, xy @ (2, -1)
    mesh = Mesh(np.vstack([np.c_[xy, z + 5], np.c_[xy, z]]), np.vstack([triangles, triangles + len(xy)]))
    probes = np.vstack([xy, rng.uniform(0, 9, (50, 2))])
    assert np.array(elevations(mesh, probes)) == pytest.approx((probes @ (2, -1))[:, None] + (0, 5))
    assert len(elevations(mesh, np.array([[10.0, 3]]))[0]) == 0


@given(seeds, st.sampled_from([0, 1e-9, 5e-4, 2e-3]))
def test_noded_lines_meet_only_at_vertices_and_stay_in_place(seed, jitter):
    rng = np.random.default_rng(seed)
    lines = list(rng.integers(0, 5, (5, 4, 2)) * 10 + rng.normal(0, jitter, (5, 4, 2)))
    points, paths = node(lines, np.empty((0, 2)))

    assert not KDTree(points).query_pairs(0.001)
    edges = np.unique(np.sort(np.vstack([np.c_[path[:-1], path[1:]] for path in paths]), axis=1), axis=0)
    assert shapely.multilinestrings(shapely.linestrings(points[edges])).is_simple
    for line, path in zip(lines, paths, strict=True):
        assert shapely.distance(shapely.LineString(line), shapely.points(points[path])).max() < 0.02


def test_lattice_points_in_triangles_are_those_that_shapely_finds(monkeypatch):
    monkeypatch.setattr(verticals, "_PAIRS_AT_ONCE", 97)
    corners = np.random.default_rng(0).integers(-6, 50, (30, 3, 2)) / 2
    corners[0] = [(0, 0), (2, 2), (4, 4)]  # no area
    x, y, triangle, weights = map(np.concatenate, zip(*verticals.locate_lattice(corners, (20, 15)), strict=True))
    polygons = shapely.polygons(corners)[:, None, None]
    covered = shapely.intersects_xy(polygons, *np.indices((20, 15))) & (shapely.area(polygons) > 0)
    assert np.c_[triangle, x, y].tolist() == np.argwhere(covered).tolist()
    assert np.einsum("nk,nkd->nd", weights, corners[triangle]) == pytest.approx(np.c_[x, y])

import numpy as np
import pytest
from scipy.spatial import Delaunay

from graben_interfaces import FitError, Triangulator


@pytest.fixture(params=[("triangle", "triangle"), ("cdt", "pythoncdt")], ids=["triangle", "cdt"])
def triangulator(request, registry):
    pytest.importorskip(request.param[1])
    return registry.create(Triangulator, request.param[0])


def test_without_segments_it_is_scipys_delaunay(triangulator):
    points = np.random.default_rng(1).random((200, 2))
    found = triangulator.triangulate(points, np.empty((0, 2), int))
    assert {*map(frozenset, found.tolist())} == {*map(frozenset, Delaunay(points).simplices.tolist())}


def test_a_segment_that_is_no_delaunay_edge_is_kept(triangulator):
    found = triangulator.triangulate(np.array([[-9.0, 0], [9, 0], [0, 1], [0, -1]]), np.array([[0, 1]]))
    assert sorted(map(sorted, found.tolist())) == [[0, 1, 2], [0, 1, 3]]


def test_triangle_is_never_handed_a_duplicate(registry):
    pytest.importorskip("triangle")
    with pytest.raises(FitError, match="distinct"):
        registry.create(Triangulator, "triangle").triangulate(
            np.array([[0.0, 0], [1, 0], [0, 1], [0, 1]]), np.array([[0, 3]])
        )

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from graben.core.geometry.pieces import Pieces

ORIGIN = np.array([38_500_000.0, 4_200_000.0])
quick = settings(max_examples=25, deadline=None, derandomize=True)


def square(rng):
    """A square of 100 m in random triangles, with a height that is its distance from the west side."""
    xy = np.vstack([[[0, 0], [100, 0], [100, 100], [0, 100]], rng.integers(1, 100, (30, 2))])
    corners = xy[Delaunay(xy).simplices].astype(float)
    return Pieces.of(corners + ORIGIN, {"height": corners[:, :, 0]})


@quick
@given(st.integers(0, 10_000))
def test_the_pieces_inside_a_polygon_hold_what_shapely_measures(seed):
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(shapely.points(rng.uniform(0, 100, (4, 2))), rng.uniform(1, 30, 4))
    pillar = shapely.box(*rng.integers(0, 50, 2), *rng.integers(51, 100, 2))
    polygon = shapely.union_all(discs).symmetric_difference(pillar)
    pieces = square(rng).cut_along(shapely.transform(polygon, lambda xy: xy + ORIGIN))
    inside = shapely.contains_xy(polygon, *(pieces.centres - ORIGIN).T)
    common = polygon.intersection(shapely.box(0, 0, 100, 100))
    assert pieces.areas.sum() == pytest.approx(10_000) and pieces.areas.min() > -1e-6
    assert pieces.areas[inside].sum() == pytest.approx(common.area)
    assert pieces.areas[inside] @ pieces.mean("height")[inside] == pytest.approx(common.area * common.centroid.x)


@quick
@given(st.integers(0, 10_000), st.integers(0, 100))
def test_a_level_cuts_off_the_exact_area_also_through_corners(seed, level):
    pieces = square(np.random.default_rng(seed)).refined(lambda centres, sizes: sizes > 20)
    assert pieces.edges.max() <= 20
    pieces = pieces.cut_at_zero(pieces["height"] - level)
    assert pieces.areas[pieces.mean("height") < level].sum() == pytest.approx(100 * level, abs=1e-4)

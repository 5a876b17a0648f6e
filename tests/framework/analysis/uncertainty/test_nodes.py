import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from graben.analysis.uncertainty.nodes import spread_nodes
from support.trust import ORIGIN


@given(angle=st.floats(0, 180), width=st.sampled_from([2, 50, 2000]), skip=st.integers(0, 50))
def test_nodes_cover_any_polygon_evenly(angle, width, skip):
    strip = shapely.affinity.rotate(shapely.Polygon(np.add(ORIGIN, [(0, 0), (3000, 0), (0, width)])), angle)
    nodes = spread_nodes(strip, 500, skip)
    assert len(nodes) == pytest.approx(500, 0.1) and shapely.contains_xy(strip, *nodes.T).all()
    assert strip.centroid.distance(shapely.Point(nodes.mean(0))) < 60

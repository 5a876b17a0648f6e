import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

from graben.modelling.successions.columns import block_model, intervals
from graben.modelling.successions.reserves import reserves
from graben.structure.solids import Prisms
from graben_interfaces import InputError

ORIGIN = np.array([38_500_000.0, 4_200_000.0])


def wedge(slope=0.0):
    """A square of 100 m, thickening from 0 in the west to 10 m in the east, in two blocks."""
    xy = np.vstack([[[0, 0], [100, 0], [0, 100], [100, 100]], np.random.default_rng(0).uniform(0, 100, (30, 2))])
    triangles = Delaunay(xy).simplices
    floor, no = slope * xy[triangles, 1], np.zeros(len(triangles), bool)
    return Prisms(xy + ORIGIN, triangles, floor, floor + xy[triangles, 0] / 10, np.arange(len(triangles)) % 2, no, no)


@given(st.floats(0.1, 9), st.floats(0, 60), st.floats(5, 70))
def test_polygons_and_the_true_thickness_cutoff_are_exact(least, west, width):
    polygon = shapely.box(*np.add([[west, 20], [west + width, 150]], ORIGIN).ravel())
    rows = [
        row for row in reserves(wedge(0.75), {"lease": polygon}, 0.8 * least) if row.polygon and row.min_thickness_m
    ]
    start, end = max(west, 10 * least), min(west + width, 100)
    end = max(start, end)
    assert rows[0].volume_m3 == pytest.approx(80 * (end**2 - start**2) / 20, abs=1e-3)
    assert rows[0].area_m2 == pytest.approx(80 * (end - start), abs=1e-3)
    assert sum(row.volume_m3 for row in rows[1:]) == pytest.approx(rows[0].volume_m3)


def test_a_polygon_with_a_hole_and_one_outside():
    ring = shapely.box(*ORIGIN, *ORIGIN + 100) - shapely.box(*ORIGIN + 40, *ORIGIN + 60)
    rows = reserves(wedge(), {"ring": ring, "far": shapely.box(0, 0, 1, 1)})
    assert [row.volume_m3 for row in rows if row.block is None] == pytest.approx([50_000, 48_000, 0])


def test_a_vertical_through_a_vertex_meets_the_unit_once():
    prisms = wedge()
    position, floor, roof, _ = intervals(prisms, prisms.xy[4:])
    assert position.tolist() == list(range(30)) and roof - floor == pytest.approx((prisms.xy[4:, 0] - ORIGIN[0]) / 10)


def test_the_blocks_hold_the_volume_where_it_is():
    blocks = block_model({"wedge": wedge()}, [*ORIGIN, *ORIGIN + 100], (20, 50, 4), samples=4)
    assert blocks.shape == (5, 2, 3) and blocks.shares.sum() * 20 * 50 * 4 == pytest.approx(50_000)
    assert blocks.dense(blocks.shares[:, 0])[:, 0, 1] == pytest.approx([0, 0, 0.25, 0.75, 1], abs=1e-6)
    with pytest.raises(InputError, match="larger cell"):
        block_model({"wedge": wedge()}, [*ORIGIN, *ORIGIN + 100], (0.01, 0.01, 1))

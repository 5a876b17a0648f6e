import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from graben import CrossSection, simulate_voxels
from graben.modelling.voxels.placing import Conflict, trace_columns
from graben_interfaces import InputError, Monitor, VoxelGrid
from support.voxels import scatter_registry

REGISTRY = scatter_registry()
GRID = VoxelGrid((38_500_000.0, 4_000_000.0, 0.0), (2.0, 3.0, 1.0), (20, 15, 4))


def model(sections, monitor=None, **keys):
    return simulate_voxels(sections, registry=REGISTRY, monitor=monitor, **keys)


@given(st.lists(st.tuples(st.integers(0, 400), st.integers(0, 450)), min_size=2, max_size=5, unique=True))
def test_a_trace_becomes_a_chain_of_the_columns_under_it(points):
    trace = np.array(points) / 10 + GRID.origin[:2]
    line = shapely.LineString(trace)
    assume(line.length > 0.1)
    columns, along = trace_columns(trace, GRID)
    assert (np.abs(np.diff(columns, axis=0)).max(axis=1) == 1).all() and (np.diff(along) >= 0).all()
    reached = shapely.get_coordinates(shapely.line_interpolate_point(line, along, normalized=True))
    assert (np.abs((reached - GRID.origin[:2]) / GRID.cell[:2] - columns - 0.5) <= 0.5001).all()
    assert (np.abs((trace[[0, -1]] - GRID.origin[:2]) / GRID.cell[:2] - columns[[0, -1]] - 0.5) <= 1.5001).all()


def test_a_section_is_resampled_to_its_place():
    codes = np.arange(8).reshape(4, 2).repeat(5, axis=0).repeat(7, axis=1)
    result = model([CrossSection(codes, [(12, 3), (-4, 3)], bottom=2, top=6)], shape=(8, 3, 8), realizations=20)
    assert result.most_likely[:, 2, 2:6].tolist() == [[4, 4, 5, 5]] * 4 + [[2, 2, 3, 3]] * 4
    assert (result.entropy == 0).sum() == 8 * 4


def test_no_data_cells_are_simulated():
    result = model([CrossSection([[0, np.nan], [-1, 1]], [(0, 0.5), (2, 0.5)])], shape=(2, 1, 2), realizations=20)
    assert (result.entropy[:, 0] > 0).tolist() == [[False, True], [True, False]]


def test_logs_overrule_sections_and_earlier_sections_later_ones():
    monitor = Monitor()
    first = CrossSection(np.zeros((4, 3)), [(0, 1.5), (4, 1.5)], name="A")
    second = CrossSection([[0, 1, 1]] * 4, [(2.5, 0), (2.5, 4)], name="B")
    result = model([first, second], monitor, shape=(4, 4, 3), points=[(0.5, 1.5, 0.5, 1)])
    assert result.most_likely[2, 1].tolist() == [0, 0, 0] and result.most_likely[0, 1, 0] == 1
    assert result.conflicts == (Conflict("points", "A", 1, 1), Conflict("A", "B", 3, 2))
    assert "A and B (2 of 3 cells)" in monitor.warnings[0]


def test_a_cell_takes_the_class_of_most_of_its_points():
    points = [(0.5, 0.5, z, code) for z, code in ((0.1, 7), (0.5, 300), (0.9, 300), (1.5, 7))]
    result = model([], shape=(1, 1, 2), points=points)
    assert result.most_likely.ravel().tolist() == [300, 7] and result.no_class == 65535


def test_ground_and_boundary_mask_the_model():
    monitor = Monitor()
    ground = [(x, y, 2.2 + x / 2) for x in (-5, 15) for y in (-5, 15)]
    section = CrossSection(np.ones((10, 8)), [(0, 0.5), (10, 0.5)], name="A")
    result = model([section], monitor, shape=(10, 10, 8), topography=ground, boundary=[(0, 0), (10.2, 0), (0, 10.2)])
    x, y, z = np.indices((10, 10, 8)) + 0.5
    assert ((result.most_likely != 255) == ((z < 2.2 + x / 2) & (x + y < 10.2))).all()
    assert "above the ground or beyond the boundary, and that part is not in the model: A" in monitor.warnings[0]


def test_the_default_grid_covers_the_data():
    sections = [CrossSection(np.ones((40, 10)), [(100, y), (120, y)], -5, 5) for y in (50, 60)]
    assert model(sections).grid == VoxelGrid((100, 50, -5), (0.5, 0.5, 1), (40, 20, 10))


def test_data_against_the_sequence_are_reported_and_kept():
    monitor = Monitor()
    result = simulate_voxels(
        [CrossSection([[0, 1]] * 3, [(0, 0), (3, 0)])], shape=(3, 3, 2), sequence=[0, 1], monitor=monitor
    )
    assert "contradicted by 1 (class 1 above class 0)" in monitor.warnings[0]
    assert (
        result.most_likely[:, 0].tolist() == [[0, 1]] * 3
        and (np.diff(result.most_likely[:, 1:].astype(int)) <= 0).all()
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"origin": (500, 0, 0)}, "spans x 500 to 504.*Check origin"),
        ({"origin": (20, 0, 0)}, "easting, northing"),
        ({"shape": (90000, 90000, 9000)}, r"cells need about [\d,.]+ GB of memory, and this machine has"),
        ({"shape": None}, "height is unknown"),
        ({"sequence": ["clai"], "classes": [{"code": 0, "name": "clay"}]}, 'Did you mean "clay"'),
        ({"sequence": [0, 1, 0]}, "listed twice"),
        ({"groups": {"a": [0], "b": [0, 1]}}, 'in "a" and in "b"'),
        ({"groups": {"a": [0, "b"], "b": [1, "a"]}}, "within each other"),
        ({"classes": [{"code": 0, "colour": "red"}]}, "not a colour"),
        ({"classes": [{"code": 0, "proportion": 0.8}, {"code": 1, "proportion": 0.8}]}, "add up to 1.6"),
        ({"topography": [(0, 20, -9)]}, "below the whole grid"),
        ({"boundary": [(50, 50), (60, 50), (60, 60)]}, "encloses no cell"),
        ({"regions": [{"name": "r", "box": [50, 50, 60, 60]}]}, "outside the grid"),
        ({"training_images": [[[0.5, 1]]]}, r"cell \(0, 0\): 0.5 is not a class code"),
        ({"points": [(1, 2)]}, "row of x, y, z, code"),
    ],
)
def test_bad_input_is_explained(keys, message):
    section = CrossSection([[0, 1], [1, 1]], [(0, 21), (4, 21)])
    with pytest.raises(InputError, match=message):
        model([section], **{"shape": (4, 4, 2), "origin": (0, 20, 0), **keys})

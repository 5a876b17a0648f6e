import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial import Delaunay

from graben.core.limits import check_grid
from graben.io.inputs import read_fault_lines
from graben.io.outputs import export, rasterise, to_pyvista, to_xarray
from graben.io.outputs.names import FileNames
from graben_interfaces import GrabenError, Grid, InputError, LineSet, Mesh, NamedMesh, Table, VoxelModel
from support.files import PICKS, Desk

MESH = Mesh(PICKS, np.array([[0, 2, 1], [1, 2, 3]]), np.array([0, 1]), ("F1", "断层"))


@given(
    st.lists(st.text() | st.sampled_from(["..", "../a", "/etc/a", "C:\\a", "a", "A", "nul", "煤" * 200]), max_size=6)
)
def test_any_names_give_distinct_files_inside_the_folder(tmp_path_factory, names):
    root = tmp_path_factory.mktemp("names")
    files = FileNames(root)
    for name in names:
        files.claim("solids", name, ".obj").touch()
    assert len({path.name.casefold() for path in (root / "solids").glob("*")}) == len(names)
    assert all(path.resolve().parent == root / "solids" for path in files.given)


def test_the_usual_files_are_always_written(tmp_path):
    products = [NamedMesh(name, "solid", MESH) for name in ("煤3-1", "a/b", "a:b")]
    written = export(Desk(tmp_path).job, tmp_path, [*products, Table({"unit": ["a"]}, "volumes")])
    assert [path.relative_to(tmp_path).as_posix() for path in written] == [
        "solids/煤3-1.obj",
        "solids/a_b.obj",
        "solids/a_b-2.obj",
        "tables/volumes.csv",
    ]


def test_an_unknown_format_suggests_the_nearest_and_writes_nothing(tmp_path):
    with pytest.raises(GrabenError, match='Did you mean "dxf"'):
        export(Desk(tmp_path, output={"formats": ["dfx"]}).job, tmp_path, [NamedMesh("a", "solid", MESH)])
    assert not any(tmp_path.iterdir())


def test_cutoffs_come_back_in_a_project_of_depths_and_swapped_axes(tmp_path):
    desk = Desk(tmp_path, z="depth", xy="north-east")
    labels = {"fault": ["F1"] * 4, "kind": ["normal"] * 4, "wall": ["hanging"] * 2 + ["foot"] * 2}
    export(desk.job, tmp_path, [Table(labels | dict(zip("xyz", PICKS.T, strict=True)), "cutoffs")])
    hanging, foot = desk.read(read_fault_lines, "tables/cutoffs.csv")
    np.testing.assert_array_equal(np.r_[hanging.points, foot.points], PICKS)


@given(st.integers(0, 1000))
def test_a_grid_equals_scipys_linear_interpolation(seed):
    points = np.random.default_rng(seed).uniform(0, (300, 200, 50), (30, 3))
    triangles = Delaunay(points[:, :2])
    grid = rasterise("top", Mesh(np.add(points, (38e6, 4e6, 0)), triangles.simplices), 7)
    nodes = np.indices(grid.values.shape).transpose(1, 2, 0) * 7 + points[:, :2].min(axis=0)
    np.testing.assert_allclose(grid.values, LinearNDInterpolator(triangles, points[:, 2])(nodes), atol=1e-4)


@pytest.mark.parametrize(
    ("sheet", "profile"),
    [("top", [0, 5, 9, 9]), ("bottom", [0, 0, 0, 9]), (2, [np.nan, 0, 5, np.nan])],
)
def test_the_sheet_of_a_repeated_horizon_is_chosen(sheet, profile):
    slabs = [(0, 20, 0), (10, 20, 5), (20, 30, 9)]
    vertices = np.array([(x, y, z) for west, east, z in slabs for x in (west, east) for y in (0, 10)], float)
    triangles = np.concatenate([np.array([[0, 2, 1], [1, 2, 3]]) + 4 * slab for slab in range(3)])
    np.testing.assert_allclose(rasterise("a", Mesh(vertices, triangles), 10, sheet).values[:, 0], profile)


def test_an_absurd_cell_is_refused():
    check_grid((0, 0, 10_000, 10_000), 2)
    with pytest.raises(InputError, match=r"10,000,200,001 nodes.*such as 20"):
        check_grid((0, 0, 10_000, 10_000), 0.1)
    with pytest.raises(InputError, match=r"output\.grid_cell"):
        rasterise("a", MESH, 1e-3)


def test_grids_and_voxels_keep_their_axes_as_objects():
    grid = Grid("top", np.array([[1, 2], [3, 4], [5, np.nan]]), (100, 200), (10, 20), "bottom")
    array = to_xarray(grid, "EPSG:4526")
    assert (array.sel(x=120, y=200), array.attrs["sheet"], array.attrs["crs"]) == (5, "bottom", "EPSG:4526")
    assert [120, 200, 5] in to_pyvista(grid).points.tolist()
    assert sum(map(to_pyvista(grid).IsCellVisible, range(2))) == 1
    codes = np.arange(24, dtype=np.uint8).reshape(2, 3, 4)
    voxels = VoxelModel("r", {"class": codes}, (100, 200, -50), (10, 20, 5))
    image = to_pyvista(voxels)
    assert to_xarray(voxels)["class"].sel(x=115, y=210, z=-37.5) == codes[1, 0, 2]
    assert image["class"][image.find_containing_cell((115, 210, -37.5))] == codes[1, 0, 2]


def test_meshes_and_lines_as_pyvista():
    data = to_pyvista(MESH)
    np.testing.assert_array_equal(data.points[data.regular_faces], PICKS[MESH.triangles])
    assert data.GetFieldData().GetAbstractArray("group_names").GetValue(1) == "断层"
    lines = to_pyvista(LineSet("a", "cutoffs", [PICKS[:2], PICKS[1:]], {"fault": ["F1", "断层"], "dip": [60, 70]}))
    np.testing.assert_array_equal(lines.get_cell(1).points, PICKS[1:])
    assert (lines.GetCellData().GetAbstractArray("fault").GetValue(1), lines["dip"][1]) == ("断层", 70)

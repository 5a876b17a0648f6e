"""Each format is read back by another library, on a lopsided model at a zone-prefixed easting."""

import csv
import zipfile

import ezdxf
import numpy as np
import pyogrio
import pytest
import python_calamine
import pyvista
import rasterio
import shapely
import surfio
import trimesh
import zmapio

from graben.io.inputs import read_fault_lines, read_fault_points, read_picks
from graben.io.outputs import export
from graben_interfaces import LineSet, Mesh, NamedMesh, Table
from support.files import Desk, sorted_rows

ORIGIN = np.array([38458400.123456, 4328900.654321, -650])
VERTICES = ORIGIN + np.array([[0, 0, 0], [70, 0, 7], [0, 30, 9], [70, 30, 16]])
TRIANGLES = np.array([[0, 1, 2], [1, 3, 2]])
CONTOURS = [ORIGIN + np.array(line) for line in ([[0, 10, 3], [30, 0, 3]], [[0, 20, 6], [30, 10, 6], [60, 0, 6]])]
RING = VERTICES[[0, 1, 3, 0]]
NAMES = ["=1+1", "@SUM(A1)", "煤3-1"]
PRODUCTS = [
    NamedMesh("煤3-1", "surface", Mesh(VERTICES, TRIANGLES[:1])),
    NamedMesh("煤3-1", "faults", Mesh(VERTICES, TRIANGLES, np.array([1, 0]), ("F 1", "断层<2>"))),
    NamedMesh("empty", "faults", Mesh(np.empty((0, 3)), np.empty((0, 3), int), np.empty(0, int))),
    LineSet(
        "煤3-1",
        "contours",
        [CONTOURS[0], CONTOURS[1] * [[1, 1, 1], [1, 1, np.nan], [1, 1, 1]]],
        {"level": [-647.0, -644.0]},
    ),
    LineSet("煤3-1", "fault-polygons", [RING], {"fault": ["=断层"], "kind": ["reverse"]}),
    LineSet("empty", "contours", [], {"level": []}),
    Table({"unit": NAMES, "volume_m3": [1234567890.125, -2.5, None]}, "volumes"),
]
# The surface is the plane z = x / 10 + 0.3 y over one triangle.
I, J = np.indices((8, 4))  # noqa: E741
HEIGHTS = np.where(I / 7 + J / 3 <= 1, ORIGIN[2] + I + 3 * J, np.nan)
GRID = "grids/煤3-1-top-sheet"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    formats = ["dxf", "gpkg", "geotiff", "gocad", "irap", "VTK", "xlsx", "zmap"]
    export(Desk(folder, crs="EPSG:4526", output={"formats": formats, "grid_cell": 10}).job, folder, PRODUCTS)
    return folder


def assert_close(actual, expected, tolerance=1e-6):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


def test_obj(out):
    assert_close(trimesh.load_mesh(out / "surfaces/煤3-1.obj", process=False).triangles, VERTICES[TRIANGLES[:1]])
    scene = trimesh.load_scene(out / "faults/煤3-1.obj", split_groups=True, process=False)
    assert_close(scene.geometry["断层<2>"].triangles, VERTICES[TRIANGLES[:1]])
    assert_close(scene.geometry["F_1"].triangles, VERTICES[TRIANGLES[1:]])


def test_vtk(out):
    faults = pyvista.read(out / "faults/煤3-1.vtp")
    np.testing.assert_array_equal(faults.points[faults.regular_faces], VERTICES[TRIANGLES])
    names = faults.GetFieldData().GetAbstractArray("group_names")
    assert [names.GetValue(group) for group in faults["group"]] == ["断层<2>", "F 1"]
    assert faults.field_data["crs"][0] == "EPSG:4526"
    contours = pyvista.read(out / "contours/煤3-1.vtp")
    np.testing.assert_array_equal(contours.get_cell(1).points, CONTOURS[1])
    assert contours["level"].tolist() == [-647, -644]
    assert pyvista.read(out / "contours/empty.vtp").n_cells == 0


@pytest.mark.filterwarnings("ignore:Non closed ring")
def test_dxf(out):
    meta, _, shapes, fields = pyogrio.raw.read(out / "model.dxf")
    layers = fields[list(meta["fields"]).index("Layer")]
    found = {
        layer: shapely.get_coordinates(shapely.from_wkb(shapes[layers == layer]), include_z=True) for layer in layers
    }
    assert_close(found["surface-煤3-1"], VERTICES[[0, 1, 2, 0]])
    assert_close(found["contours-煤3-1"], np.concatenate(CONTOURS))
    assert_close(found["fault-polygons-煤3-1"], RING)
    drawing = ezdxf.readfile(out / "model.dxf")
    audit = drawing.audit()
    assert not audit.errors and not audit.fixes
    assert len({drawing.layers.get(layer).color for layer in found}) == 4
    assert len(drawing.modelspace().query("3DFACE")) == 3
    assert "Zone_38" in (out / "model.prj").read_text()


def test_gocad(out):
    geode = pytest.importorskip("opengeode")
    pytest.importorskip("opengeode_geosciencesio")
    surface = geode.load_triangulated_surface3D(str(out / "surfaces/煤3-1.ts"))
    corners = [surface.point(surface.polygon_vertex(geode.PolygonVertex(0, corner))) for corner in range(3)]
    assert_close([[point.value(axis) for axis in range(3)] for point in corners], VERTICES[:3])


def test_geopackage(out):
    meta, _, shapes, fields = pyogrio.raw.read(out / "model.gpkg", layer="fault-polygons-煤3-1")
    assert (meta["crs"], meta["geometry_type"], fields[0][0]) == ("EPSG:4526", "Polygon Z", "=断层")
    np.testing.assert_array_equal(shapely.get_coordinates(shapely.from_wkb(shapes), include_z=True), RING)
    assert pyogrio.raw.read(out / "model.gpkg", layer="contours-煤3-1")[3][0].tolist() == [-647, -644]


def test_geotiff(out):
    with rasterio.open(out / f"{GRID}.tif") as raster:
        assert (raster.crs.to_epsg(), raster.tags()["SHEET"]) == (4526, "top")
        assert_close(raster.xy(3, 0), ORIGIN[:2])
        assert_close(raster.read(1)[::-1].T, HEIGHTS, 1e-3)


def test_irap(out):
    grid = surfio.IrapSurface.from_ascii_string((out / f"{GRID}.irap").read_text())
    assert_close([grid.header.xori, grid.header.yori, grid.header.xinc], [*ORIGIN[:2], 10])
    assert_close(grid.values, HEIGHTS, 1e-3)


def test_zmap(out):
    with (out / f"{GRID}.zmap").open(encoding="utf-8") as stream:
        grid = zmapio.ZMAPGrid(stream)
    assert_close([grid.min_x, grid.max_x, grid.min_y, grid.max_y], VERTICES[[0, 3, 0, 3], [0, 0, 1, 1]], 1e-4)
    assert_close(grid.z_values[:, ::-1], HEIGHTS, 1e-3)
    assert "Sheet: top" in "".join(grid.comments)


def test_tables_hold_text_and_no_formulas(out):
    with (out / "tables/volumes.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert list(csv.reader(stream))[1:] == [["'=1+1", "1234567890.125"], ["'@SUM(A1)", "-2.5"], ["煤3-1", ""]]
    rows = python_calamine.load_workbook(out / "tables/tables.xlsx").get_sheet_by_name("volumes").to_python()
    assert rows[1:] == [["=1+1", 1234567890.125], ["@SUM(A1)", -2.5], ["煤3-1", ""]]
    with zipfile.ZipFile(out / "tables/tables.xlsx") as archive:
        assert b"<f>" not in archive.read("xl/worksheets/sheet1.xml")


def test_a_project_with_other_conventions_reads_the_outputs_back(out):
    desk = Desk(out, z="depth", xy="north-east")
    (ring,) = desk.read(read_fault_lines, "fault-polygons/煤3-1.csv")
    assert (ring.name, ring.kind) == ("=断层", "reverse")
    assert_close(ring.points, RING)
    first, second = desk.read(read_fault_points, "faults/煤3-1.ts")
    assert (first.name, second.name) == ("F 1", "断层<2>")
    assert_close(first.points, VERTICES[1:])
    assert_close(desk.read(read_picks, "surfaces/煤3-1.obj").xyz, VERTICES[:3])
    nodes = np.c_[(ORIGIN[0] + 10 * I).ravel(), (ORIGIN[1] + 10 * J).ravel(), HEIGHTS.ravel()][
        ~np.isnan(HEIGHTS.ravel())
    ]
    for suffix in ("zmap", "tif"):
        assert_close(sorted_rows(desk.read(read_picks, f"{GRID}.{suffix}").xyz), sorted_rows(nodes), 1e-3)

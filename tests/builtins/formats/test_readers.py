"""Files written by other libraries, or by hand from the format's description."""

import json

import ezdxf
import numpy as np
import pytest
import rasterio
import rasterio.shutil
import shapefile
import surfio
import trimesh
import zmapio
from hypothesis import given, settings
from hypothesis import strategies as st

from graben.io.boreholes import read_boreholes
from graben.io.inputs import read_fault_lines, read_fault_points, read_picks, read_polygons
from graben_interfaces import GrabenError, InputError
from support.files import PICKS, Desk, sorted_rows

HEIGHTS = np.array([[1, 2], [3, np.nan], [5, 8.5]])
NODES = np.array([[4000 + 20 * i, 7000 + 30 * j, z] for (i, j), z in np.ndenumerate(HEIGHTS) if np.isfinite(z)])
TSURF = (
    "GOCAD TSurf 1\nHEADER {{\nname: {}\n}}\nGOCAD_ORIGINAL_COORDINATE_SYSTEM\nAXIS_UNIT m m ft\nZPOSITIVE Depth\n"
    "END_ORIGINAL_COORDINATE_SYSTEM\nTFACE\nVRTX 1 0 0 100\nPVRTX 2 50 0 100 7\nVRTX 5 0 60 200\nTRGL 1 2 5\nEND\n"
)
AGS = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"UNIT","","m","m","m"
"TYPE","ID","2DP","2DP","2DP"
"DATA","01","544224.00","179330.80","4.25"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_DESC","GEOL_GEOL"
"UNIT","","m","m","",""
"TYPE","ID","2DP","2DP","X","PA"
"DATA","01","0.00","10.00","Soft, ""blue"" CLAY","LC"

"GROUP","HORN"
"HEADING","LOCA_ID","HORN_TOP","HORN_BASE","HORN_ORNT","HORN_INCL"
"UNIT","","m","m","deg","deg"
"TYPE","ID","2DP","2DP","0DP","0DP"
"DATA","01","0.00","10.00","90","30"
"""


def assert_nodes(picks, expected=NODES):
    np.testing.assert_allclose(sorted_rows(picks.xyz), sorted_rows(expected), rtol=0, atol=1e-3)


@pytest.mark.parametrize("driver", ["GTiff", "GSAG", "GSBG", "GS7BG", "AAIGrid"])
def test_grids_written_by_gdal(tmp_path, driver):
    shape = {"width": 3, "height": 2, "count": 1, "dtype": "float32", "nodata": -9999}
    with rasterio.open(tmp_path / "a.tif", "w", transform=rasterio.Affine(20, 0, 3990, 0, -30, 7045), **shape) as out:
        out.write(np.nan_to_num(HEIGHTS.T[::-1], nan=-9999), 1)
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "grid", driver=driver)
    assert_nodes(Desk(tmp_path, xy="north-east").read(read_picks, "grid"))


@pytest.mark.parametrize("method", ["to_ascii_file", "to_binary_file"])
def test_rotated_irap_grids_written_by_surfio(tmp_path, method):
    header = surfio.IrapHeader(ncol=3, nrow=2, xori=4000, yori=7000, xinc=20, yinc=30, rot=90, xrot=4000, yrot=7000)
    getattr(surfio.IrapSurface(header, HEIGHTS.astype(np.float32)), method)(str(tmp_path / "grid.dat"))
    x, y, z = NODES.T
    assert_nodes(Desk(tmp_path).read(read_picks, "grid.dat"), np.c_[4000 - (y - 7000), 7000 + (x - 4000), z])


def test_zmap_grid_written_by_zmapio(tmp_path):
    grid = zmapio.ZMAPGrid(z_values=HEIGHTS[:, ::-1], min_x=4000, max_x=4040, min_y=7000, max_y=7030)
    grid.comments, grid.nodes_per_line, grid.field_width, grid.decimal_places = ["a"], 4, 15, 3
    grid.name, grid.null_value = "a", -9999.0
    grid.write(str(tmp_path / "grid.dat"))
    assert_nodes(Desk(tmp_path).read(read_picks, "grid.dat"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("DSAA\n100000 100000\n0 1\n0 1\n0 1\n1 2", "over the limit"),
        ("DSAA\n2 2\n0 1\n0 1\n0 1\n1 2 3", "4 nodes, but 3 values follow"),
        (TSURF.format("A").removesuffix("END\n"), "has no END"),
    ],
)
def test_oversized_and_cut_files(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        Desk(tmp_path).read(read_picks, "a.dat", text)


def test_shapefile_with_chinese_names_and_no_code_page(tmp_path):
    with shapefile.Writer(tmp_path / "faults", shapefile.POLYLINEZ, encoding="gbk") as out:
        out.field("断层名称", "C")
        out.field("性质", "C")
        out.linez([PICKS[:2].tolist(), PICKS[2:].tolist()])
        out.record("东风断层", "逆断层")
    first, second = Desk(tmp_path, xy="north-east").read(read_fault_lines, "faults.shp")
    assert (first.name, second.name, first.kind) == ("东风断层", "东风断层", "reverse")
    np.testing.assert_array_equal(np.r_[first.points, second.points], PICKS)
    (tmp_path / "faults.shx").unlink()
    with pytest.raises(InputError, match=r"\.shx file is missing"):
        Desk(tmp_path).read(read_fault_lines, "faults.shp")


def test_contours_with_an_attribute_are_points_and_a_hole_stays_open(tmp_path):
    desk = Desk(tmp_path)
    outer, inner = [(0, 0), (0, 100), (100, 100), (100, 0), (0, 0)], [(10, 10), (30, 10), (30, 30), (10, 10)]
    with shapefile.Writer(tmp_path / "a", shapefile.POLYGON) as out:
        out.field("ELEV", "N", decimal=1)
        out.poly([outer, inner])
        out.record(-120.5)
    assert set(map(tuple, desk.read(read_picks, "a.shp").xyz.tolist())) >= {(x, y, -120.5) for x, y in outer + inner}
    assert desk.read(read_polygons, "a.shp")["P1"].area == 9800


def test_geojson_geometries(tmp_path):
    ring = [[500, 0], [600, 0], [600, 50]]
    features = [
        {"geometry": {"type": "MultiPolygon", "coordinates": [[ring]]}, "properties": {"name": 7, "throw": 12.5}},
        {"geometry": None, "properties": None},
        {"geometry": {"type": "LineString", "coordinates": [[0, 0, -5], [90, 90, -6]]}, "properties": {}},
    ]
    desk = Desk(tmp_path)
    first, second = desk.read(read_fault_lines, "f.json", json.dumps({"features": features}))
    assert (first.name, first.throw, first.points[:, :2].tolist()) == ("7", 12.5, [*ring, ring[0]])
    assert (second.name, second.points.tolist()) == ("F1", [[0, 0, -5], [90, 90, -6]])
    assert "feature 2 has no geometry" in desk.warnings


def test_dxf_by_layer(tmp_path):
    drawing = ezdxf.new("R2000")
    space = drawing.modelspace()
    drawing.blocks.new("hole").add_circle((0, 0), 2)
    space.add_point(PICKS[0], {"layer": "钻孔"})
    for point in PICKS[1:]:
        space.add_blockref("hole", point, {"layer": "钻孔"})
    space.add_lwpolyline([(0, 0), (50, 5)], dxfattribs={"layer": "levels", "elevation": -80})
    space.add_lwpolyline([(0, 0, 0, 0, 1), (100, 0)], close=True, dxfattribs={"layer": "arc"})
    space.add_line((0, 0), (10, 10), {"layer": "faults"})
    space.add_line((20, 40), (10, 10), {"layer": "faults"})
    for layer in ("A", "B"):
        space.add_3dface(PICKS[:3], {"layer": layer})
    space.add_text("north", dxfattribs={"layer": "notes"})
    drawing.saveas(tmp_path / "mine.dxf")
    desk = Desk(tmp_path)
    np.testing.assert_array_equal(desk.read(read_picks, "mine.dxf", layer="钻孔").xyz, PICKS)
    assert desk.read(read_fault_lines, "mine.dxf", layer="levels")[0].points.tolist() == [[0, 0, -80], [50, 5, -80]]
    assert desk.read(read_polygons, "mine.dxf", layer="arc")["P1"].area == pytest.approx(np.pi * 50**2 / 2, rel=2e-3)
    (trace,) = desk.read(read_fault_lines, "mine.dxf")
    assert sorted(trace.points[:, 0]) == [0, 10, 20]
    surfaces = desk.read(read_fault_points, "mine.dxf", layer=["A", "B"])
    assert [(surface.name, len(surface.points)) for surface in surfaces] == [("A", 3), ("B", 3)]
    with pytest.raises(InputError, match="could each be meant"):
        desk.read(read_picks, "mine.dxf")


def test_gocad_objects_keep_their_own_sign_and_units(tmp_path):
    desk = Desk(tmp_path)
    a, b = desk.read(read_fault_points, "faults.ts", TSURF.format("A") + TSURF.format("B"))
    assert (a.name, b.name) == ("A", "B")
    np.testing.assert_allclose(b.points, [[0, 0, -30.48], [50, 0, -30.48], [0, 60, -60.96]])
    pline = "GOCAD PLine 1\nILINE\nVRTX 1 0 0 5\nVRTX 2 90 0 5\nVRTX 3 0 70 5\nSEG 2 3\nSEG 3 1\nSEG 1 2\nEND\n"
    assert desk.read(read_fault_lines, "f.pl", pline)[0].points[:, 0].tolist() == [90, 0, 0, 90]


def test_obj_written_by_trimesh(tmp_path):
    trimesh.Trimesh(PICKS, [[0, 1, 2], [1, 3, 2]], process=False).export(tmp_path / "F9.obj")
    (fault,) = Desk(tmp_path).read(read_fault_points, "F9.obj")
    assert fault.name == "F9"
    np.testing.assert_array_equal(fault.points, PICKS)


def test_petrel_points_with_attributes(tmp_path):
    text = '# Petrel\nVERSION 1\nBEGIN HEADER\nX\nY\nZ\nSTRING,Well\nEND HEADER\n10 20 -30 "A 1"\n'
    picks = Desk(tmp_path).read(read_picks, "tops", text)
    assert (picks.xyz.tolist(), picks.label(0)) == ([[10, 20, -30]], "row 9 (hole A 1)")


def test_ags_gives_collars_logs_and_surveys(tmp_path):
    desk = Desk(tmp_path, boreholes=dict.fromkeys(("collars", "intervals", "surveys"), "site.ags"))
    desk.write("site.ags", AGS)
    (hole,) = read_boreholes(desk.job)
    assert (hole.name, hole.labels) == ("01", ("LC",))
    np.testing.assert_allclose(hole.path.at(hole.bases), [[544224 + 75**0.5, 179330.8, -0.75]], rtol=0, atol=1e-6)


def test_an_rms_well_is_desurveyed_back_onto_its_path(tmp_path):
    turn = np.arange(600) / 500
    path = np.c_[1000 + 300 * (1 - np.cos(turn)), 2000 + 400 * (1 - np.cos(turn)), 500 * np.sin(turn) - 20]
    rows = "".join(f"{x:.4f} {y:.4f} {z:.4f} {1 + (i >= 400)}\n" for i, (x, y, z) in enumerate(path))
    desk = Desk(tmp_path, boreholes=dict.fromkeys(("collars", "intervals", "surveys"), "a.w"))
    desk.write("a.w", f"1.0\nOil\nA-1 1000 2000 20\n1\nZone DISC 1 Shale 2 Sand\n{rows}")
    (hole,) = read_boreholes(desk.job)
    assert (hole.name, hole.labels) == ("A-1", ("Shale", "Sand"))
    np.testing.assert_allclose(hole.path.at(hole.bases), path[[400, -1]] * (1, 1, -1), rtol=0, atol=0.03)
    np.testing.assert_allclose(desk.read(read_picks, "a.w").xyz, path[[400]] * (1, 1, -1), rtol=0, atol=1e-4)


SAMPLES = {
    "a.ts": TSURF.format("A"),
    "a.ags": AGS,
    "a.grd": "DSAA\n2 2\n0 10\n0 10\n1 4\n1 2 3 4\n",
    "a.bln": '3,1 "A"\n0,0,1\n50,0,2\n0,70,3\n',
    "a.zmap": "@a, GRID, 4\n10, -9999.0, , 2, 1\n2, 2, 0, 10, 0, 10\n0, 0, 0\n@\n1.0 2.0\n3.0 4.0\n",
    "a.geojson": '{"features": [{"geometry": {"type": "LineString", "coordinates": [[0, 0, 1], [500, 0, 2]]}}]}',
}


@given(st.sampled_from(sorted(SAMPLES)), st.integers(0, 600), st.integers(0, 30), st.text('0-,"\n x', max_size=3))
@settings(max_examples=200)
def test_a_damaged_file_gives_a_result_or_a_message(tmp_path_factory, name, start, length, filler):
    text = SAMPLES[name]
    start %= len(text)
    desk = Desk(tmp_path_factory.getbasetemp())
    desk.write(name, text[:start] + filler + text[start + length :])
    for reader in (read_picks, read_fault_lines, read_fault_points, read_polygons):
        try:
            assert len(desk.read(reader, name))
        except GrabenError as error:
            assert name in str(error)

"""Units, axes and layouts that a file states about itself."""

import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
import rasterio.shutil
import shapefile
import shapely

from graben.io.boreholes import read_boreholes
from graben.io.inputs import model_crs, read_fault_lines, read_fault_points, read_picks
from graben_interfaces import InputError
from support.files import Desk, sorted_rows

US_FOOT = 1200 / 3937
HEIGHTS = np.array([[1000.0, 1010, 1020], [1005, 1015, 1025]])
OLD_PRJ = "Projection STATEPLANE\nFipszone 4202\nDatum NAD83\nUnits FEET\nZunits {}\nParameters\n"


def write_tiff(path, crs=None, corner=(500_000, 4_000_000), unit=None):
    transform = rasterio.Affine(100, 0, corner[0], 0, -100, corner[1])
    with rasterio.open(path, "w", width=3, height=2, count=1, dtype="float32", crs=crs, transform=transform) as out:
        out.write(HEIGHTS, 1)
        if unit:
            out.units = (unit,)


def as_gdal_reads(path, into=None):
    with rasterio.open(path) as raster:
        x, y = raster.xy(*np.indices(raster.shape).reshape(2, -1))
        if into:
            x, y = pyproj.Transformer.from_crs(raster.crs.to_wkt(), into, always_xy=True).transform(x, y)
        return sorted_rows(np.c_[x, y, raster.read(1).ravel()])


@pytest.mark.parametrize(
    ("crs", "unit", "factor", "system"),
    [
        ("EPSG:26915+6360", None, US_FOOT, 26915),
        ("EPSG:32631+5715", None, -1, 32631),
        ("EPSG:32631", "ft", 0.3048, 32631),
        ("EPSG:7405", None, 1, 7405),
    ],
)
def test_a_geotiffs_vertical_axis_is_obeyed_and_not_passed_on(tmp_path, crs, unit, factor, system):
    write_tiff(tmp_path / "dem.tif", crs, unit=unit)
    desk = Desk(tmp_path, horizons=[{"name": "top", "points": "dem.tif"}])
    np.testing.assert_allclose(desk.read(read_picks, "dem.tif").xyz[:, 2], HEIGHTS.ravel() * factor)
    assert pyproj.CRS(model_crs(desk.job)).to_epsg() == system
    assert not desk.warnings


def test_a_geopackages_vertical_axis_is_obeyed(tmp_path):
    points = shapely.to_wkb(shapely.points([[500_000, 4_000_000, 1000]]))
    pyogrio.raw.write(tmp_path / "a.gpkg", points, [], [], geometry_type="Point Z", crs="EPSG:26915+6358")
    assert Desk(tmp_path).read(read_picks, "a.gpkg").xyz[0, 2] == pytest.approx(-1000 * US_FOOT)


def test_heights_over_a_plan_in_feet_need_their_unit(tmp_path):
    write_tiff(tmp_path / "dem.tif", "EPSG:2276", corner=(2_300_000, 7_000_000))
    with pytest.raises(InputError, match='such as crs = "EPSG:32614"'):
        Desk(tmp_path).read(read_picks, "dem.tif")
    desk = Desk(tmp_path, crs="EPSG:32614")
    with pytest.raises(InputError, match='Write length_unit = "usft" or length_unit = "m"'):
        desk.read(read_picks, "dem.tif")
    expected = as_gdal_reads(tmp_path / "dem.tif", into="EPSG:32614")
    for unit, factor in (("usft", US_FOOT), ("m", 1)):
        found = sorted_rows(desk.read(read_picks, "dem.tif", length_unit=unit).xyz)
        np.testing.assert_allclose(found, expected * (1, 1, factor), rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    ("prj", "source"),
    [(pyproj.CRS(2276).to_wkt("WKT1_ESRI"), {"length_unit": "ft"}), (OLD_PRJ.format("FEET"), {})],
    ids=["WKT", "keywords"],
)
def test_an_esri_grid_with_its_prj_in_capitals(tmp_path, prj, source):
    desk = Desk(tmp_path, crs="EPSG:32614")
    desk.write("DEM.PRJ", prj)
    path = desk.write("DEM.ASC", "NCOLS 2\nNROWS 2\nXLLCORNER 2300000\nYLLCORNER 7000000\nCELLSIZE 100\n1 2\n3 4\n")
    expected = as_gdal_reads(path, into="EPSG:32614") * (1, 1, 0.3048)
    np.testing.assert_allclose(sorted_rows(desk.read(read_picks, "DEM.ASC", **source).xyz), expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("driver", ["ZMap", "GSAG", "AAIGrid"])
def test_text_grids_by_gdal_with_a_prj_that_spells_the_projects_system(tmp_path, driver):
    write_tiff(tmp_path / "a.tif", corner=(38_458_000, 4_328_000))
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "b.dat", driver=driver)
    desk = Desk(tmp_path, crs="EPSG:4526")
    desk.write("b.prj", pyproj.CRS(4526).to_wkt("WKT1_ESRI"))
    np.testing.assert_array_equal(sorted_rows(desk.read(read_picks, "b.dat").xyz), as_gdal_reads(tmp_path / "a.tif"))
    assert not desk.warnings
    assert Desk(tmp_path, crs="EPSG:4547").read(read_picks, "b.dat").xyz[:, 0].min() == pytest.approx(458_050)


@pytest.mark.parametrize(
    "text",
    [
        "nrows 2\nncols 2\nxllcenter 0,5\nyllcenter 0\ncellsize 10\n3,5 null\n1,5 2,5\n",
        "ncols 2\nnrows 2\nxllcenter .5\nyllcenter 0\ncellsize 10\nnodata_value -3.4028235e38\n"
        "3.5 -3.402823e38 1.5 2.5",
        "DSAA\n2 2\n0,5 10,5\n0 10\n1,5 3,5\n1,5 2,5\n3,5 1,70141e38\n",
        "@a, GRID, 4\n15, -999.0, , 4, 1\n2, 3, 0.5, 20.5, 0, 10\n0, 0, 0\n@\n3.5 1.5\n-999.0 2.5\n-999.0 -999.0\n",
    ],
)
def test_decimal_commas_and_markers_in_text_grids(tmp_path, text):
    found = sorted_rows(Desk(tmp_path).read(read_picks, "grid.dat", text).xyz)
    assert found.tolist() == [[0.5, 0, 1.5], [10.5, 0, 2.5], [0.5, 10, 3.5]]


@pytest.mark.parametrize(
    "text",
    [
        "# Unit in X and Y direction: m\n# Unit in depth: ft\nBEGIN HEADER\nX\nY\nZ\nEND HEADER\n1000 2000 -5000\n",
        "! XY Units: Meters\n! Z Units: Feet\n@a, GRID, 4\n9, 1e30, , 1, 1\n2, 2, 1000, 1100, 1900, 2000\n0, 0, 0\n@\n"
        "-5000.0 1e30 1e30 1e30\n",
        'GOCAD VSet 1\nAXIS_UNIT "km" "km" "feet"\nVRTX 1 1 2 -5000\nEND\n',
    ],
    ids=["Petrel", "ZMAP+", "GOCAD"],
)
def test_units_in_a_header(tmp_path, text):
    np.testing.assert_allclose(Desk(tmp_path).read(read_picks, "top.txt", text).xyz, [[1000, 2000, -1524]])


def test_a_gocad_file_without_units_takes_the_projects(tmp_path):
    picks = Desk(tmp_path, length_unit="ft").read(read_picks, "a.vs", "GOCAD VSet 1\nVRTX 1 1000 0 -5000\nEND\n")
    np.testing.assert_allclose(picks.xyz, [[304.8, 0, -1524]])


@pytest.mark.parametrize("segments", ["", "SEG 2 1\n"])
def test_each_gocad_iline_is_a_line_even_if_its_numbers_start_again(tmp_path, segments):
    ilines = "".join(f"ILINE\nVRTX 1 {x} 0 -9\nVRTX 2 {x} 1000 -9\n{segments}" for x in (300, 700))
    lines = Desk(tmp_path).read(read_fault_lines, "f.pl", f"GOCAD PLine 1\n{ilines}END\n")
    assert [line.points[:, 0].tolist() for line in lines] == [[300, 300], [700, 700]]


@pytest.mark.parametrize("kind", [shapefile.TRIANGLE_STRIP, shapefile.TRIANGLE_FAN, shapefile.OUTER_RING])
def test_a_multipatch_is_a_mesh(tmp_path, kind):
    corners = [[500, 0, 0], [600, 0, -300], [600, 1000, -300], [500, 1000, 0]]
    with shapefile.Writer(tmp_path / "f", shapefile.MULTIPATCH) as out:
        out.field("name", "C")
        out.multipatch([corners], partTypes=[kind])
        out.record("F1")
        out.multipatch([corners[:3], corners[1:]], partTypes=[shapefile.TRIANGLE_FAN, kind])
        out.record("F2")
    faults = Desk(tmp_path).read(read_fault_points, "f.shp")
    assert [(fault.name, sorted(fault.points.tolist())) for fault in faults] == [
        (name, sorted(corners)) for name in ("F1", "F2")
    ]


AGS4 = """"GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL"
"DATA","A","400000","300000","100"
"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_GEOL"
"DATA","A","0","40","MUD"
"DATA","A","40","80","COAL"
"GROUP","HORN"
"HEADING","LOCA_ID","HORN_TOP","HORN_BASE","HORN_ORNT","HORN_INCL"
"DATA","A","0","50","90","90"
"DATA","A","50","80","90","60"
"""
AGS3 = """"**HOLE"
"*HOLE_ID","*HOLE_NATE","*HOLE_NATN",
"*HOLE_GL","*HOLE_ORNT","*HOLE_INCL"
"<UNITS>","m","m","m","deg","deg"
"A","400000","300000","100","90","60"

"**GEOL"
"*HOLE_ID","*GEOL_TOP","*GEOL_BASE","*GEOL_DESC","*GEOL_GEOL"
"<UNITS>","m","m","",""
"A","0","40","Soft grey ",""
"<CONT>","","","mud","MUD"
"A","40","80","Bright","COAL"
"""
COS_30 = 0.75**0.5


@pytest.mark.parametrize(
    ("text", "east_and_down"),
    [(AGS4, [[0, 40], [15, 50 + 30 * COS_30]]), (AGS3, [[20, 40 * COS_30], [40, 80 * COS_30]])],
    ids=["AGS4", "AGS3"],
)
def test_ags_holes_run_straight_in_each_section(tmp_path, text, east_and_down):
    desk = Desk(tmp_path, boreholes=dict.fromkeys(("collars", "intervals", "surveys"), "site.ags"))
    desk.write("site.ags", text)
    (hole,) = read_boreholes(desk.job)
    assert hole.labels == ("MUD", "COAL")
    expected = [[400_000 + east, 300_000, 100 - down] for east, down in east_and_down]
    np.testing.assert_allclose(hole.path.at(hole.bases), expected, rtol=0, atol=1e-3)
    assert not desk.warnings

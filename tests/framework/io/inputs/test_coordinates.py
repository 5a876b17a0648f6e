import json

import numpy as np
import pyproj
import pytest

from graben.io.boreholes import read_boreholes
from graben.io.inputs import Footprint, check_consistency, model_crs, read_picks
from graben.io.inputs.crs import model_azimuths
from graben_interfaces import InputError
from support.files import PICKS, Desk, picks_text

DEGREES = "117.001,39.002,50\n117.02,39.01,80\n117.01,39.03,65\n"


@pytest.mark.parametrize(
    ("headings", "project", "source", "expected"),
    [
        ("x,y,z", {}, {}, [10, 20, 30]),
        ("x,y,z", {"xy": "north-east", "z": "depth"}, {}, [20, 10, -30]),
        ("x,y,z", {"xy": "north-east", "z": "depth"}, {"xy": "east-north", "z": "elevation"}, [10, 20, 30]),
        ("easting,northing,elevation", {"xy": "north-east", "z": "depth"}, {}, [10, 20, 30]),
        ("northing,easting,TVDSS", {"z": "depth"}, {}, [20, 10, -30]),
        ("X (north),Y (east),Depth (positive down)", {}, {}, [20, 10, -30]),
    ],
)
def test_the_source_then_the_heading_then_the_project(tmp_path, headings, project, source, expected):
    picks = Desk(tmp_path, **project).read(read_picks, "p.csv", f"{headings}\n10,20,30", **source)
    assert picks.xyz.tolist() == [expected]


@pytest.mark.parametrize(
    ("text", "project", "message"),
    [
        ("x,y,depth\n1,2,300", {}, '"depth" names a depth'),
        ("x,y,tvdss\n1,2,-300", {"z": "depth"}, "is mostly negative"),
        ("x,y,z\n" + DEGREES, {}, 'seems to be in degrees.*"EPSG:32650"'),
        ("lon,lat,z\n" + DEGREES, {}, 'is in degrees.*"EPSG:32650"'),
        ("lon,lat,z\n" + DEGREES, {"crs": "EPSG:4326"}, "is not in metres"),
        ("lon,lat,z\n" + DEGREES, {"crs": "EPSG:45"}, 'unknown crs "EPSG:45"'),
        (picks_text() + "A,4329000,38459000,-1600", {}, "row 6.*x and y swapped"),
        (picks_text() + "A,459000,4329000,-1600", {}, "row 6.*no zone prefix, and the others have 38"),
        (picks_text() + "A,0,0,-1600", {}, "row 6.*If zero means no value"),
        (picks_text() + "A,999,999,999", {}, "row 6.*If 999 ends each line"),
        ("x,y,z\n38458400125,2,3", {}, "is no coordinate"),
    ],
)
def test_classic_mistakes_in_one_file(tmp_path, text, project, message):
    with pytest.raises(InputError, match=message):
        Desk(tmp_path, **project).read(read_picks, "p.csv", text)


def test_small_local_models_are_not_taken_for_degrees(tmp_path):
    assert len(Desk(tmp_path).read(read_picks, "p.csv", "x,y,z\n0,0,0\n1,0,30\n0,1,60")) == 3
    assert len(Desk(tmp_path, crs="local").read(read_picks, "p.csv", "x,y,z\n" + DEGREES)) == 3


def test_a_northing_under_x_is_questioned_unless_the_project_says_so(tmp_path):
    text = picks_text(heading=("hole", "y", "x", "z"))
    desk = Desk(tmp_path)
    desk.read(read_picks, "p.csv", text)
    assert 'the model is mirrored: write xy = "north-east"' in desk.warnings
    desk = Desk(tmp_path, xy="north-east")
    np.testing.assert_array_equal(desk.read(read_picks, "p.csv").xyz, PICKS)
    assert not desk.warnings


def test_reprojection_against_the_definition_of_the_zone(tmp_path):
    """The central meridian has the false easting, and the equator no northing."""
    picks = Desk(tmp_path, crs="EPSG:32650").read(read_picks, "p.csv", "lat,lon,z\n0,117,5\n0.01,117,6")
    np.testing.assert_allclose(picks.xyz, [[500000, 0, 5], [500000, 0.9996 * 1105.743, 6]], atol=0.01)
    prefixed = Desk(tmp_path, crs="EPSG:4526").read(read_picks, "p.csv", "x,y,z\n458400,4328900,5", crs="EPSG:4547")
    np.testing.assert_allclose(prefixed.xyz, [[38458400, 4328900, 5]], rtol=0, atol=1e-6)


def test_a_declared_system_becomes_the_models(tmp_path):
    desk = Desk(tmp_path, horizons=[{"name": "top", "points": "p.csv", "faults": "f.geojson"}])
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32650"}}
    desk.write("f.geojson", json.dumps({"type": "FeatureCollection", "crs": crs, "features": []}))
    assert model_crs(desk.job) == "urn:ogc:def:crs:EPSG::32650"
    assert desk.read(read_picks, "p.csv", "lon,lat,z\n117,0,5").xyz[0, 0] == pytest.approx(500000)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (PICKS[:, [1, 0, 2]], "faults has x and y swapped"),
        (PICKS - (38e6, 0, 0), "faults has no zone prefix, and the others have 38"),
        ((PICKS - (38e6, 0, 0))[:, [1, 0, 2]], "faults has x and y swapped, and no zone prefix"),
        (PICKS / (1000, 1000, 1), "faults has kilometres"),
        (PICKS / (0.3048, 0.3048, 1), "faults has feet"),
        (np.array([[113.5, 39.1], [113.52, 39.12]]), "faults has degrees"),
        (PICKS * (1, 1, -1), "one seems to hold depths"),
    ],
)
def test_classic_mistakes_between_files(tmp_path, other, message):
    with pytest.raises(InputError, match=message):
        check_consistency(Desk(tmp_path).job, [Footprint("picks", PICKS, "top"), Footprint("faults", other, "top")])


def test_files_that_agree_pass_and_distant_ones_are_questioned(tmp_path):
    desk = Desk(tmp_path)
    flat = np.c_[PICKS[:, :2], np.full(4, np.nan)]
    near = [Footprint("picks", PICKS, "top"), Footprint("a", PICKS + 300, "top"), Footprint("b", flat, "top")]
    check_consistency(desk.job, [*near, Footprint("collars", PICKS * (1, 1, -1))])
    assert not desk.warnings
    check_consistency(desk.job, [*near, Footprint("far", np.add(PICKS, (90_000, 0, 0)))])
    assert "km away" in desk.warnings


def test_coordinates_outside_the_projects_system_are_questioned(tmp_path):
    for crs, expected in (("EPSG:4526", False), ("EPSG:4547", True)):
        desk = Desk(tmp_path, crs=crs)
        check_consistency(desk.job, [Footprint("picks", PICKS)])
        assert ("far outside the area" in desk.warnings) == expected


def test_a_unit_in_a_heading_holds_under_a_coordinate_system(tmp_path):
    text = "easting (ft),northing (ft),elevation (ft)\n1640000,13120000,1000"
    picks = Desk(tmp_path).read(read_picks, "p.csv", text, crs="EPSG:32614")
    np.testing.assert_allclose(picks.xyz, [[499872, 3998976, 304.8]])


@pytest.mark.parametrize(("unit", "per_foot"), [("ft", 1), ("m", 1200 / 3937)])
def test_headings_are_converted_to_the_unit_of_a_system_in_feet(tmp_path, unit, per_foot):
    """EPSG:32138 is the same projection in metres."""
    text = f"x ({unit}),y ({unit}),z (m)\n{2_300_000 * per_foot},{7_000_000 * per_foot},5"
    picks = Desk(tmp_path, crs="EPSG:32138").read(read_picks, "p.csv", text, crs="EPSG:2276")
    np.testing.assert_allclose(picks.xyz, [[2_300_000 * 1200 / 3937, 7_000_000 * 1200 / 3937, 5]], rtol=0, atol=1e-3)


def test_the_projects_vertical_axis_holds_for_files_without_one(tmp_path):
    desk = Desk(tmp_path, crs="EPSG:26915+6358")
    assert desk.read(read_picks, "p.csv", "x,y,z\n500000,4000000,3937").xyz[0, 2] == pytest.approx(-1200)
    assert desk.read(read_picks, "p.csv", z="elevation", length_unit="m").xyz[0, 2] == 3937
    assert model_crs(desk.job) == "EPSG:26915"


@pytest.mark.parametrize(
    ("system", "longitude", "latitude"),
    [("EPSG:2053", 29, -26), ("EPSG:5513", 24.83, 49), ("EPSG:4526", 114, 39), ("EPSG:3031", 0, -80)],
)
def test_azimuths_follow_the_ground_whichever_way_the_axes_point(tmp_path, system, longitude, latitude):
    """On each system's central meridian, against a step along the ellipsoid."""
    azimuths = np.array([0.0, 30, 90, 200])
    ends = [pyproj.Geod(ellps="WGS84").fwd(longitude, latitude, azimuth, 100)[:2] for azimuth in azimuths]
    to_grid = pyproj.Transformer.from_crs(4326, system, always_xy=True).transform
    steps = np.array([np.subtract(to_grid(*end), to_grid(longitude, latitude)) for end in ends])
    turned = np.radians(model_azimuths(Desk(tmp_path, crs=system).job, azimuths))
    np.testing.assert_allclose(100 * np.c_[np.sin(turned), np.cos(turned)], steps, atol=3)


def test_a_hole_that_bears_east_loses_westing(tmp_path):
    desk = Desk(tmp_path, crs="EPSG:2053", boreholes={"collars": "c.csv", "intervals": "i.csv", "surveys": "s.csv"})
    desk.write("c.csv", "hole,x,y,z\nA,-20000,2876000,1500")
    desk.write("i.csv", "hole,from,to,unit\nA,0,200,COAL")
    desk.write("s.csv", "hole,depth,azimuth,dip\nA,0,90,-60")
    (hole,) = read_boreholes(desk.job)
    np.testing.assert_allclose(hole.path.at(hole.bases)[0, :2], [-20100, 2876000], rtol=0, atol=1e-6)
    assert "maps have south at the top" in desk.warnings

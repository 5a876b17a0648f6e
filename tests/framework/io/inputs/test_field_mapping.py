"""Dip readings, contour lines and outcrops, from files to a built horizon."""

import json

import numpy as np
import pytest

import graben
from graben.io.inputs import read_picks
from graben.io.inputs.orientations import read_orientations
from graben.io.project.orientations import OrientationSource
from graben.io.project.sources import sources_in
from graben_interfaces import InputError
from support.files import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.mark.parametrize(
    ("headings", "cells", "direction"),
    [
        ("Dip Direction", "120", 120),
        ("azimuth", "120", 120),
        ("倾向", "南东", 135),
        ("strike", "300", 30),
        ("strike", "N30W", 60),
        ("strike,dip_dir", "N30E,NW", 300),
        ("strike,dip_dir", "30,SE", 120),
        ("strike,dip_dir", "30,118", 118),
    ],
)
def test_the_dip_direction_comes_from_any_usual_heading(desk, headings, cells, direction):
    found = desk.read(read_orientations, "dips.csv", f"x,y,dip,{headings}\n1000,2000,25,{cells}\n")
    assert (found.dip[0], found.dip_direction[0]) == (25, direction)
    assert np.isnan(found.xyz[0, 2])


def test_a_rows_error_wins_over_the_files(desk):
    desk.write("dips.csv", "x,y,z,dip,dip_direction,error\n1000,2000,5,25,90,4\n1100,2000,,0,,\n")
    found = read_orientations(desk.job, OrientationSource(file="dips.csv", error=1.5))
    assert found.error.tolist() == [4, 1.5]
    assert desk.warnings == ""


def test_steep_overturned_and_incomplete_readings_are_named_and_left_out(desk):
    rows = ["20,90,1", "89,90,1", "110,90,1", "30,90,-1", "30,,1"]
    text = "x,y,dip,dip_direction,polarity\n" + "".join(f"1000,2000,{row}\n" for row in rows)
    assert desk.read(read_orientations, "dips.csv", text).dip.tolist() == [20]
    assert "dips.csv, row 3 is left out" in desk.warnings
    assert "dips.csv, row 6 has no" in desk.warnings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dip,dip_direction\n1000,2000,-5,90", "row 2.*from 0 to 180"),
        ("dip,dip_direction\n1000,2000,5,400", "row 2.*from 0 to 360"),
        ("dip,dip_direction\n1000,2000,5,downhill", "row 2.*downhill"),
        ("dip,strike,dip_direction\n1000,2000,5,45,NE", "along the strike"),
        ("dip\n1000,2000,5", "no column holds dip_direction"),
    ],
)
def test_a_wrong_reading_is_an_error(desk, text, message):
    with pytest.raises(InputError, match=message):
        desk.read(read_orientations, "dips.csv", f"x,y,{text}\n")


def geojson(lines):
    shapes = ({"type": "LineString", "coordinates": line} for line in lines)
    features = [{"type": "Feature", "properties": {}, "geometry": shape} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def build(desk, horizon, more="", interpolator="rbf"):
    grid = f'[grid]\nextent = [0, 0, 1000, 1000]\ncell = 25\n[interpolator]\nname = "{interpolator}"\n'
    return graben.build(desk.write("project.toml", f'{grid}[[horizons]]\nname = "top"\n{horizon}\n{more}'))


@pytest.mark.parametrize("interpolator", ["rbf", "kriging"])
def test_a_contour_holds_between_its_vertices(desk, interpolator):
    levels = {x: -100 - abs(x - 450) / 10 for x in range(0, 1000, 100)}
    desk.write("contours.geojson", geojson([[(x, 0, z), (x, 1000, z)] for x, z in levels.items()]))
    horizon = build(desk, 'points = "contours.geojson"', interpolator=interpolator).horizons["top"]
    for y in (137, 510):
        assert np.concatenate(horizon.elevations([(x, y) for x in levels])) == pytest.approx(
            [*levels.values()], abs=0.1
        )


def test_only_level_lines_gain_points(desk):
    assert len(desk.read(read_picks, "line.geojson", geojson([[(0, 0, 5), (900, 0, 5), (900, 900, 6)]]))) == 3
    assert len(desk.read(read_picks, "level.csv", "x,y,z\n0,0,5\n900,0,5\n900,900,5\n")) == 3


@pytest.fixture
def valley(desk):
    """A bed with z = 100 - y / 10, which crops out in a V along the valley z = |x - 500| / 5."""
    nodes = [(x, y) for x in range(0, 1001, 20) for y in range(0, 1001, 20)]
    desk.write("dem.csv", "x,y,z\n" + "".join(f"{x},{y},{abs(x - 500) / 5}\n" for x, y in nodes))
    desk.write("map.geojson", geojson([[(100, 200), (500, 1000), (900, 200)]]))
    return desk


GROUND = '[[horizons]]\nname = "ground"\npoints = "dem.csv"\n'


@pytest.mark.parametrize(("key", "more"), [('terrain = "dem.csv"', ""), ('ground = "ground"', GROUND)])
def test_an_outcrop_on_a_terrain_gives_the_bed(valley, key, more):
    horizon = build(valley, f'outcrops = {{ file = "map.geojson", {key} }}', more).horizons["top"]
    assert horizon.mesh.vertices[:, 2] == pytest.approx(100 - horizon.mesh.vertices[:, 1] / 10, abs=0.01)
    assert len(horizon.data.picks) > 50


def test_a_sparse_ground_is_met_where_the_model_has_it(valley):
    valley.write("dem.csv", "x,y,z\n200,200,0\n800,200,10\n500,500,60\n300,800,5\n800,700,20\n")
    model = build(valley, 'outcrops = { file = "map.geojson", ground = "ground" }', GROUND)
    picks = model.horizons["top"].data.picks.xyz
    assert np.concatenate(model.horizons["ground"].elevations(picks[:, :2])) == pytest.approx(picks[:, 2], abs=0.5)


def test_outcrops_picks_and_dips_go_together(valley):
    valley.write("map.geojson", geojson([[(500, 1000), (1100, -200)]]))
    valley.write("picks.csv", "x,y,z\n100,100,90\n")
    valley.write("dips.csv", f"x,y,dip,strike\n200,700,{np.degrees(np.arctan(0.1))},270\n")
    keys = 'points = "picks.csv"\norientations = "dips.csv"\noutcrops = { file = "map.geojson", terrain = "dem.csv" }'
    model = build(valley, keys)
    assert model.horizons["top"].elevations((50, 900))[0] == pytest.approx([10], abs=0.05)
    assert any("the outcrop leaves the ground of dem.csv" in warning for warning in model.warnings)


def test_the_terrain_counts_among_the_projects_inputs(tmp_path):
    desk = Desk(tmp_path, horizons=[{"name": "top", "outcrops": {"file": "map.shp", "terrain": "dem.tif"}}])
    assert [source.file for source in sources_in(desk.job.project)] == ["map.shp", "dem.tif"]


@pytest.mark.parametrize(
    ("horizon", "message"),
    [
        ('outcrops = "map.geojson"', "Name a terrain"),
        ('outcrops = { file = "map.geojson", ground = "dem.csv" }', "names no horizon"),
        ("", "points: this is required"),
    ],
)
def test_outcrops_without_a_ground_are_an_error(valley, horizon, message):
    with pytest.raises(InputError, match=message):
        build(valley, horizon)

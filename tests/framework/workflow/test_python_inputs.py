"""Data frames and geometries as a notebook has them. The horizon is the plane z = -100 + x / 50."""

import subprocess
import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import graben
from graben.core.python_objects import plan_coordinates
from graben.io.inputs.frames import PythonInputs
from graben_interfaces import InputError, Monitor
from support.files import installed

XY = np.random.default_rng(0).integers(0, 1000, (40, 2))
XYZ = np.c_[XY, -100 + XY[:, 0] / 50]
FRAME = pd.DataFrame({"x": XY[:, 0], "y": XY[:, 1], "z": XYZ[:, 2]}, index=3 * np.arange(40)[::-1])
TRACE = [[500, -100], [500, 1100]]
UTM = "EPSG:32650"


def converter(*arguments):
    return PythonInputs.among(arguments, installed(), Monitor())


POINTS = {
    "frame": FRAME,
    "nullable": FRAME.convert_dtypes(),
    "y first": FRAME[["y", "z", "x"]],
    "northing first": FRAME[["y", "x", "z"]].set_axis(["Northing", "Easting", "Elevation"], axis=1),
    "more columns": FRAME.assign(hole="H", drilled=pd.Timestamp("2020-01-01"), note=pd.NA),
    "feet": (FRAME / 0.3048).add_suffix(" (ft)"),
    "depths": FRAME[["x", "y"]].assign(**{"depth (positive down)": -FRAME.z}),
    "any name for z": FRAME[["y", "x", "z"]].rename(columns={"z": "top of M3"}),
    "no names": pd.DataFrame(XYZ),
    "mapping": FRAME[["z", "y", "x"]].to_dict("list"),
    "records": FRAME[["z", "y", "x"]].to_records(index=False),
    "series of points": pd.Series(shapely.points(XYZ)),
    "multipoint": shapely.MultiPoint(XYZ),
    "z in a column": geopandas.GeoDataFrame(FRAME, geometry=shapely.points(XY), crs=UTM).rename_geometry("at"),
    "z in the geometry": geopandas.GeoDataFrame({"x": np.arange(40)}, geometry=shapely.points(XYZ)),
}


@pytest.mark.parametrize("name", POINTS)
def test_points_go_by_their_names_or_geometry(name):
    np.testing.assert_allclose(converter(POINTS[name]).points(POINTS[name], "points"), XYZ)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (FRAME.rename(columns={"y": "across"}), "no column holds y; the columns are x, across, z"),
        (FRAME[["z", "x", "y"]].set_axis(["elevation", "a", "b"], axis=1), "no column holds x"),
        (FRAME.assign(depth=-FRAME.z).drop(columns="z"), '"depth" names a depth'),
        (FRAME.convert_dtypes().assign(z=lambda frame: frame.z.mask(np.arange(40) == 4)), "row 5.*not a position"),
        (FRAME[["x", "x", "y", "z"]], "repeat a name"),
        (pd.DataFrame({"lon": [117.0], "lat": [39.0], "z": [5]}), "not in metres"),
        (geopandas.GeoSeries(shapely.points(XYZ), crs="EPSG:2276"), "not in metres"),
        (geopandas.GeoSeries([shapely.Point(0, 0, 0), None]), "row 2: it has no geometry"),
        (shapely.points(XY), "no column holds z"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(points, message):
    with pytest.raises(InputError, match=message):
        graben.model_horizon(points)


@pytest.mark.parametrize(
    "faults",
    [
        [graben.FaultLine("F1", pd.DataFrame(TRACE, columns=["x", "y"])[["y", "x"]])],
        [graben.FaultLine("F1", shapely.LineString(TRACE))],
        graben.FaultLine("F1", shapely.MultiLineString([TRACE])),
        [shapely.LineString(TRACE)],
        pd.DataFrame(TRACE, columns=["easting", "northing"]).assign(fault="F1"),
    ],
)
def test_forms_of_one_fault(faults):
    (fault,) = converter().faults(faults)
    assert (fault.name, fault.points[:, :2].tolist()) == ("F1", TRACE)


def test_a_frame_of_faults_has_the_columns_of_a_file_and_is_reprojected():
    line = np.add(TRACE, (500_000, 4_000_000))
    attributes = {"Name": ["A", None], "type": ["thrust", pd.NA], "throw (ft)": [10, np.nan]}
    shapes = [shapely.LineString(line), shapely.box(*line[0], *line[1] + 20)]
    frame = geopandas.GeoDataFrame(attributes, geometry=shapes, crs=UTM)
    trace, ring = converter(frame).faults(frame.to_crs(4326))
    assert (trace.name, trace.kind, trace.throw) == ("A", "reverse", pytest.approx(3.048))
    assert (ring.name, ring.kind, len(ring.points)) == ("F1", None, 5)
    np.testing.assert_allclose(trace.points[:, :2], line, rtol=0, atol=1e-3)


def test_points_with_the_codes_of_classes():
    for frame in (FRAME.assign(rock=3)[["rock", "y", "x", "z"]], FRAME.assign(hole="H", code=3)):
        np.testing.assert_array_equal(converter().coded_points(frame, "points"), np.c_[XYZ, np.full(40, 3)])


def test_boundaries():
    square, island = shapely.box(0, 0, 100, 50), shapely.box(10, 10, 20, 20)
    corners = pd.DataFrame(square.exterior.coords, columns=["x", "y"])
    for boundary, expected in [
        (corners[["y", "x"]], square),
        (square.exterior, square),
        (geopandas.GeoSeries([square - island]), square - island),
        (geopandas.GeoDataFrame({"name": ["lease", "lease"]}, geometry=[square, island]), square),
    ]:
        assert converter().area(boundary, "boundary").equals(expected)


def test_a_whole_model_from_frames():
    stepped = FRAME.assign(z=FRAME.z + 30 * (FRAME.x > 500))
    points = stepped[["y", "x", "z"]].set_axis(["northing", "easting", "elevation"], axis=1)
    faults = geopandas.GeoDataFrame({"name": ["F"], "kind": ["vertical"]}, geometry=[shapely.LineString(TRACE)])
    dips = geopandas.GeoDataFrame({"dip": [1.146], "dip_direction": [270]}, geometry=[shapely.Point(200, 200)])
    outline = geopandas.GeoSeries([shapely.box(0, 0, 1000, 1000)])
    horizon = graben.model_horizon(points, faults, boundary=outline, cell=50, orientations=dips)
    np.testing.assert_allclose(horizon.elevations([[250, 700], [750, 300]]), [[-95], [-55]], atol=1)


def test_positions_for_queries():
    for positions in (FRAME[["y", "z", "x"]], shapely.points(XYZ), shapely.LineString(XY), XY.tolist()):
        np.testing.assert_array_equal(plan_coordinates(positions), XY)


def test_pandas_is_not_imported():
    script = "import sys, graben; graben.model_horizon; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0

"""Counts and ranges as each data set's SOURCE.md gives them."""

import numpy as np
import pytest
from scipy.spatial import KDTree

from graben.io.boreholes import read_boreholes
from graben.io.inputs import read_fault_lines, read_fault_points, read_picks
from graben_interfaces import InputError
from support.files import Desk, sorted_rows

AGS = "metro_boreholes/Docklands Light Railway Woolwich Extension.ags"
CHINA = "china_coal_23holes/"


@pytest.mark.parametrize(
    ("name", "source", "count"),
    [
        ("claudius/[A-C]Points.csv", {}, 15000),
        ("claudius/DPoints.csv", {}, 4954),
        ("drogon/points/TopVolantis.poi", {}, 32616),
        ("formats/Segment_XY-and-ILXL_Multi-line-header.dat", {}, 829),
        ("formats/IESX2D_horizon_extract.txt", {}, 376 - 3),
        ("formats/surfer-6-ascii.grd", {}, 222 * 182),
        ("reek/poi_attr.rmsattr", {}, 8),
        ("volve/Well_picks_Volve_v1.dat", {"where": {"horizon": "Hugin Fm. VOLVE Top"}}, 19),
        (CHINA + "地层坐标_CGCS2000.xlsx", {"where": {"horizon": "煤3-1"}}, 23),
        (CHINA + "seam_picks.csv", {"where": {"seam": "*"}, "columns": {"z": "floor"}}, 4 * 23),
    ],
)
def test_points(shared_data, name, source, count):
    assert len(Desk(shared_data).read(read_picks, name, **source)) == count


def test_grids(shared_data):
    desk = Desk(shared_data)
    z = desk.read(read_picks, "formats/surfer-6-ascii.grd").xyz[:, 2]
    assert (round(z.min()), round(z.max())) == (-252, 175)
    for path in sorted((shared_data / "drogon/surfaces").glob("*.gri")):
        nodes = np.load(path.with_name(f"{path.stem}_nodes.npz"))["xyz"]
        read = desk.read(read_picks, str(path)).xyz
        assert len(read) == len(nodes)
        assert KDTree(abs(nodes)).query(read)[0].max() < 0.02
    binary, text, coarse = (
        desk.read(read_picks, f"reek/{name}").xyz
        for name in ("01_topreek_rota.gri", "topreek_rota.fgr", "topreek_nonrota.zmap")
    )
    np.testing.assert_allclose(binary, text, rtol=0, atol=0.01)
    assert np.median(abs(binary[KDTree(binary[:, :2]).query(coarse[:, :2])[1], 2] - coarse[:, 2])) < 1


def test_reeks_three_polygon_files_agree(shared_data):
    desk = Desk(shared_data, z="depth")
    pol, zmap, csv = (desk.read(read_fault_lines, f"reek/top_upper_reek_faultpoly.{e}") for e in ("pol", "zmap", "csv"))
    assert (len(pol), sum(len(ring.points) for ring in pol)) == (7, 754)
    for exact, rounded, table in zip(pol, zmap, csv, strict=True):
        np.testing.assert_allclose(table.points, exact.points, rtol=0, atol=1e-6)
        np.testing.assert_allclose(rounded.points, exact.points, rtol=0, atol=0.25)


@pytest.mark.parametrize(
    ("name", "lines", "names"),
    [
        ("volve/fault_polygons.geojson", 43, 40),
        ("capracotta/base_sil_cutoffs.csv", 28, 14),
        ("drogon/polygons/topvolantis.pol", 6, 6),
        ("drogon/polygons/*.pol", 24, 4),
        ("formats/curvs.bln", 4, 4),
    ],
)
def test_fault_lines(shared_data, name, lines, names):
    read = Desk(shared_data).read(read_fault_lines, name)
    assert (len(read), len({line.name for line in read})) == (lines, names)


def test_fault_surfaces(shared_data):
    desk = Desk(shared_data)
    assert [f.name for f in desk.read(read_fault_points, "drogon/fault_sticks")] == [f"F{n}" for n in range(1, 7)]
    assert [len(f.points) for f in desk.read(read_fault_points, "formats/faultsticks")] == [12]
    kinds = [fault.kind for fault in desk.read(read_fault_points, "capracotta/base_sil_fault_points.csv")]
    assert (kinds.count("reverse"), kinds.count("normal")) == (12, 2)
    (drawn,), (meshed,) = (desk.read(read_fault_points, f"claudius/Fault.{e}") for e in ("dxf", "ts"))
    assert np.median(KDTree(meshed.points).query(sorted_rows(drawn.points))[0]) < 100


def test_faults_in_degrees(shared_data):
    name = "formats/central_am_caribbean_faults.gpkg"
    with pytest.raises(InputError, match="is in degrees"):
        Desk(shared_data).read(read_fault_lines, name)
    traces = Desk(shared_data, crs="EPSG:32617").read(read_fault_lines, name)
    assert len(traces) == 259
    assert all(0.7e6 < trace.points[0, 1] < 3e6 for trace in traces)  # 6.7 to 24.4 degrees north


@pytest.mark.parametrize(
    ("collars", "intervals", "holes", "rows"),
    [
        ("ararangua/Araranguá.xlsx", "ararangua/Araranguá.xlsx", 13, 507),
        (CHINA + "钻孔位置统计.xls", CHINA + "地层统计_标准分段_合并结果.xlsx", 23, 230),
        (CHINA + "钻孔位置统计.xls", CHINA + "地层统计.xlsx", 23, 984 - 1),  # without the stray number
        (AGS, AGS, 25, 200),
    ],
)
def test_boreholes(shared_data, collars, intervals, holes, rows):
    read = read_boreholes(Desk(shared_data, boreholes={"collars": collars, "intervals": intervals}).job)
    assert (len(read), sum(len(hole.labels) for hole in read)) == (holes, rows)


def test_drogons_wells_meet_its_grid(shared_data):
    desk = Desk(shared_data, z="depth")
    picks = desk.read(read_picks, "drogon/wells", where={"horizon": "Valysar"}).xyz
    nodes = desk.read(read_picks, "drogon/surfaces/01_topvolantis.gri").xyz
    assert len(picks) == 9
    assert np.median(abs(nodes[KDTree(nodes[:, :2]).query(picks[:, :2])[1], 2] - picks[:, 2])) < 1.4

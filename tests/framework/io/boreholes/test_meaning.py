"""Logs are read as they were meant, and a doubtful row is named and then says nothing."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graben.io.boreholes import read_boreholes
from graben.io.column_use import describe_columns
from graben_interfaces import InputError
from support.files import Desk

NAMES = "ABCDE"
PLACES = [(100, 100), (400, 150), (250, 400), (120, 380), (300, 250)]
EVERY_BED = [(0, 40, "sand"), (40, 70, "mud"), (70, 73, "Main Seam"), (73, 90, "mud")]
SEAMS_ONLY = [(40, 42, "Rider"), (70, 73, "Main Seam")]


def collars(heading="z,total_depth", cells="100,90"):
    rows = (f"{name},{x},{y},{cells}" for name, (x, y) in zip(NAMES, PLACES, strict=True))
    return "\n".join([f"hole,x,y,{heading}", *rows])


def logs(heading="from,to,unit", row="{top},{base},{unit}", beds=EVERY_BED):
    rows = (f"{n},{row.format(top=t, base=b, unit=u, thick=b - t)}" for n in NAMES for t, b, u in beds)
    return "\n".join([f"hole,{heading}", *rows]) + "\n"


class Site:
    """Five holes, of which tests spoil the second."""

    def __init__(self, folder, intervals=None, collar_table=None, surveys=None, project=None, **settings):
        files = {"collars": collar_table or collars(), "intervals": intervals or logs(), "surveys": surveys}
        named = {key: f"{key}.csv" for key in files if files[key]}
        desk = Desk(folder, boreholes=named | settings, **{"units": [{"name": "Main Seam"}]} | (project or {}))
        for key, name in named.items():
            desk.write(name, files[key])
        self.boreholes = read_boreholes(desk.job)
        self.hole = self.boreholes.holes[1]
        self.log = list(zip(self.hole.tops.tolist(), self.hole.bases.tolist(), self.hole.labels, strict=True))
        self.warnings, self.columns = desk.warnings, "\n".join(describe_columns(desk.job.tables_read))


def spoilt(text, old, new):
    assert f"B,{old}\n" in text
    return text.replace(f"B,{old}\n", f"B,{new}\n")


BASES, TOPS = logs("base,unit", "{base},{unit}"), logs("top,unit", "{top},{unit}")
THICKNESSES, BOTH = logs("厚度/m,unit", "{thick},{unit}"), logs("累深,层厚,unit", "{base},{thick},{unit}")
SAND, MUD, SEAM, FLOOR = EVERY_BED


@pytest.mark.parametrize(
    "intervals",
    [
        logs(),
        BASES,
        TOPS,
        THICKNESSES,
        BOTH,
        logs("深度/m,unit", "{base},{unit}"),
        logs("depth,formation", "{top},{unit}"),
        logs("depth,thickness,unit", "{top},{thick},{unit}"),
        logs("depth,base,unit", "{top},{base},{unit}"),
        logs("from,to,unit", "-{top},-{base},{unit}"),
        logs("base,unit", "{base},{unit}", EVERY_BED[::-1]),
        logs("base,unit", "{base},{unit}", sorted(EVERY_BED, key=lambda bed: bed[2].lower())),
    ],
)
def test_a_sound_log_is_read_without_a_warning(tmp_path, intervals):
    site = Site(tmp_path, intervals)
    assert (site.log, site.warnings) == (EVERY_BED, "")


@pytest.mark.parametrize(
    ("intervals", "log", "warning"),
    [
        (spoilt(logs(), "70,73,Main Seam", ",73,Main Seam"), EVERY_BED, "row 8: a depth is blank"),
        (spoilt(logs(), "70,73,Main Seam", "70,,Main Seam"), EVERY_BED, "row 8: a depth is blank"),
        (spoilt(logs(beds=SEAMS_ONLY), "70,73,Main Seam", ",73,Main Seam"), [SEAMS_ONLY[0], (42, 90, "")], "row 5"),
        (spoilt(logs(beds=SEAMS_ONLY), "40,42,Rider", "40,,Rider"), [(0, 70, ""), SEAM], "row 4"),
        (spoilt(logs(beds=SEAMS_ONLY), "40,42,Rider", ",,Rider"), [(0, 70, ""), SEAM], "row 4"),
        (spoilt(BASES, "70,mud", ",mud"), [SAND, (40, 73, ""), FLOOR], "row 7: a depth or thickness is blank"),
        (spoilt(TOPS, "70,Main Seam", ",Main Seam"), [SAND, (40, 73, ""), FLOOR], "row 8: a depth or thickness"),
        (spoilt(THICKNESSES, "30,mud", ",mud"), [SAND, (40, 90, "")], "row 7: a depth or thickness is blank"),
        (spoilt(THICKNESSES, "17,mud", "7,mud"), [SAND, MUD, SEAM, (73, 80, "mud")], "row 9: the thicknesses"),
        (spoilt(BOTH, "73,3,Main Seam", "73,30,Main Seam"), EVERY_BED, "row 8: the thickness disagrees"),
        (spoilt(BOTH, "70,30,mud", "700,30,mud"), EVERY_BED, "row 7: the depth disagrees"),
        (spoilt(BOTH, "40,40,sand", "40,4,sand"), [(36, 40, "sand"), MUD, SEAM, FLOOR], "row 6: the thickness"),
        (spoilt(logs(), "70,73,Main Seam", "70,73,"), [SAND, MUD, (70, 73, ""), FLOOR], 'row 8: "unit" is blank'),
        (spoilt(logs(), "70,73,Main Seam", "70,73,N/A"), [SAND, MUD, (70, 73, ""), FLOOR], 'row 8: "unit" is blank'),
        (spoilt(logs(), "70,73,Main Seam", "70,73,Mian Seam"), [SAND, MUD, (70, 73, ""), FLOOR], 'row 8: "Mian'),
        (spoilt(logs(), "70,73,Main Seam", "70,73,Seam-Main"), [SAND, MUD, (70, 73, ""), FLOOR], 'nearly "Main Seam"'),
        (
            spoilt(logs(beds=[SEAM]), "70,73,Main Seam", "7,73,Main Seam"),
            [(7, 73, "Main Seam")],
            "row 3: Main Seam is 66 m thick in B, 22 times the usual 3 m",
        ),
    ],
)
def test_a_slip_is_named_by_its_row_and_costs_no_more_than_it_must(tmp_path, intervals, log, warning):
    site = Site(tmp_path, intervals)
    assert site.log == log
    assert warning in site.warnings
    assert len(site.warnings.splitlines()) == 1
    assert "Likewise" not in site.warnings


@pytest.mark.parametrize(("unit", "other"), [("M3", "M4"), ("Seam A", "Seam B"), ("3-1煤", "3-2煤"), ("M3", "M3a")])
def test_a_neighbouring_seam_is_no_misspelling(tmp_path, unit, other):
    intervals = spoilt(logs(beds=[(70, 73, unit)]), f"70,73,{unit}", f"70,73,{other}")
    site = Site(tmp_path, intervals, project={"units": [{"name": unit}]})
    assert (site.hole.labels, site.warnings) == ((other,), "")


@pytest.mark.parametrize(
    ("intervals", "settings", "message"),
    [
        (spoilt(BASES, "70,mud", "7,mud"), {}, "row 7: the depth decreases from 40 to 7 m"),
        (THICKNESSES, {"columns": {"to": "厚度/m"}}, "thickness ="),
        (logs("a,unit", "{thick},{unit}"), {}, "no column holds to, from or thickness"),
        (logs("top,base,unit", "{base},{top},{unit}"), {}, 'z = "elevation".*from = "base"'),
    ],
)
def test_depths_that_cannot_be_right_are_refused(tmp_path, intervals, settings, message):
    desk = Desk(tmp_path, boreholes={"collars": "c.csv", "intervals": {"file": "i.csv", **settings}})
    desk.write("c.csv", collars())
    desk.write("i.csv", intervals)
    with pytest.raises(InputError, match=message):
        read_boreholes(desk.job)


def test_tops_and_bases_may_be_elevations(tmp_path):
    desk = Desk(tmp_path, boreholes={"collars": "c.csv", "intervals": {"file": "i.csv", "z": "elevation"}})
    desk.write("c.csv", collars())
    desk.write("i.csv", logs(beds=[(30, 27, "coal")]))
    assert [(hole.tops[0], hole.bases[0]) for hole in read_boreholes(desk.job)] == [(70, 73)] * 5


def test_formation_tops_run_to_the_next_top_and_prove_nothing_above_the_first(tmp_path):
    tops = logs("depth,formation,qlf", "{top},{unit},", [(60, 0, "Marl"), (70, 0, "Main Seam"), (73, 0, "Lime")])
    site = Site(tmp_path, spoilt(tops, "73,Lime,", "95,Lime,NR"))
    assert site.log == [(60, 70, "Marl"), (70, 90, "Main Seam")]
    assert not site.boreholes.selective
    assert '"depth" is read as the depth to the top' in site.warnings
    assert "row 7: the row is marked as not reached" in site.warnings


def test_a_column_that_names_only_the_seams_is_blank_for_barren_rock(tmp_path):
    beds = [(0, 70, "shale,"), (70, 73, "coal,Main Seam"), (73, 80, ","), (80, 90, "core loss,")]
    site = Site(tmp_path, logs("from,to,lithology,seam", beds=beds))
    assert (site.hole.labels, site.warnings) == (("shale", "Main Seam", "(other rock)", ""), "")


def test_files_may_head_the_same_column_differently(tmp_path):
    desk = Desk(tmp_path, boreholes={"collars": "c.csv", "intervals": "logs"})
    desk.write("c.csv", collars())
    desk.write("logs/A.csv", "from,to,seam\n70,73,M3\n")
    desk.write("logs/B.csv", "top,base,unit\n71,75,M3\n")
    assert [(*hole.tops, *hole.bases, *hole.labels) for hole in read_boreholes(desk.job)][:2] == [
        (70, 73, "M3"),
        (71, 75, "M3"),
    ]


@pytest.mark.parametrize("repeated", [True, False])
def test_one_table_holds_collars_and_logs(tmp_path, repeated):
    desk = Desk(tmp_path, boreholes={"collars": "wells.csv", "intervals": "wells.csv"})
    collar = "A,10,20,100" if repeated else ",,,"
    desk.write("wells.csv", f"hole,x,y,z,depth,unit\nA,10,20,100,30,cover\n{collar},35,coal\n")
    (hole,) = read_boreholes(desk.job)
    assert (hole.collar.tolist(), hole.bases.tolist(), hole.total_depth) == ([10, 20, 100], [30, 35], None)


def test_the_collar_table_gives_the_direction_of_straight_holes(tmp_path):
    site = Site(tmp_path, collar_table=collars("z,azimuth,dip", "100,90,-30"))
    assert site.hole.path.at(100)[0] == pytest.approx([400 + 50 * 3**0.5, 150, 50])
    assert site.warnings == ""
    assert '"dip" as dip, negative down' in site.columns
    site = Site(tmp_path, collar_table=collars("z,dip", "100,12"))
    assert site.hole.path.at(100).tolist() == [[400, 150, 0]]
    assert "dip = false" in site.warnings
    site = Site(tmp_path, None, collars("z,dip", "100,12"), collars={"file": "collars.csv", "columns": {"dip": False}})
    assert site.warnings == ""
    assert 'not read: "dip"' in site.columns


def test_the_sign_of_dip_is_stated_or_reported(tmp_path):
    rising = "hole,depth,azimuth,dip\n" + "".join(f"{name},0,0,30\n" for name in NAMES)
    assert "dip_sign" in Site(tmp_path, surveys=rising).warnings
    for sign, height in (("negative-down", 150), ("positive-down", 50)):
        site = Site(tmp_path, surveys=rising, dip_sign=sign)
        assert (site.hole.path.at(100)[0, 2], site.warnings) == (pytest.approx(height), "")


@pytest.mark.parametrize("down", [-1, 1])
def test_surface_holes_point_down_however_many_rise_from_a_roadway(tmp_path, down):
    table = "hole,x,y,z\nA,0,0,100\n" + "".join(f"{name},50,50,-300\n" for name in NAMES[1:])
    fan = "".join(f"{name},0,{90 * turn},{-down * 30}\n" for turn, name in enumerate(NAMES[1:]))
    site = Site(tmp_path, None, table, f"hole,depth,azimuth,dip\nA,0,0,{down * 90}\n{fan}")
    assert [hole.path.at(100)[0, 2] for hole in site.boreholes] == pytest.approx([0, -250, -250, -250, -250])
    (warning,) = site.warnings.splitlines()
    assert "row 3: the hole rises" in warning


def test_a_station_with_the_wrong_sign_is_named(tmp_path):
    surveys = "hole,depth,azimuth,dip\nB,0,0,-60\nB,90,0,61\n"
    assert "row 3: the hole turns more sharply" in Site(tmp_path, surveys=surveys, dip_sign="negative-down").warnings


def test_feet_are_stated_for_the_project_a_file_or_a_column(tmp_path):
    site = Site(tmp_path, project={"length_unit": "ft"})
    assert site.hole.path.at(site.hole.bases[2])[0] == pytest.approx(np.array([400, 150, 27]) * 0.3048)
    assert (site.warnings, '"to" as to, in ft' in site.columns) == ("", True)
    site = Site(tmp_path, logs("from (m),to (m),unit"), project={"length_unit": "yd", "crs": "EPSG:32650"})
    assert site.hole.path.at(site.hole.bases[2])[0] == pytest.approx([400, 150, 91.44 - 73])
    site = Site(tmp_path, collars={"file": "collars.csv", "length_unit": "ft"})
    assert site.hole.bases[2] == pytest.approx(73 * 0.3048)
    assert "read in feet, as the collars are" in site.warnings
    site = Site(tmp_path, logs("from (ft),to (ft),unit"))
    assert "the collar table seems to be in feet" in site.warnings


def test_collars_in_a_system_of_feet_have_their_heights_and_logs_in_feet(tmp_path):
    pytest.importorskip("pyproj")
    table = "hole,x,y,z\n" + "".join(f"{name},{2_000_000 + 99 * i},500000,1000\n" for i, name in enumerate(NAMES))
    for stated, metres in (({}, 1200 / 3937), ({"length_unit": "m"}, 1)):
        source = {"file": "collars.csv", "crs": "EPSG:2272", **stated}
        site = Site(tmp_path, None, table, project={"crs": "EPSG:26918"}, collars=source)
        assert site.hole.path.at(site.hole.bases[2])[0, 2] == pytest.approx(927 * metres)
        assert ("length_unit" in site.warnings) != bool(stated)


def with_ground(folder, slope=0.1):
    nodes = np.arange(0, 600, 50)
    rows = "".join(f"{x},{y},{100 + slope * x}\n" for x in nodes for y in nodes)
    (folder / "dem.csv").write_text(f"x,y,z\n{rows}")
    return {"horizons": [{"name": "ground", "points": "dem.csv"}], "stack": {"topography": "ground"}}


def test_collars_without_elevations_stand_on_a_stated_level_or_on_the_ground(tmp_path):
    table = collars("depth", "90")
    with pytest.raises(InputError, match="collar_elevation = 0"):
        Site(tmp_path, None, table)
    site = Site(tmp_path, None, table, collar_elevation=0)
    assert (site.hole.collar[2], site.hole.total_depth) == (0, 90)
    site = Site(tmp_path, None, table, project=with_ground(tmp_path), collar_elevation="topography")
    assert (site.boreholes.collars[:, 2], site.warnings) == (pytest.approx([110, 140, 125, 112, 130]), "")


def test_a_collar_off_the_terrain_is_named(tmp_path):
    table = collars().replace("B,400,150,100", "B,400,150,106")
    (warning,) = Site(tmp_path, None, table, project=with_ground(tmp_path, slope=0)).warnings.splitlines()
    assert "row 3: the collar of B lies 6 m above the ground of dem.csv; 1 of 5" in warning


@given(
    st.lists(st.integers(1, 5000), min_size=2, max_size=6),
    st.sampled_from([("from", "to"), ("to",), ("from",), ("thickness",), ("to", "thickness"), ("from", "thickness")]),
    st.sets(st.integers(0, 11), max_size=3),
)
def test_blank_cells_never_move_a_contact_unreported(tmp_path_factory, centimetres, headings, blanks):
    depths = np.r_[0, np.cumsum(centimetres)] / 100
    beds = [(top, base, f"bed{i}") for i, (top, base) in enumerate(pairwise(depths))]
    lines = [f"hole,{','.join(headings)},unit"]
    for name in NAMES:
        for index, (top, base, unit) in enumerate(beds):
            values = {"from": top, "to": base, "thickness": base - top}
            cells = [f"{values[heading]:.2f}" for heading in headings]
            kept = ["" if name == "B" and 2 * index + i in blanks else cell for i, cell in enumerate(cells)]
            lines.append(",".join([name, *kept, unit]))
    site = Site(tmp_path_factory.getbasetemp(), "\n".join(lines), collars(cells=f"100,{depths[-1]}"))
    truth = {unit: (top, base) for top, base, unit in beds}
    for top, base, unit in site.log:
        if unit and base < depths[-1]:
            assert (top, base) == pytest.approx(truth[unit])
    assert site.warnings or site.log == [pytest.approx(bed) for bed in beds]


def test_a_collar_may_say_vertical_in_place_of_its_angles(tmp_path):
    table = collars("z,azimuth,dip", "100,,vertical").replace("A,100,100,100,,vertical", "A,100,100,100,0,-30")
    site = Site(tmp_path, None, table)
    assert [hole.path.at(100)[0, 2] for hole in site.boreholes] == pytest.approx([50, 0, 0, 0, 0])
    assert site.warnings == ""


def test_a_lateral_that_wavers_about_the_horizontal_gives_no_warning(tmp_path):
    dips = [-75, -50, -25, -1, 1.5, 1.5, -1, 2, -1]
    site = Site(
        tmp_path, surveys="hole,depth,azimuth,dip\n" + "".join(f"B,{50 * i},0,{d}\n" for i, d in enumerate(dips))
    )
    assert site.warnings == ""
    assert site.hole.path.directions[[0, 4], 2] == pytest.approx(np.sin(np.radians([-75, 1.5])))

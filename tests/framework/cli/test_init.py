import tomllib

import numpy as np
import pytest
from typer.testing import CliRunner

from graben.cli import app
from graben.cli.drafting import draft_project
from graben.io.boreholes import read_boreholes
from graben.io.inputs import read_fault_lines
from graben.io.job import Job
from graben.io.project.load import load_project
from graben.workflow.checking import check_project
from graben_interfaces import InputError
from support.files import Desk, installed, picks_text

RING = "38459000 4328500 1650\n38459540 4330500 1640\n38459460 4330500 1660\n38459000 4328500 1650\n999 999 999\n"


def drafted(folder, *files):
    """The project that the files give, which must pass its check."""
    (folder / "p.toml").write_text(draft_project(files or [folder / "data"], folder).text, "utf-8")
    assert check_project(folder / "p.toml").problems == []
    return load_project(folder / "p.toml")


def test_horizons_get_their_own_faults_and_a_file_its_own_sign(tmp_path):
    desk = Desk(tmp_path)
    for name in ("Base Sand", "Top Sand"):
        desk.write(f"data/{name}.csv", picks_text())
        desk.write(f"data/{name.lower().replace(' ', '_')}_faults.pol", RING)
    desk.write("data/boundary.csv", "x,y\n38458000,4328000\n38462000,4328000\n38462000,4332000\n38458000,4332000\n")
    desk.write("data/notes.txt", "Drilled in spring\nby the mine")
    project = drafted(tmp_path)
    assert [(h.name, h.faults.file, h.faults.z) for h in project.horizons] == [
        ("Base Sand", "data/base_sand_faults.pol", "depth"),
        ("Top Sand", "data/top_sand_faults.pol", "depth"),
    ]
    assert (project.z, project.grid.boundary.file) == ("elevation", "data/boundary.csv")
    assert "not used: data/notes.txt" in (tmp_path / "p.toml").read_text("utf-8")


def test_a_chinese_mine_with_a_file_per_hole(tmp_path):
    desk = Desk(tmp_path)
    desk.write("data/孔口.csv", picks_text(heading=("孔号", "y", "x", "z")).encode("gb18030"))
    for hole in ("007", "3-1", "ZK12"):
        desk.write(f"data/logs/{hole}.csv", '地层名称,深度\n砂岩,50\n"煤""3",53\n泥岩,70\n')
    project = drafted(tmp_path, tmp_path / "data", tmp_path / "data/logs")
    assert (project.xy, project.boreholes.intervals.file) == ("north-east", "data/logs/*.csv")
    assert [unit.name for unit in project.units] == ['煤"3']


def test_degrees_get_a_utm_zone(tmp_path):
    Desk(tmp_path).write("data/top.csv", "x,y,z\n117.001,39.002,50\n117.02,39.01,80\n117.01,39.03,65\n117,39.02,60")
    project = drafted(tmp_path)
    assert (project.crs, project.horizons[0].points.crs) == ("EPSG:32650", "EPSG:4326")


def test_nothing_usable_is_an_error_and_a_project_is_never_overwritten(tmp_path):
    desk = Desk(tmp_path)
    with pytest.raises(InputError, match=r"prices\.csv has neither"):
        draft_project([desk.write("prices.csv", "item,price\ntea,3\n")], tmp_path)
    arguments = ["init", str(desk.write("top.csv", picks_text())), "--out", str(tmp_path / "new/p.toml")]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert load_project(tmp_path / "new/p.toml").horizons[0].points.file == "../top.csv"
    desk.write("new/p.toml", "mine")
    assert "exists" in str(CliRunner().invoke(app, arguments).exception)
    assert (tmp_path / "new/p.toml").read_text() == "mine"


def test_public_data(tmp_path, shared_data):
    mine = shared_data / "china_coal_23holes"
    project = drafted(tmp_path, mine / "钻孔位置统计.xls", mine / "地层统计.xlsx")
    assert (project.xy, [unit.name for unit in project.units]) == ("north-east", ["煤3-1", "煤4-2", "煤5-2", "煤5-3"])
    zones = drafted(tmp_path, shared_data / "drogon/wells").units
    assert {"Valysar", "Therys", "Volon"} <= {unit.name for unit in zones}
    assert drafted(tmp_path, shared_data / "metro_boreholes").boreholes.intervals.sheet == ("GEOL",)
    volve = draft_project(sorted(shared_data.glob("volve/[Wf]*")), tmp_path).text
    assert "faults =" in volve.partition('name = "Hugin Fm. VOLVE Top"')[2].partition("[[")[0]


def test_two_versions_of_the_logs_are_not_joined(tmp_path):
    desk = Desk(tmp_path)
    desk.write("data/collars.csv", picks_text(heading=("hole", "x", "y", "z")))
    for name, base in (("logs", 53), ("logs-revised", 54)):
        rows = "".join(f"{hole},50,{base},M3\n" for hole in ("007", "3-1", "ZK12"))
        desk.write(f"data/{name}.csv", f"hole,from,to,unit\n{rows}")
    assert "*" not in drafted(tmp_path).boreholes.intervals.file
    assert "logs the same holes as" in (tmp_path / "p.toml").read_text("utf-8")


PLACES = [(0, 0), (300, 20), (610, 0), (20, 290), (300, 310), (600, 300)]
COLLARS = "hole,x,y,z\n" + "".join(f"K{i},{x},{y},100\n" for i, (x, y) in enumerate(PLACES))


def log_rows(*logs):
    """Each hole takes the next of `logs` in turn, and has a row of 10 m for each name in it."""
    for index, place in enumerate(PLACES):
        for row, name in enumerate(logs[index % len(logs)]):
            yield f"K{index}", *place, 10 * row, 10 * row + 10, name


def drafted_from_logs(folder, *logs):
    desk = Desk(folder)
    desk.write("data/collars.csv", COLLARS)
    desk.write(
        "data/logs.csv", "hole,from,to,unit\n" + "".join(f"{h},{a},{b},{n}\n" for h, _, _, a, b, n in log_rows(*logs))
    )
    return tomllib.loads(draft_project([folder / "data"], folder).text)


@pytest.mark.parametrize(
    ("seam", "upper", "lower"),
    [
        ("3煤", "3-1煤", "3-2煤"),
        ("3煤", "3上煤", "3下煤"),
        ("M3", "M3b", "M3a"),
        ("B", "B1", "B2"),
        ("GM", "GMU", "GML"),
        ("Main Seam", "Upper Main Seam", "Main Seam Lower"),
    ],
)
def test_splits_are_proposed_in_the_order_of_the_logs(tmp_path, seam, upper, lower):
    (unit,) = drafted_from_logs(tmp_path, ["rock", seam, "rock"], ["rock", upper, "rock", lower, "rock"])["units"]
    assert unit == {"name": seam, "splits": [upper, lower]}


def test_splits_have_splits_and_seams_that_share_holes_have_none(tmp_path):
    units = drafted_from_logs(tmp_path, ["M3"], ["M3a", "M3b"], ["M3a1", "M3a2", "M3b"])["units"]
    assert units == [{"name": "M3", "splits": ["M3a", "M3b"]}, {"name": "M3a", "splits": ["M3a1", "M3a2"]}]
    units = drafted_from_logs(tmp_path, ["3煤", "3-1煤", "3-2煤"], ["煤3", "3-1煤", "3-2煤"])["units"]
    assert units == [{"name": "3煤", "aliases": ["煤3"]}, {"name": "3-1煤"}, {"name": "3-2煤"}]


def test_rocks_that_repeat_become_a_voxel_model(tmp_path):
    project = drafted_from_logs(tmp_path, ["sand", "clay", "sand", "clay"], ["clay", "sand", "clay", "sand"])
    origin, cell, shape = (np.array(project["voxels"][key]) for key in ("origin", "cell", "shape"))
    assert "units" not in project
    assert (origin <= [0, 0, 60]).all()
    assert (origin + cell * shape >= [610, 310, 100]).all()


def test_one_table_with_unknown_headings_gives_collars_and_logs(tmp_path):
    rows = (
        f"{hole},{x},{y},104,{top},{base},{name}\n"
        for hole, x, y, top, base, name in log_rows(["cover", "coal", "shale"])
    )
    Desk(tmp_path).write("data/wells.csv", "nr,x,y,surface,top,bottom,what\n" + "".join(rows))
    project = drafted(tmp_path)
    assert [unit.name for unit in project.units] == ["cover", "coal", "shale"]
    hole = read_boreholes(Job(project, tmp_path, installed())).holes[1]
    assert hole.path.at(hole.bases[1]).tolist() == [[300, 20, 84]]


def test_logs_in_a_subfolder_and_collars_without_elevations_give_a_model_in_depth(tmp_path):
    desk = Desk(tmp_path)
    desk.write("data/坐标.csv", "钻孔名,坐标x,坐标y\n" + "".join(f"K{i},{x},{y}\n" for i, (x, y) in enumerate(PLACES)))
    for index in range(len(PLACES)):
        desk.write(f"data/钻孔/K{index}.csv", "序号,名称,厚度/m\n3,黄土,12\n2,3煤,8.0\n1,泥岩,5\n".encode("gbk"))
    output = CliRunner().invoke(app, ["init", str(tmp_path / "data"), "--out", str(tmp_path)]).output
    assert '"名称" as unit; "厚度/m" as thickness; not read: "序号"' in output
    assert output.count("is not UTF-8") == 1
    hole = read_boreholes(Job(load_project(tmp_path / "project.toml"), tmp_path, installed())).holes[0]
    assert hole.path.at(hole.bases)[:, 2].tolist() == [-12, -20, -25]


def test_outcrops_give_horizons_with_fault_traces_and_no_zones(tmp_path):
    desk, rng = Desk(tmp_path), np.random.default_rng(0)
    nodes = range(0, 1001, 50)
    desk.write("data/dem.csv", "x,y,z\n" + "".join(f"{x},{y},{x / 5}\n" for x in nodes for y in nodes))
    rows = [(*rng.uniform(0, 1000, 2), name) for name in ("Lias", "Trias") for _ in range(12)]
    rows += [(480 + y / 20, y, "fault_a") for y in (500, 0, 1000, 250)]
    desk.write("data/map.csv", "X,Y,Z,formation\n" + "".join(f"{x},{y},{x / 5},{name}\n" for x, y, name in rows))
    project = drafted(tmp_path)
    assert (project.units, project.stack.topography) == ((), "dem")
    (trace,) = read_fault_lines(Job(project, tmp_path, installed()), project.horizons[1].faults)
    assert (trace.name, trace.points[:, 1].tolist()) == ("fault_a", [0, 250, 500, 1000])


def test_samples_are_told_from_logs(tmp_path):
    Desk(tmp_path).write("data/lab.csv", "hole,from,to,seam,Ash (%),RD\nK1,10,20,M3,14,1.4\n")
    boreholes = drafted_from_logs(tmp_path, ["rock", "M3"])["boreholes"]
    assert (boreholes["intervals"], boreholes["samples"]) == ("data/logs.csv", "data/lab.csv")


def test_a_column_per_seam_gives_horizons_from_the_top_down(tmp_path):
    rows = "".join(f"W{i},{x},{y},{20 + i},{60 + i}\n" for i, (x, y) in enumerate(PLACES))
    Desk(tmp_path).write("data/floors.csv", f"hole,x,y,9,3\n{rows}")
    project = drafted(tmp_path)
    assert [(horizon.name, horizon.points.columns) for horizon in project.horizons] == [
        ("3", {"z": "3"}),
        ("9", {"z": "9"}),
    ]
    assert [(unit.top, unit.base) for unit in project.units] == [("3", "9")]


@pytest.mark.parametrize(("unit", "floor"), [("M2", 58), ("M3", 8)])
def test_fault_lines_go_to_the_seam_at_whose_height_they_lie(tmp_path, unit, floor):
    desk, holes = Desk(tmp_path), range(9)
    desk.write("data/collars.csv", "hole,x,y,z\n" + "".join(f"H{i},{i % 3 * 500},{i // 3 * 500},100\n" for i in holes))
    desk.write("data/logs.csv", "hole,from,to,seam\n" + "".join(f"H{i},40,42,M2\nH{i},90,92,M3\n" for i in holes))
    walls = [("hanging", 255, floor - 5), ("foot", 250, floor + 5)]
    rows = "".join(f"F1,normal,{wall},{x},{y},{z}\n" for wall, x, z in walls for y in (0, 500, 1000))
    desk.write("data/faults.csv", "fault,kind,wall,x,y,z\n" + rows)
    assert [one.name for one in drafted(tmp_path).units if one.faults] == [unit]

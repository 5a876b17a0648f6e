import pytest
from typer.testing import CliRunner

from graben.cli import app
from graben.cli.drafting import draft_project
from graben.io.project.load import load_project
from graben.workflow.checking import check_project
from graben_interfaces import InputError
from support.files import Desk, picks_text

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

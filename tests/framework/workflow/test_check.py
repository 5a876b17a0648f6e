import pytest
from typer.testing import CliRunner

from graben import build
from graben.cli import app
from graben.workflow.checking import check_project
from support.files import Desk, picks_text

HORIZON = '[[horizons]]\nname = "{0}"\npoints = "{0}.csv"\n'
TRACE = "fault,x,y\nF1,38459000,4328500\nF1,38459500,4330500\n"


@pytest.fixture
def desk(tmp_path):
    desk = Desk(tmp_path)
    desk.write("top.csv", picks_text())
    desk.write("faults.csv", TRACE)
    return desk


def test_a_sound_project_passes_and_nothing_is_written(desk):
    project = desk.write("p.toml", HORIZON.format("top") + 'faults = "faults.csv"\n')
    before = set(desk.folder.iterdir())
    result = CliRunner().invoke(app, ["check", str(project)])
    assert result.exit_code == 0
    assert "top.csv: 4 points, easting 38458400 to 38461000" in result.output
    assert set(desk.folder.iterdir()) == before


def test_every_problem_is_listed_at_once(desk):
    desk.write("base.csv", "x,y,z\n1,two,3\n4,5,six\n")
    desk.write("faults.csv", TRACE.replace("x,y", "y,x"))
    desk.write("collars.csv", "hole,x,y\nA,1,2\n")
    desk.write("logs.csv", "hole,from,to,unit\nA,0,ten,M3\n")
    text = (
        '[grid]\ncell = 0.01\ncel = 5\n[interpolator]\nname = "rfb"\n[output]\nformats = ["dwg"]\n'
        '[boreholes]\ncollars = "collars.csv"\nintervals = "logs.csv"\n'
        f'{HORIZON.format("top")}faults = "faults.csv"\n{HORIZON.format("base")}{HORIZON.format("lost")}'
    )
    project = desk.write("p.toml", text)
    causes = [
        "grid.cel: unknown",
        '"dwg"',
        '"rfb"',
        '"two"',
        '"six"',
        "lost.csv",
        "holds z",
        '"ten"',
        "swapped",
        "nodes",
    ]
    problems = check_project(project).problems
    assert len(problems) == len(causes)
    assert all(cause in problem for cause, problem in zip(causes, problems, strict=True))
    assert CliRunner().invoke(app, ["check", str(project)]).exit_code == 1


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[faults.F2]\ndip = 60\n[[units]]\nname = "M3"\nfaults = "faults.csv"', 'there is no fault "F2"'),
        ('[[units]]\nname = "M33"', "M33"),
        ('[[units]]\nname = "M3"\n[stack]\ntopography = "dem"', 'there is no horizon "dem"'),
        ('[faults.F1]\nstops_on = ["F1"]\n[[units]]\nname = "M3"\nfaults = "faults.csv"', "F1"),
    ],
)
def test_faults_and_units_are_checked_against_the_files(desk, text, cause):
    desk.write("logs.csv", "hole,from,to,unit\n" + "".join(f"{hole},10,12,M3\n" for hole in ("007", "3-1", "ZK12")))
    project = desk.write("p.toml", f'[boreholes]\ncollars = "top.csv"\nintervals = "logs.csv"\n{text}')
    (problem,) = check_project(project).problems
    assert cause in problem


def test_voxel_inputs_are_checked_beside_the_others(desk):
    voxels = "[voxels]\norigin = [0, 0, 0]\ncell = [1, 1, 1]\nshape = [8, 8, 8]\n"
    section = '[[voxels.sections]]\nfile = "fence.npy"\nstart = [0, 4]\nend = [8, 4]\n'
    first, second = check_project(desk.write("p.toml", HORIZON.format("lost") + voxels + section)).problems
    assert "lost.csv" in first
    assert "fence.npy" in second


def test_the_warnings_of_the_logs_are_those_of_a_build(desk):
    beds = {"007": "AB", "3-1": "AB", "ZK12": "BA", "1e3": "AB"}
    rows = [f"{hole},{10 + 30 * i},{12 + 30 * i},{unit}\n" for hole, log in beds.items() for i, unit in enumerate(log)]
    desk.write("logs.csv", "hole,from,to,unit,core\n" + "".join(rows).replace("\n", ",yes\n") + "007,,90,C,no\n")
    text = '[grid]\ncell = 500\n[boreholes]\ncollars = "top.csv"\nintervals = "logs.csv"\n'
    project = desk.write("p.toml", text + '[[units]]\nname = "A"\n[[units]]\nname = "B"\n')
    findings = check_project(project)
    assert any("out of order in ZK12" in warning for warning in findings.warnings)
    assert any("row 10: a depth or thickness is blank" in warning for warning in findings.warnings)
    assert set(findings.warnings) <= set(build(project).warnings)
    assert findings.contents[-1].endswith('"to" as to; "unit" as unit; not read: "core"')

import json
import os
import pty
import subprocess
import sys

import numpy as np
import pytest

import graben
from support.networks import lens

PROJECT = """
[grid]
extent = [0, 0, 1000, 1000]
cell = 50

[interpolator]
name = "kriging"

[[horizons]]
name = "顶板"
points = "points.csv"
faults = "faults.csv"
variance = true
"""


def run(*arguments):
    return subprocess.run(
        [sys.executable, "-m", "graben", *map(str, arguments)], capture_output=True, text=True, check=False
    )


def write_project(folder):
    """A level horizon, repeated 60 m higher by a thrust between y = 300 and 500."""
    xy = np.random.default_rng(0).uniform(10, 990, (40, 2))
    picks = np.vstack([np.c_[xy, 60 * (xy[:, 1] > 400)], (*xy[0], 33)])
    np.savetxt(folder / "points.csv", picks, delimiter=",", header="x,y,z", comments="")
    walls = lens("T", (-50, 400), (1050, 400), "reverse", throw=60, heave=200, level=30, taper=False)
    rows = [f"T,reverse,{wall.wall},{x},{y},{z}" for wall in walls for x, y, z in wall.points]
    (folder / "faults.csv").write_text("\n".join(["fault,kind,wall,x,y,z", *rows]))
    (folder / "project.toml").write_text(PROJECT, encoding="utf-8")
    return folder / "project.toml"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = write_project(tmp_path_factory.mktemp("thrust"))
    result = run("build", project)
    assert result.returncode == 0, result.stderr
    return project.parent / "out", result


def test_a_build_writes_the_promised_files_and_shows_its_warnings(built):
    out, result = built
    for name in ("surfaces/顶板.obj", "faults/顶板.obj", "report.html", "tables/顶板-variance.csv"):
        assert (out / name).stat().st_size > 0
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    horizon = summary["horizons"]["顶板"]
    assert (summary["format_version"], horizon["interpolator"]["name"]) == (1, "kriging")
    assert [pick["label"] for pick in horizon["picks_left_out"]] == ["row 42"]
    assert f"Warning: {summary['warnings'][0]}" in result.stderr


def test_a_query_gives_every_elevation(built):
    assert run("query", built[0], 500, 400).stdout == "顶板: 0.000, 60.000\n"
    assert json.loads(run("query", built[0], -5, 400, "--json").stdout)["horizons"] == {"顶板": []}


def test_a_refused_seed_names_its_rule_and_fault(built):
    horizon = graben.open_model(built[0]).horizons["顶板"]
    reports = horizon.explain_seeds((500, 400), count=40)
    on_own_sheet = [horizon.data.picks.xyz[report.index, 2] == 60 * report.sheet for report in reports]
    assert [report.verdict.admitted for report in reports] == on_own_sheet
    assert {report.verdict.fault for report in reports if not report.verdict.admitted} == {"T"}
    assert "refused by rule b, fault T" in run("query", built[0], 500, 400, "--seeds", 5).stdout


def test_written_cutoffs_read_back_as_the_same_faults(built, tmp_path):
    project = write_project(tmp_path)
    project.write_text(PROJECT.replace("faults.csv", (built[0] / "cutoffs/顶板.csv").as_posix()), encoding="utf-8")
    again, first = graben.build(project).horizons["顶板"], graben.open_model(built[0]).horizons["顶板"]
    assert again.network[0].hanging == pytest.approx(first.network[0].hanging, abs=1e-3)


def test_bad_input_names_the_row_and_leaves_the_last_output(tmp_path):
    project = write_project(tmp_path)
    graben.build(project, tmp_path / "out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()}
    with (tmp_path / "points.csv").open("a") as file:
        file.write("5,5,deep\n")
    result = run("build", project)
    assert result.returncode == 1
    assert "points.csv" in result.stderr and "row 43" in result.stderr and "Traceback" not in result.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()} == before


def test_a_terminal_shows_progress(tmp_path):
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "graben", "build", write_project(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=terminal, env=os.environ | {"TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        try:
            while chunk := os.read(screen, 65536):
                shown += chunk
        except OSError:  # how Linux reports the end of a terminal
            pass
    os.close(screen)
    assert b": fit" in shown


def test_plugins_lists_kinds_names_origins_and_options():
    listing = run("plugins").stdout
    assert all(words in listing for words in ("interpolator\n", "rbf (from graben)", "kernel = ", "cdt (from graben)"))
    assert "UNUSABLE" not in listing


def test_help_imports_no_numerical_library():
    code = "import sys, graben.cli; print({'numpy', 'numba', 'scipy', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"


def test_the_demo_does_not_overwrite_an_edited_project(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project/project.toml").write_text("# mine")
    result = run("demo", "--out", tmp_path)
    assert (result.returncode, (tmp_path / "project/project.toml").read_text()) == (1, "# mine")
    assert "would be overwritten" in result.stderr

import json

import numpy as np
import pytest
from typer.testing import CliRunner

import graben
from graben.cli import app
from graben.io.job import open_job
from graben.io.publishing import amending
from graben.io.stored_results import current_results, fingerprint
from support.trust import Waves, horizon_project, scatter

WRONG = "钻孔-X17"


@pytest.fixture
def project(tmp_path):
    xy = scatter(1, 40)
    z = Waves(1, 0, 5, scale=2500)(xy)
    z[17] += 90
    names = [WRONG if k == 17 else f"H{k}" for k in range(40)]
    return horizon_project(tmp_path, {"煤3": np.c_[xy, z]}, holes={"煤3": names})


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def contents(out):
    return {path.relative_to(out).as_posix(): path.read_bytes() for path in out.rglob("*") if path.is_file()}


def kinds(project):
    return set(current_results(project.parent / "out", fingerprint(open_job(project, None, None, None))))


def test_the_commands_print_tables_and_change_only_their_files_and_the_report(project):
    out = project.parent / "out"
    run("build", project)
    built = contents(out)
    assert f"!  {WRONG}" in run("validate", project)
    assert "rbf *" in run("compare", project, "--interpolator", "kriging")
    changed = {name for name, data in contents(out).items() if built.get(name) != data}
    assert changed == {"validation.json", "comparison.json", "report.html"} and built.keys() <= contents(out).keys()
    stored = json.loads((out / "validation.json").read_text(encoding="utf-8"))
    assert (stored["format_version"], stored["holes"][0]["hole"]) == (1, WRONG)


def test_the_report_shows_results_only_for_their_own_inputs(project):
    out, picks = project.parent / "out", project.parent / "0.csv"
    note = graben.validate(project, out).holes[0].note
    graben.build(project, out)
    assert note in (out / "report.html").read_text(encoding="utf-8")
    picks.write_bytes(picks.read_bytes().replace(b"H3", b"G3"))
    before = (out / "report.html").read_bytes()
    assert "Build again" in run("compare", project, "--interpolator", "rbf")
    assert (out / "report.html").read_bytes() == before
    graben.build(project, out)
    assert note not in (out / "report.html").read_text(encoding="utf-8") and kinds(project) == {"comparison"}


def test_settings_that_shape_the_fit_make_results_stale_and_others_do_not(project):
    graben.validate(project, project.parent / "out")
    project.write_bytes(project.read_bytes() + b'[output]\nformats = "vtk"\n[uncertainty]\n# a remark\n')
    assert kinds(project) == {"validation"}
    project.write_bytes(project.read_bytes().replace(b'"rbf"', b'"kriging"'))
    assert kinds(project) == set()


@pytest.mark.parametrize("text", ["mine", "[1]", '{"format": "other"}'])
def test_a_file_of_the_user_is_not_overwritten(project, text):
    (project.parent / "validation.json").write_text(text)
    with pytest.raises(graben.GrabenError, match="would be overwritten"):
        graben.validate(project, project.parent)
    assert (project.parent / "validation.json").read_text() == text


def test_nothing_is_written_during_a_build(project):
    out = project.parent / "out"
    with amending(out), pytest.raises(graben.GrabenError, match="Another build"):
        graben.validate(project, out)
    assert not (out / "validation.json").exists()

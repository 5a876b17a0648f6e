"""The audit as a user meets it: in the files, on the console and in the figures."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from typer.testing import CliRunner

import graben
from graben import figures
from graben.cli import app
from graben.report.colours import colours_for
from graben.workflow import pipeline
from support import layer_cake
from support.reports import Report

CORNER = layer_cake.GRID / 4


def seam(x, y):
    return [("A", 50 - 0.01 * x, 46 - 0.01 * x)]


@pytest.fixture
def spoilt(monkeypatch):
    """Makes every build hand its audit a seam that lies 2 m too high."""
    audited = pipeline.with_audit

    def with_audit(job, model, *inputs):
        unit = model.seams.units["A"]
        raised = replace(unit, solid=replace(unit.solid, vertices=unit.solid.vertices + np.array([0, 0, 2])))
        return audited(job, replace(model, seams=replace(model.seams, units={"A": raised})), *inputs)

    monkeypatch.setattr(pipeline, "with_audit", with_audit)


def test_a_sound_build_leads_with_its_verdict_and_keeps_its_audit(tmp_path):
    project = layer_cake.write(tmp_path, seam, layer_cake.units("A"))
    result = CliRunner().invoke(app, ["build", str(project), "--strict"])
    assert result.exit_code == 0
    assert result.output.startswith("Audit passed. It drilled 25 holes again.\n")
    key, summary = next(iter(json.loads((tmp_path / "out/summary.json").read_text("utf-8")).items()))
    assert (key, summary["passed"], summary["findings"]) == ("audit", True, [])
    rows = list(csv.DictReader((tmp_path / "out/tables/audit-contacts.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == 50
    assert [float(row["modelled_depth_m"]) for row in rows[:2]] == [51, 55]
    assert graben.open_model(tmp_path / "out").audit.summary() == summary


def test_a_spoilt_build_fails_everywhere_and_is_still_written(tmp_path, spoilt):
    project = layer_cake.write(tmp_path, seam, layer_cake.units("A"))
    lenient, strict = (CliRunner().invoke(app, ["build", str(project), *flags]) for flags in ([], ["--strict"]))
    assert (lenient.exit_code, strict.exit_code) == (0, 1)
    assert strict.output.startswith("Audit FAILED, with 1 failure.")
    assert strict.output.count("contradicts the log of 25 holes") == 1
    assert "Audit FAILED" in Report(tmp_path / "out/report.html").text

    model = graben.open_model(tmp_path / "out")
    assert model.warnings[0].startswith("audit: the model contradicts")
    marks = next(trace for trace in figures.structure_map(model).data if trace.name == "Audit: failures")
    assert set(zip(marks.x, marks.y, strict=True)) == set(map(tuple, layer_cake.GRID))

    section = figures.cross_section(model, [[0, 500], [1000, 500]])
    (logged,) = (trace for trace in section.data if "as logged" in (trace.hovertemplate or ""))
    assert logged.line.color == section.data[0].fillcolor
    assert list(logged.y[:2]) == pytest.approx([49, 45])


def test_an_excluded_hole_is_not_held_against_the_model(tmp_path):
    project = layer_cake.write(
        tmp_path, lambda x, y: seam(x + 900 * (x == y == 500), y), 'exclude = ["H12"]\n' + layer_cake.units("A")
    )
    assert graben.build(project).audit.verdict == "Audit passed. It drilled 24 holes again."


def test_a_stated_bottom_may_cut_the_holes_short(tmp_path):
    def beds(x, y):
        return [("clay", 100, 90), ("chalk", 90, -999)]

    keys = "[stack]\nbottom = 0\n" + layer_cake.units("clay", "chalk")
    assert not graben.build(layer_cake.write(tmp_path, beds, keys, end=lambda x, y: 60 - x / 10)).audit.findings


def test_a_distance_limit_leaves_the_far_share_out_of_the_volumes(tmp_path):
    whole = graben.build(layer_cake.write(tmp_path, seam, layer_cake.units("A"), xy=CORNER))
    assert "of A beyond" in whole.warnings[-1]
    assert whole.summary()["units"]["A"]["volume_m3"] == pytest.approx(4e6, rel=1e-3)

    (tmp_path / "lease.csv").write_text(
        "name,x,y\n" + "".join(f"L,{xy}\n" for xy in ("0,0", "99,0", "99,999", "0,999", "0,0"))
    )
    keys = '[audit]\nmax_distance = 150\n[stack]\npolygons = "lease.csv"\n'
    limited = graben.build(layer_cake.write(tmp_path, seam, keys + layer_cake.units("A"), xy=CORNER))
    near = shapely.MultiPoint(CORNER).buffer(150, quad_segs=64) & shapely.box(0, 0, 1000, 1000)
    volumes = {row["polygon"]: row["volume_m3"] for row in limited.summary()["units"]["A"]["reserves"]}
    expected = {None: 4 * near.area, "L": 4 * (near & shapely.box(0, 0, 99, 999)).area}
    assert volumes == pytest.approx(expected, rel=1e-3)
    assert limited.summary()["units"]["A"]["volume_m3"] == volumes[None]
    assert not limited.warnings


def test_thirty_units_have_colours_that_differ_to_the_eye():
    colours = np.array([list(bytes.fromhex(colour[1:])) for colour in colours_for(map(str, range(30))).values()])
    distances = np.linalg.norm(colours[:, None] - colours, axis=2)[np.triu_indices(30, 1)]
    assert distances.min() > 35

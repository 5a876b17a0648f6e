import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import graben
from graben.report import renew_validation, write_report
from support.networks import lens, random_lines
from support.reports import CLASS, FAULT, HOLE, LOWER, SECTION, UPPER, Report

OWN_TAGS = """html head meta link title style body header h1 h2 h3 p nav div a main section ul li details summary figure
figcaption script noscript fieldset legend output input label i button table thead tbody tr th td svg polygon"""


def report_of(model, folder):
    write_report(model, folder)
    return Report(folder / "report.html")


def test_the_report_has_every_chapter_with_the_audit_first(built, tmp_path):
    report = report_of(replace(built.model, warnings=("a doubt",)), tmp_path)
    assert list(report.charts) == [
        "audit", "warnings", "3d-view", "maps", "sections", "voxels", "volumes", "faults", "variograms", "validation",
        "methods",
    ]  # fmt: skip
    assert "a doubt" in report.text
    assert built.model.audit.verdict in report.text
    assert len(report.charts["maps"]) == 8
    unit, simulated = built.model.seams.units[UPPER], built.model.uncertainty.volumes[0]
    for figure in (unit.volume, 1.4 * unit.volume, simulated.p10, 1.4 * simulated.p90):
        assert f"\n{figure:,.0f}\n" in report.text


def test_names_stay_text(built):
    report = Report(built.out / "report.html")
    assert report.tags <= set(OWN_TAGS.split())
    assert all(name in report.text for name in (UPPER, LOWER, FAULT, HOLE, SECTION, CLASS))
    assert not any(markup in str(report.charts) for markup in ("<b>煤", "<img", "<i>", "<a ", "<s>", "$a$", "; %{x}"))


def test_a_saved_model_gives_the_same_report(built, tmp_path):
    assert report_of(graben.open_model(built.out), tmp_path).text == report_of(built.model, tmp_path).text


def test_validation_is_added_to_the_report_and_nothing_else_changes(built, tmp_path):
    (tmp_path / "report.html").write_bytes(built.unvalidated)
    before, after = Report(tmp_path / "report.html"), Report(built.out / "report.html")
    assert "Not run on these inputs" in before.text
    assert "Not run on these inputs" not in after.text
    assert after.text.index(f"do not fit their neighbours: {HOLE}") < after.text.index(built.model.audit.verdict)
    assert all(words in after.text for words in ("Methods on the same folds", "Each section, simulated without it"))
    assert str(before.charts | {"validation": 0}) == str(after.charts | {"validation": 0})


def test_results_of_other_inputs_are_kept_out(built, tmp_path):
    results = {"validation": built.validation.summary()}
    assert not renew_validation(tmp_path, "new", results)
    write_report(graben.Model(), tmp_path, "old")
    written = (tmp_path / "report.html").read_bytes()
    assert not renew_validation(tmp_path, "new", results)
    assert (tmp_path / "report.html").read_bytes() == written
    assert renew_validation(tmp_path, "old", results)
    assert renew_validation(tmp_path, "old", {})
    assert (tmp_path / "report.html").read_bytes() == written


def test_a_rebuild_keeps_the_validation_until_the_inputs_change(built, tmp_path):
    shutil.copytree(built.project.parent, tmp_path, dirs_exist_ok=True)
    project, out = tmp_path / "project.toml", tmp_path / "out"
    graben.build(project, out)
    assert Report(out / "report.html").charts["validation"]
    project.write_text(project.read_text("utf-8").replace("cell = 100", "cell = 125"), "utf-8")
    graben.build(project, out)
    assert not Report(out / "report.html").charts["validation"]


def test_many_warnings_are_all_there(tmp_path):
    warnings = tuple(f"row {number} <is> odd" for number in range(40))
    report = report_of(graben.Model(warnings=warnings), tmp_path)
    assert all(f"{warning}\n" in report.text for warning in warnings)
    assert "There are 39 more like this: row 1, row 2," in report.text


SQUARE = [[0, 0, 5], [1000, 0, 5], [0, 1000, 5], [1000, 1000, 5]]
ODD_HORIZONS = {
    "level": lambda: graben.model_horizon(SQUARE, cell=250),
    "one pick": lambda: graben.model_horizon([[5, 5, 5]], extent=[0, 0, 10, 10], cell=10),
    "a strip": lambda: graben.model_horizon([[0, 0, 1], [9000, 5, 2], [50, 9, 0]], extent=[0, 0, 9000, 10], cell=10),
    "tiny": lambda: graben.model_horizon([[0, 0, 0], [1, 0, 0.1], [0, 1, 0.3]], cell=0.2),
    "a fault outside": lambda: graben.model_horizon(
        SQUARE, lens("F", (1500, 0), (1500, 900)), extent=[0, 0, 1000, 1000], cell=250
    ),
    "a fault without throw": lambda: graben.model_horizon(
        SQUARE, lens("F", (500, 100), (500, 900), "vertical", 0, level=5), cell=250
    ),
    "a triangle": lambda: graben.model_horizon(
        SQUARE, boundary=[[0, 0], [1000, 0], [0, 1000]], cell=100, variance=True
    ),
    "a tangle": lambda: graben.model_horizon(SQUARE, random_lines(1, 12), cell=100),
}


@pytest.mark.filterwarnings("error::RuntimeWarning:graben.report")
@pytest.mark.parametrize("case", ODD_HORIZONS)
def test_odd_horizons_have_a_map_a_view_and_sections(case, tmp_path):
    horizon = ODD_HORIZONS[case]()
    charts = report_of(graben.Model({"top": horizon}), tmp_path).charts
    mapped, z = charts["maps"][0]["data"][0]["z"], horizon.mesh.vertices[:, 2]
    assert z.min() - 1e-3 <= np.nanmin(mapped) <= np.nanmax(mapped) <= z.max() + 1e-3
    assert len(charts["3d-view"][0]["data"][0]["i"]) == len(horizon.mesh.triangles)
    assert len(charts["sections"]) == 4


def test_a_unit_that_is_nowhere_present_is_only_listed(built, tmp_path):
    seams = built.model.seams
    absent = replace(seams.units[LOWER], solid=seams.units[LOWER].solid.select(slice(0)))
    report = report_of(graben.Model(seams=replace(seams, units={**seams.units, LOWER: absent})), tmp_path)
    assert len(report.charts["maps"]) == 2
    assert LOWER in report.text


def test_a_speckled_voxel_model_is_thinned_until_it_is_light(built, tmp_path):
    voxels = built.model.voxels
    codes = np.random.default_rng(0).choice([3, 4, 300, voxels.no_class], (70, 60, 50)).astype(np.uint16)
    noise = replace(
        voxels, grid=replace(voxels.grid, shape=codes.shape), count=1, realizations=(codes,), most_likely=codes
    )
    (view,) = report_of(graben.Model(voxels=noise), tmp_path).charts["3d-view"]
    assert 20_000 < sum(len(trace["i"]) for trace in view["data"]) <= 100_000


def test_writing_imports_no_plotting_library(built, tmp_path):
    code = (
        "import sys, pathlib, graben, graben.report;"
        "graben.report.write_report(graben.open_model(sys.argv[1]), pathlib.Path(sys.argv[2]));"
        "print(*(name for name in ('plotly', 'matplotlib') if name in sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code, built.out, tmp_path], text=True).strip() == ""

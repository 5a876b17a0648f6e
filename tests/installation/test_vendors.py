import ast
import json
import shutil

import numpy as np
import pytest

import graben
from support.installing import ROOT, copy_sources

EXAMPLE = ROOT / "docs" / "examples" / "vendor_plugin"


@pytest.fixture(scope="module")
def vendors(installed):
    """The environment with the example and a new package, each installed as its README says."""
    installed.run("graben", "plugins", "new", "acme", "--kind", "fault-type")
    installed.pip("install", copy_sources(EXAMPLE, installed.folder / "example"), "-e", "acme")
    return installed


def build(installation, folder, lines, status=0, **variables):
    """Build the example's project with some lines added. Returns what is printed."""
    shutil.copytree(EXAMPLE / "project", folder)
    with (folder / "project.toml").open("a") as project:
        project.write(lines)
    return installation.run("graben", "build", folder / "project.toml", status=status, **variables)


def misfit(folder):
    """The RMSE of the mesh against the formula in the example's project file."""
    x, _, z = graben.open_model(folder / "out").horizons["top"].mesh.vertices.T
    return np.sqrt(np.mean((z - np.where(x < 620, -300, -300 - 60 * np.exp((640 - x) / 250))) ** 2))


def test_the_example_imports_only_the_interfaces_and_its_fault_type_is_short():
    nodes = [node for path in EXAMPLE.glob("src/*/*.py") for node in ast.walk(ast.parse(path.read_text()))]
    imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    imported |= {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    assert {name for name in imported if name.startswith("graben")} == {"graben_interfaces"}
    assert len(next(EXAMPLE.glob("src/*/listric.py")).read_text().splitlines()) < 30


def test_the_listric_type_recovers_the_rollover(vendors, tmp_path):
    build(vendors, tmp_path / "default", "")
    build(vendors, tmp_path / "listric", '[faults.F1]\nkind = "listric"\n')
    assert misfit(tmp_path / "default") > 5 and misfit(tmp_path / "listric") < 1


def test_a_new_fault_type_builds_from_the_fault_file_alone(vendors, tmp_path):
    folder = shutil.copytree(EXAMPLE / "project", tmp_path / "project")
    (folder / "faults.csv").write_text((folder / "faults.csv").read_text().replace("normal", "acme"))
    vendors.run("graben", "build", folder / "project.toml")
    fault = json.loads((folder / "out" / "summary.json").read_text(encoding="utf-8"))["horizons"]["top"]["faults"]["F1"]
    assert (fault["kind"], fault["type"], fault["trend"]["name"]) == ("normal", "acme", "acme")


def test_inverse_distance_uses_the_seed_filter_and_the_replaced_one(vendors, tmp_path):
    build(vendors, tmp_path / "filtered", '[interpolator]\nname = "inverse-distance"\n')
    build(vendors, tmp_path / "blind", '[interpolator]\nname = "inverse-distance"\nseed_filter = "none"\n')
    filtered, blind = (graben.open_model(tmp_path / name / "out").horizons["top"] for name in ("filtered", "blind"))
    footwall = [[x, 700] for x in range(50, 600, 50)]
    assert np.concatenate(filtered.elevations(footwall)) == pytest.approx(-300, abs=1e-6)
    assert np.concatenate(blind.elevations(footwall)).min() < -300.1
    assert filtered.fit["seed_filter"]["origin"] == "graben"
    assert blind.fit["seed_filter"]["origin"].replace("_", "-") == "graben-vendor-example"


@pytest.mark.parametrize(("folder", "name"), [("example", "graben-vendor-example"), ("acme", "acme")])
def test_the_packages_pass_their_tests_and_the_check(vendors, folder, name):
    assert " passed" in vendors.run("python", "-m", "pytest", folder)
    assert ", 0 failed" in vendors.run("graben", "plugins", "check", name)


def test_broken_too_new_and_clashing_packages_are_reported_and_the_rest_work(vendors, tmp_path):
    hooks = "from graben_interfaces import Registration, hookimpl\n@hookimpl\ndef "
    for name, source in {
        "broken": "import missing_library",
        "future": hooks + "graben_contract(): return 99",
        "rival": hooks + "graben_plugins(): return [Registration('interpolator', 'kriging', 'rival:Kriging')]",
    }.items():
        (record := tmp_path / f"{name}-1.0.dist-info").mkdir()
        (record / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text(f"[graben.plugins]\n{name} = {name}\n")
        (tmp_path / f"{name}.py").write_text(source)
    problems = "broken did not load (ModuleNotFoundError", "future need contract version 99"
    clash = '"kriging" is offered by graben and rival'

    listing = vendors.run("graben", "plugins", PYTHONPATH=tmp_path)
    assert all(text in listing for text in (*problems, clash, "rbf (from graben)", "listric (from"))
    assert clash in build(vendors, tmp_path / "a", '[interpolator]\nname = "kriging"\n', 1, PYTHONPATH=tmp_path)
    build(vendors, tmp_path / "b", '[interpolator]\nname = "inverse-distance"\n', PYTHONPATH=tmp_path)
    warnings = json.loads((tmp_path / "b" / "out" / "summary.json").read_text(encoding="utf-8"))["warnings"]
    assert all(problem in " ".join(warnings) for problem in problems)

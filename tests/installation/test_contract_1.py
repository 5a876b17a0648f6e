"""The folder contract_1 is the vendor example as it was released with contract version 1. Never edit it."""

import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import graben

PACKAGE = Path(__file__).with_name("contract_1")


def test_its_own_tests_pass(tmp_path):
    folder = shutil.copytree(PACKAGE, tmp_path / "package")
    run = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


@pytest.mark.parametrize(
    ("lines", "released_error"),
    [
        ("", 5.997),
        ('[faults.F1]\ntrend = "listric"\n', 0.742),
        ('[interpolator]\nname = "inverse-distance"\n', 10.392),
    ],
)
def test_its_project_gives_what_it_gave(tmp_path, monkeypatch, lines, released_error):
    monkeypatch.syspath_prepend(PACKAGE / "src")
    registry = graben.Registry.installed()
    registry.add_package(import_module("graben_vendor_example"), "graben-vendor-example")
    project = shutil.copytree(PACKAGE / "project", tmp_path / "project") / "project.toml"
    project.write_text(project.read_text() + lines)
    x, _, z = graben.build(project, registry=registry).horizons["top"].mesh.vertices.T
    truth = np.where(x < 620, -300, -300 - 60 * np.exp((640 - x) / 250))
    assert np.sqrt(np.mean((z - truth) ** 2)) == pytest.approx(released_error, abs=0.01)

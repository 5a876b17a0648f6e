import re
import subprocess
import sys
import tomllib
from importlib import import_module

import numpy as np
import pytest
from typer.testing import CliRunner

import graben
from graben.cli import app
from graben.cli.scaffolding import write_package
from graben.core.plugins.registry import KINDS, Registry
from graben_interfaces import InputError, PluginError

PICKS = "x,y,z\n100,100,-300\n900,150,-322\n850,800,-335\n150,900,-308\n300,500,-305\n700,480,-328\n"
FAULTS = "fault,x,y\nF1,480,150\nF1,510,500\nF1,490,850\n"


@pytest.fixture(scope="module")
def packages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("packages")
    for kind in KINDS:
        result = CliRunner().invoke(app, ["plugins", "new", str(folder / f"my-{kind}"), "--kind", kind])
        assert result.exit_code == 0, result.exception
    return folder


def registry_with(package, monkeypatch):
    """The installed plugins, and those of the package's entry point."""
    monkeypatch.syspath_prepend(package / "src")
    project = tomllib.loads((package / "pyproject.toml").read_text())["project"]
    registry = Registry.installed()
    registry.add_package(import_module(*project["entry-points"]["graben.plugins"].values()), project["name"])
    return registry


def test_the_tests_of_every_kind_pass(packages):
    (packages / "pytest.ini").write_text("[pytest]\npythonpath = " + " ".join(f"my-{kind}/src" for kind in KINDS))
    run = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=packages, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
    assert int(re.search(r"(\d+) passed", run.stdout)[1]) > 10 * len(KINDS)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "simulator"])
def test_the_lines_in_the_readme_put_the_plugin_to_use(packages, tmp_path, monkeypatch, kind):
    package = packages / f"my-{kind}"
    registry = registry_with(package, monkeypatch)
    lines = re.search(r"```toml\n(.*)```", (package / "README.md").read_text(), re.S)[1]
    if kind == "reader":
        (tmp_path / "top.picks").write_text((package / "tests" / "example.picks").read_text())
    else:
        lines += '\n[[horizons]]\nname = "top"\npoints = "picks.csv"\nfaults = "faults.csv"\n'
    for name, text in (("project.toml", lines), ("picks.csv", PICKS), ("faults.csv", FAULTS)):
        (tmp_path / name).write_text(text)
    horizon = graben.build(tmp_path / "project.toml", tmp_path / "out", registry=registry).horizons["top"]
    picks = horizon.data.picks.xyz
    assert np.concatenate(horizon.elevations(picks[:, :2])) == pytest.approx(picks[:, 2], abs=1e-3)
    assert (tmp_path / "out" / "surfaces" / "top.off").exists() == (kind == "writer")


def test_no_package_depends_on_the_name_graben(packages):
    for kind in KINDS:
        settings = tomllib.loads((packages / f"my-{kind}" / "pyproject.toml").read_text())
        needed = settings["project"]["dependencies"] + settings["build-system"]["requires"]
        assert "numpy" in needed and not [name for name in needed if "graben" in name]


@pytest.mark.parametrize(
    ("name", "kind", "message"),
    [
        ("mine", "trends", 'Did you mean "trend"'),
        ("3d", "trend", "cannot name a package"),
        ('a"b', "trend", "cannot name a package"),
        ("断层", "trend", "cannot name a package"),
        ("hermite", "trend", "exists already.*replaces=True"),
        ("none", "drift", "exists already"),
        ("builtins", "trend", "graben_builtins, which is installed already"),
    ],
)
def test_a_bad_request_writes_nothing(registry, tmp_path, name, kind, message):
    with pytest.raises(InputError, match=message):
        write_package(tmp_path / name, kind, registry)
    assert not list(tmp_path.iterdir())


def test_a_folder_with_files_is_left_alone(registry, tmp_path):
    source = write_package(tmp_path / "mine", "trend", registry)
    source.write_text("a day's work")
    with pytest.raises(InputError, match="left as it is"):
        write_package(tmp_path / "mine", "trend", registry)
    assert source.read_text() == "a day's work"


def check(*arguments):
    return CliRunner().invoke(app, ["plugins", "check", *map(str, arguments)])


def test_check_takes_a_plugin_or_a_package_with_options_and_examples(packages, monkeypatch):
    registry = registry_with(packages / "my-reader", monkeypatch)
    monkeypatch.setattr(Registry, "installed", lambda: registry)
    assert check("my-reader").output.endswith("7 passed, 0 failed, 3 skipped.\n")
    example = packages / "my-reader" / "tests" / "example.picks"
    assert check("graben_my_reader", "--example", example).output.endswith("10 passed, 0 failed, 0 skipped.\n")
    assert check("hermite", "--option", "points=[[0.5, 0.2]]").exit_code == 0
    assert "reader obj" in check("obj").output and "reader obj" not in check("obj", "--kind", "writer").output


def test_check_fails_with_the_rule(packages, monkeypatch):
    registry = registry_with(packages / "my-trend", monkeypatch)
    monkeypatch.setattr(Registry, "installed", lambda: registry)
    monkeypatch.setattr(registry.load("trend", "my-trend"), "along", lambda self, distance: distance)
    result = check("my-trend")
    assert result.exit_code == 1
    assert re.search(r"FAILED  starts_at_one\s+At distance 0, along is 0.\s+Rule: Both", result.output)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["hermit"], 'Did you mean "hermite"'),
        (["hermite", "--kind", "trnd"], 'Did you mean "trend"'),
        (["hermite", "--option", "end_slop=1"], "end_slope"),
        (["hermite", "--option", "end_slope"], 'no "="'),
    ],
)
def test_check_explains_a_slip(arguments, message):
    error = check(*arguments).exception
    assert isinstance(error, InputError | PluginError) and message in str(error)

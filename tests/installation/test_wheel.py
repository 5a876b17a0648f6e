import json
import shutil
import subprocess
import sys
import zipfile

import pytest


@pytest.fixture(scope="module")
def demo(installed):
    installed.run("graben", "demo", "--out", "demo")
    return installed.folder / "demo"


def test_graben_comes_from_the_wheel_and_without_extras(installed):
    script = "import graben, graben_builtins, graben_interfaces as i; print(graben, graben_builtins, i)"
    assert installed.run("python", "-c", script).count(str(installed.packages)) == 3
    assert "UNUSABLE" not in installed.run("graben", "plugins")
    arguments = "build", "project.toml", "--scheduler", "tcp://127.0.0.1:0"
    assert 'its "cluster" extra' in installed.run("graben", *arguments, status=1)


def test_the_wheel_holds_every_source_file(installed):
    sources = {
        path.relative_to(root).as_posix()
        for root in installed.source.iterdir()
        for path in root.glob("graben*/**/*")
        if path.is_file()
    }
    with zipfile.ZipFile(*installed.folder.glob("graben-*.whl")) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources


def test_the_demo_builds(demo):
    units = json.loads((demo / "summary.json").read_text(encoding="utf-8"))["units"]
    assert len(units) >= 3 and all(unit["volume_m3"] > 0 for unit in units.values())
    assert {path.stem for path in demo.glob("solids/*.obj")} == set(units)
    assert (demo / "report.html").stat().st_size > 10_000


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder is moved by XDG_CACHE_HOME")
def test_a_read_only_install_compiles_its_kernels_once(installed, demo):
    assert list(installed.folder.glob("cache/numba/*/*.nbc")) and not list(installed.packages.rglob("*.nbc"))
    again = installed.run("graben", "build", demo / "project" / "project.toml", "--out", "again", NUMBA_DEBUG_CACHE=1)
    assert "data loaded" in again and "data saved" not in again and "Cannot cache" not in again


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_an_install_from_a_git_url_is_the_same(installed, tmp_path):
    repository = shutil.copytree(installed.source, tmp_path / "repository")
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Sources"]):
        subprocess.run([*git, *arguments], cwd=repository, check=True, capture_output=True)
    target = tmp_path / "target"
    installed.pip("install", "--no-deps", "--no-compile", "--target", target, f"git+{repository.as_uri()}")
    with zipfile.ZipFile(*installed.folder.glob("graben-*.whl")) as wheel:
        names = [name for name in wheel.namelist() if not name.endswith("/RECORD")]
        assert [name for name in names if (target / name).read_bytes() != wheel.read(name)] == []
    assert "kriging (from graben)" in installed.run(target / "bin" / "graben", "plugins", PYTHONPATH=target)

import json
import re
import zipfile

import numpy as np
import pytest

import graben
from graben.cli.demos.tables import write_table
from graben.modelling.horizons.method import Method
from graben.workflow import edition
from graben_interfaces import InputError, Interpolator, Sites, Surface
from support.layer_cake import GRID, units, write, write_fault


class Site:
    """Two faulted seams under a ground, with a twin hole that draws a warning."""

    def __init__(self, folder, seed=0):
        self.folder, self.rng = folder, np.random.default_rng(seed)
        self.holes, self.raised = [*map(tuple, GRID), (100.02, 100.0)], {(100.02, 100.0): 1.5}
        self.ground = np.c_[GRID + 7, 120 + self.rng.normal(0, 1, len(GRID))]
        self.density, self.throw, self.cutoff, self.interval, self.lease = 1.4, 20.0, 0.0, 5, 500
        self.prefix, self.formats = "H", []

    def edit(self, kind):
        pick = self.rng.integers(len(GRID))
        match kind:
            case "roof":
                self.raised[self.holes[pick]] = self.rng.uniform(0.1, 0.9)
            case "hole":
                self.holes.append(tuple(self.rng.uniform(150, 550, 2).round()))
            case "ground":
                self.ground[pick, 2] += 0.01
            case "names":
                self.prefix += "x"
            case "formats":
                self.formats = [] if self.formats else ["vtk", "zmap"]
            case _:
                setattr(self, kind, getattr(self, kind) + round(self.rng.uniform(0.5, 2), 2))

    def beds(self, x, y):
        level = round(5 * np.sin(y / 300), 2) - self.throw * (x > 600) + 4 * (x == 100.02)
        return [("A", level + 33 + self.raised.get((x, y), 0), level + 30), ("B", level + 2, level)]

    def save(self):
        text = f'[stack]\ntopography = "top"\npolygons = "lease.csv"\nmin_thickness = {self.cutoff}\n'
        text += f"[contours]\ninterval = {self.interval}\n[output]\nformats = {self.formats}\n"
        text += '[[horizons]]\nname = "top"\npoints = "ground.csv"\n'
        text += units("A", "B", A=f"density = {self.density}", B='faults = "faults.csv"')
        project = write(self.folder, self.beds, text, self.holes)
        project.write_text(project.read_text().replace("cell = 50", "cell = 100"))
        for name in ("collars.csv", "intervals.csv"):
            (self.folder / name).write_text((self.folder / name).read_text().replace("H", self.prefix))
        write_fault(self.folder / "faults.csv", foot=(600, ""), hanging=(600 + self.throw, ""))
        write_table(self.folder / "ground.csv", "x y z", self.ground.tolist())
        write_table(self.folder / "lease.csv", "x y", [(0, 0), (self.lease, 0), (self.lease, 800), (0, 800)])
        return project

    def build(self, out="out", **options):
        return graben.build(self.save(), self.folder / out, **options)


def contents(out):
    """Every file of an output, without the list of changes since the build before."""
    found = {}
    for path in out.rglob("*"):
        name = path.relative_to(out).as_posix()
        if name == "summary.json":
            found[name] = json.loads(path.read_text(encoding="utf-8")) | {"changes": None}
        elif name == "report.html":
            found[name] = re.sub(rb'<div class="listing"><h3>Changes since.*?</div>', b"", path.read_bytes())
        elif name == "model/seams.zip":
            with zipfile.ZipFile(path) as archive:
                found |= {member: archive.read(member) for member in archive.namelist()}
            found["contents.json"] = json.loads(found["contents.json"])["value"]["fields"] | {"changes": None}
        elif path.is_file() and not name.startswith(".graben"):
            found[name] = path.read_bytes()
    return found


def differences(one, other):
    return [name for name in one.keys() | other.keys() if one.get(name) != other.get(name)]


@pytest.fixture
def fits(monkeypatch):
    made, fit = [], Method.fit
    monkeypatch.setattr(Method, "fit", lambda *arguments: made.append(arguments) or fit(*arguments))
    return made


@pytest.mark.parametrize("seed", [1, 2])
def test_rebuilds_after_random_edits_equal_full_builds(tmp_path, seed):
    site = Site(tmp_path, seed)
    assert any("H25" in warning for warning in site.build().warnings)
    before = contents(tmp_path / "out")
    kinds = ["roof", "hole", "ground", "names", "formats", "density", "throw", "cutoff", "interval", "lease"]
    for step, kind in enumerate(np.random.default_rng(0).permutation(kinds)[seed - 1 :: 2]):
        site.edit(kind)
        site.build()
        site.build(f"full{step}")
        after = contents(tmp_path / "out")
        assert not differences(after, contents(tmp_path / f"full{step}")), kind
        assert differences(before, after), kind
        before = after


def test_a_new_density_takes_over_the_files_and_fits_nothing(tmp_path, fits):
    site = Site(tmp_path)
    first = site.build()
    solid, table = (tmp_path / "out" / name for name in ("solids/A.obj", "tables/volumes.csv"))
    written, rows = solid.stat().st_mtime_ns, table.read_text()
    fits.clear()
    site.edit("density")
    again = site.build()
    assert not fits and solid.stat().st_mtime_ns == written and table.read_text() != rows
    sites = Sites.plain([[123, 456]])
    assert again.horizons["top"].fitted.predict(sites) == first.horizons["top"].fitted.predict(sites)


def test_damage_to_the_cache_or_the_output_costs_only_time(tmp_path, fits):
    site = Site(tmp_path)
    site.build()
    whole, rng = contents(tmp_path / "out"), np.random.default_rng(0)
    for path in sorted((tmp_path / "out" / ".graben" / "cache").iterdir()):
        damaged = bytearray(path.read_bytes())
        damaged[rng.integers(len(damaged))] ^= 1
        path.write_bytes(damaged if rng.random() < 0.7 else damaged[: len(damaged) // 2])
    site.build()
    assert not differences(whole, contents(tmp_path / "out"))
    fits.clear()
    (tmp_path / "out" / "solids" / "B.obj").unlink()
    solid = tmp_path / "out" / "solids" / "A.obj"
    solid.write_bytes(solid.read_bytes().replace(b"v 1", b"v 2"))
    site.build()
    assert not fits and not differences(whole, contents(tmp_path / "out"))


def test_other_code_or_a_fresh_build_uses_no_old_result_and_leaves_none(tmp_path, fits, monkeypatch):
    site, cache = Site(tmp_path), tmp_path / "out" / ".graben" / "cache"
    site.build()
    needed, files = len(fits), len(list(cache.iterdir()))
    site.build(fresh=True)
    monkeypatch.setattr(edition, "_installed_code", lambda: "a later release")
    site.build()
    assert len(fits) == 3 * needed and len(list(cache.iterdir())) <= files + 2


def test_a_failed_build_keeps_the_results_of_the_last(tmp_path, fits):
    site = Site(tmp_path)
    site.build()
    fits.clear()
    (tmp_path / "faults.csv").write_text("")
    with pytest.raises(InputError, match="empty"):
        graben.build(tmp_path / "project.toml", tmp_path / "out")
    site.build()
    assert not fits


def test_a_plugin_from_python_is_never_taken_for_the_last_one(tmp_path):
    write_table(tmp_path / "picks.csv", "x y z", np.c_[GRID, np.zeros(len(GRID))].tolist())
    project = tmp_path / "project.toml"
    project.write_text('interpolator = "level"\n[grid]\ncell = 200\n[[horizons]]\nname = "top"\npoints = "picks.csv"')

    def height_with(level):
        class Flat(Surface):
            def predict(self, sites):
                return np.full(len(sites), level)

        class Level(Interpolator):
            def fit(self, samples, context):
                return Flat()

        registry = graben.Registry.installed()
        registry.register("level", Level)
        return graben.build(project, tmp_path / "out", registry=registry).horizons["top"].mesh.vertices[0, 2]

    assert [height_with(1.0), height_with(2.0)] == [1.0, 2.0]

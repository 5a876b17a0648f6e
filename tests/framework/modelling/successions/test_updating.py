import json
import pickle
import shutil

import numpy as np
import pytest

import graben
from graben.core.execution import Executor
from graben.modelling.horizons.method import Method
from graben_interfaces import InputError
from support.layer_cake import GRID, units, write, write_fault


class Recording(Executor):
    """Sends work and results through pickle, as a cluster would."""

    def __init__(self):
        self.built = []

    def map(self, work, items):
        for item in items:
            self.built += list(item.layers)
            yield pickle.loads(pickle.dumps(work(pickle.loads(pickle.dumps(item)))))


def project(folder, xy=GRID, density=1.4, raised=0.0):
    def beds(x, y):
        fold, throw = round(5 * np.sin(y / 300), 2), 20 * (x > 600)
        return [("A", fold + 62 + raised * (x == y), fold + 60), ("B", fold + 33, fold + 30), ("C", 2 - throw, -throw)]

    text = '[stack]\nreference = "B"\n[faults.F]\nunits = ["C"]\n'
    return write(folder, beds, text + units(*"ABC", B=f"density = {density}", C='faults = "faults.csv"'), xy)


def build(folder, out="out"):
    executor = Recording()
    return graben.build(folder / "project.toml", out and folder / out, executor=executor), "".join(executor.built)


@pytest.fixture
def first(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    project(tmp_path)
    return build(tmp_path)[0].seams


@pytest.mark.parametrize(
    ("edit", "redone"), [("nothing", ""), ("density", ""), ("roof", "A"), ("fault", "ABC"), ("hole", "ABC")]
)
def test_a_rebuild_redoes_what_is_affected_and_equals_a_full_build(tmp_path, first, edit, redone):
    if edit == "fault":
        write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(630, -20))
    holes = [*GRID, (222, 233)] if edit == "hole" else GRID
    project(tmp_path, holes, density=1.5 if edit == "density" else 1.4, raised=0.5 * (edit == "roof"))
    (again, meshed), (full, _) = build(tmp_path), build(tmp_path, out=None)
    assert meshed == redone
    for name, unit in full.seams.units.items():
        change = again.seams.changes[name]
        assert np.array_equal(again.seams.units[name].solid.vertices, unit.solid.vertices)
        assert np.array_equal(again.seams.units[name].solid.triangles, unit.solid.triangles)
        assert change["state"] == ("rebuilt" if name in redone else "reused")
        assert change["change_m3"] == pytest.approx(unit.volume - first.units[name].volume)
    assert again.summary()["units"] == full.summary()["units"]
    if edit == "fault":
        assert again.seams.changes["C"]["change_m3"] == pytest.approx(-10 * 1000 * 2, rel=0.02)


def test_an_edited_roof_fits_only_its_own_thickness_again(tmp_path, first, monkeypatch):
    fitted, fit = [], Method.fit
    monkeypatch.setattr(Method, "fit", lambda self, samples, *rest: fitted.append(samples) or fit(self, samples, *rest))
    project(tmp_path, density=1.5)
    build(tmp_path)
    assert not fitted
    project(tmp_path, raised=0.5)
    build(tmp_path)
    assert fitted and all(np.ptp(samples.values) == pytest.approx(0.5) for samples in fitted)


def test_changes_are_listed_without_a_cache(tmp_path, first):
    shutil.rmtree(tmp_path / "out" / ".graben" / "cache")
    (tmp_path / "project.toml").write_text((tmp_path / "project.toml").read_text().replace(units("A"), ""))
    build(tmp_path)
    changes = json.loads((tmp_path / "out" / "summary.json").read_text())["changes"]
    assert changes["A"]["state"] == "removed" and changes["A"]["change_m3"] == -first.units["A"].volume


def test_a_saved_model_answers_as_the_built_one(tmp_path, first):
    opened = graben.open_model(tmp_path / "out").seams
    assert opened.summary() == first.summary() and opened.log_at([333, 777], 100) == first.log_at([333, 777], 100)
    with pytest.raises(InputError, match="within the model"):
        opened.log_at([-5, 0])


def test_a_damaged_saved_model_costs_only_the_list_of_changes(tmp_path, first):
    (tmp_path / "out" / "model" / "seams.zip").write_bytes(b"PK")
    again, _ = build(tmp_path)
    assert again.summary()["units"] == first.summary()["units"]
    assert not again.seams.changes and any("cannot be read" in warning for warning in again.warnings)

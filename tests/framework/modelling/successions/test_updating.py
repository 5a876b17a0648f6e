import pickle
from dataclasses import replace

import numpy as np
import pytest

from graben.core.execution import Executor
from graben.io.job import open_job
from graben.modelling.successions.model import SeamModel
from graben.workflow.seams import build_seams
from graben_interfaces import InputError
from support.layer_cake import GRID, units, write, write_fault


class Recording(Executor):
    """Sends work and results through pickle, as a cluster would."""

    def __init__(self):
        self.built = []

    def map(self, work, items):
        for item in items:
            self.built += list(item.floors)
            yield pickle.loads(pickle.dumps(work(pickle.loads(pickle.dumps(item)))))


def beds(x, y):
    fold = round(5 * np.sin(y / 300), 2)
    return [
        ("A", fold + 62 + (x == 444), fold + 60),
        ("B", fold + 33, fold + 30),
        ("C", 2 - 20 * (x > 600), -20 * (x > 600)),
    ]


def project(folder, xy=GRID, density=1.4):
    text = '[stack]\nreference = "B"\n[faults.F]\nunits = ["C"]\n' + units(
        *"ABC", B=f"density = {density}", C='faults = "faults.csv"'
    )
    return write(folder, beds, text, xy, end=lambda x, y: 50 if x == 444 else -100)


def build(path, previous=None):
    job = replace(open_job(path, None, None, Recording()), previous=previous)
    return build_seams(job, {}), job


@pytest.fixture
def first(tmp_path):
    write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(620, -20))
    model = build(project(tmp_path))[0]
    model.save(tmp_path / "out" / "model")
    return model


@pytest.mark.parametrize(
    ("edit", "redone"), [("nothing", ""), ("density", ""), ("shallow hole", "A"), ("fault", "C"), ("deep hole", "ABC")]
)
def test_a_rebuild_redoes_what_is_affected_and_equals_a_full_build(tmp_path, first, edit, redone):
    if edit == "fault":
        write_fault(tmp_path / "faults.csv", foot=(600, 0), hanging=(630, -20))
    added = {"shallow hole": [(444, 444)], "deep hole": [(222, 222)]}.get(edit, [])
    path = project(tmp_path, [*GRID, *added], 1.5 if edit == "density" else 1.4)
    (again, job), (full, _) = build(path, tmp_path / "out"), build(path)
    assert job.executor.built == list(redone)
    for name, unit in full.units.items():
        assert np.array_equal(again.units[name].solid.vertices, unit.solid.vertices)
        assert np.array_equal(again.units[name].solid.triangles, unit.solid.triangles)
        assert again.changes[name]["state"] == ("rebuilt" if name in redone else "reused")
        assert again.changes[name]["change_m3"] == pytest.approx(unit.volume - first.units[name].volume)
    assert again.summary()["units"] == full.summary()["units"]
    if edit == "fault":
        assert again.changes["C"]["change_m3"] == pytest.approx(-10 * 1000 * 2, rel=0.02)


def test_a_saved_model_answers_as_the_built_one(tmp_path, first):
    opened = SeamModel.load(tmp_path / "out" / "model")
    assert opened.summary() == first.summary() and opened.log_at([333, 777], 100) == first.log_at([333, 777], 100)
    with pytest.raises(InputError, match="within the model"):
        opened.log_at([-5, 0])


def test_a_damaged_saved_model_costs_only_time(tmp_path, first):
    (tmp_path / "out" / "model" / "seams.zip").write_bytes(b"PK")
    _, job = build(tmp_path / "project.toml", tmp_path / "out")
    assert job.executor.built == list("ABC") and "cannot be read" in job.monitor.warnings[0]

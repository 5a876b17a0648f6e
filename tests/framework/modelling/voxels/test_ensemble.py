import pickle

import numpy as np
import pytest

import graben
from graben.core.execution import Executor
from graben.io.job import open_job
from graben.workflow.voxels.validation import leave_one_section_out
from graben_interfaces import NO_CLASS, InputError, PluginError, Realization
from support.voxels import Scatter, fence, folded_beds, scatter_registry, write_fence_project

TRUTH = folded_beds((14, 12, 12), thickness=4)


class Elsewhere(Executor):
    """As on a cluster: on copies, and not in order."""

    def map(self, work, items):
        done = [pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(work))(item))) for item in items[::-1]]
        return reversed(done)


class Interrupting(Executor):
    def map(self, work, items):
        yield from map(work, items[:3])
        raise KeyboardInterrupt


def build(project, out, executor=None):
    Scatter.seeds.clear()
    return graben.build(project, out, registry=scatter_registry(), executor=executor)


@pytest.fixture
def interrupted(tmp_path):
    project = write_fence_project(tmp_path, TRUTH, "realizations = 5")
    with pytest.raises(KeyboardInterrupt):
        build(project, tmp_path / "out", Interrupting())
    return project


def test_any_executor_and_ensemble_size_give_the_same_realizations():
    here = graben.simulate_voxels(fence(TRUTH), shape=TRUTH.shape, realizations=2)
    there = graben.simulate_voxels(fence(TRUTH), shape=TRUTH.shape, realizations=3, executor=Elsewhere())
    assert np.array_equal(here.realizations, there.realizations[:2]) and here.iterations == there.iterations[:2]
    assert not np.array_equal(*here.realizations)


def test_an_interrupted_ensemble_resumes(interrupted, tmp_path):
    resumed = build(interrupted, tmp_path / "out")
    assert len(Scatter.seeds) == 2 and resumed.counts == {"realizations resumed from an interrupted build": 3}
    whole = build(interrupted, tmp_path / "whole")
    assert resumed.warnings == whole.warnings and not list((tmp_path / "out/.graben").rglob("*.zip"))
    for path in (tmp_path / "whole/voxels").iterdir():
        assert path.read_bytes() == (tmp_path / "out/voxels" / path.name).read_bytes()


def test_a_damaged_checkpoint_is_drawn_again(interrupted, tmp_path):
    path = next((tmp_path / "out").rglob("1.zip"))
    path.write_bytes(path.read_bytes()[:900])
    build(interrupted, tmp_path / "out")
    assert len(Scatter.seeds) == 3


@pytest.mark.parametrize(("truth", "keys"), [(1 - TRUTH, ""), (TRUTH, "seed = 2"), (TRUTH, "groups = {a = [0, 1]}")])
def test_changed_inputs_do_not_resume(interrupted, tmp_path, truth, keys):
    build(write_fence_project(tmp_path, truth, f"realizations = 5\n{keys}"), tmp_path / "out")
    assert len(Scatter.seeds) == 5


@pytest.mark.parametrize(
    ("result", "message"),
    [(np.zeros_like, "changed hard data"), (np.copy, "without a class"), (np.ravel, "one byte per cell")],
)
def test_a_simulator_that_breaks_the_contract_is_named(result, message):
    class Faulty(Scatter):
        def simulate(self, task, seed, monitor):
            return Realization(result(task.hard))

    with pytest.raises(PluginError, match=f"Faulty.*{message}"):
        graben.simulate_voxels(fence(TRUTH), shape=TRUTH.shape, registry=scatter_registry(Faulty))


def test_a_left_out_section_is_hidden_and_scored(tmp_path):
    class Zeros(Scatter):
        def simulate(self, task, seed, monitor):
            assert len(task.sections) == 5
            return Realization(np.where(task.hard == NO_CLASS, np.uint8(0), task.hard))

    job = open_job(write_fence_project(tmp_path, TRUTH, "realizations = 2"), scatter_registry(Zeros), None, None)
    scores = leave_one_section_out(job)
    hidden = np.delete(TRUTH[7], [2, 6, 10], axis=0)
    assert [score.section for score in scores] == ["x2", "x7", "x11", "y2", "y6", "y10"]
    assert scores[1].cells == hidden.size and scores[1].recall == {"class 0": 1, "class 1": 0}
    assert scores[1].accuracy == scores[1].realization_accuracy == pytest.approx(1 - hidden.mean())
    assert scores[1].proportion_error == pytest.approx(hidden.mean()) and 0.8 < scores[1].nearest_accuracy < 1
    with pytest.raises(InputError, match='no section "x8"'):
        leave_one_section_out(job, ["x8"])


def test_validation_is_the_same_on_any_executor(tmp_path):
    project = write_fence_project(tmp_path, TRUTH)
    here, there = (leave_one_section_out(open_job(project, None, None, e), ["x7", "y6"]) for e in (None, Elsewhere()))
    assert here == there and here[0].accuracy > 0.8

import importlib
import json
import os
import socket
import sys
import threading
from functools import partial

import numpy as np
import pytest
from typer.testing import CliRunner

import graben
from graben.analysis.validation.holdout import Trial
from graben.cli import app
from graben.core import parcels
from graben.core.cluster import open_executor
from graben.core.execution import Executor, LocalExecutor
from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons import tiles
from graben.modelling.horizons.method import resolve_method
from graben.testing.faulted import faulted_horizon
from graben_interfaces import FitError, GrabenError, InputError, Monitor, PluginError
from support.cluster import Cluster, Fatal, Tally, refuse
from support.coalfields import random_field, write_project
from support.horizon_projects import write_coalfield

pytest.importorskip("distributed")

# A kernel that this process has just compiled may round differently from the cached one that a worker loads.
ROUNDING = {"rel": 1e-9, "abs": 1e-9}


def nearly(table):
    return {key: pytest.approx(leaf, **ROUNDING) if isinstance(leaf, float) else leaf for key, leaf in table.items()}


def leaves(value, path=""):
    """Nested tables and lists as one flat table."""
    if not isinstance(value, dict | list | tuple):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {place: leaf for key, inner in items for place, leaf in leaves(inner, f"{path}/{key}").items()}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as started:
        yield started


@pytest.fixture
def remote(cluster):
    with open_executor(cluster.fill(2).address) as executor:
        yield executor


class Watched(Executor):
    """Counts the pieces, so that a comparison cannot pass by never using the cluster. With `marks`, a worker dies."""

    def __init__(self, inner, marks=None):
        self.inner, self.marks, self.pieces = inner, marks, 0

    def map(self, work, items):
        self.pieces += len(items)
        return self.inner.map(Fatal(work, self.marks) if self.marks else work, items)


def test_results_and_messages_come_back_in_order_and_the_work_is_sent_once(remote, monkeypatch):
    monkeypatch.setattr(Tally, "packed", 0)
    local, monitor = Monitor(), Monitor(lambda *_, unpicklable=threading.Lock(): None)  # noqa: B008
    expected = list(LocalExecutor().map(Tally(local.about("outer")), range(24)))
    results = list(remote.map(Tally(monitor.about("outer")), range(24)))
    assert [result[0] for result in results] == [result[0] for result in expected]
    processes = {process for _, process, _ in results}
    assert len(processes) == 2 and os.getpid() not in processes
    # Dask may drop an idle worker's copy, which that worker then fetches from the other.
    assert Tally.packed == 1 and len({result[1:] for result in results}) < 8
    assert monitor.warnings == local.warnings and len(local.warnings) == 4
    assert monitor.counts == local.counts == {"outer: pieces": 24}


def test_a_monitor_in_an_item_gets_its_own_messages(remote):
    monitors = [Monitor(), Monitor()]
    list(remote.map(lambda item: item[0].count("holes", item[1]), list(zip(monitors, (3, 5), strict=True))))
    assert [monitor.counts["holes"] for monitor in monitors] == [3, 5]


def test_no_items_give_no_results(remote):
    assert list(remote.map(abs, [])) == []


def test_an_error_in_a_piece_arrives_as_itself_after_the_earlier_results(remote):
    results = remote.map(refuse, range(9))
    assert [next(results) for _ in range(3)] == [0, 1, 2]
    with pytest.raises(FitError, match="piece 3 has no solution"):
        next(results)
    assert list(remote.map(abs, [-1])) == [1]


def test_a_timeout_within_a_piece_is_not_taken_for_a_slow_piece(remote):
    def give_up(_):
        raise TimeoutError("the licence server is silent")

    with pytest.raises(TimeoutError, match="licence server"):
        list(remote.map(give_up, [1]))


def test_a_worker_without_the_plugin_is_named_as_such(remote, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def work(item):\n    return item\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(PluginError, match=r"A worker lacks a plugin.*only_here.*Install"):
        list(remote.map(importlib.import_module("only_here").work, [1]))


def test_a_worker_with_another_version_is_refused(remote, monkeypatch):
    monkeypatch.setattr(parcels, "package_versions", lambda: {"graben": "99.0"})
    with pytest.raises(GrabenError, match=r"A worker has graben .*, and this machine has 99\.0"):
        list(remote.map(abs, [1]))


def test_work_that_does_not_pickle_is_explained(remote):
    with pytest.raises(PluginError, match="cannot be sent to the cluster"):
        list(remote.map(Tally(threading.Lock()), [1]))


def test_kriging_tiles_equal_local_ones_though_a_worker_is_killed(cluster, remote, registry, tmp_path, monkeypatch):
    monkeypatch.setattr(tiles, "TILE_SITES", 60)
    case = faulted_horizon()
    method = resolve_method(InterpolatorChoice(name="kriging", radius=60), {}, registry)

    def predict(executor):
        monitor = Monitor().about("horizon top")
        surface = method.fit(case.samples, case.network, monitor)
        values = tiles.predict_in_tiles(surface, case.sites, executor, monitor)
        return values, tiles.variance_in_tiles(surface, case.sites, executor, monitor), monitor

    watched = Watched(remote, tmp_path)
    (values, variances, monitor), expected = predict(watched), predict(LocalExecutor())
    assert watched.pieces > 8 and sum(worker.poll() is None for worker in cluster.workers) == 1
    assert values == pytest.approx(expected[0], **ROUNDING) and variances == pytest.approx(expected[1], **ROUNDING)
    assert monitor.counts and (monitor.counts, monitor.warnings) == (expected[2].counts, expected[2].warnings)


def test_realizations_equal_local_ones_though_a_worker_is_killed(cluster, remote, registry, tmp_path):
    along, up = np.indices((24, 16))
    layers = np.digitize(up + 2 * np.sin(along / 3), (5, 11))
    sections = [graben.CrossSection(layers[::step], [(x, 0), (x, 24)]) for x, step in ((2.5, 1), (21.5, -1))]
    simulate = partial(graben.simulate_voxels, sections, shape=(24, 24, 16), cell=1, realizations=5, registry=registry)
    here, there = simulate().realizations, simulate(executor=Watched(remote, tmp_path)).realizations
    assert sum(worker.poll() is None for worker in cluster.workers) == 1
    assert len(there) == 5 and np.array_equal(here, there) and not np.array_equal(here[0], here[1])


def test_units_and_their_uncertainty_equal_local_ones(remote, registry, tmp_path):
    field = random_field(seed=1, faults=2)
    project = write_project(tmp_path, field, holes=30, cell=150, extra="[uncertainty]\nrealizations = 20\n")
    watched = Watched(remote)
    here = graben.build(project, registry=registry)
    there = graben.build(project, registry=registry, executor=watched)
    assert watched.pieces > 2 and len(here.seams.units) == 2
    for name, unit in here.seams.units.items():
        assert np.array_equal(unit.solid.vertices, there.seams.units[name].solid.vertices)
        assert np.array_equal(unit.solid.triangles, there.seams.units[name].solid.triangles)
    assert leaves(there.summary()) == nearly(leaves(here.summary()))


@pytest.mark.parametrize("command", ["validate", "compare"])
def test_folds_equal_local_ones_from_the_command_line(cluster, tmp_path, monkeypatch, command):
    write_coalfield(tmp_path, faults=2, picks=30, spacing=200, cell=400)
    # Without their short cuts, as a vendor's interpolator may be, the built-in ones are fitted again per fold.
    monkeypatch.setattr(Trial, "_short_cut", lambda *_: None)
    answers, receive = [], parcels.receive
    monkeypatch.setattr(parcels, "receive", lambda *answer: answers.append(answer) or receive(*answer))

    def run(*more):
        result = CliRunner().invoke(app, [command, str(tmp_path / "kriging.toml"), "--folds=3", "--blocks=2", *more])
        assert result.exit_code == 0, result.exception
        texts = [path.read_text(encoding="utf-8") for path in sorted((tmp_path / "out").rglob("*.json"))]
        return {key: leaf for key, leaf in leaves(list(map(json.loads, texts))).items() if "seconds" not in key}

    here = run()
    assert "rmse" in "".join(here) and not answers
    assert run("--scheduler", cluster.fill(2).address) == nearly(here) and answers


def test_what_goes_wrong_with_workers_and_scheduler_ends_in_errors(tmp_path):
    (tmp_path / "bare").mkdir()
    (tmp_path / "bare" / "graben.py").write_text("raise ModuleNotFoundError('no graben', name='graben')")
    variables = {"PYTHONPATH": str(tmp_path / "bare"), "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": "0"}
    with Cluster(tmp_path, variables) as cluster, open_executor(cluster.fill(1).address, patience=3) as executor:
        with pytest.raises(GrabenError, match="A worker lacks Graben"):
            list(executor.map(abs, [1]))
        cluster.fill(0)
        with pytest.raises(GrabenError, match=r'no worker for 3 s.*"dask worker tcp://127'):
            list(executor.map(abs, [1]))

        cluster.variables.clear()  # the scheduler stays without Graben
        cluster.fill(1)
        with pytest.raises(GrabenError, match=r"same piece of work.*--memory-limit"):
            list(executor.map(os._exit, [1]))

        cluster.fill(0).fill(1)
        with pytest.raises(GrabenError, match=r"connection to the scheduler .* was lost"):
            for _ in executor.map(Tally(Monitor()), range(50)):
                cluster.scheduler.kill()


def test_an_unreachable_scheduler_is_named():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(GrabenError, match=f"scheduler at {address} cannot be reached"), open_executor(address, 0.5):
            pass


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1", "127.0.0.1:port", "nonsense://127.0.0.1:1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="not the address of a scheduler"), open_executor(address, 0.5):
        pass


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(GrabenError, match='"cluster" extra'), open_executor("tcp://127.0.0.1:0"):
        pass


def test_without_an_address_the_work_stays_here():
    with open_executor(None) as executor:
        assert list(executor.map(lambda _: os.getpid(), [0])) == [os.getpid()]

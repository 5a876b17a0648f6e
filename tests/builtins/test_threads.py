import os
import subprocess
import sys
import threading

import numpy as np
import pytest

from graben_builtins import threads
from graben_builtins.threads import in_ranges, in_threads

FITS_EVERYWHERE = """
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import numpy as np

import graben


def heights(method):
    xy = np.random.default_rng(0).uniform(0, 1000, (300, 2))
    picks = np.c_[xy, np.where(xy[:, 0] > 500, -130.0, -100.0) + np.sin(xy[:, 1] / 100)]
    fault = graben.FaultLine("F", np.array([[500.0, -100], [500, 1100]]), kind="vertical")
    return graben.model_horizon(picks, [fault], interpolator=method, extent=(0, 0, 1000, 1000), cell=20).mesh.vertices


methods = ["rbf", "kriging"] * 2
expected = [heights(method) for method in methods[:2]] * 2
with ThreadPoolExecutor(4) as pool:
    print(all(map(np.array_equal, pool.map(heights, methods), expected)))
with multiprocessing.get_context("fork").Pool(1) as pool:
    print(all(map(np.array_equal, pool.map_async(heights, methods[:2]).get(100), expected)))
"""
OVERLAPPING_FITS = """
from concurrent.futures import ThreadPoolExecutor

from threadpoolctl import threadpool_info

from graben_builtins.threads import serial_blas

first, second, other_thread = serial_blas(), serial_blas(), ThreadPoolExecutor(1)
print(threadpool_info()[0]["num_threads"])
first.__enter__()
other_thread.submit(second.__enter__).result()
first.__exit__(None, None, None)
print(threadpool_info()[0]["num_threads"])
other_thread.submit(second.__exit__, None, None, None).result()
print(threadpool_info()[0]["num_threads"])
"""


@pytest.fixture(autouse=True)
def four_threads(monkeypatch):
    monkeypatch.setattr(threads, "thread_count", lambda: 4)


def test_results_keep_their_order_and_calls_may_be_nested():
    sums = in_threads(lambda n: sum(in_threads(lambda k: k * n, range(20))), range(30))
    assert sums == [190 * n for n in range(30)]


def test_two_items_really_run_side_by_side():
    meeting = threading.Barrier(2, timeout=30)
    assert sorted(in_threads(lambda _: meeting.wait(), range(2))) == [0, 1]


def test_an_error_in_any_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        in_threads(lambda n: 1 / (n - 17), range(40))


@pytest.mark.parametrize("count", [0, 1, 63, 64, 65, 100_003])
def test_ranges_cover_every_row_once(count):
    def add_one(start, stop, visits):
        visits[start:stop] += 1

    visits = np.zeros(count + 1)
    in_ranges(add_one, count, visits, at_least=64)
    assert visits.tolist() == [1] * count + [0]


def test_blas_keeps_to_one_thread_until_the_last_of_overlapping_fits_ends():
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", OVERLAPPING_FITS], env=environment, text=True)
    before, between, after = printed.split()
    assert (between, after) == ("1", before)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
def test_after_a_fit_threads_and_a_forked_pool_give_the_same_result():
    environment = {**os.environ, "NUMBA_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", FITS_EVERYWHERE], env=environment, text=True, timeout=500)
    assert printed.split() == ["True", "True"]

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from graben.core.cache import Cache
from graben.core.cache_files import read_entry, write_entry
from graben.core.execution import LocalExecutor
from graben.core.fingerprints import OpaqueValueError, fingerprint
from graben_interfaces import Mesh, Monitor

ARRAYS = arrays(st.sampled_from(["f8", "i4", "?", "U3"]), array_shapes(min_dims=0, min_side=0))
VALUES = st.recursive(
    st.none() | st.integers() | st.floats() | st.text() | ARRAYS | ARRAYS.map(np.transpose),
    lambda inner: st.lists(inner) | st.tuples(inner) | st.dictionaries(st.text() | st.integers(), inner),
    max_leaves=6,
)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(VALUES)
def test_a_value_comes_back_as_it_was(tmp_path_factory, value):
    folder = tmp_path_factory.mktemp("cache")
    write_entry(folder, "key", value)
    assert repr(read_entry(folder, "key")[0]) == repr(value)


def test_unlike_values_have_unlike_fingerprints():
    texts = np.dtypes.StringDType()
    values = [1, 1.0, True, "1", [1], [[1]], [1, 1], {1: 1}, [(1, 1)], None, 1 + 1e-15, shapely.Point(1, 1)]
    values += [np.zeros(2), np.zeros(2, int), np.zeros((2, 1)), *(np.array(["long" * 9 + end], texts) for end in "ab")]
    assert len(set(map(fingerprint, values))) == len(values)
    with pytest.raises(OpaqueValueError):
        fingerprint([len])


def test_a_large_array_is_stored_once_and_mended_when_damaged(tmp_path):
    mesh = Mesh(np.random.default_rng(0).random((9000, 3)), np.array([[0, 1, 2]]))
    for key in "ab":
        Cache(tmp_path).remember(key, lambda: mesh)
    (large,) = (path for path in tmp_path.iterdir() if path.stat().st_size > 10_000)
    large.write_bytes(large.read_bytes()[::-1])
    assert Cache(tmp_path).remember("a", lambda: mesh) is mesh
    assert np.array_equal(Cache(tmp_path).remember("b", pytest.fail).vertices, mesh.vertices)


def test_pruning_keeps_what_a_used_result_was_made_from(tmp_path):
    cache = Cache(tmp_path)
    cache.remember("outer", lambda: cache.remember("inner", lambda: 1) + 1)
    cache.remember("idle", lambda: 3)
    cache = Cache(tmp_path)
    assert cache.remember("outer", pytest.fail) == 2
    cache.close(prune=True)
    assert [Cache(tmp_path).remember(key, lambda: None) for key in ("inner", "idle")] == [1, None]


def test_a_stored_result_warns_and_counts_again(tmp_path):
    def work(monitor):
        monitor.warn("slight", "minor")
        monitor.warn("grave", "serious")
        monitor.count("events", 2)

    for task in (work, pytest.fail):
        monitor = Monitor()
        Cache(tmp_path).remember_with_warnings("key", task, monitor.about("top"))
        assert monitor.ranked() == ["top: grave", "top: slight"] and monitor.counts == {"top: events": 2}


def test_what_is_no_plain_data_is_worked_out_every_time(tmp_path):
    assert [Cache(tmp_path).remember(len, lambda n=n: n) for n in (1, 2)] == [1, 2]
    assert [Cache(tmp_path).remember("key", lambda f=f: f) for f in (min, max)] == [min, max]


def test_only_the_missing_items_are_worked_on_and_all_come_in_order(tmp_path):
    done = []

    def square(number):
        done.append(number)
        return number**2

    for items in ([2, 4], [1, 2, 3, 4, 5]):
        assert list(Cache(tmp_path).map(LocalExecutor(), square, items, items)) == [n**2 for n in items]
    assert sorted(done) == [1, 2, 3, 4, 5]

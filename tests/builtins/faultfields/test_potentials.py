import numba
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from graben_builtins.faultfields.elementary import atan2, log
from graben_builtins.faultfields.hilbert import hilbert_keys
from graben_builtins.faultfields.layers import Layer
from graben_builtins.faultfields.multipoles import BoundTree, LayerTree
from graben_builtins.faultfields.polyline import locate, point_at, spread
from support.fault_networks import arc

seeds = st.integers(0, 2**31)


def wiggle(rng, count=12):
    return np.c_[np.cumsum(rng.uniform(0.01, 50, count)), rng.normal(0, 20, count)]


def hats(line, single):
    return Layer(line, sparse.csr_array(np.eye(len(line))), single)


def test_the_elementary_functions_match_numpy():
    rng = np.random.default_rng(0)
    x = np.r_[10.0 ** rng.uniform(-200, 200, 500), rng.uniform(0.5, 2, 500)]
    assert np.allclose(numba.njit(lambda values: [log(v) for v in values])(x), np.log(x), rtol=1e-15, atol=2e-16)
    y, x = np.c_[rng.normal(size=(2, 2000)), [[0, 1, 0, -1], [1, 0, -1, 0]]]
    angles = numba.njit(lambda y, x: [atan2(y[i], x[i]) for i in range(len(x))])(y, x)
    assert np.allclose(angles, np.arctan2(y, x), rtol=0, atol=1e-15)


@pytest.mark.parametrize("single", [False, True])
def test_layers_equal_their_integrals(single):
    rng = np.random.default_rng(1)
    line, density = arc((0, 0), 100, 10, 200, 7), rng.normal(size=7)
    xy = np.r_[arc((0, 0), 60, 0, 350, 9), arc((0, 0), 170, 0, 350, 9)]
    nodes, weights = np.polynomial.legendre.leggauss(40)
    expected = np.zeros(len(xy))
    for k, step in enumerate(np.diff(line, axis=0)):
        share = (nodes + 1) / 2
        away = xy[:, None] - (line[k] + np.outer(share, step))
        squared = (away**2).sum(axis=2)
        kernel = np.log(squared) / 2 * np.hypot(*step) if single else away @ (-step[1], step[0]) / squared
        expected += kernel @ (weights / 2 * (density[k] + share * (density[k + 1] - density[k]))) / (2 * np.pi)
    assert np.allclose(hats(line, single).columns(xy) @ density, expected, atol=1e-10)


@given(seeds, st.booleans())
def test_multipoles_equal_the_direct_sum_and_its_transpose(seed, single):
    rng = np.random.default_rng(seed)
    line, xy = wiggle(rng, 40), rng.normal(500, 1500, (rng.integers(1, 2000), 2))
    columns, tree = hats(line, single).columns(xy), BoundTree(LayerTree([line], single), xy)
    density, weights, size = rng.normal(size=40), rng.normal(size=len(xy)), np.abs(columns).max()
    assert np.allclose(tree.times(np.c_[density[:-1], density[1:]]), columns @ density, rtol=0, atol=1e-7 * size)
    starts, ends = tree.transposed_times(weights).T
    assert np.allclose(np.r_[starts, 0] + np.r_[0, ends], weights @ columns, rtol=0, atol=1e-7 * size)


@given(seeds)
def test_locate_agrees_with_shapely(seed):
    rng = np.random.default_rng(seed)
    line = wiggle(rng)
    xy = np.c_[rng.uniform(line[0, 0], line[-1, 0], 200), rng.normal(0, 40, 200)]
    distance, position = locate(line, xy)
    outline, points = shapely.LineString(line), shapely.points(xy)
    assert np.allclose(np.abs(distance), shapely.distance(outline, points))
    assert np.allclose(position, shapely.line_locate_point(outline, points))
    beside = (position > 0) & (position < outline.length - 1e-6)
    assert np.array_equal(distance[beside] > 0, (xy[:, 1] > np.interp(xy[:, 0], *line.T))[beside])


@given(seeds)
def test_spreading_is_linear_interpolation_on_the_line(seed):
    rng = np.random.default_rng(seed)
    line = wiggle(rng)
    xy = point_at(line, rng.uniform(0, 200, 50))
    assert np.allclose(spread(line, xy) @ line, xy)


def test_the_hilbert_order_walks_a_grid_one_cell_at_a_time():
    xy = np.stack(np.meshgrid(np.arange(16.0), np.arange(16.0)), axis=-1).reshape(-1, 2)
    assert (np.abs(np.diff(xy[np.argsort(hilbert_keys(xy)[0])], axis=0)).sum(axis=1) == 1).all()

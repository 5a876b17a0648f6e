import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pykrige import OrdinaryKriging
from scipy.spatial import KDTree

from graben.analysis.validation import folds
from graben.analysis.validation.spacing import remoteness, spread
from graben_builtins.geostatistics.error_model import GaussianErrors
from support.trust import ORIGIN, scatter


@given(seed=st.integers(0, 1000), holes=st.integers(2, 60), count=st.integers(2, 30))
@pytest.mark.parametrize("split", [folds.scattered, folds.blocks])
def test_folds_hold_whole_holes_once_whatever_the_order_of_rows(split, seed, holes, count):
    rng = np.random.default_rng(seed)
    hole = np.r_[np.arange(holes), rng.integers(holes, size=10)]
    xy, order = scatter(seed, holes).round()[hole], rng.permutation(len(hole))
    groups = split(xy, hole, count)
    assert sorted(np.concatenate(groups)) == list(range(len(hole)))
    members = [frozenset(hole[group]) for group in groups]
    assert len(members) == min(count, holes) and sum(map(len, members)) == holes
    assert {frozenset(hole[order][group]) for group in split(xy[order], -hole[order], count)} == set(members)


def test_scattered_folds_part_neighbours_and_blocks_keep_them():
    xy, hole = scatter(0, 400), np.arange(400)
    neighbour = KDTree(xy).query(xy, k=[2])[1][:, 0]

    def together(groups):
        return sum(np.isin(neighbour[group], group).sum() for group in groups) / 400

    assert together(folds.scattered(xy, hole, 10)) < 0.05
    assert together(folds.blocks(xy, hole)) > 0.85
    assert {len(block) for block in folds.blocks(xy, hole)} == {40}


def test_remoteness_is_the_kriging_deviation_of_a_power_variogram():
    samples, xy = scatter(1, 12), scatter(2, 30)
    peer = OrdinaryKriging(*(samples - ORIGIN).T, np.arange(12.0), "power", [1, 1.5, 0])
    assert remoteness(GaussianErrors(), xy, samples) == pytest.approx(
        np.sqrt(peer.execute("points", *(xy - ORIGIN).T)[1].data), 1e-5
    )
    assert remoteness(GaussianErrors(), samples, samples).max() < 1e-3


def test_a_pick_does_not_see_its_own_hole():
    xy, hole = scatter(1, 10)[[0, *range(10)]], np.r_[0, :10]
    assert remoteness(GaussianErrors(), xy, xy, hole, hole)[:2] == pytest.approx(
        remoteness(GaussianErrors(), xy[:2], xy[2:]), 1e-5
    )


def test_spread_finds_the_deviation_despite_outliers():
    values = np.random.default_rng(0).normal(0, 3, 5000)
    values[:20] = 1e6
    assert spread(values, 0.7, 0.95) == pytest.approx(3, 0.05)

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree

from graben_builtins.kriging.nearest import nearest, sort_into_strips
from graben_interfaces import Monitor, Samples, Sites
from support.kriging import ORIGIN, Field, Lens, folds, krige, plain

ROUGH = {"variogram": "exponential", "sill": 100, "range": 3000}
LONG_FAULT = Field((2000.0, 2000.0), (Lens("F", np.array([1000.0, 1000.0]), 0.0, 5e4, 40.0, "vertical"),))


@given(
    st.integers(0, 10**6),
    st.sampled_from(["even", "clustered", "grid", "row", "column"]),
    st.integers(1, 700),
    st.integers(1, 60),
)
def test_nearest_agrees_with_a_kd_tree(seed, layout, points, count):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (points, 2))
    xy = {
        "even": xy,
        "clustered": xy * rng.choice([1e-4, 1], (points, 1)),
        "grid": np.unique(xy // 50 * 50, axis=0),
        "row": xy * (1, 0),
        "column": xy * (0, 1),
    }[layout]
    sites, radius = np.r_[rng.uniform(-500, 1500, (40, 2)), xy[:9], [[1e7, 0], [25, 25]]], rng.choice([np.inf, 130])
    found, _ = nearest(sort_into_strips(xy, np.arange(len(xy))), sites, count, radius)
    expected = KDTree(xy).query(sites, np.arange(found.shape[1]) + 1, distance_upper_bound=radius)[0]
    np.testing.assert_allclose(
        np.where(found < 0, np.inf, np.linalg.norm(xy[found] - sites[:, None], axis=2)), expected
    )


def test_sectors_reach_past_a_crowd_to_the_other_side():
    crowd = np.random.default_rng(0).uniform((100, -30), (160, 30), (7, 2))
    samples = plain(np.r_[crowd, [[-200, 0]]], [0] * 7 + [10])
    site = Sites.plain([[0, 0]])
    assert krige(samples, neighbours=4, sectors=1, **ROUGH).predict(site)[0] == 0
    assert krige(samples, neighbours=4, sectors=4, **ROUGH).predict(site)[0] > 3


def test_dense_cutoff_points_do_not_swamp_the_picks():
    picks = ORIGIN + np.random.default_rng(0).uniform(0, 3000, (40, 2))
    line = ORIGIN + np.c_[np.arange(0, 3000, 2.0), np.full(1500, 1500.0)]
    xy = np.r_[picks, line]
    samples = Samples(Sites.plain(xy), 0.05 * (xy[:, 1] - ORIGIN[1]), np.arange(len(xy)) >= len(picks))
    beside = Sites.plain(line[400:1100:50] + np.array([0, 60]))
    assert np.abs(krige(samples, **ROUGH).predict(beside) - 78).max() < 1.2
    assert np.abs(krige(samples, sectors=1, **ROUGH).predict(beside) - 78).min() > 2.9


def test_seismic_lines_are_bridged():
    xy = ORIGIN + np.stack(np.meshgrid(np.arange(0, 3000, 5.0), np.arange(0, 3001, 300.0)), -1).reshape(-1, 2)
    between = ORIGIN + np.random.default_rng(0).uniform(300, 2700, (300, 2))
    sectored, nearest_only = (
        krige(plain(xy, folds(xy)), sectors=n).predict(Sites.plain(between)) - folds(between) for n in (4, 1)
    )
    assert sectored.std() < min(0.4, nearest_only.std() / 2)


@pytest.mark.parametrize("sectors", [1, 4, 8])
def test_the_taper_removes_the_steps(sectors):
    rng = np.random.default_rng(0)
    samples = plain(rng.uniform(0, 1000, (150, 2)), rng.normal(0, 5, 150))

    def largest_step(taper):
        """What is left of the steepest parts of a profile under a magnifying glass."""
        surface, path = (
            krige(samples, neighbours=8, sectors=sectors, taper=taper, **ROUGH),
            np.linspace((100, 200), (900, 700), 10_000),
        )
        steepest = np.argsort(np.abs(np.diff(surface.predict(Sites.plain(path)), 2)))[-20:]
        magnified = np.linspace(path[steepest], path[steepest + 2], 1000, axis=1)
        return np.abs(np.diff(surface.predict(Sites.plain(magnified)).reshape(20, -1))).max()

    assert largest_step(taper=True) < 0.005
    assert largest_step(taper=False) > 0.3


def test_a_site_whose_nearest_samples_are_hidden_widens_its_search():
    hidden = np.random.default_rng(0).uniform((900, 1010), (1100, 1100), (300, 2))
    samples = plain(ORIGIN + np.r_[hidden, [[200, 100], [1800, 100]]], [50] * 300 + [7, 7])
    monitor = Monitor()
    surface = krige(samples, LONG_FAULT.network(500, heights=False), monitor=monitor, sectors=1, **ROUGH)
    assert surface.predict(Sites.plain([ORIGIN + np.array([1000, 990])]))[0] == 7
    assert monitor.counts == {"kriging sites with a widened search": 1}
    assert not monitor.warnings


def test_the_radius_limits_the_search_until_it_holds_too_few():
    monitor = Monitor()
    surface = krige(plain([[0, 0], [20, 0], [500, 0]], [1, 1, 9]), monitor=monitor, radius=100, **ROUGH)
    assert surface.predict(Sites.plain([[60, 0]]))[0] == 1
    assert not monitor.counts
    assert surface.predict(Sites.plain([[260, 0]]))[0] == pytest.approx(5, abs=0.2)
    assert monitor.counts == {"kriging sites with a widened search": 1}


def test_a_block_with_one_sample_takes_its_value_and_is_counted():
    monitor = Monitor()
    samples = plain(ORIGIN + np.array([[0, 1500], [900, 1100], [500, 500]]), [50, 60, 7])
    surface = krige(samples, LONG_FAULT.network(500, heights=False), monitor=monitor, **ROUGH)
    assert surface.predict(Sites.plain([ORIGIN + np.array([900, 990])]))[0] == 7
    assert monitor.counts == {"kriging sites with fewer than 2 admissible seeds": 1}


def test_a_block_with_no_sample_is_estimated_across_the_fault_counted_and_less_certain():
    monitor, site = Monitor(), Sites.plain([ORIGIN + np.array([900, 990])])
    samples = plain(ORIGIN + np.array([[0, 1500], [900, 1100], [1500, 1500]]), [50, 60, 70])
    surface = krige(samples, LONG_FAULT.network(500, heights=False), monitor=monitor, **ROUGH)
    unfaulted = krige(samples, **ROUGH)
    assert surface.predict(site) == pytest.approx(unfaulted.predict(site))
    assert surface.variance(site) > unfaulted.variance(site) + 50
    assert monitor.counts == {"kriging sites with no admissible seed, estimated across faults": 1}
    assert "no admissible seed" in monitor.warnings[0]

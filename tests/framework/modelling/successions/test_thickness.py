import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import RBFInterpolator

from graben.modelling.successions.thickness import ThicknessSamples, fit_thickness
from graben_interfaces import Sites, Surface


class Spline(Surface):
    def __init__(self, samples, smoothing=0.0):
        self.spline = RBFInterpolator(samples.sites.xy, samples.values, smoothing=smoothing)

    def predict(self, sites):
        return self.spline(sites.xy)


def samples(xy, values, sites=None):
    names = tuple(f"{x:.0f} {y:.0f}" for x, y in xy)
    return ThicknessSamples.away_from_faults(sites or Sites.plain(xy), np.asarray(values, float), names)


GRID = np.stack(np.meshgrid(np.arange(6) * 100.0, np.arange(4) * 100.0), -1).reshape(-1, 2)


def edge(field):
    x = np.arange(0, 500.0)
    return x[(field.at(Sites.plain(np.c_[x, x * 0 + 150])) < 0).argmax()]


@pytest.mark.parametrize(("pinch_out", "expected"), [(0.25, 225), (0.5, 250), (1.0, 300)])
def test_an_abrupt_end_lies_the_chosen_share_of_the_way_to_the_barren_holes(pinch_out, expected):
    field = fit_thickness(samples(GRID, np.where(GRID[:, 0] < 250, 2, 0)), Spline, pinch_out)
    assert edge(field) == pytest.approx(expected, abs=10)


def test_a_wedge_follows_its_own_trend_to_zero():
    assert edge(fit_thickness(samples(GRID, np.maximum(0, 2.2 - GRID[:, 0] / 100)), Spline)) == pytest.approx(
        220, abs=1.5
    )


def test_without_a_barren_hole_a_thinning_layer_never_pinches_out():
    field = fit_thickness(samples(GRID, 6 - GRID[:, 0] / 100), Spline)
    assert field.at(Sites.plain([[5000, 0], [-5000, 0]])).tolist() == [0.5, 8.5]


def test_each_sheet_of_a_thrust_keeps_its_own_thickness():
    xy = np.vstack([GRID, GRID[8]])
    sites, values = Sites.labelled(xy, [8, 24], [0, 0], [1, -1]), np.r_[np.full(24, 2.0), 3.0]
    assert fit_thickness(samples(xy, values, sites=sites), Spline).at(sites) == pytest.approx(values, abs=1e-4)


def test_twin_holes_that_disagree_cause_no_ringing():
    xy, values = np.vstack([GRID, GRID[8] + 1]), np.r_[np.full(24, 2.0), 2.6]
    values[0] = 6
    assert fit_thickness(samples(xy, values), Spline).at(Sites.plain(GRID[8] + [[30, 30]])) == pytest.approx(
        2.2, abs=0.2
    )


@given(st.integers(0, 10**6), st.sampled_from([0.0, 1e5]))
def test_any_interpolator_is_made_exact_and_barren_holes_stay_barren(seed, smoothing):
    rng = np.random.default_rng(seed)
    xy, values = rng.uniform(0, 1000, (30, 2)), np.maximum(rng.normal(2, 2, 30), 0).round(2)
    found = fit_thickness(samples(xy, values), lambda given: Spline(given, smoothing)).at(Sites.plain(xy))
    assert np.maximum(found, 0) == pytest.approx(values, abs=2e-4) and (found[values == 0] < 0).all()

"""Twins, holes in line and failed fits."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graben.modelling.horizons.surfaces import fit_surface
from graben.modelling.horizons.twins import find_twins
from graben_interfaces import (
    FOOT,
    HANGING,
    FaultNetwork,
    FitError,
    Interpolator,
    Monitor,
    PluginError,
    Samples,
    Sites,
    Surface,
)
from support.surfaces import METHODS, at, divide, fit, folds, method, samples, scatter

every_method = pytest.mark.parametrize("name", METHODS)


def plane(xy):
    return xy @ (0.02, -0.01) - 80


def with_twin(apart=0.5, higher=0.8):
    xy = np.vstack([scatter(25), scatter(25)[12] + (apart, 0)])
    return samples(xy, plane(xy) + higher * (np.arange(26) == 25))


@every_method
@pytest.mark.parametrize(("apart", "higher"), [(0.5, 0.8), (0.01, -2.0), (12.0, 45.0)])
def test_a_twin_is_met_and_named_and_changes_nothing_far_from_it(name, apart, higher):
    data, monitor = with_twin(apart, higher), Monitor()
    surface, alone = fit(name, data, monitor=monitor), fit(name, data[:25])
    assert surface.predict(data.sites) == pytest.approx(data.values, abs=1e-4)
    far = scatter(500, 1)
    far = far[np.hypot(*(far - data.sites.xy[25]).T) > 4 * apart]
    assert at(surface, far) == pytest.approx(at(alone, far))
    near = data.sites.xy[25] + (scatter(500, 2) - 500) * apart / 100
    assert np.abs(at(surface, near) - at(alone, near)).max() < 1.05 * abs(higher)
    assert len(monitor.warnings) == 1
    assert "hole H25 and hole H12" in monitor.warnings[0]


@given(st.integers(0, 10_000), st.integers(2, 10), st.floats(0.05, 2))
def test_repeated_picks_are_all_met_and_stay_within_their_own_scatter(seed, count, spread):
    rng = np.random.default_rng(seed)
    errors = np.r_[np.zeros(30), rng.uniform(-1, 1, count)]
    xy = np.vstack([scatter(30), np.add((400, 600), rng.uniform(-spread, spread, (count, 2)))])
    data, probes = samples(xy, plane(xy) + errors), scatter(300, 1)
    surface = fit("rbf", data)
    assert surface.predict(data.sites) == pytest.approx(data.values, abs=1e-4)
    assert np.abs(at(surface, probes) - plane(probes)).max() < 1.5


def test_a_whole_survey_given_twice_stays_near_both():
    first = scatter(60)
    xy, probes = np.vstack([first, first + 0.3]), scatter(300, 1)
    data = samples(xy, plane(xy) + np.r_[np.zeros(60), np.random.default_rng(0).uniform(-0.5, 0.5, 60)])
    surface = fit("rbf", data)
    assert surface.predict(data.sites) == pytest.approx(data.values, abs=1e-4)
    assert np.abs(at(surface, probes) - plane(probes)).max() < 0.7


def contours():
    angle = np.sort(np.random.default_rng(0).uniform(0, 2 * np.pi, (5, 80)))
    radius = np.arange(100, 600, 100)[:, None]
    xy = np.c_[(radius * np.cos(angle)).ravel(), (radius * np.sin(angle)).ravel()]
    return samples(xy, -np.hypot(*xy.T) / 3)


def cutoffs():
    twin = with_twin()
    return replace(twin, on_cutoff=np.arange(len(twin)) == 25)


def dense():
    return samples(scatter(60_000), folds(scatter(60_000)))


def steep_but_agreeing():
    xy = with_twin().sites.xy
    return samples(xy, xy @ (1.2, 0.3))


@pytest.mark.parametrize("clean", [contours, cutoffs, dense, steep_but_agreeing])
def test_clean_data_have_no_twins(clean):
    assert len(find_twins(clean(), FaultNetwork())) == 0


def test_a_twin_is_found_in_dense_data():
    xy = np.vstack([scatter(60_000), scatter(60_000)[77] + 0.02])
    twins = find_twins(samples(xy, folds(xy) + (np.arange(len(xy)) == 60_000)), FaultNetwork())
    assert set(twins.odd) == {60_000}


def test_picks_on_opposite_walls_are_no_twins():
    xy = np.vstack([scatter(25), [(499.8, 500), (500.2, 500)]])
    data = samples(xy, plane(xy) - 20 * (xy[:, 0] < 500))
    assert len(find_twins(data, divide())) == 0
    assert len(find_twins(data, FaultNetwork())) == 1


def test_a_patch_stops_at_a_fault_whether_told_by_position_or_by_label():
    xy = np.vstack([scatter(25), [(497, 500), (499, 500)]])
    data = samples(xy, plane(xy) + 5 * (np.arange(27) == 26))
    surface, alone = fit("rbf", data, divide()), fit("rbf", data[:26], divide())
    places = [(499.5, 500), (500.5, 500), (500, 500), (500, 500), (499, 500)]
    sites = Sites.labelled(places, site=[2, 3, 4], fault=[0, 0, 0], wall=[HANGING, FOOT, FOOT])
    lifted = surface.predict(sites) - alone.predict(sites) > 1e-6
    assert lifted.tolist() == [True, False, True, False, False]


def test_smoothing_that_was_asked_for_is_left_to_the_interpolator():
    data, monitor = with_twin(), Monitor()
    surface = fit("rbf", data, monitor=monitor, smoothing=0.3)
    assert np.abs(surface.predict(data.sites) - plane(data.sites.xy)).max() < 0.5
    assert monitor.warnings == []


def test_without_labels_it_is_silent():
    fit_surface(method("rbf"), with_twin(), FaultNetwork(), monitor := Monitor())
    assert monitor.warnings == []


@pytest.mark.parametrize("group", [[3], [0], [13], [0, 13], [5, 13, 0, 25]])
def test_holdout_errors_count_the_callers_samples(group):
    xy = np.vstack([scatter(25)[12] + 0.2, scatter(25)])
    data = samples(xy, folds(xy) / 5 + 2 * (np.arange(26) == 0))
    others = fit("rbf", data[np.delete(np.arange(26), group)])
    expected = data.values[group] - others.predict(data.sites[np.array(group)])
    assert fit("rbf", data).holdout_errors([np.array([7]), np.array(group)])[1] == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("name", "in_tiles"), [("rbf", False), ("kriging", True)])
def test_a_patched_surface_keeps_the_contract(name, in_tiles):
    xy = with_twin().sites.xy
    data = samples(xy, folds(xy) + 3 * (np.arange(26) == 25))
    surface = fit(name, data)
    assert pickle.loads(pickle.dumps(surface)).predict(data.sites) == pytest.approx(data.values, abs=1e-4)
    assert surface.variance(data.sites) == pytest.approx(0, abs=1e-4)
    assert surface.describe()["close_picks_met_locally"] == 1
    assert surface.predicts_in_tiles == in_tiles
    assert surface.predict(data.sites[:0]).shape == (0,)


def along_a_road(count, seed=0):
    rng = np.random.default_rng(seed)
    return np.linspace((100, 100), (900, 900), count) + rng.uniform(-4, 4, (count, 2)), rng.uniform(-22, -20, count)


@every_method
@pytest.mark.parametrize("count", [3, 4, 12])
@pytest.mark.parametrize("faulted", [False, True])
def test_holes_nearly_in_line_give_no_dip_across_it(name, count, faulted):
    data, monitor = samples(*along_a_road(count)), Monitor()
    surface = fit(name, data, divide() if faulted else None, monitor)
    assert surface.predict(data.sites) == pytest.approx(data.values, abs=1e-4)
    assert np.abs(at(surface, scatter(300)) + 21).max() < 6
    assert any("tell no dip across it" in warning for warning in monitor.warnings)


def test_a_dip_that_holes_in_line_do_tell_is_kept():
    xy, monitor = along_a_road(12)[0], Monitor()
    surface = fit("rbf", samples(xy, xy @ (0.2, -0.2)), monitor=monitor)
    assert at(surface, scatter(50)) == pytest.approx(scatter(50) @ (0.2, -0.2), abs=0.01)
    assert monitor.warnings == []


def test_a_long_strip_full_of_picks_is_no_line():
    xy, monitor = scatter(300) * (10, 0.5), Monitor()
    fit("rbf", samples(xy, folds(xy)), monitor=monitor)
    assert not any("one line" in warning for warning in monitor.warnings)


class Level(Surface):
    def __init__(self, value):
        self.value = value

    def predict(self, sites):
        return np.full(len(sites), self.value)


def fit_level(value, claimed):
    class Stuck(Interpolator):
        def fit(self, samples, context):
            return Level(value)

        def allowed_misfit(self):
            return claimed

    stuck = replace(method("rbf"), interpolator=Stuck(Stuck.Options()))
    data = Samples(Sites.plain(scatter(9)), np.arange(9.0))
    return fit_surface(stuck, data, FaultNetwork(), Monitor(), label=lambda index: f"hole H{index}")


def test_an_exact_interpolator_that_misses_by_metres_is_an_error():
    with pytest.raises(FitError, match=r"misses hole H8 at .* by 8\.0 m"):
        fit_level(0.0, claimed=0.0)
    assert at(fit_level(0.0, claimed=None), [(0, 0)]) == at(fit_level(0.0, claimed=3.0), [(0, 0)]) == 0


def test_values_that_are_not_finite_name_the_plugins_class():
    with pytest.raises(PluginError, match="Level did not give one finite value"):
        at(fit_level(np.nan, claimed=None), [(0, 0)])

"""Dip readings, met by the interpolator itself or by a trend."""

import pickle

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

import graben
from graben.core.orientations import Orientations
from graben_interfaces import FOOT, HANGING, InputError, Monitor, Sites
from support.networks import lens, network_of
from support.surfaces import METHODS, at, divide, fit, folds, readings, rms, samples, scatter, slopes_of

every_method = pytest.mark.parametrize("name", METHODS)
HOLES = samples(scatter(8, 1), folds(scatter(8, 1)))


def on_folds(count=60, noise=0.0, **stated):
    xy = scatter(count, 2)
    return readings(xy, slopes_of(folds, xy) + np.random.default_rng(0).normal(0, noise, xy.shape), **stated)


@every_method
def test_dips_show_folds_that_the_holes_miss(name):
    surface, probes = fit(name, HOLES, orientations=on_folds(noise=0.02)), scatter(300, 3)
    spline = RBFInterpolator(HOLES.sites.xy, HOLES.values)(probes)
    assert rms(at(surface, probes) - folds(probes)) < 0.15 * rms(spline - folds(probes))
    assert surface.predict(HOLES.sites) == pytest.approx(HOLES.values, abs=1e-3)
    found = surface.describe()["orientations"]
    assert found["met_by"] == ("interpolator" if name == "rbf" else "trend")
    assert found["estimated_error_deg"] == pytest.approx(np.degrees(0.02), rel=0.4)


@pytest.mark.parametrize(("options", "within"), [({}, 1e-3), ({"kernel": "thin-plate"}, 0.02)])
def test_a_reading_is_met_as_closely_as_its_error_says(options, within):
    def misses(error):
        dips = on_folds(20, noise=0.05, error=error)
        surface = fit("rbf", HOLES, orientations=dips, **options)
        return rms(slopes_of(lambda xy: at(surface, xy), dips.xyz[:, :2]) - dips.gradients)

    assert misses(0.0) < within
    assert misses(20.0) > 0.05


@every_method
def test_one_pick_and_one_reading_give_their_plane(name):
    surface = fit(name, samples([(0, 0)], [5]), orientations=readings([(0, 0)], [(0.2, -0.1)], error=0.5))
    assert at(surface, [(100, 0), (0, 300)]) == pytest.approx([25, -25], abs=1)


@every_method
def test_each_wall_keeps_its_own_dip(name):
    def blocks(xy):
        return np.where(xy[:, 0] < 500, -30 + 0.3 * (xy[:, 0] - 500), -0.1 * (xy[:, 0] - 500))

    xy = scatter(40)
    surface = fit(
        name, samples(scatter(6, 4), blocks(scatter(6, 4))), divide(), None, readings(xy, slopes_of(blocks, xy))
    )
    beside = np.array([(470.0, 500), (530, 500)])
    assert slopes_of(lambda xy: at(surface, xy), beside)[:, 0] == pytest.approx([0.3, -0.1], abs=0.04)


@pytest.mark.parametrize("name", ["rbf", "kriging"])
def test_in_an_overlap_the_elevation_tells_the_wall(name):
    network = network_of(lens("T", (500, -200), (500, 1200), "reverse", throw=100, heave=200, taper=False))
    xy = np.array([(100, 200), (100, 800), (900, 200), (900, 800)])
    holes, monitor = samples(xy, np.where(xy[:, 0] < 500, 50, -50)), Monitor()
    dips = readings([(500, 500)] * 3, [(0.15, 0), (-0.15, 0), (0, 2)], z=[50, -50, np.nan], error=0.5)
    surface = fit(name, holes, network, monitor, dips)
    for wall, slope in ((HANGING, 0.15), (FOOT, -0.15)):
        west, east = surface.predict(Sites.labelled([(490, 500), (510, 500)], [0, 1], [0, 0], [wall, wall]))
        assert (east - west) / 20 == pytest.approx(slope, abs=0.03)
    assert any("1 of 3 dip readings are left out" in warning for warning in monitor.warnings)


def test_readings_that_all_lie_in_a_gap_change_nothing():
    network, monitor = network_of(lens("N", (500, 100), (500, 900))), Monitor()
    surface = fit("rbf", HOLES, network, monitor, readings([(500, 500)], [(1, 0)]))
    assert at(surface, scatter(9)) == pytest.approx(at(fit("rbf", HOLES, network), scatter(9)))
    assert any("1 of 1 dip readings are left out" in warning for warning in monitor.warnings)


def test_very_many_readings_and_picks_are_all_followed():
    picks, probes = samples(scatter(1200) / 2, folds(scatter(1200) / 2)), scatter(200, 3)
    surface = fit("vendor", picks, orientations=on_folds(3000, noise=0.02))
    assert surface.predict(picks.sites) == pytest.approx(picks.values, abs=1e-3)
    assert rms(at(surface, probes) - folds(probes)) < 1.5


def test_the_rbf_with_dips_knows_its_errors():
    dips, probes = on_folds(noise=0.02, error=1.0), Sites.plain(scatter(300, 3))
    surface = pickle.loads(pickle.dumps(fit("rbf", HOLES, orientations=dips)))
    assert 0.3 < rms((surface.predict(probes) - folds(probes.xy)) / np.sqrt(surface.variance(probes))) < 2
    assert surface.variance(HOLES.sites) == pytest.approx(0, abs=1e-4)
    refitted = HOLES.values[:2] - fit("rbf", HOLES[2:], orientations=dips).predict(HOLES.sites[:2])
    assert surface.holdout_errors([np.arange(2)])[0] == pytest.approx(refitted, abs=0.3)


def test_joining_keeps_every_reading():
    joined = Orientations.join([on_folds(3, error=2.0), on_folds(2)])
    assert np.array_equal(joined.error, [2, 2, 2, np.nan, np.nan], equal_nan=True)
    assert len(Orientations.join([])) == 0


def model(orientations, **more):
    return graben.model_horizon([(0, 0, 0)], extent=(0, 0, 100, 100), cell=10, orientations=orientations, **more)


@pytest.mark.parametrize(
    "table",
    [
        [(50, 50, 45, 90)],
        [(50, 50, 7, 45, 90)],
        {"dip_direction": [90], "x": [50], "y": [50], "dip": [45], "id": ["a"]},
    ],
)
def test_model_horizon_takes_rows_or_columns(table):
    assert model(table, orientation_error=1).elevations((80, 30))[0] == pytest.approx([-80], abs=0.01)


@pytest.mark.parametrize(
    ("table", "message"),
    [([(1, 2, 3)], "give rows of"), ("dips.csv", "give rows of"), ([(0, 0, 5, 0), (0, 0, -5, 0)], "row 2")],
)
def test_model_horizon_refuses_what_is_no_reading(table, message):
    with pytest.raises(InputError, match=message):
        model(table)


@every_method
def test_small_errors_along_an_outcrop_do_not_drown_the_dips(name):
    def bed(xy):
        return 0.1 * xy[:, 0] + 10 * np.sin(xy[:, 1] / 300)

    north = np.linspace(0, 1000, 200)
    outcrop, probes = np.c_[850 + 40 * np.sin(north / 45), north], scatter(200, 3)
    errors = np.sin(north / 11) + np.cos(north / 7)
    surface = fit(
        name, samples(outcrop, bed(outcrop) + errors), orientations=readings(scatter(15), slopes_of(bed, scatter(15)))
    )
    assert rms(at(surface, probes) - bed(probes)) < 3
    assert at(surface, outcrop) == pytest.approx(bed(outcrop) + errors, abs=1e-3)

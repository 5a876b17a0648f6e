"""Without faults."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator

from graben_interfaces import FitError, Monitor, Sites
from support.fault_networks import fit, picks

SCIPY_NAMES = {"linear": "linear", "thin-plate": "thin_plate_spline", "cubic": "cubic"}
RNG = np.random.default_rng(0)
XY, PROBES = RNG.uniform(0, 2000, (120, 2)), RNG.uniform(-200, 2200, (300, 2))
Z = 30 * np.sin(XY[:, 0] / 300) * np.cos(XY[:, 1] / 400) + RNG.normal(0, 0.5, len(XY))


@pytest.mark.parametrize("solver", ["dense", "iterative"])
@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("kernel", SCIPY_NAMES)
def test_equals_scipy(kernel, degree, solver):
    surface = fit(picks(XY, Z), kernel=kernel, degree=degree, solver=solver, tolerance=1e-7)
    expected = RBFInterpolator(XY, Z, kernel=SCIPY_NAMES[kernel], degree=degree)(PROBES)
    assert np.abs(surface.predict(Sites.plain(PROBES)) - expected).max() < 1e-6


def test_the_defaults_are_scipys():
    assert np.abs(fit(picks(XY, Z)).predict(Sites.plain(PROBES)) - RBFInterpolator(XY, Z)(PROBES)).max() < 1e-6


def test_anisotropy_equals_scipy_on_squeezed_coordinates():
    along, across = np.array([0.5, np.sqrt(0.75)]), np.array([np.sqrt(0.75), -0.5])
    squeeze = np.c_[along / 3, across]
    surface = fit(picks(XY, Z), kernel="cubic", anisotropy=3, azimuth=30)
    assert np.allclose(
        surface.predict(Sites.plain(PROBES)), RBFInterpolator(XY @ squeeze, Z, kernel="cubic")(PROBES @ squeeze)
    )


def test_smoothing_by_the_picks_error_comes_closer_to_the_truth():
    rng = np.random.default_rng(1)
    xy = rng.uniform(0, 2000, (400, 2))
    truth = 30 * np.sin(xy[:, 0] / 500)
    monitor, samples = Monitor(), picks(xy, truth + rng.normal(0, 2, len(xy)))
    assert np.std(fit(samples, smoothing=2, monitor=monitor).predict(samples.sites) - truth) < 1
    assert not monitor.warnings


@pytest.mark.parametrize("solver", ["dense", "iterative"])
@pytest.mark.parametrize("kernel", SCIPY_NAMES)
@pytest.mark.parametrize(
    ("xy", "z", "probe", "expected", "warning"),
    [
        ([[5, 5]], [2], [900, -400], 2, "one position"),
        ([[0, 0], [100, 100]], [2, 4], [100, 0], 3, "one line"),
        ([[0, 0], [100, 0.001], [300, 0], [700, 0]], [1, 2, 4, 8], [200, 500], 3, "one line"),
        ([[0, 0], [100, 0], [0, 100]], [1, 2, 3], [100, 100], 4, None),
        (XY, np.full(len(XY), -350.0), [5000, 5000], -350, None),
    ],
)
def test_few_collinear_or_constant_samples(xy, z, probe, expected, warning, kernel, solver):
    origin, monitor = np.array([38e6, 4e6]), Monitor()
    surface = fit(picks(origin + xy, z), monitor=monitor, kernel=kernel, solver=solver)
    sites = Sites.plain([origin + probe])
    assert surface.predict(sites) == pytest.approx(expected, abs=0.01)
    assert 0 <= surface.variance(sites) < np.inf
    assert [warning in message for message in monitor.warnings] == [True] * bool(warning)


def test_a_bent_profile_on_one_line_stays_bounded_beside_it():
    surface = fit(picks([[0, 0], [100, 0], [200, 0], [300, 0]], [1, 3, 2, 1]))
    assert np.allclose(surface.predict(Sites.plain([[100, 0], [200, 0]])), [3, 2])
    assert 0 < surface.predict(Sites.plain([[150, 300]])) < 3


def test_too_few_samples_for_a_quadratic_give_a_plane():
    monitor = Monitor()
    assert fit(picks(XY[:5], Z[:5]), monitor=monitor, degree=2).describe()["degree"] == 1
    assert "degree 2" in monitor.warnings[0]


@pytest.mark.parametrize(("xy", "z"), [([], []), (XY[:3], [1, np.nan, 2]), ([[0, np.inf]], [1])])
def test_empty_or_broken_samples_are_refused(xy, z):
    with pytest.raises(FitError, match="at least one sample, and finite"):
        fit(picks(xy, z))


def test_conflicting_duplicates_are_averaged_and_reported():
    monitor = Monitor()
    surface = fit(picks(np.r_[XY, XY[:1]], np.r_[Z, Z[0] + 2]), monitor=monitor)
    assert surface.predict(Sites.plain(XY[:1])) == pytest.approx(Z[0] + 1, abs=0.05)
    assert "misses" in monitor.warnings[0]


def test_no_sites_give_no_values():
    surface = fit(picks(XY, Z))
    assert surface.predict(Sites.plain([])).shape == surface.variance(Sites.plain([])).shape == (0,)

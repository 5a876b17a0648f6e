import pickle
from dataclasses import replace

import numpy as np
import pytest

from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben_builtins.kriging.interpolator import Kriging
from graben_interfaces import FitContext, Monitor, PluginError, SeedRules, Sites
from support.kriging import ORIGIN, Field, Lens, folds, krige, plain, random_field

FIELD = random_field(6, (3000.0, 3000.0), 3, ("normal", "reverse", "vertical"))
STATED = {"sill": 300, "range": 4000, "smoothness": 1.5}
NODES = Sites.plain(ORIGIN + np.random.default_rng(5).uniform(-500, 1500, (60, 2)))


@pytest.fixture
def fit(registry):
    def with_collaborators(samples, network, **options):
        return resolve_method(InterpolatorChoice(name="kriging", **options), {}, registry).fit(
            samples, network, Monitor()
        )

    return with_collaborators


def rmse(surface, field=FIELD):
    probes = field.scatter(800, seed=9)
    return np.sqrt(np.mean((surface.predict(probes) - field.z(probes)) ** 2))


@pytest.mark.parametrize(
    "options", [{}, {"drift": "none"}, {"nugget": 3}, {"seed_filter": "none"}, {"anisotropy": 4, "azimuth": 30}]
)
def test_a_site_within_a_millimetre_of_a_sample_gets_its_value(fit, options):
    network = FIELD.network()
    samples = FIELD.samples(60, network)
    surface, sites = fit(samples, network, **options), replace(samples.sites, xy=samples.sites.xy + 0.0007)
    assert (surface.predict(sites) == samples.values).all()
    assert not surface.variance(sites).any()


def test_the_surface_runs_into_the_cutoff_lines_on_each_wall(fit):
    network = FIELD.network()
    samples = FIELD.samples(60, network)
    sites = replace(samples.sites, xy=samples.sites.xy + 0.02)
    assert np.quantile(np.abs(fit(samples, network).predict(sites) - samples.values), 0.98) < 0.05


def test_the_filter_and_the_drift_each_beat_ignoring_the_faults(fit):
    network = FIELD.network(heights=False)
    samples = FIELD.samples(300)
    blind = rmse(fit(samples, network, drift="none", seed_filter="none"))
    filtered = rmse(fit(samples, network, drift="none"))
    assert filtered < 0.6 * blind
    assert rmse(fit(samples, network, seed_filter="none")) < 0.6 * blind
    assert rmse(fit(samples, network)) < filtered


def test_without_a_drift_nothing_crosses_a_fault():
    field = Field((2000.0, 2000.0), (Lens("F", np.array([1000.0, 1000.0]), 0.0, 5e4, 40.0, "reverse", 15),))
    network, samples, probes = field.network(500, heights=False), field.samples(200), field.scatter(300, seed=2)
    north = [
        (s.wall_of(0) > 0) | ((s.wall_of(0) == 0) & (s.xy[:, 1] > ORIGIN[1] + 1000)) for s in (samples.sites, probes)
    ]
    raised = replace(samples, values=samples.values + 1000 * north[0])
    change = krige(raised, network, **STATED).predict(probes) - krige(samples, network, **STATED).predict(probes)
    assert probes.wall_of(0).any()
    np.testing.assert_allclose(change, 1000 * north[1], atol=1e-6)


@pytest.mark.parametrize("variogram", ["matern", "spherical", "exponential", "gaussian", "power"])
@pytest.mark.parametrize("count", [1, 2, 80])
def test_constant_values_return_the_constant(fit, variogram, count):
    samples = FIELD.samples(100)[:count]
    surface = fit(replace(samples, values=np.full(count, 2.7)), FIELD.network(heights=False), variogram=variogram)
    assert (surface.predict(NODES) == 2.7).all()
    assert surface.variance(NODES).max() < 1e-12
    assert surface.describe()["variogram"]["model"] == variogram


@pytest.mark.parametrize("trend", ["constant", "linear", "quadratic"])
@pytest.mark.parametrize("count", [2, 3, 7, 40])
def test_few_or_collinear_samples_give_a_tame_surface(trend, count):
    along = np.linspace(0, 1000, count)
    samples = plain((ORIGIN + np.c_[along, 0.3 * along]).round(3), 2 + along / 1000)
    surface = krige(samples, trend=trend)
    assert np.abs(surface.predict(NODES) - 2.5).max() < 2
    assert surface.predict(Sites.plain([ORIGIN + np.array([500, 150])]))[0] == pytest.approx(2.5, abs=0.01)
    assert (surface.variance(NODES) > 0).all()


def test_universal_kriging_reproduces_its_trend():
    xy = np.random.default_rng(0).uniform(0, 1000, (90, 2))
    for trend, shape in (
        ("linear", lambda x, y: 5 + x / 9 - y / 4),
        ("quadratic", lambda x, y: x * y / 900 - y * y / 700),
    ):
        surface = krige(plain(ORIGIN + xy, shape(*xy.T)), trend=trend)
        np.testing.assert_allclose(surface.predict(NODES), shape(*(NODES.xy - ORIGIN).T), atol=1e-4)


def test_samples_millimetres_apart_do_not_blow_up_a_smooth_model():
    xy = ORIGIN + np.random.default_rng(0).uniform(0, 1000, (60, 2))
    samples = plain(np.r_[xy, xy[:10] + 0.003], np.r_[folds(xy), folds(xy[:10]) + 0.05])
    inside = NODES[(np.abs(NODES.xy - ORIGIN - 500) < 450).all(1)]
    assert np.abs(krige(samples).predict(inside) - folds(inside.xy)).max() < 0.5


def test_a_site_does_not_depend_on_its_company_or_on_pickling(fit):
    network = FIELD.network()
    surface, probes = fit(FIELD.samples(60, network), network, drift_weight=0.5), FIELD.scatter(300, seed=4)
    values, copy = surface.predict(probes), pickle.loads(pickle.dumps(surface))
    np.testing.assert_allclose(copy.predict(probes[::-7]), values[::-7], rtol=0, atol=1e-8)
    assert surface.predict(probes[:0]).shape == surface.variance(probes[:0]).shape == (0,)


@pytest.mark.parametrize("options", [{"drift": "none"}, {"drift_weight": 0.6}, {"seed_filter": "none"}])
def test_holdout_errors_equal_those_of_fitting_again(fit, options):
    network, samples = FIELD.network(heights=False), FIELD.samples(120)
    groups = [np.array([3]), np.array([10, 11, 50]), np.array([11, 90])]
    for group, errors in zip(groups, fit(samples, network, **STATED, **options).holdout_errors(groups), strict=True):
        again = fit(samples[np.delete(np.arange(len(samples)), group)], network, **STATED, **options)
        np.testing.assert_allclose(errors, samples.values[group] - again.predict(samples.sites[group]), atol=0.01)


def test_there_is_no_short_cut_for_leaving_out_everything_or_a_large_group():
    assert krige(FIELD.samples(200), **STATED).holdout_errors([np.arange(50)]) is None
    assert krige(plain([[0, 0], [9, 9]], [1, 2])).holdout_errors([np.array([0, 1])]) is None


@pytest.mark.parametrize("heights", [True, False])
def test_nine_in_ten_true_values_lie_in_the_interval(fit, heights):
    field = random_field(20, (5000.0, 5000.0))
    network, probes = field.network(heights=heights), field.scatter(1500, seed=9)
    surface = fit(field.samples(200, network), network)
    assert (
        0.84
        < np.mean(np.abs(surface.predict(probes) - field.z(probes)) < 1.645 * np.sqrt(surface.variance(probes)))
        < 0.97
    )


class SameHalf(SeedRules):
    """A filter in plain Python, as a vendor might write it."""

    def admits(self, sites, seeds, candidates):
        return [
            [(seeds.xy[seed][0] > 0) == (site[0] > 0) for seed in row]
            for site, row in zip(sites.xy, candidates, strict=True)
        ]


def test_a_filter_in_plain_python_works():
    xy = np.random.default_rng(0).uniform(-100, 100, (50, 2))
    surface = Kriging().fit(plain(xy, np.sign(xy[:, 0])), FitContext(seed_rules=SameHalf()))
    assert surface.predict(Sites.plain([[-0.1, 0], [0.1, 0]])).tolist() == [-1, 1]


def test_a_filter_that_answers_in_the_wrong_shape_is_named():
    class Flat(SeedRules):
        def admits(self, sites, seeds, candidates):
            return np.ones(len(sites), bool)

    with pytest.raises(PluginError, match=r"Flat\.admits"):
        Kriging().fit(FIELD.samples(20), FitContext(seed_rules=Flat()))


def dome_contours(vertices, elongation=1.0, wiggle=0.0):
    """Contours every 10 m of a dome whose top is at 0."""
    angles, levels = np.linspace(0, 2 * np.pi, vertices, endpoint=False), -10.0 * np.arange(1, 7)
    ring = np.c_[elongation * np.cos(angles), np.sin(angles)]
    xy = np.vstack([np.sqrt(-4000 * level) * ring for level in levels])
    return plain(ORIGIN + xy + np.random.default_rng(0).normal(0, wiggle, xy.shape), np.repeat(levels, vertices))


@pytest.mark.parametrize(("vertices", "elongation"), [(12, 1), (40, 1), (40, 2), (400, 3)])
def test_a_dome_keeps_rising_inside_its_highest_contour(vertices, elongation):
    contours, north = dome_contours(vertices, elongation), np.linspace(0, 190, 8)
    surface = krige(contours)
    assert surface.predict(Sites.plain(ORIGIN + np.c_[0 * north, north])) == pytest.approx(-(north**2) / 4000, abs=0.3)
    assert surface.predict(contours.sites) == pytest.approx(contours.values)


def test_wiggles_in_dense_contours_do_not_ring_across_the_dome():
    assert krige(dome_contours(200, wiggle=1.0)).predict(Sites.plain([ORIGIN])) == pytest.approx([0], abs=5)


def test_a_void_among_scattered_picks_is_bridged_with_the_dip_of_its_rim():
    xy = np.random.default_rng(0).uniform(-600, 600, (1500, 2))
    xy = xy[np.hypot(*xy.T) > 300]
    surface = krige(plain(ORIGIN + xy, -(xy**2).sum(1) / 4000))
    assert surface.predict(Sites.plain([ORIGIN])) == pytest.approx([0], abs=1)


def test_dense_cutoff_lines_make_no_void_among_scattered_picks():
    field = random_field(20)
    network = field.network()
    assert not krige(field.samples(150, network), network).moving.neighbourhood.misses_dips

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from graben_builtins.geostatistics.variogram import MODELS, Variogram
from graben_builtins.kriging.interpolator import Kriging
from graben_interfaces import FitContext, InputError, Interpolator, Monitor, SeedRules, Sites
from support.kriging import ORIGIN, Field, Lens, folds, krige, plain

XY = np.random.default_rng(1).uniform(0, 4000, (900, 2))


def gaussian_field(variogram, seed=0):
    covariance = variogram.sill + variogram.nugget - variogram(cdist(XY @ variogram.stretch, XY @ variogram.stretch))
    return np.linalg.cholesky(covariance + 1e-8 * np.eye(len(XY))) @ np.random.default_rng(seed).normal(size=len(XY))


def fitted(surface):
    return surface.describe()["variogram"]


@pytest.mark.parametrize(
    ("model", "shape"),
    [("spherical", 0), ("exponential", 0), ("gaussian", 0), ("matern", 0.3), ("matern", 3.5), ("power", 1.9)],
)
def test_the_table_gives_the_model(model, shape):
    lags = np.r_[0, 1, np.geomspace(1e-7, 1e5, 3000)]
    tabled = Variogram(model, 1.0, 1.0, shape=shape).between(np.c_[lags, 0 * lags], np.zeros((1, 2)))[:, 0]
    np.testing.assert_allclose(tabled[1:], MODELS[model](lags[1:], shape), rtol=1e-11, atol=1e-12)
    assert tabled[0] < 1e-6


def test_weighted_sums_are_those_of_the_model():
    variogram = Variogram("matern", 30.0, 900.0, shape=1.5, anisotropy=2.0, azimuth=35.0)
    sites, samples, weights = XY[:50], XY[50:251], np.random.default_rng(0).normal(size=201)
    expected = variogram(cdist(sites @ variogram.stretch, samples @ variogram.stretch)) @ weights
    np.testing.assert_allclose(variogram.weighted_sums(sites, samples, weights), expected, atol=1e-8)


def test_matern_has_its_closed_forms():
    lags = np.linspace(0.01, 2, 50)
    np.testing.assert_allclose(MODELS["matern"](lags, 0.5), MODELS["exponential"](lags, 0))
    x = 3 * np.sqrt(3) * lags
    np.testing.assert_allclose(MODELS["matern"](lags, 1.5), 1 - (1 + x) * np.exp(-x))


@pytest.mark.parametrize(
    "truth",
    [
        Variogram("matern", 100, 1500, shape=1.5),
        Variogram("matern", 100, 2500, nugget=4, shape=2.5),
        Variogram("spherical", 100, 1200),
        Variogram("exponential", 100, 1500),
        Variogram("gaussian", 100, 1000, nugget=1),
    ],
)
def test_the_fit_finds_the_variogram_and_its_intervals_hold(truth):
    z = gaussian_field(truth)
    surface = krige(plain(ORIGIN + XY[:500], z[:500]), variogram=truth.model)
    lags, curve = np.array([100.0, 250.0]), fitted(surface)["curve"]
    np.testing.assert_allclose(np.interp(lags, curve["lags"], curve["semivariances"]), truth(lags), rtol=0.45)
    assert fitted(surface)["nugget"] == pytest.approx(truth.nugget, rel=0.35, abs=1e-3)
    assert fitted(surface)["anisotropy"] < 1.35
    rest = Sites.plain(ORIGIN + XY[500:])
    assert 0.85 < np.mean(np.abs(surface.predict(rest) - z[500:]) < 1.645 * np.sqrt(surface.variance(rest))) < 0.95


@pytest.mark.parametrize("stated", [{}, {"azimuth": 60}, {"anisotropy": 3}])
def test_the_fit_finds_anisotropy(stated):
    z = gaussian_field(Variogram("matern", 100, 3000, shape=1.5, anisotropy=3, azimuth=60))
    found = fitted(krige(plain(ORIGIN + XY, z), **stated))
    assert found["azimuth"] == pytest.approx(60, abs=8)
    assert found["anisotropy"] == pytest.approx(3, rel=0.25)


@pytest.mark.parametrize(
    "stated",
    [{"range": 700}, {"nugget": 2.5}, {"nugget": 0}, {"sill": 40}, {"smoothness": 0.8}, {"sill": 40, "nugget": 2.5}],
)
def test_what_is_stated_is_kept_and_the_rest_fitted(stated):
    z = gaussian_field(Variogram("matern", 100, 2500, nugget=2, shape=1.5))
    surface = krige(plain(ORIGIN + XY[:300], z[:300]), **stated)
    assert {key: fitted(surface)[key] for key in stated} == pytest.approx(stated, abs=1e-6)
    assert np.std(surface.predict(Sites.plain(ORIGIN + XY[300:])) - z[300:]) < 0.4 * z.std()


def test_the_power_model_finds_the_exponent_of_a_random_walk_surface():
    z = gaussian_field(Variogram("exponential", 1e4, 1e6))
    assert fitted(krige(plain(ORIGIN + XY, z), variogram="power"))["exponent"] == pytest.approx(1, abs=0.25)


def test_a_throw_does_not_enter_the_variogram():
    level = Field((3000.0, 3000.0), (Lens("F", np.array([1500.0, 1500.0]), 0.0, 1e5, 0.0, "vertical"),))
    samples = level.samples(300)
    thrown = replace(samples, values=samples.values + 500 * (samples.sites.xy[:, 1] > ORIGIN[1] + 1500))
    before, after = (fitted(krige(s, level.network(2000, heights=False))) for s in (samples, thrown))
    np.testing.assert_allclose(after["curve"]["semivariances"], before["curve"]["semivariances"], rtol=0.01)
    np.testing.assert_allclose(after["experimental"]["semivariances"], before["experimental"]["semivariances"])


def test_the_experimental_variogram_of_a_ramp_is_a_parabola():
    x = np.random.default_rng(0).uniform(0, 1000, 200)
    found = json.loads(json.dumps(fitted(krige(plain(np.c_[x, 0 * x], 0.1 * x), anisotropy=1))))["experimental"]
    np.testing.assert_allclose(found["semivariances"][3:], 0.005 * np.square(found["lags"][3:]), rtol=0.05)
    assert min(found["pairs"]) > 0


def test_the_pairs_asked_about_are_few_among_many_samples():
    class Counting(SeedRules):
        pairs = 0

        def admits(self, sites, seeds, candidates):
            self.pairs += candidates.size
            return candidates >= 0

    xy, rules = ORIGIN + np.random.default_rng(0).uniform(0, 4000, (50_000, 2)), Counting()
    Kriging().fit(plain(xy, folds(xy)), FitContext(seed_rules=rules)).describe()
    assert 0 < rules.pairs < 150_000


def test_a_pure_nugget_warns_and_structure_does_not():
    noise, smooth = Monitor(), Monitor()
    surface = krige(plain(XY[:200], np.random.default_rng(0).normal(5, 1, 200)), monitor=noise)
    krige(plain(XY[:200], folds(ORIGIN + XY[:200])), monitor=smooth)
    assert "pure nugget" in noise.warnings[0]
    assert fitted(surface)["nugget"] == pytest.approx(1, rel=0.25)
    assert not smooth.warnings


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"variogram": "sperical"}, 'Did you mean "spherical"'),
        ({"exponent": 1.5}, 'belongs to variogram = "power"'),
        ({"variogram": "power", "sill": 2}, "Give a range"),
        ({"sill": 0}, "needs a nugget"),
        ({"neighbours": 4, "min_neighbours": 5}, "exceeds neighbours"),
    ],
)
def test_wrong_options_are_explained(registry, options, message):
    with pytest.raises(InputError, match=message):
        registry.create(Interpolator, "kriging", options)

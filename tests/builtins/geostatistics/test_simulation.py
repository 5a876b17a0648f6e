import numpy as np
import pytest
import shapely
from scipy import sparse, special, stats
from scipy.spatial.distance import cdist

from graben.analysis.uncertainty.nodes import spread_nodes
from graben_builtins.geostatistics.error_model import GaussianErrors
from graben_builtins.geostatistics.likelihood import LikelyVariograms
from graben_builtins.geostatistics.simulation import Path, SequentialField
from graben_builtins.geostatistics.systems import kriging_weights
from graben_builtins.geostatistics.truncation import GibbsSampler, truncated_normal
from graben_builtins.geostatistics.variogram import Variogram, matern_correlation
from graben_interfaces import ErrorTask
from support.trust import ORIGIN, SIZE, Waves, scatter

AREA = shapely.box(*ORIGIN, *(ORIGIN + SIZE))


def matern(smoothness, reach, nugget=0.0):
    return Variogram("matern", 1.0, reach, nugget, smoothness)


def kriged(variogram, holes, nodes):
    """The weights and the error covariance of ordinary kriging with all holes."""
    system = np.pad(variogram(cdist(holes, holes)), (0, 1), constant_values=1)
    system[-1, -1] = 0
    right = np.vstack([variogram(cdist(holes, nodes)), np.ones(len(nodes))])
    weights = np.linalg.solve(system, right)
    return weights[:-1].T, weights.T @ right - variogram(cdist(nodes, nodes))


@pytest.mark.parametrize("smoothness", [0.5, 1.5, 2.5, 6.5])
def test_the_closed_forms_of_materns_function_equal_its_definition(smoothness):
    lags = np.linspace(0.01, 3, 20)
    r = np.sqrt(2 * smoothness) * lags
    expected = 2 ** (1 - smoothness) / special.gamma(smoothness) * r**smoothness * special.kv(smoothness, r)
    assert matern_correlation(lags, smoothness) == pytest.approx(expected, abs=1e-12)


def test_the_weights_are_those_of_ordinary_kriging_and_padding_gets_none():
    holes, nodes, variogram = scatter(0, 12), scatter(1, 70), matern(1.5, 2700, 0.01)
    weights, deviations = kriging_weights(variogram, nodes, holes, np.tile([*range(12), -1], (70, 1)))
    expected, covariance = kriged(variogram, holes, nodes)
    assert weights == pytest.approx(np.c_[expected, np.zeros(70)], abs=1e-8)
    assert deviations**2 == pytest.approx(covariance.diagonal())


@pytest.mark.parametrize("variogram", [matern(0.5, 2700), matern(1.5, 2700), matern(2.5, 600, 1.0)])
def test_realizations_vanish_at_holes_and_vary_as_kriging_theory_says(variogram):
    holes, nodes, count = scatter(0, 50), spread_nodes(AREA, 800), 1500
    field = SequentialField(Path.through(np.vstack([holes, nodes, holes[:10]]), 50), variogram)
    errors = field.draw(np.zeros((50, count)), np.ones(count), np.random.default_rng(0))
    covariance = kriged(variogram, holes, nodes)[1]
    assert np.abs(errors[-10:]).max() < 1e-4
    assert np.median(errors[:-10].std(1) / np.sqrt(covariance.diagonal())) == pytest.approx(1, abs=0.05)
    assert errors[:-10].mean(0).std() == pytest.approx(np.sqrt(covariance.mean()), 0.2)


def test_the_mean_of_a_field_is_the_kriged_value():
    holes, nodes, variogram = scatter(0, 8), scatter(1, 10), matern(1.5, 2700)
    values, field = Waves(0, 3, 1)(holes), SequentialField(Path.through(np.vstack([holes, nodes]), 8), variogram)
    assert field.kriged(values) == pytest.approx(kriged(variogram, holes, nodes)[0] @ values, abs=1e-5)


@pytest.mark.parametrize(("low", "high"), [(-1, 2), (-np.inf, 0.3), (40, np.inf), (-np.inf, np.inf), (-51, -50)])
def test_truncated_values_are_scipys_also_far_out_in_a_tail(low, high):
    uniform = np.linspace(0.05, 0.95, 7)
    values, log_probability = truncated_normal(np.full(7, low), np.full(7, high), uniform)
    assert np.sort(values) == pytest.approx(stats.truncnorm.ppf(uniform, low, high), abs=1e-7)
    assert log_probability == pytest.approx(stats.norm.logpdf(values) - stats.truncnorm.logpdf(values, low, high))


def test_the_gibbs_sampler_agrees_with_rejecting_what_breaks_the_bounds():
    rng, covariance = np.random.default_rng(0), 0.7 ** np.abs(np.subtract.outer(range(4), range(4)))
    mean, lowest, highest = np.ones(4), np.array([-np.inf, 0.5, -1, -np.inf]), np.array([0, np.inf, 1, np.inf])
    free = rng.multivariate_normal(mean, 4 * covariance, 200_000)
    kept = free[((free > lowest) & (free < highest)).all(axis=1)]
    sampler = GibbsSampler(sparse.csr_array(np.linalg.inv(covariance).round(9)), mean, lowest, highest)
    drawn = sampler.sweep(np.zeros((4, 4000)), np.full(4000, 2.0), 15, rng)
    assert drawn.mean(axis=1) == pytest.approx(kept.mean(axis=0), abs=0.08)
    assert drawn.std(axis=1) == pytest.approx(kept.std(axis=0), abs=0.08)


def chance_of(smoothness, xy, lowest, highest):
    likely = LikelyVariograms.given(xy, lowest, highest)
    return likely.probabilities[[variogram.shape == smoothness for variogram in likely.variograms]].sum()


def test_the_data_choose_the_variogram():
    xy = scatter(0, 300)
    smooth, rough = (Waves(0, 3, 1, smoothness, count=1000)(xy) for smoothness in (2.5, 0.5))
    assert chance_of(0.5, xy, smooth, smooth) < 0.01 and chance_of(0.5, xy, rough, rough) > 0.5
    assert 0.05 < chance_of(0.5, xy[:6], smooth[:6], smooth[:6]) < 0.6  # few holes leave it open


def test_barren_holes_beside_thick_coal_make_a_rough_variogram_likely():
    xy = scatter(0, 80)
    thickness, barren = Waves(0, 3, 0.3, 3.5)(xy), np.arange(80) < 8
    assert chance_of(0.5, xy[~barren], thickness[~barren], thickness[~barren]) < 0.01
    assert chance_of(0.5, xy, np.where(barren, -np.inf, thickness), np.where(barren, 0, thickness)) > 0.1


def test_holes_that_only_bound_the_thickness_are_honoured_and_leave_room():
    holes = scatter(0, 23)
    model = Waves(0, 3, 1)(holes)
    lowest, highest = model + np.r_[np.zeros(20), -np.inf, 0, -0.1], model + np.r_[np.zeros(20), 0.2, np.inf, 0.1]
    left_out = np.r_[model[:20] + 0.5 * (-1) ** np.arange(20), [np.nan] * 3]
    task = ErrorTask(holes, lowest, highest, model, list(np.arange(20).reshape(5, 4)), left_out, holes, model)
    thickness = model[:, None] + GaussianErrors().fit(task).draw(100, np.random.default_rng(0))
    assert (thickness.min(1) > lowest - 1e-6).all() and (thickness.max(1) < highest + 1e-6).all()
    assert thickness[20:].std(1).min() > 0.02


@pytest.mark.parametrize("abrupt", [True, False])
def test_realizations_thin_out_only_if_the_holes_do(abrupt):
    holes, nodes, latent = scatter(0, 80), scatter(1, 300), Waves(0, 1, 1.5)
    values, barren = latent(holes) + 2 * abrupt, latent(holes) <= 0
    values[barren], folds = -1.0, list(np.arange(80).reshape(10, 8))
    lowest, highest = np.where(barren, -np.inf, values), values.clip(0)
    task = ErrorTask(holes, lowest, highest, values, folds, values + 0.5, nodes, np.zeros(300))
    thickness = GaussianErrors().fit(task).draw(20, np.random.default_rng(0))
    assert (thickness <= 0).any() and ((thickness > 0) & (thickness < 1)).any() != abrupt

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from graben_builtins.geostatistics.variogram import Variogram
from graben_builtins.plurigaussian.continuity import UPWARD, Bounds
from graben_builtins.plurigaussian.fields import Path, draw_at_logs, draw_everywhere, earlier_columns
from graben_builtins.plurigaussian.simulator import Plurigaussian
from graben_interfaces import NO_CLASS, Monitor
from support.voxel_holes import cut_field, drilled, error_and_spread

PLAN = Variogram("matern", 0.9999, 12.0, 0.0001, shape=1.5, anisotropy=2, azimuth=90)
SHAPE = (30, 30, 20)


def draw(task, count=1, **options):
    return [Plurigaussian(options).simulate(task, seed, Monitor()).codes for seed in range(count)]


def test_a_field_has_the_product_of_its_covariances():
    xy, rng = np.array([[0.0, 0], [3, 0], [0, 3]]), np.random.default_rng(1)
    plan, upward = Path.over(xy, earlier_columns(xy, PLAN), PLAN), Path.upward(np.array([0, 0.5]))
    fields = np.array([draw_everywhere(np.zeros((0, 2)), plan, upward, rng).ravel() for _ in range(6000)])
    across = 1 - PLAN(np.linalg.norm((xy[:, None] - xy) * (1, 2), axis=2))
    assert np.cov(fields.T) == pytest.approx(np.kron(across, 1 - UPWARD(0.5 - 0.5 * np.eye(2))), abs=0.07)


def test_the_gibbs_sampler_draws_the_truncated_normal():
    xy, rng = 100.0 * np.indices((30, 30)).reshape(2, -1).T, np.random.default_rng(1)
    bounds = Bounds(np.ones((900, 1), np.int64), np.full((900, 1), 0.5))
    plan = Path.over(xy, earlier_columns(xy, PLAN), PLAN)
    values = draw_at_logs(bounds, plan, Path.upward(np.zeros(1)), 200, rng).ravel()
    assert stats.kstest(values, stats.truncnorm(0.5, np.inf).cdf).pvalue > 0.001


def test_a_calibrated_ensemble_errs_as_it_spreads_and_has_the_logs_beds():
    rng = np.random.default_rng(3)
    truth = cut_field(SHAPE, rng, (4, 4, 1.5))
    task = drilled(truth, rng, 25)
    models = draw(task, 4, **Plurigaussian().calibrate(task, Monitor()).options)
    error, spread = error_and_spread(models, truth, task.hard == NO_CLASS)
    assert spread / error == pytest.approx(1, abs=0.15)
    logs = truth[task.hard[..., 0] != NO_CLASS]
    assert (np.diff(models) != 0).mean() == pytest.approx((np.diff(logs) != 0).mean(), rel=0.2)
    assert Plurigaussian({"variability": 1}).calibrate(task, Monitor()) is None


def test_a_rare_class_keeps_its_share_and_its_levels():
    x, y, z = np.indices(SHAPE)
    truth = np.where((z == 14) & (np.hypot(x - 15, y - 15) < 8), 2, z > 8).astype(np.uint8)
    task = drilled(truth, np.random.default_rng(2), 36)
    models = np.array(draw(task, 5))
    assert (models == 2).mean() == pytest.approx((task.hard == 2).sum() / (task.hard != NO_CLASS).sum(), rel=0.35)
    assert not (models[..., :12] == 2).any() and not models[..., :6].any()


def test_dipping_beds_are_followed():
    x, _, z = np.indices(SHAPE)
    truth = (np.digitize(z + 0.4 * x, [6, 9, 14, 16, 22, 26]) % 2).astype(np.uint8)
    task = drilled(truth, np.random.default_rng(1), 20)
    followed, level = ((draw(task, datum=datum)[0] != truth).mean() for datum in ("auto", "level"))
    assert followed < 0.6 * level


def test_a_stated_proportion_is_met():
    rng = np.random.default_rng(4)
    task = replace(drilled(cut_field(SHAPE, rng, (4, 4, 1.5)), rng, 12), proportions=np.array([0.35, np.nan, np.nan]))
    assert (draw(task)[0] == 0).mean() == pytest.approx(0.35, abs=0.01)

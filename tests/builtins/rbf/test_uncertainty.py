"""Variances, leave-out errors, and settings chosen from them."""

from dataclasses import replace

import numpy as np
import pytest
from pykrige.ok import OrdinaryKriging

from graben_builtins.faultfields.drifts import FaultPotential
from graben_builtins.rbf.dense import DenseSolver
from graben_builtins.rbf.variance import variance
from graben_interfaces import Sites
from support.fault_networks import INFINITE, fault_along, fit, network, picks, straight, with_cutoffs
from support.kriging import random_field

FIELD = random_field(8, (4000, 3000))
FAULTS = FIELD.network(spacing=15)


def test_the_variance_is_that_of_kriging():
    rng = np.random.default_rng(0)
    xy, z, probes = rng.uniform(0, 1000, (40, 2)), rng.normal(size=40), rng.uniform(0, 1000, (50, 2))
    surface = fit(picks(xy, z), kernel="linear", degree=0)
    values, variances = OrdinaryKriging(*xy.T, z, "linear", {"slope": 1.0, "nugget": 0.0}).execute("points", *probes.T)
    assert np.allclose(surface.predict(Sites.plain(probes)), values)
    ratio = surface.variance(Sites.plain(probes)) / variances
    assert np.allclose(ratio, ratio[0])


@pytest.mark.parametrize("holes", [150, 3000])
def test_nine_in_ten_true_heights_lie_in_the_90_percent_interval(holes):
    surface, probes = fit(FIELD.samples(holes, FAULTS), FAULTS), FIELD.scatter(2000, seed=1)
    inside = np.abs(surface.predict(probes) - FIELD.z(probes)) < 1.645 * np.sqrt(surface.variance(probes))
    assert 0.85 < inside.mean() < 0.95


def test_tiles_give_nearly_the_variance_of_the_whole_system():
    samples, probes = FIELD.samples(100, FAULTS), FIELD.scatter(500, seed=1)
    surface = fit(samples, FAULTS)
    assert len(samples) > 1000
    xy = surface.frame(probes)
    ratio = np.sqrt(variance(surface.system, FAULTS, probes, xy) / DenseSolver(surface.system).variance(probes, xy))
    assert np.abs(ratio - 1).max() < 0.2
    assert surface.variance(samples.sites[:100]).max() < 1e-6


def test_holdout_errors_equal_refits():
    faults = FIELD.network(spacing=80)
    samples = FIELD.samples(50, faults)
    surface, groups = fit(samples, faults), [np.array([3]), np.array([20, 7, 9]), np.array([], int)]
    for group, errors in zip(groups, surface.holdout_errors(groups), strict=True):
        rest = surface.system.subset(np.delete(np.arange(len(samples)), group))
        refit = replace(surface, system=rest, solution=DenseSolver(rest).solve(), crowded=fit(samples[:3]).crowded)
        assert np.allclose(errors, samples.values[group] - refit.predict(samples.sites[group]), atol=1e-6)


def test_there_is_no_short_cut_for_a_group_that_the_plane_depends_on():
    assert fit(picks([[0, 0], [1, 0], [2, 0], [0, 1]], [0, 1, 0, 1])).holdout_errors([[3]]) is None


@pytest.mark.parametrize(("noise", "kernel"), [(0, "cubic"), (3, "linear")])
def test_the_automatic_kernel_suits_the_roughness(noise, kernel):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 2000, (250, 2))
    z = 20 * np.sin(xy[:, 0] / 400) * np.sin(xy[:, 1] / 300) + rng.normal(0, noise, len(xy))
    assert fit(picks(xy, z), kernel="auto").describe()["kernel"] == kernel


@pytest.mark.parametrize("tilt", [0.0, 0.4])
def test_the_dip_changes_across_a_fault_only_if_the_picks_say_so(tilt):
    def truth(sites):
        x, y = sites.xy.T
        wall = np.where(sites.wall_of(0), sites.wall_of(0), np.sign(y))
        return 5 * np.sin(x / 300) * np.cos(y / 400) - 5 * wall + tilt * np.maximum(y, 0)

    faults = network(fault_along("A", straight((-1100, 0), (1100, 0), 40), ends=(INFINITE, INFINITE)))
    holes, probes = map(Sites.plain, np.random.default_rng(0).uniform(-1000, 1000, (2, 150, 2)))
    surface = fit(with_cutoffs(picks(holes.xy, truth(holes)), faults, truth), faults)
    assert (surface.describe()["drift_alternative"] is not None) == bool(tilt)
    assert np.std(surface.predict(probes) - truth(probes)) < 0.5


def test_the_automatic_epsilon_finds_a_narrow_influence():
    faults = network(fault_along("A", straight((-500, 0), (500, 0))))
    narrow = FaultPotential({"epsilon": 0.5})
    basis = fit(with_cutoffs(picks([[0, 900]], [0]), faults), faults, narrow).system.drift.basis
    holes = Sites.plain(np.random.default_rng(0).uniform(-700, 700, (120, 2)))
    z = basis.evaluate(holes, basis.priors[0].mean) + 0.1 * np.sin(holes.xy[:, 0] / 200)
    surface = fit(with_cutoffs(picks(holes.xy, z), faults), faults, FaultPotential({"epsilon": "auto"}))
    assert surface.describe()["drift_alternative"].startswith("epsilon = 0.5,")

"""The iterative solver and the fast sums."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from graben_builtins.faultfields.drifts import Dislocation, FaultPotential
from graben_builtins.rbf.fmm import FastSum
from graben_builtins.rbf.kernels import direct_sum
from graben_builtins.rbf.subdomains import Subdomains
from graben_interfaces import DriftBasis, DriftField, FitError, Monitor, Sites
from support.fault_networks import basis_of, fit, picks
from support.kriging import random_field

FIELD = random_field(6, (4000, 3000), kinds=("normal", "reverse", "vertical"))
FAULTS = FIELD.network(spacing=10)
SAMPLES, PROBES = FIELD.samples(60, FAULTS), FIELD.scatter(1000, seed=1)


def clustered(rng, count):
    return np.r_[
        rng.uniform(0, 1, (count, 2)), rng.normal(0.3, 0.01, (count, 2)), np.outer(rng.random(count), (1, 0.5))
    ]


@pytest.mark.parametrize(("power", "radial"), [(1, lambda r: -r), (2, lambda r: xlogy(r**2, r)), (3, lambda r: r**3)])
def test_fast_sums_equal_direct_ones(power, radial):
    rng = np.random.default_rng(power)
    sources, targets, weights = clustered(rng, 4000), clustered(rng, 3000) * 1.5, rng.normal(size=12_000)
    for points, found in (
        (sources, FastSum(power, sources)(weights)),
        (targets, FastSum(power, sources, targets)(weights)),
    ):
        expected = radial(cdist(points[::40], sources)) @ weights
        assert np.abs(found[::40] - expected).max() < 1e-9 * np.abs(expected).max()
        assert np.allclose(direct_sum(power, points[::40], sources, weights), expected, rtol=0, atol=1e-10)


@settings(max_examples=10)
@given(st.integers(0, 2**31), st.integers(1, 600))
def test_each_sample_is_owned_once_and_overlaps_come_earlier(seed, count):
    xy = clustered(np.random.default_rng(seed), count).round(3)
    domains, seen = Subdomains.covering(xy, Sites.plain(xy)), set()
    for members, size, owned in zip(domains.members, domains.sizes, domains.owned, strict=True):
        assert len(set(members[:size])) == size
        assert set(members[: size - owned]) <= seen
        assert not seen & set(members[size - owned : size])
        seen |= set(members[:size])
    assert len(seen) == len(xy)


class PlainBasis(DriftBasis):
    """What a vendor has to write, and no more."""

    def __init__(self, inner):
        self.inner = inner

    @property
    def priors(self):
        return self.inner.priors

    def columns(self, sites):
        return self.inner.columns(sites)


class VendorDrift(DriftField):
    def basis(self, network, trends, monitor):
        return PlainBasis(basis_of(network))


@pytest.mark.parametrize(
    ("drift", "options"),
    [
        (Dislocation(), {"kernel": "thin-plate"}),
        (Dislocation(), {"kernel": "cubic"}),
        (Dislocation(), {"kernel": "linear", "degree": 0}),
        (Dislocation({"dip_change": 5}), {"anisotropy": 2, "smoothing": 0.5}),
        (FaultPotential(), {}),
        (VendorDrift(), {}),
    ],
)
def test_agrees_with_the_dense_solver_to_a_millimetre(drift, options):
    assert SAMPLES.on_cutoff.sum() > 15 * 60
    dense, fast = (fit(SAMPLES, FAULTS, drift, solver=solver, **options) for solver in ("dense", "iterative"))
    assert np.abs(dense.predict(PROBES) - fast.predict(PROBES)).max() < 1e-3
    assert 0 < fast.describe()["iterations"] < 40


def test_many_picks_choose_iteration_and_are_all_met():
    samples, steps = FIELD.samples(15_000, FAULTS), []
    surface = fit(samples, FAULTS, monitor=Monitor(on_progress=lambda *step: steps.append(step)))
    assert surface.describe()["solver"] == "iterative"
    assert surface.describe()["iterations"] < 30
    together = surface.predict(samples.sites)
    assert np.abs(together - samples.values).max() < 2e-4
    assert np.abs(together[::100] - surface.predict(samples.sites[::100])).max() < 1e-5
    assert steps[-1][1] == steps[-1][2] > steps[0][1]


def test_a_failure_to_converge_is_an_error():
    with pytest.raises(FitError, match=r"did not converge: after 2 iterations it misses a sample by"):
        fit(SAMPLES, FAULTS, solver="iterative", max_iterations=2, tolerance=1e-6)


def test_the_automatic_solver_falls_back_with_a_warning():
    rng, monitor = np.random.default_rng(0), Monitor()
    samples = picks(rng.uniform(0, 1000, (2100, 2)), rng.normal(size=2100))
    assert fit(samples, monitor=monitor, max_iterations=1).describe()["solver"] == "dense"
    assert "did not converge" in monitor.warnings[0]


def test_a_dense_solve_that_would_exhaust_memory_is_refused():
    rng = np.random.default_rng(0)
    with pytest.raises(FitError, match="would need 26 GB"):
        fit(picks(rng.uniform(0, 1000, (40_000, 2)), rng.normal(size=40_000)), solver="dense")

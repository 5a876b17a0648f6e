"""What both drift fields promise, on curved, truncated and infinite faults."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graben.structure.faults import sites_at
from graben_builtins.faultfields.drifts import Dislocation, FaultPotential
from graben_builtins.faultfields.trends import Hermite
from graben_interfaces import FOOT, HANGING, Sites
from support.fault_networks import (
    INFINITE,
    TIP,
    arc,
    basis_of,
    fault_along,
    largest_step,
    network,
    on_wall,
    stops_on,
    straight,
)
from support.networks import network_of, random_lines

drifts = pytest.mark.parametrize("drift", [Dislocation, FaultPotential])

HOST = straight((0, 0), (1000, 0))
NETWORKS = {
    "bent": network(fault_along("A", arc((500, 0), 300, 10, 170))),
    "zigzag": network(fault_along("A", np.array([[0, 0], [300, 250], [350, -100], [700, 100], [1000, 0.0]]))),
    "two rows": network(fault_along("A", straight((0, 0), (1000, 100), 2))),
    "infinite": network(fault_along("A", arc((500, -1000), 1200, 10, 170), ends=(INFINITE, INFINITE))),
    "chain": network(
        fault_along("A", HOST),
        fault_along("B", straight((520, 0), (700, 500)), ends=(stops_on(0, HANGING), TIP)),
        fault_along("C", straight((100, 300), (610, 250)), ends=(TIP, stops_on(1, HANGING))),
    ),
    "link": network(
        fault_along("A", HOST),
        fault_along("B", straight((0, 400), (1000, 400))),
        fault_along("C", straight((300, 0), (620, 400)), ends=(stops_on(0, HANGING), stops_on(1, FOOT))),
    ),
    "curled host": network(
        fault_along("A", arc((500, 0), 300, -100, 100)),
        fault_along("B", straight((1100, -400), arc((500, 0), 300, -100, 100)[12]), ends=(TIP, stops_on(0, FOOT))),
    ),
}


def draw(basis, seed=0):
    """Coefficients from the prior, plus enough to give every station a throw."""
    rng = np.random.default_rng(seed)
    return np.concatenate([rng.multivariate_normal(p.mean + 3, p.covariance) for p in basis.priors])


@drifts
@pytest.mark.parametrize("name", NETWORKS)
def test_the_field_is_continuous_off_the_faults(drift, name):
    basis = basis_of(NETWORKS[name], drift({"dip_change": 1}))
    throws, traces = draw(basis), [fault.trace for fault in NETWORKS[name]]

    def field(xy):
        return basis.evaluate(Sites.plain(xy), throws)

    assert largest_step(field, (-500, -700), (1500, 900), traces, 40) < 0.002
    assert largest_step(field, (-500, -700), (1500, 900), (), 10) > 1


@drifts
@pytest.mark.parametrize("name", ["bent", "infinite", "chain", "link"])
def test_the_jump_at_each_row_is_its_coefficient(drift, name):
    basis = basis_of(NETWORKS[name], drift())
    for index, fault in enumerate(NETWORKS[name]):
        rows = slice(2, -2)
        hanging, foot = (basis.block_columns(index, on_wall(fault.trace[rows], (index, w))) for w in (HANGING, FOOT))
        first = 2 - (fault.ends[0] == TIP)
        assert np.allclose(hanging - foot, np.eye(*hanging.shape, first), atol=1e-5)


@drifts
@pytest.mark.parametrize("wall", [HANGING, FOOT])
def test_a_wall_continues_smoothly_past_the_midline(drift, wall):
    faults = network(fault_along("A", arc((500, 0), 300, 10, 170), "reverse", heave=150))
    basis = basis_of(faults, drift({"dip_change": 10}))
    throws = draw(basis)
    assert largest_step(lambda xy: basis.evaluate(on_wall(xy, (0, wall)), throws), (100, -50), (900, 450)) < 0.002
    own_side = np.array([[500, 300 - 20.0 * wall]])
    assert basis.evaluate(on_wall(own_side, (0, wall)), throws) == basis.evaluate(Sites.plain(own_side), throws)


@drifts
def test_a_branch_cuts_only_its_own_sheet_of_an_overlap(drift):
    faults = network(
        fault_along("thrust", HOST, "reverse", (INFINITE, INFINITE), heave=200),
        fault_along("branch", straight((300, 500), (540, -100), 25), ends=(TIP, stops_on(0, HANGING))),
    )
    basis, trace = basis_of(faults, drift()), faults[1].trace
    throws = draw(basis)

    def sheet(wall):
        return lambda xy: basis.evaluate(on_wall(xy, (0, wall)), throws)

    assert largest_step(sheet(HANGING), (300, -99), (700, 99), [trace], 30) < 0.002
    assert largest_step(sheet(FOOT), (300, -99), (700, 99), (), 30) < 0.002
    hanging, foot = (basis.evaluate(on_wall(trace[-8:], (0, HANGING), (1, w)), throws) for w in (HANGING, FOOT))
    assert np.allclose(hanging - foot, throws[-8:], atol=1e-4)


def test_a_truncated_dislocation_does_not_wind_the_far_side():
    basis = basis_of(NETWORKS["chain"])
    columns = basis.block_columns(1, Sites.plain(arc((520, 0), 5, 185, 355)))
    assert np.ptp(columns.sum(axis=1)) < 0.02  # were the layer to stop there, it would be 0.47


@drifts
@settings(max_examples=8)
@given(seed=st.integers(0, 2**31))
def test_products_equal_those_with_the_columns(drift, seed):
    rng, faults = np.random.default_rng(seed), network_of(random_lines(seed))
    basis = pickle.loads(pickle.dumps(basis_of(faults, drift({"dip_change": 5}))))
    sites = Sites.join([sites_at(faults, rng.uniform(0, 1000, (600, 2)))[0], on_wall(faults[0].trace, (0, FOOT))])
    columns, operator = basis.columns(sites), basis.operator(sites)
    throws, weights = rng.normal(size=columns.shape[1]), rng.normal(size=len(sites))
    assert np.allclose(operator.times(throws), columns @ throws, atol=1e-7)
    assert np.allclose(basis.evaluate(sites, throws), columns @ throws, atol=1e-7)
    assert np.allclose(operator.transposed_times(weights), weights @ columns, atol=1e-7)
    assert basis.evaluate(sites[:0], throws).shape == (0,)


@pytest.mark.parametrize("seed", range(3))
def test_products_equal_those_with_the_columns_of_a_shaped_dislocation(seed):
    class OneSided(Hermite):
        def across(self, distance, wall):
            return super().across(distance, wall) ** (2 if wall == HANGING else 0)

    rng, faults = np.random.default_rng(seed), network_of(random_lines(seed), {"*": {"shape": "dislocation"}})
    basis = basis_of(faults, trends=[OneSided(), Hermite({"start_slope": -2})] * 3)
    sites = sites_at(faults, rng.uniform(0, 1000, (300, 2)))[0]
    columns, operator = basis.columns(sites), basis.operator(sites)
    throws, weights = rng.normal(size=columns.shape[1]), rng.normal(size=len(sites))
    assert np.allclose(operator.times(throws), columns @ throws, atol=1e-7)
    assert np.allclose(operator.transposed_times(weights), weights @ columns, atol=1e-7)
    assert np.isfinite(basis.evaluate(Sites.plain([[9e4, 9e4]]), throws)).all()


def test_a_ring_lowers_the_block_inside_and_nothing_else():
    ring = arc((0, 0), 300, 0, 360)
    ring[-1] = ring[0]
    basis = basis_of(network(fault_along("R", ring, ends=(INFINITE, INFINITE))))
    columns = basis.columns(Sites.plain([[0, 0], [299, 0], [301, 0], [-900, 40]]))
    assert columns.sum(axis=1) == pytest.approx([1, 1, 0, 0], abs=1e-9)


def test_a_hinge_changes_the_slope_and_not_the_height():
    basis = basis_of(network(fault_along("A", HOST, ends=(INFINITE, INFINITE))), Dislocation({"dip_change": 10}))
    z = basis.block_columns(1, Sites.plain([[430, y] for y in (-0.02, -0.01, 0.01, 0.02)])).sum(axis=1) * 1000
    assert (z[3] - z[2]) / 0.01 - (z[1] - z[0]) / 0.01 == pytest.approx(1, abs=1e-3)
    assert z[2] == pytest.approx(z[1], abs=1e-4)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ({"kind": "normal", "throw": 12}, -12),
        ({"kind": "normal", "throw": None, "heave": 20, "dip": 45}, -20),
        ({"kind": "reverse", "throw": None, "heave": 20, "dip": 45}, 20),
        ({"kind": "normal", "throw": None, "heave": 20, "stated_throw": np.full(21, 7.0)}, -7),
        ({"kind": "normal", "throw": None, "heave": 20, "sense_known": False}, 0),
        ({"kind": "vertical", "throw": None}, 0),
    ],
)
def test_the_expected_throw_comes_from_the_best_evidence(stated, expected):
    (prior,) = basis_of(network(fault_along("A", HOST, ends=(INFINITE, INFINITE), **stated))).priors
    assert np.allclose(prior.mean, expected)
    assert np.linalg.eigvalsh(prior.covariance)[0] > 0

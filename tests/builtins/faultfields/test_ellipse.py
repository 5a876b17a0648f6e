"""The paper's potential: equations 15 to 18 and Figures 2 to 7."""

import numpy as np
import pytest

from graben_builtins.faultfields.drifts import Dislocation, FaultPotential
from graben_builtins.faultfields.trends import Hermite
from graben_interfaces import HANGING, Sites, TrendFunction
from support.fault_networks import INFINITE, TIP, arc, basis_of, fault_along, network, stops_on, straight

TRACE = straight((-500, 0), (500, 0))


def potentials(faults, xy, **options):
    return basis_of(faults, FaultPotential({"single_column": True, **options})).columns(Sites.plain(xy))


def test_an_infinite_fault_is_a_unit_step():
    xy = np.random.default_rng(0).uniform(-3000, 3000, (200, 2))
    assert np.allclose(
        potentials(network(fault_along("A", TRACE, ends=(INFINITE, INFINITE))), xy)[:, 0], np.sign(xy[:, 1]) / 2
    )


@pytest.mark.parametrize(("option", "stated", "radius"), [(0.5, None, 250), (3.0, None, 1500), (3.0, 1.0, 500)])
def test_a_finite_fault_fades_out_on_its_ellipse(option, stated, radius):
    faults = network(fault_along("A", TRACE, epsilon=stated))
    ellipse = arc((0, 0), 1, 20, 160) * (500, radius)
    assert (potentials(faults, 0.98 * ellipse, epsilon=option) > 0).all()
    assert (potentials(faults, -0.98 * ellipse, epsilon=option) < 0).all()
    assert not potentials(faults, 1.001 * np.r_[ellipse, -ellipse], epsilon=option).any()
    across = np.linspace(0.01, 0.6, 9)
    expected = (1 - 3 * across**2 + 2 * across**3) / 2
    assert np.allclose(potentials(faults, np.outer(across, (0, radius)), epsilon=option)[:, 0], expected, atol=1e-6)


@pytest.mark.parametrize(("stated", "x"), [({}, 0), ({"centre": 0.25}, -250), ({"ends": (INFINITE, TIP)}, -500)])
def test_the_potential_is_strongest_at_the_centre(stated, x):
    along = potentials(network(fault_along("A", TRACE, **stated)), TRACE + np.array([0, 0.01]))[:, 0]
    assert TRACE[along.argmax(), 0] == x
    assert along.max() == pytest.approx(0.5, abs=1e-3)


def test_clipping_follows_the_truncations_recursively():
    faults = network(
        fault_along("A", TRACE, ends=(INFINITE, INFINITE)),
        fault_along("B", straight((0, 0), (0, 900)), ends=(stops_on(0, HANGING), INFINITE)),
        fault_along("C", straight((0, 100), (-800, 100)), ends=(stops_on(1, HANGING), TIP)),
    )
    own_block, behind_b, behind_a = potentials(faults, [[-100, 50], [100, 50], [-100, -50]])
    assert own_block.all()
    assert (behind_b != 0).tolist() == [True, True, False]
    assert (behind_a != 0).tolist() == [True, False, False]


class Rollover(TrendFunction):
    def across(self, distance, wall):
        return (1 - distance) ** 2 if wall == HANGING else np.ones_like(distance)

    def along(self, distance):
        return 1 - distance


@pytest.mark.parametrize("drift", [Dislocation, FaultPotential])
def test_a_chosen_trend_shapes_its_own_fault_in_either_drift(drift):
    faults = network(fault_along("A", TRACE), fault_along("B", TRACE + np.array([0, 2000])))
    usual, chosen = (basis_of(faults, drift(), [trend, Hermite()]) for trend in (Hermite(), Rollover()))
    sites = Sites.plain([[0, 375], [0, -375]])
    assert np.allclose(chosen.block_columns(0, sites).sum(axis=1), [0.125, -0.5], atol=1e-6)
    assert np.array_equal(chosen.block_columns(1, sites), usual.block_columns(1, sites))


@pytest.mark.parametrize("stated", [{"trend": "hermite"}, {"epsilon": 1.0}, {"centre": 0.4}])
def test_settings_of_the_potential_are_not_lost_on_the_dislocation(stated):
    faults, sites = network(fault_along("A", TRACE, **stated)), Sites.plain(arc((0, 0), 300, 5, 300))
    assert np.array_equal(basis_of(faults).columns(sites), basis_of(faults, FaultPotential()).columns(sites))

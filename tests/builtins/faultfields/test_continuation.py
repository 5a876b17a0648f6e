"""A site may name a wall far from that wall, and then gets the wall continued through the fault."""

from dataclasses import replace

import numpy as np
import pytest

from graben_builtins.faultfields.drifts import Dislocation, FaultPotential
from graben_builtins.faultfields.trends import Hermite
from graben_interfaces import FOOT, HANGING, Samples, Sites
from support.fault_networks import (
    INFINITE,
    TIP,
    arc,
    basis_of,
    fault_along,
    fit,
    largest_step,
    network,
    on_wall,
    stops_on,
    straight,
)

HOST = straight((0, 0), (1000, 0))
WINDOW = (-500, -700), (1500, 900)
BRANCHED = network(
    fault_along("A", HOST),
    fault_along("B", straight((520, 0), (700, 500)), ends=(stops_on(0, HANGING), TIP)),
    fault_along("C", straight((100, 300), (610, 250)), ends=(TIP, stops_on(1, HANGING))),
)
walls = pytest.mark.parametrize("wall", [HANGING, FOOT])
drifts = pytest.mark.parametrize("drift", [Dislocation, FaultPotential])


@pytest.fixture(params=["dislocation", "ellipse", "shaped dislocation"])
def field_of(request):
    """Makes a function from sites to the field of a network, with a throw and a change of dip at every fault."""

    def make(faults):
        trends = None
        if request.param != "dislocation":
            shape = request.param.removeprefix("shaped ")
            faults = network(*(replace(fault, shape=shape) for fault in faults))
            trends = [Hermite({"start_slope": -2})] * len(faults)
        basis = basis_of(faults, Dislocation({"dip_change": 5}), trends)
        coefficients = np.concatenate([prior.mean - 3 for prior in basis.priors])
        return lambda sites: basis.evaluate(sites, coefficients)

    return make


@walls
@pytest.mark.parametrize("trace", [HOST, arc((500, 0), 400, 20, 160)], ids=["straight", "bent"])
def test_a_wall_is_continuous_everywhere(field_of, trace, wall):
    field = field_of(network(fault_along("A", trace, "normal", heave=10)))
    assert largest_step(lambda xy: field(on_wall(xy, (0, wall))), *WINDOW, count=30) < 0.002


@walls
def test_a_wall_keeps_its_slope_through_the_fault(field_of, wall):
    field = field_of(network(fault_along("A", HOST)))
    before, _, after = np.diff(field(on_wall(np.array([[430, y] for y in (2, 1, -1, -2)]), (0, wall))))
    assert after == pytest.approx(before, abs=3e-4)


@walls
def test_a_label_changes_nothing_on_its_own_side_or_beyond_a_tip(field_of, wall):
    field, rng = field_of(BRANCHED), np.random.default_rng(0)
    xy = rng.uniform(*WINDOW, (600, 2))
    idle = xy[(xy[:, 1] * wall > 0) | (xy[:, 0] < 0) | (xy[:, 0] > 1000)]
    assert field(on_wall(idle, (0, wall))) == pytest.approx(field(Sites.plain(idle)), abs=1e-6)


@walls
@pytest.mark.parametrize("host_wall", [HANGING, FOOT])
def test_a_block_between_a_branch_and_its_host_is_continuous_behind_the_host(field_of, host_wall, wall):
    field = field_of(network(*BRANCHED.faults[:2]))
    assert largest_step(lambda xy: field(on_wall(xy, (0, host_wall), (1, wall))), *WINDOW, count=30) < 0.002


def test_a_block_behind_two_hosts_in_a_chain_is_continuous(field_of):
    field, labels = field_of(BRANCHED), [(0, HANGING), (1, HANGING), (2, FOOT)]
    assert largest_step(lambda xy: field(on_wall(xy, *labels)), *WINDOW, count=30) < 0.002


@walls
def test_a_branch_has_no_walls_behind_its_host(field_of, wall):
    field = field_of(BRANCHED)
    behind = np.random.default_rng(0).uniform((300, -300), (700, -1), (100, 2))
    assert field(on_wall(behind, (1, wall))) == pytest.approx(field(Sites.plain(behind)), abs=1e-6)


@drifts
def test_a_branch_keeps_its_throw_on_the_continued_wall_of_its_host(drift):
    faults = network(
        fault_along("A", HOST, ends=(INFINITE, INFINITE)),
        fault_along("B", straight((500, 0), (500, 600)), ends=(stops_on(0, HANGING), INFINITE)),
    )
    basis, behind = basis_of(faults, drift()), straight((500, -20), (500, -400), 5)
    hanging, foot = (basis.block_columns(1, on_wall(behind, (0, HANGING), (1, w))) for w in (HANGING, FOOT))
    assert (hanging - foot).sum(axis=1) == pytest.approx(1, abs=1e-3)


@drifts
def test_thrust_sheets_are_fitted_and_predicted_kilometres_past_the_fault(drift):
    faults = network(fault_along("T", HOST * 10, "reverse", (INFINITE, INFINITE), throw=300, heave=600))
    rng = np.random.default_rng(1)

    def scatter(count, reach):
        wall = rng.choice([HANGING, FOOT], count)
        xy = np.c_[rng.uniform(1000, 9000, count), wall * rng.uniform(-reach, 4000, count)]
        return Sites.labelled(xy, np.arange(count), np.zeros(count), wall), xy @ (0.02, -0.05) + 150 * wall

    surface = fit(Samples(*scatter(60, 1000)), faults, drift())
    probes, truth = scatter(200, 3000)
    assert np.abs(surface.predict(probes) - truth).max() < 5

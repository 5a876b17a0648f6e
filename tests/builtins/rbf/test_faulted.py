"""With faults: the paper's examples, its equations, and what must not matter."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from graben import FaultLine, model_horizon
from graben.core.area import Area
from graben.core.observations import Picks
from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben.modelling.horizons.recipe import HorizonInputs, prepare_horizon
from graben_builtins.faultfields.drifts import Dislocation, FaultPotential
from graben_interfaces import FOOT, HANGING, FitError, Monitor, Sites
from support.fault_networks import (
    INFINITE,
    TIP,
    basis_of,
    fault_along,
    fit,
    largest_step,
    network,
    on_wall,
    picks,
    stops_on,
    straight,
    with_cutoffs,
)
from support.kriging import ORIGIN, random_field
from support.networks import AREA, random_lines

AS_IN_PAPER = FaultPotential({"single_column": True, "epsilon": 3.0})
drifts = pytest.mark.parametrize(
    "drift", [Dislocation(), FaultPotential(), AS_IN_PAPER], ids=["slip", "basis", "paper"]
)

CROSSING = network(
    fault_along("A", straight((-1, 9), (31, 9), 96), ends=(INFINITE, INFINITE), throw=2),
    fault_along("B", straight((14, -1), (14, 20), 96), ends=(INFINITE, INFINITE), throw=1),
)
HOLES = np.array([[4, 3], [24, 4], [5, 15], [22, 16], [10, 6], [27, 12.0]])


def blocks(sites):
    x, y = sites.xy.T
    north = np.where(sites.wall_of(0), sites.wall_of(0), np.sign(y - 9))
    west = np.where(sites.wall_of(1), sites.wall_of(1), np.sign(14 - x))
    return 0.1 * x - 0.05 * y - north - west / 2


@drifts
def test_figure_9_six_holes_and_two_crossing_faults(drift):
    samples = with_cutoffs(picks(HOLES, blocks(Sites.plain(HOLES))), CROSSING, blocks)
    probes = Sites.plain(np.random.default_rng(0).uniform(0, (30, 19), (500, 2)))
    assert np.abs(fit(samples, CROSSING, drift, kernel="cubic").predict(probes) - blocks(probes)).max() < 0.01
    assert np.abs(fit(samples[:6], kernel="cubic").predict(probes) - blocks(probes)).max() > 1


@drifts
def test_figure_10_four_holes_and_a_truncated_fault(drift):
    host = fault_along("A", straight((1, 6), (24, 6), 90), "normal", throw=2, heave=0.6)
    branch = fault_along(
        "B", straight(host.hanging[45, :2], (13, 18), 90), "normal", (stops_on(0, HANGING), TIP), 1, 0.3
    )
    faults, monitor = network(host, branch), Monitor()

    def truth(sites):
        x, y = sites.xy.T
        sag = np.sin(np.pi * np.clip((x - 1) / 23, 0, 1)) * np.exp(-(((y - 6) / 15) ** 2))
        west = np.where(sites.wall_of(1), sites.wall_of(1), np.sign(12.63 + 0.0316 * (y - 6.3) - x))
        step = np.cos(np.pi / 2 * np.clip((y - 6.3) / 11.7, 0, 1)) * np.exp(-(((x - 12.6) / 7) ** 2))
        return -np.sign(y - 6) * sag - (y > 6) * west * step / 2

    samples = with_cutoffs(picks(HOLES[:4], truth(Sites.plain(HOLES[:4]))), faults, truth)
    samples = samples[np.hypot(*(samples.sites.xy - branch.trace[0]).T) > 0.16]  # not in the branch's gap
    surface = fit(samples, faults, drift, monitor, kernel="cubic")
    assert np.abs(surface.predict(samples.sites) - samples.values).max() < 1e-3
    assert not monitor.warnings
    west, east, behind_west, behind_east = surface.predict(Sites.plain([[12.3, 8], [13.1, 8], [12.3, 4], [13.1, 4]]))
    error = 1.0 if drift is AS_IN_PAPER else 0.1  # one column cannot follow the throw along strike, and rings
    assert east - west == pytest.approx(0.97, abs=error)
    assert abs(behind_east - behind_west) < 1.5 * error
    lines = [host.trace, np.r_[[[12.63, 6]], branch.trace]]
    assert largest_step(lambda xy: surface.predict(Sites.plain(xy)), (-5, -5), (30, 24), lines, 30) < 1e-3


def test_free_columns_solve_equation_7():
    rng = np.random.default_rng(0)
    samples, probes = picks(rng.uniform(0, (30, 19), (30, 2)), rng.normal(size=30)), Sites.plain(HOLES)

    def rows(sites):
        steps = np.c_[sites.xy[:, 1] > 9, sites.xy[:, 0] < 14]
        return np.c_[cdist(sites.xy, samples.sites.xy) ** 3, np.ones(len(sites)), sites.xy, steps]

    upper = rows(samples.sites)
    solution = np.linalg.solve(
        np.r_[upper, np.c_[upper[:, 30:].T, np.zeros((5, 5))]], np.r_[samples.values, np.zeros(5)]
    )
    for solver in ("dense", "iterative"):
        surface = fit(samples, CROSSING, AS_IN_PAPER, kernel="cubic", solver=solver)
        assert np.allclose(surface.predict(probes), rows(probes) @ solution, atol=1e-3)


def test_a_fault_with_samples_on_one_side_is_named():
    samples, monitor = picks([[2, 2], [5, 7], [9, 3], [3, 15], [8, 12], [11, 17]], np.arange(6)), Monitor()
    faults = network(CROSSING[0], replace(CROSSING[1], name="Eastern"))
    with pytest.raises(FitError, match=r"^fault Eastern: the samples do not determine the throw"):
        fit(samples, faults, AS_IN_PAPER)
    surface = fit(samples, faults, monitor=monitor)
    assert [message.split(":")[0] for message in monitor.warnings] == ["fault Eastern"]
    assert np.diff(surface.predict(Sites.plain([[13.99, 4], [14.01, 4]]))) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("drift", [False, AS_IN_PAPER])
def test_a_jump_that_the_drift_cannot_make_is_reported(drift):
    faults, monitor = network(fault_along("V", straight((0, 0), (1000, 0)))), Monitor()
    samples = with_cutoffs(picks([[0, 500], [900, 400], [400, -600]], [0, 0, 0]), faults)
    surface = fit(samples, faults, drift, monitor)
    assert np.abs(surface.predict(Sites.plain([[500, 50], [200, -90]]))).max() < (6 if drift else 0.01)
    assert monitor.warnings[0].startswith("fault V: the surface misses")


@pytest.mark.parametrize("drift", [Dislocation(), FaultPotential()])
def test_any_heights_on_a_vertical_fault_are_met(drift):
    rng = np.random.default_rng(2)
    x = np.r_[0, 0.004, 0.01, np.sort(rng.uniform(1, 999, 30)), 1000]
    faults = network(fault_along("V", np.c_[x, x**2 / 5000]))
    samples = with_cutoffs(picks([[0, 500], [900, 700], [400, -600]], [0, 1, 2]), faults)
    samples.values[:] += rng.normal(0, 0.05, len(samples))
    assert np.abs(fit(samples, faults, drift).predict(samples.sites) - samples.values).max() < 1e-6


def test_a_crowded_cutoff_point_is_met_without_tilting_its_surroundings():
    faults = network(fault_along("A", straight((0, 0), (1000, 0)), "normal", heave=10))
    even = with_cutoffs(picks([[0, 500], [900, 700], [400, -600]], [0, 0, 0]), faults)
    stray = on_wall(faults[0].hanging[10:11, :2] + (0.5, 0), (0, HANGING))
    crowded = replace(
        even,
        sites=Sites.join([even.sites, stray]),
        values=np.r_[even.values, -4],
        on_cutoff=np.r_[even.on_cutoff, True],
    )
    surface, around = fit(crowded, faults), Sites.plain([[480, 15], [520, 15], [530, -15]])
    assert np.abs(surface.predict(crowded.sites) - crowded.values).max() < 1e-4
    assert np.abs(surface.predict(around) - fit(even, faults).predict(around)).max() < 0.5


@pytest.mark.parametrize("drift", [Dislocation(), FaultPotential()])
@pytest.mark.parametrize("degrees", [0, 37])
def test_moving_or_turning_the_data_changes_nothing(drift, degrees):
    field = random_field(6, (4000, 3000), kinds=("normal", "reverse", "vertical"))
    faults, probes = field.network(), field.scatter(500, seed=1)
    samples = field.samples(60, faults)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))

    def moved(points):
        return np.c_[(points[:, :2] - ORIGIN) @ [[cos, sin], [-sin, cos]], points[:, 2:]]

    near_zero = network(*(replace(f, hanging=moved(f.hanging), foot=moved(f.foot)) for f in faults))
    surface = fit(replace(samples, sites=replace(samples.sites, xy=moved(samples.sites.xy))), near_zero, drift)
    found = surface.predict(replace(probes, xy=moved(probes.xy)))
    assert np.abs(found - fit(samples, faults, drift).predict(probes)).max() < 1e-4
    assert np.sqrt(np.mean((found - field.z(probes)) ** 2)) < 3


def test_a_surface_survives_pickling():
    samples = with_cutoffs(picks(HOLES, blocks(Sites.plain(HOLES))), CROSSING, blocks)
    surface, sites = fit(samples, CROSSING), on_wall(HOLES + 1, (0, FOOT))
    assert np.array_equal(pickle.loads(pickle.dumps(surface)).predict(sites), surface.predict(sites))
    assert len(pickle.loads(pickle.dumps(basis_of(CROSSING))).alternatives()) == 2


@settings(max_examples=15)
@given(
    st.integers(0, 2**31), st.sampled_from(["dislocation", "fault-potential"]), st.sampled_from(["dense", "iterative"])
)
def test_every_sample_is_met_in_tangled_networks(registry, seed, drift, solver):
    rng, method = (
        np.random.default_rng(seed),
        resolve_method(InterpolatorChoice(name="rbf", drift=drift, solver=solver), {}, registry),
    )
    inputs = HorizonInputs("top", Picks(np.c_[rng.uniform(0, 1000, (30, 2)), rng.normal(0, 3, 30)]), random_lines(seed))
    data = prepare_horizon(inputs, Area(AREA, 40, 40), method, {}, Monitor())
    surface = method.fit(data.samples, data.network, Monitor())
    assert np.abs(surface.predict(data.samples.sites) - data.samples.values).max() < 1e-3
    assert np.abs(surface.predict(Sites.plain(rng.uniform(100, 900, (300, 2))))).max() < 150


def test_level_blocks_stay_level_where_a_fault_stops_obliquely_on_a_thrust():
    def upper_sheet(xy):
        return np.c_[xy, 60 - 15 * (xy[:, 0] > 260 + 0.8 * xy[:, 1])]

    branch, edge = straight((500, 300), (1100, 1050), 30), straight((-50, 300), (1050, 300), 56)
    lines = [
        FaultLine("T", upper_sheet(edge), "reverse", "hanging"),
        FaultLine("T", np.c_[edge[:, 0], np.full((56, 2), (500, 0))], "reverse", "foot"),
        FaultLine("N", upper_sheet(branch + np.array([5, 0])), "normal", "hanging"),
        FaultLine("N", upper_sheet(branch - np.array([5, 0])), "normal", "foot"),
    ]
    holes = np.random.default_rng(0).uniform(0, 1000, (60, 2))
    points = np.r_[upper_sheet(holes[holes[:, 1] > 300]), np.pad(holes[holes[:, 1] < 500], ((0, 0), (0, 1)))]
    z = model_horizon(points, lines, extent=AREA.bounds, cell=20).mesh.vertices[:, 2]
    assert np.abs(z[:, None] - (0, 45, 60)).min(axis=1).max() < 0.5

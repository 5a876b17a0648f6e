"""A site or sample may name a wall far outside that fault's polygon. Both interpolators must honour that."""

import numpy as np
import pytest

from graben.core.settings import InterpolatorChoice
from graben.modelling.horizons.method import resolve_method
from graben_builtins.kriging.filters import FaultPolygonFilter
from graben_interfaces import FOOT, HANGING, Fault, FaultEnd, FaultNetwork, Monitor, Samples, Sites
from support.kriging import ORIGIN, folds, random_field

OPEN = (FaultEnd("infinite"), FaultEnd("infinite"))
# Where the hanging wall's and the footwall's cut-off lines lie, and how far the hanging wall is raised.
FAULTS = {"normal": (-15, 15, -50), "vertical": (0, 0, -50), "reverse": (60, -60, 50)}
THROW_ERROR = 8  # metres; the picks alone must tell the throw of 50 m
METHODS = [
    {"name": "rbf"},
    {"name": "rbf", "solver": "iterative"},
    {"name": "rbf", "drift": "fault-potential"},
    {"name": "kriging"},
    {"name": "kriging", "drift": "none"},
    {"name": "kriging", "seed_filter": "none"},
]


def on_wall(xy, wall):
    rows = np.arange(len(xy))
    return Sites.labelled(ORIGIN + xy, rows, 0 * rows, np.broadcast_to(wall, len(rows)))


def one_fault(kind, picks, seed=0):
    """A fault that runs north, with its hanging wall to the west; picks clear of it; and the true heights."""
    hanging_x, foot_x, throw = FAULTS[kind]
    y = np.linspace(-1500, 1500, 31)
    lines = (np.c_[ORIGIN + np.c_[x + 0 * y, y], np.full(len(y), np.nan)] for x in (hanging_x, foot_x))
    xy = np.random.default_rng(seed).uniform(-1500, 1500, (picks, 2))

    def truth(sites):
        walls = np.where(sites.wall_of(0), sites.wall_of(0), np.sign(ORIGIN[0] - sites.xy[:, 0]))
        return folds(sites.xy) + throw * (walls == HANGING)

    return FaultNetwork((Fault("F", kind, *lines, OPEN),)), Sites.plain(ORIGIN + xy[abs(xy[:, 0]) > 61]), truth


@pytest.fixture(params=METHODS, ids=lambda settings: " ".join(settings.values()))
def fit(request, registry):
    method = resolve_method(InterpolatorChoice(**request.param), {}, registry)
    return lambda sites, values, network: method.fit(Samples(sites, values), network, Monitor())


@pytest.mark.parametrize("kind", FAULTS)
def test_a_wall_continues_smoothly_through_its_fault(fit, kind):
    network, picks, truth = one_fault(kind, 300)
    surface, x = fit(picks, truth(picks), network), np.arange(-100, 200, 2.0) + 0.5
    for wall in (HANGING, FOOT):
        across = on_wall(np.c_[wall * x, 0 * x + 130], wall)
        errors = surface.predict(across) - truth(across)
        assert np.abs(errors).max() < THROW_ERROR
        assert np.abs(np.diff(errors)).max() < 0.15


def test_at_a_pick_of_the_other_wall_a_continued_wall_keeps_its_own_height(fit):
    network, picks, truth = one_fault("normal", 300)
    xy = picks.xy - ORIGIN
    continued = on_wall(xy[(xy[:, 0] > 0) & (xy[:, 0] < 200)], HANGING)
    assert fit(picks, truth(picks), network).predict(continued) == pytest.approx(truth(continued), abs=THROW_ERROR)


def test_a_continued_sample_informs_its_own_wall_and_leaves_the_other_alone(fit):
    network, picks, truth = one_fault("reverse", 300)
    xy = picks.xy - ORIGIN
    beyond = xy[(xy[:, 0] > 0) & (xy[:, 0] < 900)][:25]  # these holes meet the horizon twice
    sites = Sites.join([picks, on_wall(beyond, HANGING)])
    surface = fit(sites, truth(sites), network)
    assert surface.predict(sites) == pytest.approx(truth(sites), abs=2e-3)
    for beside in (on_wall(beyond + 20, HANGING), Sites.plain(ORIGIN + beyond + 20)):
        assert surface.predict(beside) == pytest.approx(truth(beside), abs=1.5)


def test_a_wall_that_the_position_already_tells_changes_nothing(fit):
    field = random_field(3, (2500.0, 2500.0), 1, ("normal", "reverse", "vertical"))
    network, picks, probes = field.network(heights=False), field.scatter(150), field.scatter(300, seed=1)

    def with_all_walls(sites):
        walls = np.array([sites.wall_of(k) for k in range(3)])
        walls = np.where(walls, walls, [np.sign(lens.frame(sites.xy)[1]) for lens in field.lenses])
        faults, rows = np.indices(walls.shape)
        return Sites.labelled(sites.xy, rows.ravel(), faults.ravel(), walls.ravel())

    plain = fit(picks, field.z(picks), network).predict(probes)
    labelled = fit(with_all_walls(picks), field.z(picks), network).predict(with_all_walls(probes))
    assert labelled == pytest.approx(plain, abs=2e-3)


def test_kriging_finds_a_thrust_sheet_behind_thousands_of_nearer_picks(registry):
    network, picks, truth = one_fault("reverse", 12_000)
    monitor, method = Monitor(), resolve_method(InterpolatorChoice(name="kriging", drift="none"), {}, registry)
    values = np.where(picks.xy[:, 0] < ORIGIN[0], 500.0, 0.0) + truth(picks) / 100
    found = method.fit(Samples(picks, values), network, monitor).predict(on_wall(np.array([[1200.0, 0.0]]), HANGING))
    assert found == pytest.approx([497.5], abs=1)
    assert not monitor.warnings


def test_behind_the_fault_that_it_stops_on_a_fault_has_no_walls():
    network = one_fault("normal", 0)[0]
    line = np.c_[ORIGIN + np.c_[np.linspace(-900, -15, 9), np.linspace(-900, 0, 9)], np.zeros(9)]
    branch = Fault("branch", "vertical", line, line, (FaultEnd("infinite"), FaultEnd("truncated", 0, HANGING)))
    rules = FaultPolygonFilter().rules(FaultNetwork((network[0], branch)))
    site = Sites.labelled([ORIGIN + np.array([100, -500])], [0], [1], [HANGING])
    seeds = Sites.plain(ORIGIN + np.array([[200, -500], [-600, -200]]))
    assert rules.admits(site, seeds, np.array([[0, 1]])).tolist() == [[True, False]]

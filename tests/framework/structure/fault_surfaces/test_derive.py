import csv

import numpy as np
import pytest
import shapely

import graben
from graben.core.observations import FaultPoints
from graben.structure.faults import sites_at
from graben_interfaces import Monitor
from support.kriging import ORIGIN, Field, Lens, folds

SIZE = (3000.0, 3000.0)
AREA = shapely.box(*ORIGIN, *(ORIGIN + SIZE))
MIDDLE = np.array([1500.0, 1500.0])


def points_on(lens, kind=None, stretch=(-0.5, 0.5)):
    """Sticks through the lens's trace on the unfaulted horizon."""
    trace = ORIGIN + lens.centre + np.outer(np.linspace(*stretch, 25) * lens.length, lens.axes[0])
    run = 0 if lens.kind == "vertical" else 1 / np.tan(np.radians(lens.dip))
    sticks = [np.c_[trace - rise * run * lens.axes[1], folds(trace) + rise] for rise in np.linspace(-200, 200, 5)]
    return FaultPoints(lens.name, np.vstack(sticks), kind)


def picks_of(field, holes=200):
    samples = field.samples(holes)
    return np.c_[samples.sites.xy, samples.values]


def derive(faults, xyz, settings=None, monitor=None):
    """The cut-off lines that a horizon gets from fault surfaces."""
    return graben.model_horizon(xyz, faults, fault_settings=settings, boundary=AREA, cell=80, monitor=monitor).network


def throw_error(fault, lens):
    hanging, foot = (folds(xy) + lens.shift(xy, wall) for wall in (1, -1) for xy in [fault.cutoff(wall)[:, :2]])
    if lens.kind == "vertical":  # either wall may be called the hanging one
        return np.abs(np.abs(fault.offset) - np.abs(hanging - foot)).mean()
    return np.abs(fault.offset - (hanging - foot)).mean()


@pytest.mark.parametrize(
    ("kind", "dip", "error"), [("normal", 60, 4), ("normal", 84, 4), ("reverse", 25, 10), ("vertical", 90, 4)]
)
@pytest.mark.parametrize("stated", [True, False])
def test_kind_throw_and_tips_are_found(kind, dip, error, stated):
    lens = Lens("F", MIDDLE, 0.7, 2000.0, 60.0, kind, dip)
    monitor = Monitor()
    (fault,) = derive([points_on(lens, kind if stated else None)], picks_of(Field(SIZE, (lens,))), monitor=monitor)
    assert (fault.name, fault.kind) == ("F", kind)
    assert throw_error(fault, lens) < error
    assert [end.kind for end in fault.ends] == ["tip", "tip"]
    assert (
        shapely.MultiPoint(fault.trace[[0, -1]]).hausdorff_distance(shapely.MultiPoint(lens.cutoff(1, 40)[[0, -1]]))
        < 40
    )
    assert not monitor.warnings


def test_many_picks_give_the_throw_closely():
    lens = Lens("F", MIDDLE, 2.0, 2000.0, 60.0, "reverse", 30)
    (fault,) = derive([points_on(lens)], picks_of(Field(SIZE, (lens,)), 3000))
    assert throw_error(fault, lens) < 1.5


def test_a_blunder_that_turns_the_throw_round_is_reported():
    lens, monitor = Lens("F", MIDDLE, 0.0, 2000.0, 60.0), Monitor()
    blunder = [*(ORIGIN + MIDDLE + (0, 150)), folds(ORIGIN + MIDDLE[None])[0] + 45]
    derive([points_on(lens)], np.vstack([picks_of(Field(SIZE, (lens,))), blunder]), monitor=monitor)
    (warning,) = monitor.warnings
    assert "fault F: the picks turn its throw round" in warning


def test_a_fault_that_leaves_the_area_keeps_its_throw():
    lens = Lens("F", MIDDLE, 0.0, 12_000.0, 60.0)
    (fault,) = derive([points_on(lens, stretch=(-0.125, 0.125))], picks_of(Field(SIZE, (lens,))))
    assert [end.kind for end in fault.ends] == ["infinite", "infinite"]
    assert throw_error(fault, lens) < 4


def test_a_fault_stops_on_another_with_its_throw():
    host, branch = Lens("host", MIDDLE, 0.0, 2600.0, 50.0), Lens("branch", MIDDLE, np.pi / 2, 2400.0, 40.0)
    sites = Field(SIZE, (host, branch)).scatter(250)
    south = sites.xy[:, 1] < ORIGIN[1] + 1500
    z = folds(sites.xy) + host.shift(sites.xy, 0) + south * branch.shift(sites.xy, 0)
    network = derive([points_on(host), points_on(branch, stretch=(-0.5, 0))], np.c_[sites.xy, z])
    assert [(end.kind, end.host) for end in network[1].ends] == [("tip", -1), ("truncated", 0)]
    assert network[1].offset[-4] == pytest.approx(-40, abs=8)


def test_a_fault_that_misses_the_horizon_is_named_and_left_out():
    lens, monitor = Lens("F", MIDDLE, 0.0, 2000.0, 0.0), Monitor()
    deep = FaultPoints("deep", points_on(lens).points - (0, 0, 900))
    assert len(derive([deep], picks_of(Field(SIZE, (lens,)), 50), monitor=monitor)) == 0
    assert "fault deep" in monitor.warnings[0]
    assert "do not reach the horizon" in monitor.warnings[0]


def test_a_kind_that_the_picks_contradict_gives_way_with_a_warning():
    lens, monitor = Lens("F", MIDDLE, 0.0, 2000.0, 60.0), Monitor()
    (fault,) = derive([points_on(lens)], picks_of(Field(SIZE, (lens,))), {"*": {"kind": "reverse"}}, monitor)
    assert fault.kind == "normal" and throw_error(fault, lens) < 4
    assert "given as reverse" in monitor.warnings[0]


def test_with_one_pick_the_throw_is_the_stated_one_or_is_called_a_guess():
    lens, monitor = Lens("F", MIDDLE, 0.0, 1000.0, 0.0), Monitor()
    pick = np.array([[*(ORIGIN + 100), -280.0]])
    (fault,) = derive([points_on(lens, "normal")], pick, {"F": {"throw": 70}}, monitor)
    assert fault.offset.min() == pytest.approx(-70, rel=0.1)
    monitor = Monitor()
    derive([points_on(lens)], pick, monitor=monitor)
    assert any("fault F" in warning and "throw rests on what is expected" in warning for warning in monitor.warnings)


def test_two_close_thrusts_give_the_right_number_of_sheets_on_98_percent_of_the_area():
    lower = Lens("lower", MIDDLE, np.pi / 2, 2600.0, 110.0, "reverse", 20)
    upper = Lens("upper", MIDDLE - (130, 0), np.pi / 2, 2000.0, 80.0, "reverse", 20)
    field = Field(SIZE, (lower, upper))
    # Each thrust lies midway between its walls, where the other has lifted or lowered them.
    faults = [points_on(lens) for lens in field.lenses]
    for fault, other, wall in zip(faults, (upper, lower), (-1, 1), strict=True):
        fault.points[:, 2] += np.tile(other.shift(fault.points[50:75, :2], wall), 5)
    horizon = graben.model_horizon(picks_of(field, 250), faults, interpolator="kriging", extent=AREA.bounds, cell=60)
    probes = ORIGIN + np.random.default_rng(1).uniform(0, 3000, (3000, 2))
    found, true = (np.bincount(sites_at(n, probes)[1], minlength=3000) for n in (horizon.data.network, field.network()))
    assert np.mean(found != true) < 0.02 and np.mean(true != 1) > 0.04
    assert [fault.kind for fault in horizon.data.network] == ["reverse", "reverse"]


def test_the_published_cutoffs_of_capracotta_are_recovered_within_a_third_of_a_cell(shared_data):
    def by_fault(name, *keys):
        found = {}
        for row in csv.DictReader((shared_data / "capracotta" / name).read_text().splitlines()):
            found.setdefault(tuple(row[key] for key in keys), []).append([float(row[axis]) for axis in "xyz"])
        return {key: np.array(points) for key, points in found.items()}

    area = shapely.box(431100, 4628100, 444400, 4642000)
    mesh = np.load(shared_data / "capracotta/base_sil_mesh.npz")
    centres = mesh["vertices"][mesh["triangles"]].mean(1)
    picks = np.random.default_rng(0).permutation(centres[shapely.contains_xy(area, *centres[:, :2].T)])[:250]
    faults = [
        FaultPoints(name, points, kind)
        for (name, kind), points in by_fault("base_sil_fault_points.csv", "fault", "kind").items()
    ]
    network = graben.model_horizon(picks, faults, boundary=area, cell=150).network
    published = by_fault("base_sil_cutoffs.csv", "fault", "wall")
    misses = [
        shapely.distance(shapely.LineString(published[fault.name, wall]), shapely.points(getattr(fault, wall)))
        for fault in network
        for wall in ("hanging", "foot")
    ]
    assert len(network) == 14
    assert np.median(np.concatenate(misses)) < 50

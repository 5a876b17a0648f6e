import numpy as np
import pytest
import shapely

from graben import FaultLine
from graben.core.observations import Picks
from graben_interfaces import FOOT, HANGING, InputError, Monitor
from support.networks import AREA, lens, network_of, ring_of


def trace(name, *points, **attributes):
    return FaultLine(name, np.array(points, float), **attributes)


def end_kinds(fault):
    return sorted(end.kind for end in fault.ends)


HOST = lens("host", (100, 500), (900, 500), heave=20, count=41)


@pytest.mark.parametrize("miss", [-6.0, -0.01, 0.0, 4.0, 16.0, 26.0])
def test_an_end_that_undershoots_or_overshoots_stops_exactly_on_the_near_wall(miss):
    minor = ring_of(lens("minor", (450, 900), (500, 510 - miss), heave=8, taper=False), z=False)
    network = network_of([*HOST, minor])
    row, end = next((-k, end) for k, end in enumerate(network[1].ends) if end.kind == "truncated")
    assert (end.host, end.wall) == (0, HANGING)
    wall = shapely.LineString(network[0].hanging[:, :2])
    assert shapely.distance(wall, shapely.points([network[1].hanging[row, :2], network[1].foot[row, :2]])).max() < 1e-9
    assert list(network.truncations().edges) == [(0, 1)]


def test_a_fault_in_a_thrust_sheet_runs_to_that_sheets_edge():
    thrust = lens("T", (100, 500), (900, 500), "reverse", heave=80, count=41)
    network = network_of([*thrust, *lens("minor", (500, 100), (500, 470), heave=8, taper=False)])
    assert network[1].ends[1].wall == FOOT
    assert network[1].trace[-1] == pytest.approx([500, 540], abs=0.1)


def test_the_project_overrides_what_is_detected():
    lines = [*HOST, trace("near", (500, 900), (500, 512)), trace("far", (300, 100), (300, 400))]
    assert [end_kinds(fault) for fault in network_of(lines)][1:] == [["tip", "truncated"], ["tip", "tip"]]
    network = network_of(lines, {"near": {"stops_on": []}, "far": {"stops_on": ["host"], "infinite": "south"}})
    assert [end_kinds(fault) for fault in network][1:] == [["tip", "tip"], ["infinite", "truncated"]]
    assert network[2].trace[0, 1] < 0
    assert end_kinds(network_of(lines, {"*": {"tolerance": 1.0}})[1]) == ["tip", "tip"]


def test_a_stated_stop_trims_a_long_overshoot():
    network = network_of([*HOST, trace("minor", (500, 900), (500, 400))], {"minor": {"stops_on": ["host"]}})
    assert network[1].trace[:, 1].min() == pytest.approx(510)


def test_a_tip_with_no_throw_left_is_not_truncated_by_a_neighbour():
    assert end_kinds(network_of([*HOST, *lens("other", (500, 900), (500, 513))])[1]) == ["tip", "tip"]


def test_ends_at_or_beyond_the_boundary_are_infinite_and_leave_the_area():
    (fault,) = network_of([trace("F", (3, 400), (1200, 600))])
    assert end_kinds(fault) == ["infinite", "infinite"]
    assert not shapely.intersects_xy(AREA, *fault.trace[[0, -1]].T).any()
    assert end_kinds(network_of([trace("F", (3, 400), (1200, 600))], {"F": {"infinite": False}})[0]) == ["tip", "tip"]


PINWHEEL = [trace("A", (100, 300), (700, 300)), trace("B", (700, 100), (700, 700)), trace("C", (900, 800), (300, 500))]
PINWHEEL += [trace("D", (300, 900), (300, 300))]


def test_a_detected_cycle_is_broken_with_a_warning():
    monitor = Monitor()
    network = network_of(PINWHEEL, monitor=monitor)
    assert len(network.truncations().edges) == 3
    assert len(network.youngest_first()) == 4
    assert len(monitor.warnings) == 1
    assert all(f"on {name}" in monitor.warnings[0] for name in "ABCD")


def test_a_stated_cycle_is_an_error_that_lists_it():
    with pytest.raises(InputError, match=r"fault A: ends on B, which ends on C, which ends on A\. Remove one"):
        network_of(PINWHEEL, {a: {"stops_on": [b]} for a, b in ("AB", "BC", "CA")})


def test_ages_order_the_faults():
    lines = [trace("old", (100, 100), (900, 900), age=2), trace("young", (100, 900), (900, 100), age=1)]
    assert network_of(lines).youngest_first() == [1, 0]


@pytest.mark.parametrize(("kind", "sign"), [("normal", 1), ("reverse", -1)])
def test_a_trace_with_throw_and_dip_gets_its_heave(kind, sign):
    (fault,) = network_of([trace("F", (200, 500), (800, 500), kind=kind, throw=30, dip=60, dip_direction=180)])
    middle = len(fault.foot) // 2
    assert fault.foot[middle, 1] - fault.hanging[middle, 1] == pytest.approx(sign * 30 / np.sqrt(3))
    assert fault.heave[[0, -1]].tolist() == [0, 0]


def test_densifying_keeps_every_vertex_and_carries_no_z_across_another_fault():
    walls = lens("F", (100, 500), (900, 500), count=5)
    fault, _ = network_of([*walls, trace("cross", (400, 100), (400, 900))], spacing=25)
    assert np.linalg.norm(np.diff(fault.hanging[:, :2], axis=0), axis=1).max() <= 25
    assert {*map(tuple, walls[0].points)} <= {*map(tuple, fault.hanging)}
    x = fault.hanging[:, 0]
    assert np.isnan(fault.hanging[:, 2]).tolist() == ((x > 300) & (x < 500)).tolist()


@pytest.mark.parametrize("step", [1, -1])
def test_picks_tell_the_side_of_a_vertical_faults_hanging_wall(step):
    walls = lens("V", (100, 500), (900, 500), "vertical", throw=30)
    xy = np.random.default_rng(0).uniform((300, 400), (700, 600), (20, 2))
    z = -np.sign(xy[:, 1] - 500) * 15 * (1 - ((xy[:, 0] - 500) / 400) ** 2)
    lines = [FaultLine("V", wall.points[::step], "vertical", wall.wall) for wall in walls]
    (fault,) = network_of(lines, picks=Picks(np.c_[xy, z]))
    assert fault.hanging == pytest.approx(walls[0].points)


def test_a_kind_that_contradicts_the_elevations_is_named():
    monitor = Monitor()
    network_of(lens("F", (100, 500), (900, 500)), {"F": {"kind": "reverse"}}, monitor=monitor)
    assert "fault F: it is called reverse" in monitor.warnings[0]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (HOST[:1], "1 hanging-wall and 0 footwall"),
        ([trace("F", (1, 1), (1, 1))], "no length"),
        ([trace("F", (1, 1), (np.nan, 5), (9, 9))], "vertex 2"),
        ([trace("F", (1, 1), (9, 9), dip=120)], "fault F, dip"),
        ([trace("F", (1, 1), (9, 9), kind="revers")], 'Did you mean "reverse"'),
    ],
)
def test_bad_lines_are_named(lines, message):
    with pytest.raises(InputError, match=message):
        network_of(lines)

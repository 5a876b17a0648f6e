import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graben.core.observations import FaultPoints
from graben.structure.fault_surfaces.from_points import PointSurface
from graben.structure.fault_surfaces.placed import PlacedFault
from graben.structure.fault_surfaces.spline import PointSpline
from graben_interfaces import InputError

CENTRE = np.array([38_500_000.0, 4_200_000.0, -500.0])


def fault_through(points):
    return PlacedFault("F", PointSurface(FaultPoints("F", points)), reach=5000.0)


@given(st.floats(0, 360), st.floats(8, 90), st.sampled_from([4, 60, 3000]), st.sampled_from([0.2, 3.0]))
def test_a_plane_of_any_attitude_and_outline_is_found(direction, dip, count, aspect):
    toward, steep = np.radians(direction), np.radians(dip)
    down = np.array([np.sin(toward) * np.cos(steep), np.cos(toward) * np.cos(steep), -np.sin(steep)])
    strike = np.array([np.cos(toward), -np.sin(toward), 0])
    shares = np.r_[[[-1, -1], [-1, 1], [1, -1], [1, 1]], np.random.default_rng(0).uniform(-1, 1, (count - 4, 2))]
    fault = fault_through(CENTRE + shares @ (1000 * strike, 1000 * aspect * down))
    normal = np.cross(strike, down)
    assert fault.surface.spline.dip == pytest.approx(dip, abs=0.2)
    clearance = fault.clearance(CENTRE + np.array([30 * normal + 300 * strike]))[0]
    assert (abs(clearance) if dip > 89.8 else clearance) == pytest.approx(30, abs=0.1)


def test_two_point_sticks_on_a_long_low_curved_fault():
    def points(along, z):
        return CENTRE + np.c_[along, 600 * (along / 2500) ** 2 - 0.6 * z, z]

    sticks = points(np.repeat(np.linspace(-2500, 2500, 26), 2), np.tile([-80.0, 80.0], 26))
    fault = fault_through(sticks)
    assert np.abs(fault.clearance(points(np.linspace(-2300, 2300, 77), np.zeros(77)))).max() < 1
    assert fault.clearance(points(np.zeros(1), np.zeros(1)) + np.array([0, 0, 50])) > 20


@given(st.floats(0, 6.3))
def test_plumb_sticks_cover_the_fault_out_to_a_distant_one(angle):
    along, z = np.repeat([*range(0, 1000, 50), 1600], 5), np.tile(np.linspace(-100, 100, 5), 21)
    spline = PointSpline(FaultPoints("F", CENTRE + np.c_[along * np.cos(angle), along * np.sin(angle), z]))
    stations = np.linspace(spline.low[0] - 100, spline.high[0] + 100, 19)
    assert spline.covers(stations, np.zeros((1, 19))).tolist() == [False] + [True] * 17 + [False]


def test_scatter_is_smoothed_and_measured():
    rng = np.random.default_rng(0)
    along, z = rng.uniform(-1000, 1000, (2, 400))
    fault = fault_through(CENTRE + np.c_[along, rng.normal(0, 10, 400), z])
    assert fault.clearance(CENTRE + np.c_[along, 0 * z, z]).std() < 4
    assert fault.surface.spline.misfit == pytest.approx(8, abs=2)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ([[0, 0, 0], [5, 5, 5], [5, 5, 5]], "fewer than three"),
        ([[0, 0, 0], [5, 5, 5], [9, 9, 9], [20, 20, 20]], "on one line"),
        ([[0, 0, 0], [0, 0, 5], [0, 0, 9]], "on one line"),
        ([[0, 0, 3], [50, 2, 3], [100, 1, 3], [200, 5, 3]], "at one elevation"),
        ([[0, 0, 3], [5, 9, 3], [20, 5, 3]], "at one elevation"),
        ([[0, 0], [5, 9], [20, 5]], "needs x, y and z"),
        ([[0, 0, 1], [5, 9, np.nan], [20, 5, 7]], "needs x, y and z"),
    ],
)
def test_points_that_span_no_fault_are_refused_by_name(points, message):
    with pytest.raises(InputError, match=f"sticks.csv, fault F7: .*{message}"):
        PointSpline(FaultPoints("F7", np.array(points, float), source="sticks.csv"))

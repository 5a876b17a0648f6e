import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graben.core.boreholes.desurvey import Trajectory
from graben_interfaces import InputError

COLLAR = np.array([38_500_000.0, 4_200_000.0, 120.0])


def surveyed(*stations):
    return Trajectory.surveyed(COLLAR, *np.array(stations, float).T)


def test_a_hole_without_survey_goes_straight_down():
    assert (Trajectory.vertical(COLLAR).at([0, 30]) - COLLAR).tolist() == [[0, 0, 0], [0, 0, -30]]


def test_one_station_gives_a_straight_inclined_hole_above_and_below_it():
    offsets = surveyed((50, 90, 60)).at([20, 100]) - COLLAR
    assert offsets == pytest.approx(np.outer([20, 100], [0.5, 0, -np.sqrt(0.75)]), abs=1e-7)


def test_a_quarter_turn_lies_on_its_circle_between_the_stations_too():
    radius, angles = 200, np.linspace(0, np.pi / 2, 7)
    path = surveyed((0, 0, 90), (radius * np.pi / 2, 0, 0))
    circle = radius * np.c_[0 * angles, 1 - np.cos(angles), -np.sin(angles)]
    assert path.at(radius * angles) - COLLAR == pytest.approx(circle, abs=1e-7)


@given(st.lists(st.tuples(st.floats(1, 200), st.floats(0, 360), st.floats(20, 90)), min_size=2, max_size=6))
def test_stations_agree_with_the_ratio_factor_formula(rows):
    lengths, azimuths, dips = np.array(rows).T
    depths = lengths.cumsum() - lengths[0]
    a, i = np.radians(azimuths), np.radians(90 - dips)
    dogleg = np.arccos(np.minimum(np.cos(np.diff(i)) - np.sin(i[:-1]) * np.sin(i[1:]) * (1 - np.cos(np.diff(a))), 1))
    factor = np.where(dogleg > 1e-6, 2 * np.tan(dogleg / 2) / np.maximum(dogleg, 1e-6), 1)
    direction = np.c_[np.sin(i) * np.sin(a), np.sin(i) * np.cos(a), -np.cos(i)]
    expected = ((direction[:-1] + direction[1:]) * (lengths[1:] * factor / 2)[:, None]).cumsum(0)
    assert Trajectory.surveyed(COLLAR, depths, azimuths, dips).at(depths[1:]) - COLLAR == pytest.approx(
        expected, abs=1e-5
    )


def test_a_reversal_is_refused():
    with pytest.raises(InputError, match="turns back on itself at 50 m"):
        surveyed((0, 0, 90), (50, 0, -90))

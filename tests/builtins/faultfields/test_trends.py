import numpy as np
import pydantic
import pytest
from scipy.interpolate import CubicHermiteSpline

from graben_builtins.faultfields.trends import Hermite, Step
from graben_interfaces import HANGING

DISTANCES = np.linspace(0, 1, 101)


def test_the_step_never_fades():
    assert (Step().across(DISTANCES, HANGING) == 1).all()
    assert (Step().along(DISTANCES) == 1).all()


@pytest.mark.parametrize("slopes", [(0, 0), (-2, 0), (0.5, -1)])
def test_hermite_has_the_given_end_slopes(slopes):
    trend = Hermite({"start_slope": slopes[0], "end_slope": slopes[1]})
    assert np.allclose(trend.across(DISTANCES, HANGING), CubicHermiteSpline([0, 1], [1, 0], slopes)(DISTANCES))
    assert trend.across(np.array([1.5]), HANGING) == 0


def test_hermite_passes_its_control_points_without_overshoot():
    trend = Hermite({"points": [[0.1, 0.3], [0.7, 0.25]]})
    assert np.allclose(trend.across(np.array([0, 0.1, 0.7, 1]), HANGING), [1, 0.3, 0.25, 0])
    assert (np.diff(trend.across(DISTANCES, HANGING)) < 0).all()


@pytest.mark.parametrize("points", [[[0.5, 0.5], [0.4, 0.2]], [[0, 1]], [[1.2, 0]]])
def test_control_points_must_rise_within_the_influence(points):
    with pytest.raises(pydantic.ValidationError, match="must rise"):
        Hermite({"points": points})

"""The paper's two trend functions."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from pydantic import Field, field_validator

from graben_interfaces import Floats, Options, TrendFunction


class Step(TrendFunction):
    """Both walls move as rigid blocks, as on a fault that crosses the whole area."""

    def across(self, distance: Floats, wall: int) -> Floats:
        return np.ones(np.shape(distance))

    def along(self, distance: Floats) -> Floats:
        return np.ones(np.shape(distance))


class HermiteOptions(Options):
    start_slope: float = Field(0.0, description="The profile's slope at the fault; negative for reverse drag.")
    end_slope: float = Field(0.0, description="Its slope at the edge of the influence; 0 leaves no crease there.")
    points: tuple[tuple[float, float], ...] = Field(
        (), description="Control points [distance, share] between [0, 1] and [1, 0]."
    )

    @field_validator("points")
    @classmethod
    def _ascending(cls, points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if any(a >= b for a, b in pairwise([0.0, *(distance for distance, _ in points), 1.0])):
            raise ValueError("the distances must rise, and lie between 0 and 1")
        return points


class Hermite(TrendFunction):
    """A cubic Hermite spline from 1 at the fault to 0 at the edge of its influence.

    The options shape the profile across strike. Along strike it is level at both ends.
    """

    Options = HermiteOptions
    options: HermiteOptions

    def across(self, distance: Floats, wall: int) -> Floats:
        knots, shares = np.array([(0.0, 1.0), *self.options.points, (1.0, 0.0)]).T
        secants = np.diff(shares) / np.diff(knots)
        # The harmonic mean of neighbouring secants keeps a falling profile from overshooting.
        product, total = secants[:-1] * secants[1:], secants[:-1] + secants[1:]
        inner = np.divide(2 * product, total, out=np.zeros(len(total)), where=product > 0)
        return _spline(knots, shares, np.r_[self.options.start_slope, inner, self.options.end_slope], distance)

    def along(self, distance: Floats) -> Floats:
        return _spline(np.array([0.0, 1.0]), np.array([1.0, 0.0]), np.zeros(2), distance)


def _spline(knots: Floats, values: Floats, slopes: Floats, at: Floats) -> Floats:
    at = np.clip(at, 0.0, 1.0)
    k = np.clip(np.searchsorted(knots, at) - 1, 0, len(knots) - 2)
    width = knots[k + 1] - knots[k]
    t = (at - knots[k]) / width
    start = (1 + 2 * t) * values[k] + t * width * slopes[k]
    end = (3 - 2 * t) * values[k + 1] + (t - 1) * width * slopes[k + 1]
    return (1 - t) ** 2 * start + t**2 * end

"""Faults whose two cut-off lines are one line in plan, but for the noise of digitising.

Which of two such lines lies to the left tells nothing about the side of the hanging wall.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben_interfaces import FaultKind, Floats

_NO_HEAVE = 0.02  # metres: a mean distance that rounding to centimetres can make
_NOISE = 0.5  # metres: the most by which two digitisings of one line are made to meet
_ONE_SIDED = 0.8  # the share of the length over which a true heave keeps its sign
_PLACES = np.linspace(0.02, 0.98, 97)  # shares of the length at which the lines are compared


@dataclass(frozen=True, eq=False)
class Separation:
    """How far the hanging-wall line lies to the left of the footwall line, at evenly spaced places."""

    leftward: Floats

    @classmethod
    def of(cls, hanging: Floats, foot: Floats) -> Separation:
        places = polylines.at_distance(hanging, _PLACES * polylines.length(hanging))
        return cls(polylines.signed_distance(foot, places))

    @property
    def largest(self) -> float:
        return float(np.abs(self.leftward).max())

    @property
    def is_one_sided(self) -> bool:
        """Whether the lines are apart, and in the same order, over most of their length."""
        return bool(max(np.mean(self.leftward > TOLERANCE), np.mean(self.leftward < -TOLERANCE)) >= _ONE_SIDED)

    def is_noise(self, kind: FaultKind) -> bool:
        """Whether it is too small or too erratic to be a heave. A vertical fault is expected to have none."""
        if kind == "vertical":
            return self.largest <= _NOISE or not self.is_one_sided
        return np.abs(self.leftward).mean() <= _NO_HEAVE or (self.largest <= _NOISE and not self.is_one_sided)


def on_one_line(hanging: Floats, foot: Floats) -> tuple[Floats, Floats] | None:
    """Both walls on the footwall's line in plan, each with its elevations; None if that is more than noise away."""
    foot_stations = polylines.stations(foot)
    stations = polylines.project(foot, hanging)
    stations[[0, -1]] = 0, foot_stations[-1]
    stations = np.maximum.accumulate(stations)
    moved = polylines.norm(polylines.at_distance(foot, stations) - hanging).max()
    if moved > _NOISE:
        return None
    # A vertex that is the footwall's but for the noise becomes that vertex, or rows would come in crowded pairs.
    nearest = foot_stations[np.abs(stations[:, None] - foot_stations).argmin(axis=1)]
    stations = np.where(np.abs(nearest - stations) <= 3 * moved + TOLERANCE, nearest, stations)
    shared = np.union1d(stations, foot_stations)
    foot = polylines.at_distance(foot, shared)
    z = polylines.at_index(hanging, np.interp(shared, stations, np.arange(len(hanging))))[:, 2]
    distinct = np.r_[True, np.diff(shared) > TOLERANCE]
    return np.c_[foot[:, :2], z][distinct], foot[distinct]

"""What every fault surface can tell."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from graben_interfaces import HANGING, Floats

_LEAST_STEP = 1e-6  # metres in plan between two points of a profile, so that a vertical step has a slope


class FaultSurface(ABC):
    """A fault in space. One that dips is a height over the plan; an upright one is a line in plan.

    Attributes
    ----------
    trace
        A line in plan along the fault, (n, 2), with the hanging wall on its left.
    run
        The metres that it usually moves in plan per metre of height; 0 if it is upright.
    upper_wall
        The wall that lies above it.
    """

    trace: Floats
    run: float
    upper_wall: int = HANGING

    @property
    def upright(self) -> bool:
        return self.run == 0

    @property
    def cos_dip(self) -> float:
        return self.run / float(np.hypot(self.run, 1))

    @abstractmethod
    def along(self, xy: Floats) -> Floats:
        """How far along strike each position is: from 0 to 1 beside the trace, and less or more beyond its ends."""

    @abstractmethod
    def height(self, xy: Floats) -> Floats:
        """The elevation of a dipping surface, continued beyond its data."""

    @abstractmethod
    def doubt(self, xyz: Floats) -> Floats:
        """By how many metres the surface may be misplaced near each point, as a standard deviation."""

    @abstractmethod
    def wall_lines(self) -> tuple[Floats, Floats]:
        """Where the hanging wall and the footwall of an upright fault end, in plan."""


def height_on_profiles(offsets: Floats, heights: Floats, slope: float | None = None) -> Floats:
    """The height at offset 0 on each row's profile, whose points are given in the direction of rising offsets.

    A profile that overhangs is made vertical there. Beyond its ends it goes on with `slope`, or else as it ends.
    """
    offsets = np.maximum.accumulate(offsets, axis=1) + _LEAST_STEP * np.arange(offsets.shape[1])
    rows = np.arange(len(offsets))
    segment = np.clip((offsets < 0).sum(1) - 1, 0, offsets.shape[1] - 2)
    start, end = offsets[rows, segment], offsets[rows, segment + 1]
    start_z, end_z = heights[rows, segment], heights[rows, segment + 1]
    found = start_z - start * (end_z - start_z) / (end - start)
    if slope is None:
        return found
    return np.select([start > 0, end < 0], [start_z - start * slope, end_z - end * slope], default=found)

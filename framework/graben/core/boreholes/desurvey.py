"""Positions along a hole, by the minimum-curvature method: a circular arc between each two survey stations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graben_interfaces import Floats, InputError

_DOWN = np.array([[0.0, 0.0, -1.0]])


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Stations from the collar down: ascending depths (n,), positions (n, 3) and unit directions (n, 3)."""

    depths: Floats
    positions: Floats
    directions: Floats

    @classmethod
    def vertical(cls, collar: ArrayLike) -> Trajectory:
        """Return the path straight down from a collar."""
        return cls(np.zeros(1), np.asarray(collar, float).reshape(1, 3), _DOWN)

    @classmethod
    def surveyed(cls, collar: ArrayLike, depths: Floats, azimuths: Floats, dips: Floats) -> Trajectory:
        """Return the path through some stations. Above the first and below the last, a hole is straight.

        Parameters
        ----------
        collar
            Easting, northing and elevation.
        depths
            Along the hole, ascending.
        azimuths, dips
            Degrees clockwise from grid north, and degrees below the horizontal.
        """
        azimuth, from_vertical = np.radians(azimuths), np.radians(90 - dips)
        across = np.sin(from_vertical)
        directions = np.c_[across * np.sin(azimuth), across * np.cos(azimuth), -np.cos(from_vertical)]
        if depths[0] > 0:
            depths, directions = np.r_[0.0, depths], np.vstack([directions[:1], directions])
        reversed_at = depths[1:][(directions[:-1] * directions[1:]).sum(1) < -0.999]
        if len(reversed_at):
            raise InputError(f"the hole turns back on itself at {reversed_at[0]:g} m. Check the sign of the dip.")
        steps = _along_arcs(directions[:-1], directions[1:], np.ones(len(depths) - 1)) * np.diff(depths)[:, None]
        return cls(depths, np.asarray(collar, float) + np.vstack([np.zeros(3), steps.cumsum(0)]), directions)

    def at(self, depths: ArrayLike) -> Floats:
        """Easting, northing and elevation at depths along the hole, (n, 3)."""
        depth = np.atleast_1d(np.asarray(depths, float))
        if len(self.depths) == 1:
            return self.positions + depth[:, None] * self.directions
        above = np.maximum(np.searchsorted(self.depths, depth, side="right") - 1, 0)
        below = np.where(depth < 0, 0, np.minimum(above + 1, len(self.depths) - 1))
        length = np.where(below > above, self.depths[below] - self.depths[above], 1.0)
        share = (depth - self.depths[above]) / length
        steps = _along_arcs(self.directions[above], self.directions[below], share)
        return self.positions[above] + steps * length[:, None]


def _along_arcs(start: Floats, end: Floats, share: Floats) -> Floats:
    """The displacement after `share` of each arc of length 1 that turns from direction `start` to `end`."""
    inward = end - start * (start * end).sum(1, keepdims=True)
    sine = np.linalg.norm(inward, axis=1)
    turned = np.arctan2(sine, (start * end).sum(1)) * share
    # Written with sinc, the circle's formulas also hold for a straight piece.
    forward = share * np.sinc(turned / np.pi)
    sideways = share * turned / 2 * np.sinc(turned / (2 * np.pi)) ** 2
    return start * forward[:, None] + inward * (sideways / np.maximum(sine, 1e-15))[:, None]

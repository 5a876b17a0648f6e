"""Telling fault sticks, which run down a fault's dip, from lines on a horizon."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graben.core.geometry import polylines
from graben.core.observations import FaultLine

_STEEPER_THAN_BEDS = 45.0  # degrees of plunge that a fault's line on a horizon hardly keeps over its whole length
_STEEP = 15.0  # degrees of plunge from which lines may be the sticks of a thrust
_MOST = 0.8  # of the lines


def are_sticks(lines: Sequence[FaultLine]) -> bool:
    """Whether most of several lines plunge too steeply to lie on a horizon."""
    return len(lines) > 1 and _most_plunge(lines, _STEEPER_THAN_BEDS)


def may_be_sticks(lines: Sequence[FaultLine]) -> bool:
    """Whether most of several lines plunge as sticks do, but also as traces on steep beds can."""
    return len(lines) > 2 and _most_plunge(lines, _STEEP)


def _most_plunge(lines: Sequence[FaultLine], degrees: float) -> bool:
    return sum(_plunge(line) >= degrees for line in lines) >= _MOST * len(lines)


def _plunge(line: FaultLine) -> float:
    """In degrees, from end to end; 0 for a line that is known to lie on a horizon, or has no z."""
    if line.wall or line.throw:
        return 0.0
    drop = np.nan_to_num(abs(line.points[-1, 2] - line.points[0, 2]))
    return float(np.degrees(np.arctan2(drop, polylines.length(line.points))))

"""Ring faults: closed lines around a block, which have no ends.

A closed line can also be the outline of an open fault's gap; `rings` splits those.
"""

from __future__ import annotations

import numpy as np
import shapely

from graben.core.geometry import TOLERANCE, polylines
from graben_interfaces import Floats

_ROUND = 0.35  # the least roundness of a block; that of an ellipse 6.5 times as long as it is wide
_NARROW_ANNULUS = 0.25  # the least share of the outer line's area that the inner line encloses


def is_closed(line: Floats) -> bool:
    """Whether a line returns to its start, or stops short of it by less than its own vertex spacing."""
    miss = polylines.norm(line[0] - line[-1])
    longest_step = polylines.norm(np.diff(line, axis=0)).max()
    return len(line) >= 4 and bool(miss <= min(longest_step, polylines.length(line) / 8))


def closed_exactly(line: Floats) -> Floats:
    """A closed line whose last vertex repeats its first."""
    repeats = polylines.norm(line[0] - line[-1]) <= TOLERANCE
    return np.vstack([line[:-1] if repeats else line, line[:1]])


def roundness(line: Floats) -> float:
    """The area of a closed line over that of a circle with the same perimeter."""
    return 4 * np.pi * abs(polylines.signed_area(line)) / polylines.length(closed_exactly(line)) ** 2


def encloses_block(line: Floats) -> bool:
    """Whether a line is closed, and too round to be the outline of a fault that has next to no heave."""
    return is_closed(line) and roundness(line) >= _ROUND


def is_annulus(inner: Floats, outer: Floats) -> bool:
    """Whether two lines run round one block, the first inside the second."""
    if not (encloses_block(inner) and encloses_block(outer)):
        return False
    hole, whole = (shapely.make_valid(shapely.Polygon(line[:, :2])) for line in (inner, outer))
    return bool(whole.covers(hole) and hole.area >= _NARROW_ANNULUS * whole.area)


def facing_rings(hanging: Floats, foot: Floats) -> tuple[Floats, Floats]:
    """Two closed lines, running the same way round from places that face each other.

    They start midway along a segment, where a line is straight, so that no corner needs both its ends.
    """
    hanging, foot = closed_exactly(hanging), closed_exactly(foot)
    if polylines.signed_area(hanging) * polylines.signed_area(foot) < 0:
        foot = foot[::-1]
    hanging = _started_at(hanging, float(polylines.stations(hanging)[1]) / 2)
    return hanging, _started_at(foot, float(polylines.project(foot, hanging[:1])[0]))


def _started_at(ring: Floats, distance: float) -> Floats:
    start, along = polylines.at_distance(ring, np.array([distance])), polylines.stations(ring)
    after = ring[along > distance + TOLERANCE]
    before = ring[1:][along[1:] < distance - TOLERANCE]
    return closed_exactly(polylines.without_repeats(np.vstack([start, after, before, start])))

"""Points at which thickness is simulated and summed."""

from __future__ import annotations

import numpy as np
import shapely

from graben_interfaces import Floats

_PLASTIC = 1.324717957244746  # its inverse powers step through the square most evenly (Roberts' R2 sequence)
_MOST_TRIES = 2_000_000


def spread_nodes(polygon: shapely.Geometry, count: int, skip: int = 0) -> Floats:
    """About `count` points in a polygon with an area. Any first part of them covers it evenly.

    skip: varies the points, so that equal polygons get different ones.
    """
    # A long polygon is covered along its own axes, whichever way it runs.
    first, second, _, last = shapely.get_coordinates(shapely.oriented_envelope(polygon))[:4]
    sides = np.array([second - first, last - first])
    lengths = np.hypot(*sides.T)
    tries = int(min(count * lengths.prod() / polygon.area, _MOST_TRIES))
    steps = np.arange(1, tries + 1)[:, None] * (1 / _PLASTIC, 1 / _PLASTIC**2) + 0.5 + skip * np.sqrt([2, 3])
    xy = first + steps % 1 @ sides
    xy = xy[shapely.contains_xy(polygon, *xy.T)]
    return xy if len(xy) else shapely.get_coordinates(polygon.representative_point())

"""The distance in plan from coal to the nearest hole that measures it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.analysis.resources.rules import Rules
from graben.analysis.resources.sheets import largest_throw, unstacked
from graben.analysis.resources.working_sections import LEVEL
from graben.core.geometry.pieces import Pieces, mean_of_corners
from graben.core.geometry.polylines import norm
from graben_interfaces import Bools, Fault, Floats, Ints

DISTANCE = "distance from a hole"
_PIECES_PER_RADIUS = 4
_FAR = 1e9  # metres, for coal that no hole reaches


def with_distances(sections: Pieces, holes: Floats, faults: Sequence[Fault], rules: Rules) -> Pieces:
    """Return the sections with their distance from a hole, in pieces small enough for it to count as linear.

    Parameters
    ----------
    holes
        (n, 3): where each hole passes through the seam.
    """
    if not len(holes):
        return sections.with_quantity(DISTANCE, np.full((len(sections), 3), _FAR))
    radii, tree = np.array(list(rules.classes.values())), KDTree(holes[:, :2])

    def too_large(centres: Floats, size: Floats) -> Bools:
        large = size > radii[0] / _PIECES_PER_RADIUS
        beyond, size = tree.query(centres[large])[0][:, None] - radii, size[large, None]
        # A limit may cross a piece near its circle, or anywhere within it if a fault casts a shadow.
        at_limit = (np.abs(beyond) if rules.stop_at_throw is None else beyond) < size
        large[large] = (at_limit & (size > radii / _PIECES_PER_RADIUS)).any(1)
        return large

    pieces = sections.refined(too_large)
    centres = pieces.centres
    if rules.stop_at_throw is None:
        hole = tree.query(centres)[1]
    else:
        sight = _Sight(faults, rules.stop_at_throw, holes)
        hole = sight.nearest_hole(np.c_[centres, pieces.mean(LEVEL)], tree, radii[-1] * (1 + 1 / _PIECES_PER_RADIUS))
    at_corners = norm(pieces.xy - holes[hole, None, :2])
    # Distance is convex, so a plane through the corners lies too high: on average by 3/4 of its excess at the centre.
    excess = mean_of_corners(at_corners) - norm(centres - holes[hole, :2])
    return pieces.with_quantity(DISTANCE, np.where(hole[:, None] < 0, _FAR, at_corners - 0.75 * excess[:, None]))


class _Sight:
    """Which holes a place can see without looking across a large fault, or from one sheet of a thrust to the other."""

    def __init__(self, faults: Sequence[Fault], throw: float, holes: Floats) -> None:
        self._faults = [fault for fault in faults if largest_throw(fault) > throw]
        segments = [ends for fault in self._faults for ends in pairwise(fault.trace)]
        self._barriers = shapely.STRtree(shapely.linestrings(np.reshape(segments, (-1, 2, 2))))
        self._holes = unstacked(self._faults, holes)

    def nearest_hole(self, xyz: Floats, tree: KDTree, reach: float) -> Ints:
        """Return the nearest hole in sight of each point, or -1 if there is none within reach."""
        places = unstacked(self._faults, xyz)
        found, waiting = np.full(len(xyz), -1), np.arange(len(xyz))
        for rank in range(1, tree.n + 1):
            hole = tree.query(xyz[waiting, :2], k=[rank], distance_upper_bound=reach)[1][:, 0]
            waiting, hole = waiting[hole < tree.n], hole[hole < tree.n]
            lines = shapely.linestrings(np.stack([places[waiting], self._holes[hole]], axis=1))
            blocked = np.isin(np.arange(len(lines)), self._barriers.query(lines, "intersects")[0])
            found[waiting[~blocked]] = hole[~blocked]
            waiting = waiting[blocked]
            if not len(waiting):
                break
        return found

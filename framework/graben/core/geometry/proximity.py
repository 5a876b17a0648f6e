"""Which of very many points lie close to some lines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.core.geometry.polylines import norm
from graben_interfaces import Floats, Ints


def near_lines(points: Floats, lines: Sequence[Floats], reach: float) -> tuple[Ints, Ints]:
    """Each pair of a point and a line within `reach` of it, once."""
    if not len(lines) or not len(points):
        return np.empty(0, np.int64), np.empty(0, np.int64)
    segments = np.concatenate([np.stack([line[:-1, :2], line[1:, :2]], axis=1) for line in lines])
    owner = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    # The tree of midpoints spares Shapely an object for every distant point.
    bound = norm(segments[:, 1] - segments[:, 0]).max() / 2 + reach * 1.001
    distance, _ = KDTree(segments.mean(1)).query(points[:, :2], distance_upper_bound=bound, workers=-1)
    close = np.flatnonzero(np.isfinite(distance))
    tree = shapely.STRtree(shapely.linestrings(segments))
    point, segment = tree.query(shapely.points(points[close, :2]), "dwithin", reach)
    return np.divmod(np.unique(close[point] * len(lines) + owner[segment]), len(lines))

"""Folds in which the left-out picks are about as far from the data as the places on a map are."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import KDTree

from graben.analysis.uncertainty.nodes import spread_nodes
from graben.analysis.validation.folds import scattered
from graben.core.geometry.runs import components
from graben_interfaces import Bools, Floats, Ints

_FOLDS = 10
_ENOUGH_PICKS = 1000
_CLUSTERED, _TWIN = 0.4, 0.2  # of the usual distance from a place to the nearest pick


def representative_folds(xy: Floats, holes: Ints, fewest: int) -> tuple[list[Ints], Bools]:
    """The folds, and the picks that are worth scoring. Of very many picks, only some are left out.

    The error at a pick beside its twin, or beside the next one of a seismic line, says little of the gaps between.
    fewest: how many groups must remain if clusters are to be left out whole.
    """
    tree, gap, count = KDTree(xy, balanced_tree=False), 0.0, _FOLDS
    if (hull := shapely.convex_hull(shapely.multipoints(xy[:: len(xy) // 20_000 + 1]))).area > 0:
        gap = float(np.median(tree.query(spread_nodes(hull, 500))[0]))
    if np.median(tree.query(xy[:: len(xy) // 1000 + 1], k=[2])[0]) < _CLUSTERED * gap:
        column, row = ((xy - xy.min(0)) // (2 * gap)).astype(np.int64).T
        cell = np.unique(column * (row.max() + 1) + row, return_inverse=True)[1]
        clusters = components(2 * len(xy), holes, len(xy) + cell)[holes]
        holes = clusters if len(np.unique(clusters)) >= fewest else holes
    else:
        count = max(count, len(xy) // _ENOUGH_PICKS)
    folds, apart = scattered(xy, holes, count), np.zeros(len(xy), bool)
    if count > _FOLDS:
        folds = folds[: np.searchsorted(np.cumsum(list(map(len, folds))), _ENOUGH_PICKS) + 1]
    for rows in folds:
        others = KDTree(np.delete(xy, rows, axis=0), balanced_tree=False)
        apart[rows] = others.query(xy[rows])[0] > max(_TWIN * gap, 0.01)
    return folds, apart

"""Which picks are one hole, and which holes are left out together. Nothing here is random."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from graben.core.boreholes.holes import plain_name
from graben.core.geometry.runs import components
from graben_interfaces import Floats, Ints

MANY_PICKS = 20_000
"""Above this, fits are slow enough to be rationed."""

_SAME_POSITION = 0.1  # metres; tables of one hole often differ in their rounding
_FOLDS, _FOLDS_OF_MANY = 25, 5
_BLOCKS = 10


def number_holes(pick_sets: Sequence[tuple[Floats, Sequence[str]]]) -> list[Ints]:
    """Per set of picks, given as positions in plan and hole names, the hole of each, numbered across all sets.

    Picks of one name are one hole, and a pick without a name joins any other at its position.
    """
    xy = np.vstack([positions for positions, _ in pick_sets])
    numbers: dict[str, int] = {}
    given = [hole for _, holes in pick_sets for hole in holes]
    number_of = {name: numbers.setdefault(plain_name(name), len(numbers)) for name in dict.fromkeys(["", *given])}
    name = np.fromiter(map(number_of.__getitem__, given), np.int64, len(given))
    pairs = KDTree(xy, balanced_tree=False).query_pairs(_SAME_POSITION, output_type="ndarray")
    first, second = pairs[(name[pairs] == 0).any(1)].T
    named = np.flatnonzero(name)
    label = components(len(xy) + len(numbers), np.r_[first, named], np.r_[second, len(xy) + name[named]])
    hole = np.unique(label[: len(xy)], return_inverse=True)[1]
    return np.split(hole, np.cumsum([len(holes) for _, holes in pick_sets])[:-1])


def usual_folds(picks: int) -> int:
    """The most fits that one pass over the holes may take."""
    return _FOLDS if picks <= MANY_PICKS else _FOLDS_OF_MANY


def by_hole(holes: Ints) -> list[Ints]:
    """The rows of each distinct value."""
    order = np.argsort(holes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(holes[order])) + 1) if len(holes) else []


def scattered(xy: Floats, holes: Ints, count: int) -> list[Ints]:
    """Up to `count` folds of whole holes. Neighbours go to different folds, so each hole keeps those around it."""
    centres, hole = _centres(xy, holes)
    fold = np.empty(len(centres), np.int64)
    # A k-d tree lists its points so that near ones follow each other.
    fold[KDTree(centres, leafsize=1).indices] = np.arange(len(centres)) % count
    return by_hole(fold[hole])


def blocks(xy: Floats, holes: Ints, count: int | None = None) -> list[Ints]:
    """Compact blocks with equally many holes; by default the root of their number, up to ten."""
    centres, hole = _centres(xy, holes)
    count = min(count or int(np.clip(round(len(centres) ** 0.5), 2, _BLOCKS)), len(centres))
    block = np.empty(len(centres), np.int64)
    pending = [(np.arange(len(centres)), 0, count)]
    while pending:
        rows, first, parts = pending.pop()
        block[rows] = first
        if parts > 1:
            longer = np.ptp(centres[rows], axis=0).argmax()
            rows, half = rows[np.lexsort((centres[rows, 1 - longer], centres[rows, longer]))], parts // 2
            cut = len(rows) * half // parts
            pending += [(rows[:cut], first, half), (rows[cut:], first + half, parts - half)]
    return by_hole(block[hole])


def _centres(xy: Floats, holes: Ints) -> tuple[Floats, Ints]:
    """The middle of each hole from west to east, so that the order of rows cannot matter; and each pick's index."""
    hole = np.unique(holes, return_inverse=True)[1]
    centres = np.column_stack([np.bincount(hole, column) / np.bincount(hole) for column in xy.T])
    order = np.lexsort(centres.T[::-1])
    return centres[order], np.argsort(order)[hole]

"""The hard data as upright logs, and which of their cells are compared with each other."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from graben_interfaces import NO_CLASS, Bools, Codes, Floats, Ints

AIR = 254
"""A cell above the ground. `NO_CLASS` is one that is not logged."""

NEIGHBOURS = 12
_MOST_PER_LEVEL = 150
_MOST_PAIRS = 30_000


@dataclass(frozen=True)
class Logs:
    """The grid's columns that hold hard data, whether of holes or of sections.

    Attributes
    ----------
    columns
        Their x and y indices, (n, 2).
    codes
        Their classes, upward, (n, levels).
    cell
        A cell's sides in plan, in metres.
    spacing
        The distance between logs, in metres, if they were spread evenly over the model.
    """

    columns: Ints
    codes: Codes
    cell: Floats
    spacing: float

    def __len__(self) -> int:
        return len(self.columns)

    @property
    def xy(self) -> Floats:
        return self.columns * self.cell

    @property
    def known(self) -> Bools:
        return self.codes < AIR

    def only(self, rows: Ints | Bools) -> Logs:
        return replace(self, columns=self.columns[rows], codes=self.codes[rows])

    def weights(self) -> Floats:
        """What each log counts for in the class shares: logs in a tight cluster count as one."""
        return 1 / KDTree(self.xy).query_ball_point(self.xy, self.spacing / 4, return_length=True)


@dataclass(frozen=True)
class Pairs:
    """Known cells of two logs, `first` and `second`, on one level."""

    first: Ints
    second: Ints
    level: Ints


def neighbouring_cells(logs: Logs) -> Pairs:
    """Each known cell with its nearest on the same level; of very many, a fixed random share."""
    rng, xy = np.random.default_rng(0), logs.xy
    found = [np.zeros((0, 3), np.int64)]
    for level, known in enumerate(logs.known.T):
        rows = rng.permutation(np.flatnonzero(known))[:_MOST_PER_LEVEL]
        if len(rows) > 1:
            pairs = rows[nearest_pairs(xy[rows], NEIGHBOURS)]
            found.append(np.column_stack([pairs, np.full(len(pairs), level)]))
    return Pairs(*rng.permutation(np.concatenate(found))[:_MOST_PAIRS].T)


def nearest_pairs(xy: Floats, neighbours: int) -> Ints:
    """The rows of each of two or more points and of its nearest, (pairs, 2), each pair once."""
    count = len(xy)
    others = KDTree(xy).query(xy, range(2, min(neighbours + 1, count) + 1))[1]
    own = np.arange(count)[:, None]
    keys = np.unique(np.minimum(own, others) * count + np.maximum(own, others))
    return np.column_stack(np.divmod(keys, count))


def shifted(codes: Codes, lifts: Ints, levels: int) -> Codes:
    """Columns (n, nz), each lifted by its number of cells within a taller column. Air goes on upward."""
    source = np.arange(levels, dtype=np.int32) - lifts[:, None].astype(np.int32)
    within = np.clip(source, 0, codes.shape[1] - 1)
    moved = np.take_along_axis(codes, within, axis=1)
    moved[(source != within) & (moved != AIR)] = NO_CLASS
    return moved

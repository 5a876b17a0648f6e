"""Levels of ever closer samples, and overlapping subdomains on each level.

Levels go by distance and not by count, so cut-off points, however dense, are no denser than the picks on coarse levels.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from graben_builtins.faultfields.hilbert import DEPTH, hilbert_keys
from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints, Sites

SIZE = 128
_NEIGHBOURS = 24
_COARSE_NEIGHBOURS = 22
_QUERIES_AT_ONCE = 200_000


def levels(xy: Floats, sites: Sites) -> list[Ints]:
    """Sample indices from coarse to fine, each level in Hilbert order.

    A level adds, for each quadtree cell of its depth that has no sample yet, the one nearest its centre. Hanging
    walls and footwalls are thinned apart, since a sample on one tells little about one on the other, however close.
    """
    keys, unit = hilbert_keys(xy)
    order = np.argsort(keys, kind="stable")
    depths, sheets = np.empty(len(xy), np.int64), sites.walls.sum(axis=1)[order]
    for sheet in np.unique(sheets):
        rows = order[sheets == sheet]
        own = np.full(len(rows), DEPTH)
        _find_depths(keys[rows], unit[rows], own)
        depths[sheets == sheet] = own
    return [order[depths == depth] for depth in np.unique(depths)]


@dataclass(frozen=True, eq=False)
class Subdomains:
    """Row i of `members` holds `sizes[i]` samples: earlier ones that it overlaps, then the `owned[i]` it answers for.

    Every sample is owned once. The rest of a row repeats its last sample.
    """

    members: Ints
    sizes: Ints
    owned: Ints

    @classmethod
    def covering(cls, xy: Floats, sites: Sites) -> Subdomains:
        by_level = levels(xy, sites)
        order = np.concatenate(by_level)
        points, start = xy[order], min(SIZE, len(xy))
        parts = [(np.arange(SIZE).clip(max=start - 1)[None], np.array([start]), np.array([start]))]
        coarse = KDTree(points[:start])
        for stop in np.cumsum([len(level) for level in by_level]):
            if stop <= start:
                continue
            tree = KDTree(points[:stop], balanced_tree=False)
            for first in range(start, stop, _QUERIES_AT_ONCE):
                own = points[first : min(first + _QUERIES_AT_ONCE, stop)]
                workers = -1 if len(own) > 5000 else 1
                near = tree.query(own, _NEIGHBOURS, workers=workers)[1]
                parts.append(_group(np.c_[near, coarse.query(own, _COARSE_NEIGHBOURS, workers=workers)[1]], first))
            coarse, start = tree, stop
        members, sizes, owned = map(np.concatenate, zip(*parts, strict=True))
        return cls(order[members], sizes, owned)


@kernel()
def _find_depths(keys: Ints, unit: Floats, depths: Ints) -> None:
    for depth in range(DEPTH):
        start, left, shift = 0, 0, 2 * (DEPTH - depth)
        while start < len(keys):
            stop, taken, best, least = start, False, start, np.inf
            while stop < len(keys) and keys[stop] >> shift == keys[start] >> shift:
                x, y = unit[stop, 0] * (1 << depth), unit[stop, 1] * (1 << depth)
                off_centre = (x - int(x) - 0.5) ** 2 + (y - int(y) - 0.5) ** 2
                taken |= depths[stop] < depth
                if off_centre < least:
                    best, least = stop, off_centre
                stop += 1
            if not taken:
                depths[best] = depth
            left, start = left + stop - start - 1, stop
        if not left:
            break


def _group(neighbours: Ints, first: int) -> tuple[Ints, Ints, Ints]:
    """Give each subdomain as many consecutive samples, from `first` on, as fit beside their earlier neighbours."""
    most = len(neighbours) // (SIZE // (neighbours.shape[1] + 1)) + 1
    members, sizes, owned = np.empty((most, SIZE), np.int64), np.empty(most, np.int64), np.empty(most, np.int64)
    seen_by, overlap = np.full(first + len(neighbours), -1), np.empty(2 * SIZE, np.int64)
    count = _fill_groups(neighbours, int(first), seen_by, overlap, members, sizes, owned)
    return members[:count].copy(), sizes[:count], owned[:count]


@kernel()
def _fill_groups(
    neighbours: Ints, first: int, seen_by: Ints, overlap: Ints, members: Ints, sizes: Ints, owned: Ints
) -> int:
    count = start = 0
    while start < len(neighbours):
        stop, shared = start, 0
        while stop < len(neighbours):
            grown = shared
            for column in range(neighbours.shape[1]):
                other = neighbours[stop, column]
                if other < first + start and seen_by[other] != count:
                    seen_by[other], overlap[grown] = count, other
                    grown += 1
            if grown + stop + 1 - start > SIZE:
                break
            stop, shared = stop + 1, grown
        for slot in range(SIZE):
            members[count, slot] = overlap[slot] if slot < shared else first + min(start + slot - shared, stop - 1)
        sizes[count], owned[count] = shared + stop - start, stop - start
        count, start = count + 1, stop
    return count

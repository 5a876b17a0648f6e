"""The nearest points to many sites: several times faster than a k-d tree where one site follows its neighbour.

Points are sorted into strips by northing and within each by easting, so a circle is a few runs of memory. Each
site's radius starts from that of the site before it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats, Ints

_SITES_PER_CALL = 1024


class Strips(NamedTuple):
    """x, y, names: the points in order. starts: per strip, and one more. south, north: each strip's limits."""

    x: Floats
    y: Floats
    names: Ints
    starts: Ints
    south: Floats
    north: Floats


def sort_into_strips(xy: Floats, names: Ints) -> Strips:
    """`names` are what a search returns for the points. There is at least one."""
    per_strip = int(np.sqrt(8 * len(xy))) + 1
    by_northing = np.argsort(xy[:, 1], kind="stable")
    starts = np.r_[np.arange(0, len(xy), per_strip), len(xy)]
    strips = np.split(by_northing, starts[1:-1])
    order = np.concatenate([strip[np.argsort(xy[strip, 0], kind="stable")] for strip in strips])
    south, north = xy[by_northing[starts[:-1]], 1], xy[by_northing[starts[1:] - 1], 1]
    return Strips(xy[order, 0], xy[order, 1], names[order].astype(np.int64), starts.astype(np.int64), south, north)


def nearest(strips: Strips, xy: Floats, count: int, radius: float = np.inf) -> tuple[Ints, Floats]:
    """Per site up to `count` points within `radius`, nearest first and padded with -1; and how far it has looked."""
    count = min(count, len(strips.x))
    found, reach = np.empty((len(xy), count), np.int64), np.empty(len(xy))
    xy = np.require(xy, float, ["C", "W"])
    in_ranges(_nearest, len(xy), strips, xy, float(radius), found, reach, at_least=_SITES_PER_CALL)
    return found, reach


@kernel()
def _nearest(first: int, stop: int, strips: Strips, xy: Floats, radius: float, found: Ints, reach: Floats) -> None:
    wanted, total = found.shape[1], len(strips.x)
    room = 6 * wanted + 64
    squares, points, order, buckets = (
        np.empty(room + 1),
        np.empty(room + 1, np.int64),
        np.empty(room, np.int64),
        np.empty(room + 2, np.int64),
    )
    last = (strips.north[-1] - strips.south[0] + 1) * np.sqrt(wanted / total) / 2
    for site in range(first, stop):
        x, y = xy[site, 0], xy[site, 1]
        moved = np.hypot(x - xy[site - 1, 0], y - xy[site - 1, 1]) if site > first else np.inf
        trial = radius if wanted == total else min(radius, last + min(moved, 0.15 * last) + 1e-6)
        too_short, too_long, count = 0.0, np.inf, 0
        for _ in range(200):
            count = _gather(strips, x, y, trial, squares, points)
            if count >= room:
                too_long = trial
            elif count >= wanted or trial >= radius:
                break
            else:
                too_short = trial
            trial = (too_short + too_long) / 2 if too_long < np.inf else min(radius, trial * (1.3 if count else 3))
        kept = min(count, wanted)
        _rank(squares, count, kept, order, buckets)
        for j in range(wanted):
            found[site, j] = strips.names[points[order[j]]] if j < kept else -1
        last = np.sqrt(squares[order[kept - 1]]) if kept == wanted else radius
        reach[site] = last if wanted < total else radius


@kernel(inner=True, inline=True)
def _gather(strips: Strips, x: float, y: float, radius: float, squares: Floats, points: Ints) -> int:
    """The points within a circle and their squared distances, until there is no more room."""
    xs, ys, count, room, limit = strips.x, strips.y, 0, len(squares) - 1, radius * radius
    for strip in range(_first_from(strips.north, 0, len(strips.north), y - radius), len(strips.north)):
        if strips.south[strip] > y + radius:
            break
        apart = max(strips.south[strip] - y, y - strips.north[strip], 0.0)
        half, end = np.sqrt(max(limit - apart * apart, 0.0)) + 1e-6, strips.starts[strip + 1]
        for point in range(np.uint64(_first_from(xs, strips.starts[strip], end, x - half)), np.uint64(end)):
            if xs[point] > x + half or count == room:
                break
            squared = (xs[point] - x) ** 2 + (ys[point] - y) ** 2
            squares[np.uint64(count)], points[np.uint64(count)] = squared, point
            count += squared <= limit
    return count


@kernel(inner=True, inline=True)
def _first_from(values: Floats, start: int, end: int, least: float) -> int:
    """Bisection, with no branch that depends on the values."""
    length = end - start
    while length > 1:
        half = length >> 1
        start += half * (values[np.uint64(start + half - 1)] < least)
        length -= half
    return start + (values[start] < least)


@kernel(inner=True, inline=True)
def _rank(squares: Floats, count: int, kept: int, order: Ints, buckets: Ints) -> None:
    """The `kept` lowest, in a stable order. Squared distances are spread evenly, so buckets nearly sort them."""
    low, high = np.inf, 0.0
    for i in range(np.uint64(count)):
        low, high = min(low, squares[i]), max(high, squares[i])
    scale = max(count - 1, 0) / (high - low + 1e-300) if high > low else 0.0
    for i in range(np.uint64(count + 1)):
        buckets[i] = 0
    for i in range(np.uint64(count)):
        buckets[np.uint64((squares[i] - low) * scale) + np.uint64(1)] += 1
    needed = count
    for i in range(count):
        buckets[i + 1] += buckets[i]
        if buckets[i] < kept:
            needed = buckets[i + 1]
    for i in range(np.uint64(count)):
        bucket = np.uint64((squares[i] - low) * scale)
        order[np.uint64(buckets[bucket])] = i
        buckets[bucket] += 1
    for i in range(1, needed):
        item, j = order[i], i
        while j > 0 and squares[np.uint64(order[np.uint64(j - 1)])] > squares[np.uint64(item)]:
            order[np.uint64(j)] = order[np.uint64(j - 1)]
            j -= 1
        order[np.uint64(j)] = item

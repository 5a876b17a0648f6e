"""The classic slips in plan coordinates, each as the change that would undo it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben_interfaces import Floats, Ints

LEAST_WITH_ZONE = 1.3e7
"""The smallest easting with its Gauss-Krüger zone in front, in China's zone 13. No northing is as large."""

_MOST_WITH_ZONE = 4.6e7  # the end of China's zone 45
_ZONE = 1e6  # what a zone's number counts for in front of an easting
_LAST_ZONE = 120  # of three degrees each
_STRAY_METRES = 100_000  # a stray lies further than this from the middle of the points,
_STRAY_RATIO = 200  # and this many times as far as the typical point
_SWAP = 'x and y swapped. Swap them, or state the order with xy = "north-east" or "east-north" beside the file\'s name'


def gap(first: Floats, second: Floats) -> float:
    """The distance between the boxes around two sets of points."""
    apart = np.maximum(first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0))
    return float(np.linalg.norm(np.maximum(apart, 0)))


def size(points: Floats) -> float:
    """The diagonal of the box around the points."""
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def slip(xy: Floats, reference: Floats) -> str | None:
    """What `xy` has, in words and with the fix, if undoing a classic slip puts it onto `reference`."""
    for undone, words in _undone(xy, reference):
        is_near = gap(undone, reference) <= max(size(undone), size(reference)) / 2
        is_of_like_size = size(undone) < 100 * size(reference) + 10_000
        if is_near and is_of_like_size:
            return words
    if (abs(xy) <= 180).all() and size(xy) < 10 and abs(reference).max() > 10_000:
        return (
            "degrees, not metres. Add crs = \"EPSG:4326\" beside the file's name, and the project's own crs at its top"
        )
    return None


def _undone(xy: Floats, reference: Floats) -> Iterator[tuple[Floats, str]]:
    yield xy[:, ::-1], _SWAP
    yield from _zones_undone(xy, reference, also="")
    yield from _zones_undone(xy[:, ::-1], reference, also="x and y swapped, and ")
    # Near the origin, scaled points would overlap the others by chance.
    if abs(reference).max() > 20 * size(reference):
        for factor, unit in ((1000, "kilometres"), (0.001, "millimetres"), (0.3048, "feet")):
            yield xy * factor, f"{unit}, not metres. Convert them, or put the unit in the headings"


def _zones_undone(xy: Floats, reference: Floats, *, also: str) -> Iterator[tuple[Floats, str]]:
    own_zones, other_zones = ((np.median(points, axis=0) // _ZONE).astype(int) for points in (xy, reference))
    for axis in range(2):
        own, other = own_zones[axis], other_zones[axis]
        zone = max(own, other)
        # Millions that the other axis has too are those of a northing.
        if min(own, other) == 0 < zone <= _LAST_ZONE and zone != other_zones[1 - axis]:
            shifted = xy + np.eye(2)[axis] * (other - own) * _ZONE
            has = (
                f"the zone prefix {own}, which the others lack"
                if own
                else f"no zone prefix, and the others have {other}"
            )
            yield shifted, f"{also}{has}. Write the eastings in one way, or give each file its crs"


def northing_first(xy: Floats) -> bool:
    """Whether x has the seven digits of a northing, and y the six of an easting or the eight of one with its zone."""
    x, y = np.median(xy, axis=0)
    without_zone = y % _ZONE if LEAST_WITH_ZONE < y < _MOST_WITH_ZONE else y
    return bool(1e6 < x < 1e7 and 1e5 < without_zone < 9e5)


def strays(xy: Floats) -> tuple[Ints, Floats]:
    """The indices of the points that lie absurdly far from most, and those others."""
    sample = xy[:: len(xy) // 10_000 + 1]
    distance = np.hypot(*(xy - np.median(sample, axis=0)).T)
    far = distance > max(_STRAY_METRES, _STRAY_RATIO * np.median(distance))
    return np.flatnonzero(far), xy[~far]

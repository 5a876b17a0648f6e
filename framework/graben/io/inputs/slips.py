"""The classic slips in plan coordinates, each as the change that would undo it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from graben_interfaces import Floats, Ints

_ZONE = 1e6
_SWAP = 'x and y swapped. Swap them, or state the order with xy = "north-east" or "east-north" beside the file\'s name'


def gap(first: Floats, second: Floats) -> float:
    """The distance between the boxes around two sets of points."""
    apart = np.maximum(first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0))
    return float(np.linalg.norm(np.maximum(apart, 0)))


def size(points: Floats) -> float:
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def slip(xy: Floats, reference: Floats) -> str | None:
    """What `xy` has, in words and with the fix, if undoing a classic slip puts it onto `reference`."""
    for undone, words in _undone(xy, reference):
        if (
            gap(undone, reference) <= max(size(undone), size(reference)) / 2
            and size(undone) < 100 * size(reference) + 1e4
        ):
            return words
    if (abs(xy) <= 180).all() and size(xy) < 10 and abs(reference).max() > 10_000:
        return (
            "degrees, not metres. Add crs = \"EPSG:4326\" beside the file's name, and the project's own crs at its top"
        )
    return None


def _undone(xy: Floats, reference: Floats) -> Iterator[tuple[Floats, str]]:
    yield xy[:, ::-1], _SWAP
    for points, also in ((xy, ""), (xy[:, ::-1], "x and y swapped, and ")):
        for axis in range(2):
            own, other = (int(np.median(values[:, axis]) // _ZONE) for values in (points, reference))
            if (
                min(own, other) == 0 < max(own, other) <= 120
                and max(own, other) != np.median(reference[:, 1 - axis]) // _ZONE
            ):
                shifted = points + np.eye(2)[axis] * (other - own) * _ZONE
                has = (
                    f"the zone prefix {own}, which the others lack"
                    if own
                    else f"no zone prefix, and the others have {other}"
                )
                yield shifted, f"{also}{has}. Write the eastings in one way, or give each file its crs"
    for factor, unit in ((1000, "kilometres"), (0.001, "millimetres"), (0.3048, "feet")):
        if abs(reference).max() > 20 * size(reference):
            yield xy * factor, f"{unit}, not metres. Convert them, or put the unit in the headings"


def northing_first(xy: Floats) -> bool:
    """Whether x has the seven digits of a northing, and y the six of an easting or the eight of one with its zone."""
    x, y = np.median(xy, axis=0)
    return bool(1e6 < x < 1e7 and (1e5 < y < 9e5 or (1.3e7 < y < 4.6e7 and 1e5 < y % _ZONE < 9e5)))


def strays(xy: Floats) -> tuple[Ints, Floats]:
    """The indices of the points that lie absurdly far from most, and those others."""
    distance = np.hypot(*(xy - np.median(xy[:: len(xy) // 10_000 + 1], axis=0)).T)
    far = distance > max(100_000, 200 * np.median(distance))
    return np.flatnonzero(far), xy[~far]

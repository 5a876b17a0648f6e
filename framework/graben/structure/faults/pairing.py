"""Resampling a fault's two cut-off lines so that they face each other row by row."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben_interfaces import Bools, Floats

_FEWEST_SEGMENTS = 6


def pair_walls(
    hanging: Floats, foot: Floats, spacing: float, interrupted: Callable[[Floats], Bools]
) -> tuple[Floats, Floats]:
    """Both lines with all their vertices, and more so that rows are at most `spacing` apart.

    A new vertex gets z from its segment, unless `interrupted` says that another fault meets that segment.
    """
    rows = _rungs(hanging, foot)
    walls = [polylines.at_index(wall, index) for wall, index in zip((hanging, foot), rows.T, strict=True)]
    steps = np.maximum(*(polylines.norm(np.diff(wall, axis=0)) for wall in walls))
    rows = polylines.at_index(rows, polylines.subdivisions(steps, min(spacing, steps.sum() / _FEWEST_SEGMENTS)))
    paired = []
    for wall, index in zip((hanging, foot), rows.T, strict=True):
        points = polylines.at_index(wall, index)
        segment = np.floor(index).astype(np.int64)
        points[(index > segment) & np.r_[interrupted(wall), False][segment], 2] = np.nan
        paired.append(points)
    return paired[0], paired[1]


def _rungs(hanging: Floats, foot: Floats) -> Floats:
    """(n, 2) fractional vertex numbers of the places that face each other, ascending in both columns."""
    if hanging.shape == foot.shape and polylines.norm(hanging - foot).max() <= TOLERANCE:
        return np.repeat(np.arange(len(foot), dtype=float)[:, None], 2, axis=1)
    opposite = polylines.project(foot, hanging)
    if polylines.norm(foot[0] - foot[-1]) <= TOLERANCE:  # on a ring fault, either end is as near as the other
        opposite[0] = 0
    facing = polylines.at_distance(foot, np.maximum.accumulate(opposite))
    midline = (hanging + facing) / 2
    midline[[0, -1]] = (hanging[[0, -1]] + foot[[0, -1]]) / 2
    first, second = (_positions(wall, midline) for wall in (hanging, foot))
    # Vertices nearly opposite share a row, or the rows would double in number and crowd together.
    partner, back = _nearest(second, first), _nearest(first, second)
    apart = np.abs(first - second[partner])
    room = np.minimum(_room(first), _room(second)[partner])
    width = polylines.norm(hanging - foot[partner])
    across = np.sqrt(np.maximum(width**2 - apart**2, 0))
    shared = (back[partner] == np.arange(len(first))) & (apart <= np.minimum(0.4 * room, across + TOLERANCE))
    second[partner[shared]] = first[shared]
    positions = np.union1d(first, second)
    return np.column_stack([np.interp(positions, own, np.arange(len(own))) for own in (first, second)])


def _positions(wall: Floats, midline: Floats) -> Floats:
    """Strictly rising distances along the midline, from its start to its end."""
    total, along = polylines.length(midline), polylines.stations(wall)
    projected = polylines.project(midline, wall)
    projected[[0, -1]] = 0, total
    positions = 0.98 * np.maximum.accumulate(projected) + 0.02 * total * along / along[-1]
    positions[-1] = total
    return positions


def _room(positions: Floats) -> Floats:
    gaps = np.diff(positions)
    return np.minimum(np.r_[gaps[0], gaps], np.r_[gaps, gaps[-1]])


def _nearest(sorted_values: Floats, targets: Floats) -> np.ndarray:
    return np.searchsorted((sorted_values[1:] + sorted_values[:-1]) / 2, targets)

"""Checking the vertices of fault lines, and taking out those that say nothing."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.core.observations import FaultLine
from graben.structure.faults.thinning import TOO_MANY, thin
from graben_interfaces import Floats, InputError, Monitor, format_number

_STEP = 10 * TOLERANCE  # metres by which two elevations at one position must differ to be a step


def cleaned_lines(lines: Sequence[FaultLine], monitor: Monitor) -> list[FaultLine]:
    """Copies of the lines with (n, 3) points, none repeated, and not more of them than a model can hold."""
    lines = [replace(line, points=_checked_points(line)) for line in lines]
    if lines and not any(line.points[:, 2].any() for line in lines):
        monitor.warn(f"{lines[0].source}: every z is 0, as when 2D lines are exported, so z counts as missing.")
        lines = [replace(line, points=line.points * (1, 1, np.nan)) for line in lines]
    return [replace(line, points=_without_steps(line.points)) for line in _thinned(lines, monitor)]


def _checked_points(line: FaultLine) -> Floats:
    points = np.array(line.points, float)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise InputError(f"{line.place}: its points have the shape {points.shape}. Give rows of x, y or x, y, z.")
    if line.wall not in (None, "hanging", "foot"):
        raise InputError(f'{line.place}: the wall is "{line.wall}". Write "hanging" or "foot".')
    if points.shape[1] == 2:
        points = np.c_[points, np.full(len(points), np.nan)]
    if len(broken := np.flatnonzero(~np.isfinite(points[:, :2]).all(1) | np.isinf(points[:, 2]))):
        raise InputError(f"{line.place}: vertex {broken[0] + 1} has no finite position. Correct or remove it.")
    if len(points) < 2 or np.ptp(points[:, :2], axis=0).max() <= 10 * TOLERANCE:
        raise InputError(f"{line.place}: it has no length. Give at least two distinct points, or remove it.")
    return points


def _thinned(lines: list[FaultLine], monitor: Monitor) -> list[FaultLine]:
    """Walls with equally many vertices are thinned together, so that those which coincide still do."""
    together: dict[tuple[str, int], list[int]] = defaultdict(list)
    for index, line in enumerate(lines):
        if len(line.points) > TOO_MANY:
            together[line.name, len(line.points)].append(index)
    lines = list(lines)
    for (_, count), indices in together.items():
        thinned = thin([lines[index].points for index in indices])
        for index, points in zip(indices, thinned.lines, strict=True):
            lines[index] = replace(lines[index], points=points)
        monitor.warn(
            f"{lines[indices[0]].place}: a line of {count:,} vertices is thinned to {len(thinned.lines[0])}, "
            f"which pass within {format_number(max(thinned.deviation, TOLERANCE), 2)} m of them all. "
            f"Lines of up to {TOO_MANY:,} vertices are used as they are."
        )
    return lines


def _without_steps(points: Floats) -> Floats:
    """Two elevations at one position mark the step where another fault meets the line; neither holds on both sides."""
    steps = (polylines.norm(np.diff(points, axis=0)) <= TOLERANCE) & (np.abs(np.diff(points[:, 2])) > _STEP)
    points = points.copy()
    points[np.r_[steps, False], 2] = np.nan
    return polylines.without_repeats(points)

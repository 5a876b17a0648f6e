"""A spatial index of cut-off segments: a box round each fault, and one round each run of its segments."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graben_interfaces import FOOT, HANGING, FaultNetwork, Floats, Ints

NORMAL, REVERSE, VERTICAL = range(3)
_KINDS = {"normal": NORMAL, "reverse": REVERSE, "vertical": VERTICAL}
_RUN_SEGMENTS = 16


class CutoffIndex(NamedTuple):
    """All positions are relative to `origin`.

    vertices: the cut-off lines, one after another. sides: per vertex, a unit vector into the line's own sheet.
    stretches: per vertex, a number from 1 that rises along the line wherever another fault stops on it.
    runs: first vertex, last vertex and wall; none spans two stretches. first_run: per fault, and one more.
    frames: per run, a box along its chord: centre, direction, half length and half width.
    bounds, boxes: west, south, east and north of each run and each fault.
    tips: (faults, 2, 2), NaN for other ends. hosts: (faults, 2, 2), the fault and wall that an end stops on, or -1.
    """

    origin: Floats
    vertices: Floats
    sides: Floats
    stretches: Ints
    runs: Ints
    frames: Floats
    bounds: Floats
    first_run: Ints
    boxes: Floats
    kinds: Ints
    tips: Floats
    hosts: Ints


@lru_cache(maxsize=4)
def index_cutoffs(network: FaultNetwork) -> CutoffIndex:
    """The index of a network with at least one fault. Every fit and filter of one network shares it."""
    origin = np.array(network[0].hanging[0, :2], float)
    lines, sides, stretches, runs, first_run, boxes = [], [], [], [], [0], []
    junctions, count = _junctions(network), 0
    for number, fault in enumerate(network):
        for wall in (HANGING, FOOT):
            line = _distinct(fault.cutoff(wall)[:, :2] - origin)
            line, stretch = _split(line, [point - origin for point in junctions.get((number, wall), [])])
            runs += [(count + first, count + last, wall) for first, last in _runs(stretch)]
            lines.append(line)
            sides.append(wall * _left_of(line))
            stretches.append(stretch)
            count += len(line)
        both = np.vstack(lines[-2:])
        boxes.append([*both.min(0), *both.max(0)])
        first_run.append(len(runs))
    vertices = np.vstack(lines)
    points = [vertices[first : last + 1] for first, last, _ in runs]
    tips = [
        [
            fault.trace[row] - origin if end.kind == "tip" else (np.nan, np.nan)
            for row, end in zip((0, -1), fault.ends, strict=True)
        ]
        for fault in network
    ]
    return CutoffIndex(
        origin,
        vertices,
        np.vstack(sides),
        np.concatenate(stretches),
        np.array(runs, np.int64).reshape(-1, 3),
        np.array([_frame(run) for run in points]).reshape(-1, 6),
        np.array([[*run.min(0), *run.max(0)] for run in points]).reshape(-1, 4),
        np.array(first_run, np.int64),
        np.array(boxes),
        np.array([_KINDS[fault.kind] for fault in network], np.int64),
        np.array(tips, float),
        np.array([[(end.host, end.wall) for end in fault.ends] for fault in network], np.int64),
    )


def _junctions(network: FaultNetwork) -> dict[tuple[int, int], list[Floats]]:
    """Per host and wall, where other faults stop on it."""
    found: dict[tuple[int, int], list[Floats]] = {}
    for fault in network:
        for row, end in zip((0, -1), fault.ends, strict=True):
            if end.kind == "truncated":
                found.setdefault((end.host, end.wall), []).append(fault.trace[row])
    return found


def _distinct(line: Floats) -> Floats:
    return line[np.r_[True, np.abs(np.diff(line, axis=0)).max(1) > 1e-9]]


def _split(line: Floats, junctions: list[Floats]) -> tuple[Floats, Ints]:
    """The line with a vertex at each junction, and its stretch numbers."""
    stretch = np.ones(len(line), np.int64)
    for point in junctions if len(line) > 1 else ():
        steps = np.diff(line, axis=0)
        share = np.clip(((point - line[:-1]) * steps).sum(1) / (steps**2).sum(1), 0, 1)
        nearest = line[:-1] + share[:, None] * steps
        segment = int(np.hypot(*(nearest - point).T).argmin())
        if 1e-6 < share[segment] < 1 - 1e-6:
            line = np.insert(line, segment + 1, nearest[segment], axis=0)
            stretch = np.insert(stretch, segment + 1, stretch[segment])
        stretch[segment + (share[segment] > 1e-6) :] += 1
    return line, stretch


def _left_of(line: Floats) -> Floats:
    """Unit vectors to the left, halving the angle at each vertex."""
    steps = np.diff(line, axis=0)
    steps /= np.hypot(*steps.T)[:, None]
    ahead = np.pad(steps, ((1, 0), (0, 0))) + np.pad(steps, ((0, 1), (0, 0)))
    return np.c_[-ahead[:, 1], ahead[:, 0]] / np.maximum(np.hypot(*ahead.T), 1e-12)[:, None]


def _runs(stretch: Ints) -> list[tuple[int, int]]:
    """First and last vertex of runs of nearly equal length within each stretch."""
    breaks = np.unique(np.r_[0, np.flatnonzero(np.diff(stretch)) + 1, len(stretch) - 1]).tolist()
    ends = [
        np.linspace(a, b, 2 + (b - a - 1) // _RUN_SEGMENTS).round().astype(int).tolist() for a, b in pairwise(breaks)
    ]
    return [run for stretch_ends in ends for run in pairwise(stretch_ends)]


def _frame(points: Floats) -> list[float]:
    angle = np.arctan2(*(points[-1] - points[0])[::-1])
    axes = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    local = points @ axes.T
    return [*((local.min(0) + local.max(0)) / 2 @ axes), *axes[0], *(np.ptp(local, axis=0) / 2 + 1e-6)]

"""How often lines from one site cross the cut-off lines of one fault."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.kriging.cutoff_index import CutoffIndex
from graben_interfaces import HANGING, Floats

NET_HANGING, NET_FOOT, ALL, IN_BOX = range(4)


@kernel(inner=True, inline=True)
def count_crossings(
    index: CutoffIndex,
    fault: int,
    site: tuple[float, float],
    window: tuple[float, float, float, float],
    rays: Floats,
    count: int,
    tally: Floats,
    every: bool,
) -> bool:
    """Add up the net crossings per wall for the first `count` rays, which stay within the window.

    A crossing counts with its stretch number, so going out and back in does not cancel round a junction. A ray with
    neither end in a run's box crosses the run, net, just as it crosses the run's chord. With `every`, that short cut
    is not taken and all crossings are counted too. Returns False if no run is in reach.
    """
    (x, y), bounds, frames, reached = site, index.bounds, index.frames, False
    for run in range(index.first_run[fault], index.first_run[fault + 1]):
        if (
            bounds[run, 0] > window[2]
            or bounds[run, 2] < window[0]
            or bounds[run, 1] > window[3]
            or bounds[run, 3] < window[1]
        ):
            continue
        reached, first, last = True, index.runs[run, 0], index.runs[run, 1]
        row, weight = NET_HANGING if index.runs[run, 2] == HANGING else NET_FOOT, float(index.stretches[first])
        ax, ay = index.vertices[first, 0] - x, index.vertices[first, 1] - y
        bx, by = index.vertices[last, 0] - x, index.vertices[last, 1] - y
        east, north, half_length, half_width = frames[run, 2], frames[run, 3], frames[run, 4], frames[run, 5]
        cx, cy = frames[run, 0] - x, frames[run, 1] - y
        along, across = cx * east + cy * north, cy * east - cx * north
        doubtful = 0
        if every or (abs(along) <= half_length and abs(across) <= half_width):
            doubtful = count
            for ray in range(np.uint64(count)):
                tally[IN_BOX, ray] = 1.0
        else:
            for ray in range(np.uint64(count)):  # free of branches, so that it is vectorised
                dx, dy = rays[0, ray], rays[1, ray]
                inside = (abs(dx * east + dy * north - along) <= half_length) & (
                    abs(dy * east - dx * north - across) <= half_width
                )
                tally[row, ray] += 0.0 if inside else weight * _crossing(dx, dy, ax, ay, bx, by)
                tally[IN_BOX, ray] = 1.0 if inside else 0.0
                doubtful += inside
        for ray in range(np.uint64(count if doubtful else 0)):
            if tally[IN_BOX, ray]:
                net, crossings = _cross_run(index.vertices, first, last, x, y, rays[0, ray], rays[1, ray])
                tally[row, ray] += weight * net
                tally[ALL, ray] += crossings
    return reached


@kernel(inner=True, inline=True)
def _cross_run(
    vertices: Floats, first: int, last: int, x: float, y: float, dx: float, dy: float
) -> tuple[float, float]:
    net, crossings = 0.0, 0.0
    ax, ay = vertices[first, 0] - x, vertices[first, 1] - y
    left = dx * ay - dy * ax > 0
    for v in range(np.uint64(first + 1), np.uint64(last + 1)):
        bx, by = vertices[v, 0] - x, vertices[v, 1] - y
        if (dx * by - dy * bx > 0) != left:
            crossing, left = _crossing(dx, dy, ax, ay, bx, by), not left
            net, crossings = net + crossing, crossings + abs(crossing)
        ax, ay = bx, by
    return net, crossings


@kernel(inner=True, inline=True)
def _crossing(dx: float, dy: float, ax: float, ay: float, bx: float, by: float) -> float:
    """1 or -1, by direction, if the ray from the origin to d crosses the segment from a to b; else 0."""
    a_side, b_side, origin_side = dx * ay - dy * ax, dx * by - dy * bx, ax * by - ay * bx
    upward = (a_side <= 0) & (b_side > 0) & (origin_side > 0) & (origin_side < b_side - a_side)
    downward = (a_side > 0) & (b_side <= 0) & (origin_side < 0) & (origin_side > b_side - a_side)
    return (1.0 if upward else 0.0) - (1.0 if downward else 0.0)

"""The rules a to i: whether a seed is in a site's line of sight along the horizon."""

from __future__ import annotations

import numpy as np
from numba import prange

from graben_builtins.jit import kernel
from graben_builtins.kriging.cutoff_index import NORMAL, REVERSE, VERTICAL, CutoffIndex
from graben_interfaces import HANGING, Floats, Ints

# Admitting rules come first, the most telling last.
RULES = "afibcdegh"
A, F, I, B, C, D, E, G, H = range(len(RULES))  # noqa: E741
PADDING = len(RULES)
_AT_TIP = 0.003  # metres
_BLOCK = 64


@kernel(parallel=True)
def judge(
    index: CutoffIndex,
    sites: tuple[Floats, Ints, Ints],
    seeds: tuple[Floats, Ints, Ints],
    candidates: Ints,
    rules: Ints,
    culprits: Ints,
) -> None:
    """Fill in the deciding rule and its fault per candidate. Sites and seeds are footholds, faults and walls."""
    for block in prange((len(candidates) + _BLOCK - 1) // _BLOCK):
        _judge_block(index, sites, seeds, candidates, rules, culprits, np.int64(block) * _BLOCK)


@kernel()
def _judge_block(
    index: CutoffIndex,
    sites: tuple[Floats, Ints, Ints],
    seeds: tuple[Floats, Ints, Ints],
    candidates: Ints,
    rules: Ints,
    culprits: Ints,
    first: int,
) -> None:
    (site_xy, site_faults, site_walls), (seed_xy, seed_faults, seed_walls) = sites, seeds
    boxes, tips, width = index.boxes, index.tips, candidates.shape[1]
    rays, crossings, open_rays = np.empty((3, width)), np.empty((3, width), np.int64), np.empty(width, np.int64)
    near = np.empty(width, np.bool_)
    for site in range(first, min(first + _BLOCK, len(candidates))):
        x, y = site_xy[site, 0], site_xy[site, 1]
        west, south, east, north, count = x, y, x, y, 0
        for j in range(width):
            seed = candidates[site, j]
            rules[site, j], culprits[site, j] = A if seed >= 0 else PADDING, -1
            if seed < 0:
                continue
            for slot in range(site_faults.shape[1]):
                fault = site_faults[site, slot]
                if fault >= 0 and wall_of(seed_faults, seed_walls, seed, fault) == -site_walls[site, slot]:
                    rules[site, j], culprits[site, j] = B, fault
            if rules[site, j] == A:
                seed_x, seed_y = seed_xy[seed, 0], seed_xy[seed, 1]
                west, south, east, north = min(west, seed_x), min(south, seed_y), max(east, seed_x), max(north, seed_y)
                rays[0, count], rays[1, count], open_rays[count] = seed_x - x, seed_y - y, j
                rays[2, count] = np.sqrt((seed_x - x) ** 2 + (seed_y - y) ** 2)
                count += 1
        for fault in range(len(boxes)):
            if boxes[fault, 0] > east or boxes[fault, 2] < west or boxes[fault, 1] > north or boxes[fault, 3] < south:
                continue
            if _at_tip(tips, fault, x, y):
                continue
            _count_crossings(index, fault, x, y, (west, south, east, north), rays, count, near, crossings)
            site_wall = wall_of(site_faults, site_walls, site, fault)
            for ray in range(count - 1, -1, -1):
                if crossings[2, ray] == 0 or _at_tip(tips, fault, x + rays[0, ray], y + rays[1, ray]):
                    continue
                j = open_rays[ray]
                seed_wall = wall_of(seed_faults, seed_walls, candidates[site, j], fault)
                rule = _rule(index.kinds[fault], crossings[0, ray] != 0, crossings[1, ray] != 0, site_wall, seed_wall)
                if rule > rules[site, j]:
                    rules[site, j], culprits[site, j] = rule, fault
                if rule >= B:
                    count -= 1
                    open_rays[ray] = open_rays[count]
                    rays[0, ray], rays[1, ray], rays[2, ray] = rays[0, count], rays[1, count], rays[2, count]


@kernel()
def _rule(kind: int, over_hanging: bool, over_foot: bool, site_wall: int, seed_wall: int) -> int:
    """The rule for a line that meets a fault, given which cut-off lines it crosses without coming back."""
    if not (over_hanging or over_foot):
        return F
    if kind == VERTICAL:
        return C
    if kind == NORMAL and (site_wall != 0 or seed_wall != 0):
        return E
    if over_hanging and over_foot:
        return D
    crossed = HANGING if over_hanging else -HANGING
    if kind == REVERSE and site_wall == crossed:
        return G
    if kind == REVERSE and seed_wall == crossed:
        return H
    return I


@kernel()
def _count_crossings(
    index: CutoffIndex,
    fault: int,
    x: float,
    y: float,
    box: tuple[float, float, float, float],
    rays: Floats,
    count: int,
    near: Ints,
    crossings: Ints,
) -> None:
    """Per ray from x, y: net crossings of the hanging-wall line, of the footwall line, and all crossings.

    A crossing counts with its stretch number, so going out and back in does not cancel round a junction.
    """
    vertices, runs, circles, stretches = index.vertices, index.runs, index.circles, index.stretches
    for ray in range(count):
        crossings[0, ray], crossings[1, ray], crossings[2, ray] = 0, 0, 0
    for run in range(index.first_run[fault], index.first_run[fault + 1]):
        cx, cy, radius = circles[run, 0], circles[run, 1], circles[run, 2]
        if cx - radius > box[2] or cx + radius < box[0] or cy - radius > box[3] or cy + radius < box[1]:
            continue
        cx, cy, line = cx - x, cy - y, 0 if runs[run, 2] == HANGING else 1
        for ray in range(count):  # free of branches, so that it is vectorised
            dx, dy, length = rays[0, ray], rays[1, ray], rays[2, ray]
            along, reach = dx * cx + dy * cy, radius * length
            near[ray] = (abs(dx * cy - dy * cx) <= reach) & (along >= -reach) & (along <= length * length + reach)
        for ray in range(count):
            if not near[ray]:
                continue
            dx, dy = rays[0, ray], rays[1, ray]
            ax, ay = vertices[runs[run, 0], 0] - x, vertices[runs[run, 0], 1] - y
            a_side = dx * ay - dy * ax
            for v in range(runs[run, 0], runs[run, 1]):
                bx, by = vertices[v + 1, 0] - x, vertices[v + 1, 1] - y
                b_side = dx * by - dy * bx
                if (a_side > 0) != (b_side > 0) and 0 < (ax * by - ay * bx) / (b_side - a_side) < 1:
                    crossings[line, ray] += stretches[v] if b_side > 0 else -stretches[v]
                    crossings[2, ray] += 1
                ax, ay, a_side = bx, by, b_side


@kernel(inline=True)
def wall_of(faults: Ints, walls: Ints, site: int, fault: int) -> int:
    wall = 0
    for slot in range(faults.shape[1]):
        if faults[site, slot] == fault:
            wall = walls[site, slot]
    return wall


@kernel(inline=True)
def _at_tip(tips: Floats, fault: int, x: float, y: float) -> bool:
    """A tip belongs to both walls, so its own fault hides nothing from it."""
    start = (tips[fault, 0, 0] - x) ** 2 + (tips[fault, 0, 1] - y) ** 2
    end = (tips[fault, 1, 0] - x) ** 2 + (tips[fault, 1, 1] - y) ** 2
    return (start < _AT_TIP**2) | (end < _AT_TIP**2)

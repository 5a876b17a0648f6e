"""The rules a to i: whether a seed is in a site's line of sight along the horizon."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.kriging.crossings import ALL, NET_FOOT, NET_HANGING, count_crossings
from graben_builtins.kriging.cutoff_index import NORMAL, REVERSE, VERTICAL, CutoffIndex
from graben_builtins.threads import in_ranges
from graben_interfaces import HANGING, Floats, Ints

# Admitting rules come first, the most telling last.
RULES = "afibcdegh"
A, F, I, B, C, D, E, G, H = range(len(RULES))  # noqa: E741
PADDING = len(RULES)
_AT_TIP = 0.003  # metres
_SITES_PER_CALL = 2048
_LANES = 8  # rays are padded to a multiple of this, to spare the vectorised loops their remainders

Placed: TypeAlias = tuple[Floats, Ints, Ints]
"""Footholds relative to the index's origin, with their faults and walls."""


def judge(
    index: CutoffIndex,
    sites: Placed,
    seeds: Placed,
    candidates: Ints,
    rules: Ints,
    culprits: Ints,
    explaining: bool,
) -> None:
    """Fill in the deciding rule and its fault per candidate.

    Unless `explaining`, the rules that admit are not told apart, and the faults are not noted.
    """
    arguments = index, sites, seeds, candidates, rules, culprits, explaining
    in_ranges(_judge, len(candidates), *arguments, at_least=_SITES_PER_CALL)


@kernel()
def _judge(
    start: int,
    stop: int,
    index: CutoffIndex,
    sites: Placed,
    seeds: Placed,
    candidates: Ints,
    rules: Ints,
    culprits: Ints,
    explaining: bool,
) -> None:
    (site_xy, site_faults, site_walls), (seed_xy, seed_faults, seed_walls) = sites, seeds
    boxes, tips, width = index.boxes, index.tips, candidates.shape[1]
    rays, tally, columns = np.zeros((2, width + _LANES)), np.zeros((4, width + _LANES)), np.empty(width, np.int64)
    for site in range(start, stop):
        x, y = site_xy[site, 0], site_xy[site, 1]
        west, south, east, north, count = x, y, x, y, 0
        for j in range(width):
            seed = candidates[site, j]
            rule = A if seed >= 0 else PADDING
            for slot in range(site_faults.shape[1] if seed >= 0 and site_faults[site, 0] >= 0 else 0):
                fault = site_faults[site, slot]
                if fault >= 0 and wall_of(seed_faults, seed_walls, seed, fault) == -site_walls[site, slot]:
                    rule = B
                    if explaining:
                        culprits[site, j] = fault
            rules[site, j] = rule
            if rule == A:
                seed_x, seed_y = seed_xy[seed, 0], seed_xy[seed, 1]
                west, south, east, north = min(west, seed_x), min(south, seed_y), max(east, seed_x), max(north, seed_y)
                rays[0, count], rays[1, count], columns[count] = seed_x - x, seed_y - y, j
                count += 1
        for fault in range(len(boxes)):
            if (
                (boxes[fault, 0] > east)
                | (boxes[fault, 2] < west)
                | (boxes[fault, 1] > north)
                | (boxes[fault, 3] < south)
            ):
                continue
            if count == 0 or _at_tip(tips, fault, x, y):
                continue
            padded = (count + _LANES - 1) // _LANES * _LANES
            for ray in range(np.uint64(padded)):
                tally[NET_HANGING, ray], tally[NET_FOOT, ray], tally[ALL, ray] = 0.0, 0.0, 0.0
            if not count_crossings(index, fault, (x, y), (west, south, east, north), rays, padded, tally, explaining):
                continue
            met = 0
            for ray in range(np.uint64(padded)):
                met += (tally[NET_HANGING, ray] != 0) | (tally[NET_FOOT, ray] != 0)
            site_wall = wall_of(site_faults, site_walls, site, fault)
            for ray in range(count - 1 if met or explaining else -1, -1, -1):
                over_hanging, over_foot = tally[NET_HANGING, ray] != 0, tally[NET_FOOT, ray] != 0
                if not (over_hanging | over_foot | (explaining & (tally[ALL, ray] != 0))):
                    continue
                if _at_tip(tips, fault, x + rays[0, ray], y + rays[1, ray]):
                    continue
                j = columns[ray]
                seed_wall = wall_of(seed_faults, seed_walls, candidates[site, j], fault)
                rule = _rule(index.kinds[fault], over_hanging, over_foot, site_wall, seed_wall)
                if rule > rules[site, j]:
                    rules[site, j] = rule
                    if explaining:
                        culprits[site, j] = fault
                if rule >= B:
                    count -= 1
                    rays[0, ray], rays[1, ray], columns[ray] = rays[0, count], rays[1, count], columns[count]


@kernel(inner=True)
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


@kernel(inner=True, inline=True)
def wall_of(faults: Ints, walls: Ints, site: int, fault: int) -> int:
    wall = 0
    for slot in range(faults.shape[1]):
        if faults[site, slot] == fault:
            wall = walls[site, slot]
    return wall


@kernel(inner=True, inline=True)
def _at_tip(tips: Floats, fault: int, x: float, y: float) -> bool:
    """A tip belongs to both walls, so its own fault hides nothing from it."""
    start = (tips[fault, 0, 0] - x) ** 2 + (tips[fault, 0, 1] - y) ** 2
    end = (tips[fault, 1, 0] - x) ** 2 + (tips[fault, 1, 1] - y) ** 2
    return (start < _AT_TIP**2) | (end < _AT_TIP**2)

"""Choosing among admitted seeds so that all directions are served and no seed enters with a jolt."""

from __future__ import annotations

import numpy as np
from numba import prange

from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints

_BLOCK = 64


@kernel(parallel=True)
def choose(
    xy: Floats, seed_xy: Floats, candidates: Ints, reach: Floats, sectors: int, seeds: Ints, outwards: Floats
) -> None:
    """Fill each row of `seeds` from the candidates, which run nearest first with -1 for the refused.

    reach: per site, the distance beyond which the search has not looked.
    outwards: how far out in its neighbourhood each seed is, from 0 to nearly 1 where it is about to drop out.
    """
    for block in prange((len(xy) + _BLOCK - 1) // _BLOCK):
        _choose_block(xy, seed_xy, candidates, reach, sectors, seeds, outwards, np.int64(block) * _BLOCK)


@kernel()
def _choose_block(
    xy: Floats,
    seed_xy: Floats,
    candidates: Ints,
    reach: Floats,
    sectors: int,
    seeds: Ints,
    outwards: Floats,
    first: int,
) -> None:
    wanted = seeds.shape[1]
    most = 2 * wanted + 1
    found, squares, ranks = np.empty(most, np.int64), np.empty(most), np.empty(most)
    members, moments, places = np.empty(sectors), np.empty(sectors), np.empty(most, np.int64)
    for site in range(first, min(first + _BLOCK, len(xy))):
        for sector in range(sectors):
            members[sector], moments[sector] = 0.0, 0.0
        count, edge = 0, reach[site] ** 2
        for j in range(candidates.shape[1]):
            seed = candidates[site, j]
            if seed < 0:
                continue
            dx, dy = seed_xy[seed, 0] - xy[site, 0], seed_xy[seed, 1] - xy[site, 1]
            squared = dx * dx + dy * dy + 1e-12
            found[count], squares[count], ranks[count] = seed, squared, squared
            if sectors > 1:
                ranks[count] = _rank_in_sector(dx, dy, squared, members, moments) + 0.5 * (1 - squares[0] / squared)
            count += 1
            if count == most:
                edge = min(edge, squared)
                break
        limit, taken = np.inf, 0
        for i in range(count):
            places[i] = _place(ranks, count, i)
            if places[i] == wanted:
                limit = ranks[i] + 1e-300
        for i in range(count):
            if places[i] < wanted:
                seeds[site, taken] = found[i]
                outwards[site, taken] = np.sqrt(min(max(ranks[i] / limit, squares[i] / edge), 1 - 1e-4))
                taken += 1
        for i in range(taken, wanted):
            seeds[site, i], outwards[site, i] = -1, 0.0


@kernel(inline=True)
def _rank_in_sector(dx: float, dy: float, squared: float, members: Floats, moments: Floats) -> float:
    """How many nearer seeds share this one's sector, which it then joins.

    The count is continuous in the site's position: a seed belongs in part to two adjacent sectors, and one that is
    only just nearer counts only in part.
    """
    slope = dy / (abs(dx) + abs(dy) + 1e-300)
    turn = (1 + slope if dx >= 0 else 3 - slope) / 4 * len(members)
    low = min(int(turn), len(members) - 1)
    share, high, power = turn - low, low + 1 if low + 1 < len(members) else 0, squared**4
    rank = (1 - share) * (members[low] - moments[low] / power) + share * (members[high] - moments[high] / power)
    members[low] += 1 - share
    members[high] += share
    moments[low] += (1 - share) * power
    moments[high] += share * power
    return rank


@kernel(inline=True)
def _place(values: Floats, count: int, index: int) -> int:
    """Where a stable sort would put a value. Counting is vectorised, and faster than sorting so few."""
    place, value = 0, values[index]
    for j in range(np.uint64(count)):
        place += (values[j] < value) | ((values[j] == value) & (np.int64(j) < index))
    return place


@kernel()
def close_gaps(seeds: Ints, outwards: Floats) -> None:
    """Move the padding to the end of each row."""
    for site in range(len(seeds)):
        taken = 0
        for j in range(seeds.shape[1]):
            seed = seeds[site, j]
            if seed >= 0:
                seeds[site, j] = -1
                seeds[site, taken], outwards[site, taken] = seed, outwards[site, j]
                taken += 1

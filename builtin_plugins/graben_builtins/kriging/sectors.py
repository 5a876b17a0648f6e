"""Choosing among admitted seeds so that all directions are served and no seed enters with a jolt."""

from __future__ import annotations

import numpy as np
from numba import prange

from graben_builtins.jit import kernel
from graben_interfaces import Floats, Ints

_BLOCK = 64
_FADE_FROM = 0.4  # of the way from the site to the edge of its neighbourhood


@kernel(parallel=True)
def choose(
    xy: Floats, seed_xy: Floats, candidates: Ints, reach: Floats, sectors: int, seeds: Ints, fades: Floats
) -> None:
    """Fill each row of `seeds` and `fades` from the candidates, which run nearest first with -1 for the refused.

    reach: per site, the distance beyond which the search has not looked.
    """
    for block in prange((len(xy) + _BLOCK - 1) // _BLOCK):
        _choose_block(xy, seed_xy, candidates, reach, sectors, seeds, fades, np.int64(block) * _BLOCK)


@kernel()
def _choose_block(
    xy: Floats, seed_xy: Floats, candidates: Ints, reach: Floats, sectors: int, seeds: Ints, fades: Floats, first: int
) -> None:
    wanted = seeds.shape[1]
    most = 2 * wanted + 1
    found, distances, ranks = np.empty(most, np.int64), np.empty(most), np.empty(most)
    members, moments = np.empty(sectors), np.empty(sectors)
    for site in range(first, min(first + _BLOCK, len(xy))):
        for sector in range(sectors):
            members[sector], moments[sector] = 0.0, 0.0
        count, edge = 0, reach[site]
        for j in range(candidates.shape[1]):
            seed = candidates[site, j]
            if seed < 0:
                continue
            dx, dy = seed_xy[seed, 0] - xy[site, 0], seed_xy[seed, 1] - xy[site, 1]
            squared = dx * dx + dy * dy + 1e-12
            if count == most:
                edge = min(edge, np.sqrt(squared))
                break
            found[count], distances[count], ranks[count] = seed, np.sqrt(squared), squared
            if sectors > 1:
                ranks[count] = _rank_in_sector(dx, dy, squared, members, moments) + 0.5 * (
                    1 - distances[0] ** 2 / squared
                )
            count += 1
        limit = _nth_lowest(ranks, count, wanted)
        taken = 0
        for j in range(count):
            if taken < wanted and ranks[j] <= limit and (ranks[j] < limit or _is_tied(ranks, count, j)):
                outward = min(max(np.sqrt(max(ranks[j], 0) / (limit + 1e-300)), distances[j] / edge), 1 - 1e-6)
                outward = max(outward - _FADE_FROM, 0.0) / (1 - _FADE_FROM)
                seeds[site, taken], fades[site, taken] = found[j], 0.3 * outward**6 / (1 - outward) ** 2
                taken += 1
        for j in range(taken, wanted):
            seeds[site, j], fades[site, j] = -1, 0.0


@kernel(inline=True)
def _rank_in_sector(dx: float, dy: float, squared: float, members: Floats, moments: Floats) -> float:
    """How many nearer seeds share this one's sector, which it then joins.

    The count is continuous in the site's position: a seed belongs in part to two adjacent sectors, and one that is
    only just nearer counts only in part.
    """
    slope = dy / (abs(dx) + abs(dy) + 1e-300)
    turn = (1 + slope if dx >= 0 else 3 - slope) / 4 * len(members)
    share, low = turn - int(turn), int(turn) % len(members)
    high, power = (low + 1) % len(members), squared**4
    rank = (1 - share) * (members[low] - moments[low] / power) + share * (members[high] - moments[high] / power)
    members[low] += 1 - share
    members[high] += share
    moments[low] += (1 - share) * power
    moments[high] += share * power
    return rank


@kernel(inline=True)
def _nth_lowest(values: Floats, count: int, n: int) -> float:
    """Counting from 0; infinite if there are too few."""
    best = np.inf
    for i in range(count if count > n else 0):
        if values[i] < best:
            not_above = 0
            for j in range(np.uint64(count)):
                not_above += values[j] <= values[i]
            if not_above > n:
                best = values[i]
    return best


@kernel(inline=True)
def _is_tied(values: Floats, count: int, index: int) -> bool:
    """Whether a later value equals this one, as on a regular grid."""
    tied = False
    for j in range(index + 1, count):
        tied |= values[j] == values[index]
    return tied

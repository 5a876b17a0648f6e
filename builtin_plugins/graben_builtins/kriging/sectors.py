"""Choosing among admitted seeds so that all directions are served and no seed enters with a jolt."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.threads import in_ranges
from graben_interfaces import Floats, Ints

_SITES_PER_CALL = 512


def choose(
    xy: Floats,
    seed_xy: Floats,
    candidates: Ints,
    reach: Floats,
    policy: tuple[int, int, bool],
    rows: Ints,
    seeds: Ints,
    fades: Floats,
) -> Ints:
    """Fill `rows` of `seeds` and `fades` from the candidates, which run nearest first with -1 for the refused.

    reach: per site, the distance beyond which the search has not looked.
    policy: the number of sectors; how many of the admitted may compete; whether the nearest seed never fades.
    Returns how many competed.
    """
    counts = np.empty(len(xy), np.int64)
    arguments = xy, seed_xy, candidates, reach, policy, rows, seeds, fades, counts
    in_ranges(_choose, len(xy), *arguments, at_least=_SITES_PER_CALL)
    return counts


@kernel()
def _choose(
    first: int,
    stop: int,
    xy: Floats,
    seed_xy: Floats,
    candidates: Ints,
    reach: Floats,
    policy: tuple[int, int, bool],
    rows: Ints,
    seeds: Ints,
    fades: Floats,
    counts: Ints,
) -> None:
    wanted, (sectors, most, keep_nearest) = seeds.shape[1], policy
    found, squares, ranks = np.empty(most, np.int64), np.empty(most), np.empty(most)
    members, moments = np.empty(sectors), np.empty(sectors)
    for site in range(first, stop):
        for sector in range(sectors):
            members[sector], moments[sector] = 0.0, 0.0
        count, edge = 0, reach[site] ** 2
        for j in range(candidates.shape[1]):
            seed = candidates[site, j]
            if seed < 0:
                continue
            dx, dy = seed_xy[seed, 0] - xy[site, 0], seed_xy[seed, 1] - xy[site, 1]
            squared = dx * dx + dy * dy + 1e-12
            found[count], squares[count] = seed, squared
            ranks[count] = squared - squares[0]
            if sectors > 1:
                ranks[count] = _rank_in_sector(dx, dy, squared, members, moments) + 0.5 * (1 - squares[0] / squared)
            ranks[count] = ranks[count] * (1 + 1e-11 * count) + 1e-13 * count  # no two are equal, even on a grid
            count += 1
            if count == most:
                edge = min(edge, squared)
                break
        for i in range(np.uint64(count if sectors > 1 else 0)):  # a seed that comes into reach displaces no other
            ranks[i] /= 1 + 1e-9 - min(squares[i] / edge, 1.0) ** 6
        limit = _nth_lowest(ranks, count, wanted)
        counts[site], row, taken, start = count, rows[site], 0, squares[0] if keep_nearest else 0.0
        for i in range(count):
            found[taken], squares[taken] = found[i], max(ranks[i] / limit, (squares[i] - start) / (edge - start + 1e-9))
            taken += ranks[i] < limit
        for i in range(np.uint64(taken)):
            seeds[row, i], fades[row, i] = found[i], _fade(squares[i])
        for i in range(taken, wanted):
            seeds[row, i], fades[row, i] = -1, 0.0


@kernel(inner=True, inline=True)
def _fade(squared: float) -> float:
    """An error that grows without bound as the squared share of the way to the neighbourhood's edge nears 1.

    Its floor keeps two seeds that are close together and far away from passing their difference off as a dip.
    """
    outward = np.sqrt(min(max(squared, 0.0), 1 - 1e-4))
    return 0.002 + 0.005 * outward**3 / (1 - outward) ** 2


@kernel(inner=True, inline=True)
def _rank_in_sector(dx: float, dy: float, squared: float, members: Floats, moments: Floats) -> float:
    """How many nearer seeds share this one's sector, which it then joins.

    The count is continuous in the site's position: a seed belongs in part to two adjacent sectors, and one that is
    only just nearer counts only in part.
    """
    slope = dy / (abs(dx) + abs(dy) + 1e-300)
    turn = (1 + slope if dx >= 0 else 3 - slope) / 4 * len(members)
    low = min(int(turn), len(members) - 1)
    share, high, power = turn - low, low + 1 if low + 1 < len(members) else 0, squared**4
    rank = (1 - share) * members[low] + share * members[high]
    rank -= ((1 - share) * moments[low] + share * moments[high]) / power
    members[low] += 1 - share
    members[high] += share
    moments[low] += (1 - share) * power
    moments[high] += share * power
    return max(rank, 0.0)


@kernel(inner=True, inline=True)
def _nth_lowest(values: Floats, count: int, n: int) -> float:
    """Counting from 0; infinite if there are too few. It is sought outward from place n, where it usually is."""
    low, high = -np.inf, np.inf
    for step in range(2 * count if count > n else 0):
        i = n - (step + 1) // 2 if step % 2 else n + step // 2
        if 0 <= i < count and low < values[i] < high:
            below, value = 0, values[i]
            for j in range(np.uint64(count)):
                below += values[j] < value
            if below == n:
                return value
            low, high = (value, high) if below < n else (low, value)
    return low if count > n else np.inf


@kernel()
def close_gaps(seeds: Ints, fades: Floats) -> None:
    """Move the padding to the end of each row."""
    for site in range(len(seeds)):
        taken = 0
        for j in range(seeds.shape[1]):
            seed = seeds[site, j]
            if seed >= 0:
                seeds[site, j] = -1
                seeds[site, taken], fades[site, taken] = seed, fades[site, j]
                taken += 1

"""What a site's walls add to its position, and where on its own sheet its lines of sight start.

A site may name a wall far outside that fault's polygon. On the wall's own side the name says nothing new. On the other
side it asks for the wall's surface continued through the fault, and the site looks from that wall's cut-off line.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.kriging.cutoff_index import CutoffIndex, index_cutoffs
from graben_interfaces import Bools, FaultNetwork, Floats, Ints, Sites

_CLEARANCE = 0.01  # metres; well above the millimetre to which sites are snapped onto cut-off lines
_ON_LINE = _CLEARANCE / 2
_MOST_STEPS = 8  # in a corner between two faults, a step off one line may cross the other
_SAYS_NOTHING, _TOUCHES, _CONTINUES = range(3)


class Footholds(NamedTuple):
    """Sites as the line of sight takes them.

    Attributes
    ----------
    sites
        Just inside their own sheets, so that rounding never decides what a line crosses, and without the walls that
        their positions already tell.
    continued
        Beside each of their walls, whether it is continued through its fault to reach the site.
    """

    sites: Sites
    continued: Bools


def find_footholds(network: FaultNetwork, sites: Sites) -> Footholds:
    """The footholds of sites in a network, which may be empty."""
    xy = np.array(sites.xy, float, order="C")
    faults, walls = np.array(sites.faults, np.int64, order="C"), np.array(sites.walls, np.int64, order="C")
    continued = np.zeros(faults.shape, bool)
    if len(network) and (last_fault := faults.max(initial=-1)) >= 0:
        if last_fault >= len(network):
            raise IndexError("A site names a fault that is not in this network.")
        _settle(index_cutoffs(network), xy, faults, walls, continued)
    return Footholds(Sites(xy, faults.astype(np.int32), walls.astype(np.int8)), continued)


@kernel()
def _settle(index: CutoffIndex, xy: Floats, faults: Ints, walls: Ints, continued: Bools) -> None:
    """Turn sites into their footholds, in place."""
    meanings = np.empty(faults.shape[1], np.int64)
    for site in range(len(xy)):
        if faults[site, 0] < 0:
            continue
        x, y = xy[site, 0] - index.origin[0], xy[site, 1] - index.origin[1]
        for slot in range(len(meanings)):
            meanings[slot] = _meaning(index, x, y, faults[site], walls[site], slot)
        kept = 0
        for slot in range(len(meanings)):
            fault, wall = faults[site, slot], walls[site, slot]
            faults[site, slot], walls[site, slot] = -1, 0
            if meanings[slot] != _SAYS_NOTHING:
                faults[site, kept], walls[site, kept] = fault, wall
                continued[site, kept] = meanings[slot] == _CONTINUES
                kept += 1
        for _ in range(_MOST_STEPS if kept > 1 else 1):
            before_x, before_y = x, y
            for last in (False, True):  # a continued wall has the last word
                for slot in range(kept):
                    if continued[site, slot] == last:
                        depth, _, inside_x, inside_y = _beside(index, x, y, faults[site, slot], walls[site, slot])
                        if depth <= _ON_LINE:
                            x, y = inside_x, inside_y
            if x == before_x and y == before_y:
                break
        if kept:
            xy[site, 0], xy[site, 1] = x + index.origin[0], y + index.origin[1]


@kernel(inner=True)
def _meaning(index: CutoffIndex, x: float, y: float, faults: Ints, walls: Ints, slot: int) -> int:
    """What one of a site's walls adds to its position."""
    fault, wall = faults[slot], walls[slot]
    if fault < 0:
        return _SAYS_NOTHING
    own_depth, past_own_tip, _, _ = _beside(index, x, y, fault, wall)
    if abs(own_depth) <= _ON_LINE:
        return _TOUCHES
    other_depth, past_other_tip, _, _ = _beside(index, x, y, fault, -wall)
    if past_own_tip and past_other_tip:
        return _SAYS_NOTHING
    if abs(other_depth) <= _ON_LINE or own_depth * other_depth > 0:
        return _TOUCHES
    if own_depth > 0:
        return _SAYS_NOTHING
    for end in range(2):  # behind the fault that it stops on, a fault has no walls
        host, host_wall = index.hosts[fault, end, 0], index.hosts[fault, end, 1]
        if host >= 0:
            depth, past_tip, _, _ = _beside(index, x, y, host, host_wall)
            behind = depth < -_ON_LINE
            for other in range(len(faults)):
                if faults[other] == host:
                    behind = walls[other] != host_wall
            if behind and not past_tip:
                return _SAYS_NOTHING
    return _CONTINUES


@kernel(inner=True)
def _beside(index: CutoffIndex, x: float, y: float, fault: int, wall: int) -> tuple[float, bool, float, float]:
    """How a point lies to the nearest place on a cut-off line.

    Returns its distance, positive on the wall's own sheet; whether that place is a tip; and the x and y of a point just
    inside the sheet there.
    """
    vertices, bounds = index.vertices, index.bounds
    distance, segment, share = np.inf, -1, 0.0
    for run in range(index.first_run[fault], index.first_run[fault + 1]):
        outside = max(bounds[run, 0] - x, x - bounds[run, 2], bounds[run, 1] - y, y - bounds[run, 3])
        if index.runs[run, 2] != wall or outside > distance:
            continue
        for v in range(index.runs[run, 0], index.runs[run, 1]):
            dx, dy = vertices[v + 1, 0] - vertices[v, 0], vertices[v + 1, 1] - vertices[v, 1]
            px, py = x - vertices[v, 0], y - vertices[v, 1]
            t = min(max((px * dx + py * dy) / (dx * dx + dy * dy), 0.0), 1.0)
            away_x, away_y = px - t * dx, py - t * dy
            if away_x * away_x + away_y * away_y < distance * distance:
                distance, segment, share = np.sqrt(away_x * away_x + away_y * away_y), v, t
    if segment < 0:
        return 0.0, False, x, y
    dx, dy = vertices[segment + 1, 0] - vertices[segment, 0], vertices[segment + 1, 1] - vertices[segment, 1]
    length = np.sqrt(dx * dx + dy * dy)
    side_x, side_y = -wall * dy / length, wall * dx / length
    if min(share, 1 - share) * length < _ON_LINE:
        share = 0.0 if share < 0.5 else 1.0
        side_x, side_y = index.sides[segment + int(share), 0], index.sides[segment + int(share), 1]
    on_x, on_y = vertices[segment, 0] + share * dx, vertices[segment, 1] + share * dy
    depth = distance if (x - on_x) * side_x + (y - on_y) * side_y > 0 else -distance
    at_tip = False
    for end in range(2):
        at_tip |= abs(index.tips[fault, end, 0] - on_x) + abs(index.tips[fault, end, 1] - on_y) < _ON_LINE
    return depth, at_tip, on_x + _CLEARANCE * side_x, on_y + _CLEARANCE * side_y

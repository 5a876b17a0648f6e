"""Meshing units in groups: those that touch share one plan triangulation, and so their surfaces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from graben.core.area import Area
from graben.modelling.successions.guides import lattice
from graben.modelling.successions.levels import Level, Memo, lowest_of
from graben.modelling.successions.reconnecting import named_after
from graben.modelling.successions.stack import Bounds
from graben.structure.meshing import horizon_meshes, lay_out, triangulate_plan
from graben.structure.solids import Solid, conform, solid_between
from graben_interfaces import FaultNetwork, Mesh, Sites, Triangulator

_TOUCHING = 0.5  # metres; meshes of their own could cross in less room than this
_ERODING = 10.0  # metres; enough for what a coarse lattice misses


@dataclass(frozen=True, eq=False)
class Group:
    """One piece of work. levels: from the bottom up. floors: by unit, the index of its floor, with its roof next.

    erosive: per level, whether it cuts down those below rather than rest on them.
    ceilings: surfaces without faults that cut off the whole group.
    """

    levels: tuple[Level, ...]
    erosive: tuple[bool, ...]
    ceilings: tuple[Level, ...]
    floors: dict[str, int]
    area: Area
    triangulator: Triangulator


def group_units(units: Sequence[Bounds], area: Area, triangulator: Triangulator) -> list[Group]:
    """`units` run from top to bottom."""
    members = [[unit] for unit in units[:1]]
    for upper, lower in pairwise(units):
        if not _touch(upper, lower, area):
            members.append([])
        members[-1].append(lower)
    return [_group(part[::-1], area, triangulator) for part in members]


def _touch(upper: Bounds, lower: Bounds, area: Area) -> bool:
    if upper.floor is lower.roof:
        return True
    if upper.log is None or lower.log is None or upper.erosion != lower.erosion:
        return False
    xy = np.vstack([lattice(area, 50), upper.floor.nodes, lower.roof.nodes])
    room = upper.floor.elevations(Sites.plain(xy)) - lower.roof.elevations(Sites.plain(xy))
    height = max(float(np.median(room)), 1.0)
    clear = upper.floor.clear_of_faults(xy, height) & lower.roof.clear_of_faults(xy, height)
    return bool((room[clear] < _TOUCHING).any())


def _group(units: Sequence[Bounds], area: Area, triangulator: Triangulator) -> Group:
    levels: list[Level] = []
    floors = {}
    for unit in units:
        levels += [unit.floor] * (not levels or levels[-1] is not unit.floor)
        floors[unit.name] = len(levels) - 1
        levels.append(unit.roof)
    cutting = {level for unit in units for level in unit.erosion}
    above = [level for level in units[-1].erosion if level in levels or _may_cut(level, units[-1].roof, area)]
    ceilings = tuple(level for level in above if not len(level.network))
    levels += [level for level in above if len(level.network) and level not in levels]
    # A surface hung from the one above gives way to it where the layer between them pinches out.
    erosive = [False, *(upper in cutting or lower.hung for lower, upper in pairwise(levels))]
    return Group(tuple(levels), tuple(erosive), ceilings, floors, area, triangulator)


def _may_cut(erosion: Level, roof: Level, area: Area) -> bool:
    """Whether an erosion surface comes near a roof. One that does not is left out, and forces no rebuild."""
    xy = np.vstack([lattice(area, 60), roof.nodes])
    lines = [line[np.isfinite(line[:, 2])] for fault in roof.network for line in (fault.hanging, fault.foot)]
    tops = np.vstack([np.c_[xy, roof.elevations(Sites.plain(xy))], *lines])
    data = erosion.anchor.fitted.data.samples
    under_data = tops[KDTree(tops[:, :2]).query(data.sites.xy)[1], 2]
    clearances = np.r_[
        lowest_of([erosion], tops[:, :2]) - tops[:, 2], data.values + erosion.rise(data.sites.xy) - under_data
    ]
    return bool(clearances.min() < _ERODING)


def mesh_group(group: Group) -> dict[str, tuple[Solid, Mesh]]:
    """Per unit its solid, and the fault faces of its floor."""
    networks: list[FaultNetwork] = []
    for below, level in zip((None, *group.levels), group.levels, strict=False):
        independent = below is not None and below.anchor is not level.anchor
        renamed = below is not None and networks[-1] is not below.network
        networks.append(named_after(level.network, networks[-1]) if independent or renamed else level.network)
    # Of a dense ground surface, the grid is enough; elsewhere a hole's collar is a node already.
    nodes = [
        level.nodes for level in (*group.levels, *group.ceilings) if level in group.levels or len(level.nodes) < 5000
    ]
    plan = triangulate_plan(group.area.polygon, group.area.cell, np.vstack(nodes), networks, group.triangulator)
    layouts, heights, memo = [lay_out(plan, index) for index in range(len(networks))], [], Memo(len(plan.xy))
    for level, layout in zip(group.levels, layouts, strict=True):
        memo.vertex = layout.plan_vertex[layout.on_horizon]
        heights.append(level.elevations(layout.horizon_sites, memo, signed=True))
    stack = conform(layouts, heights, group.erosive, lowest_of(group.ceilings, plan.xy) if group.ceilings else None)
    return {
        name: (solid_between(stack, floor), horizon_meshes(stack.layouts[floor], stack.z[floor])[1])
        for name, floor in group.floors.items()
    }

"""The walls on which each corner of a horizon's pieces lies."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry.polylines import cross
from graben.core.geometry.runs import expand
from graben.structure.faults.stacking import Columns, Stacking
from graben.structure.meshing.plan import FaultPaths, Plan
from graben_interfaces import FOOT, HANGING, Fault, Floats, Ints


@dataclass(frozen=True, eq=False)
class _Corners:
    """Corners of pieces; corner c belongs to piece c // 3."""

    vertex: Ints
    triangle: Ints
    level: Ints


def corner_walls(
    plan: Plan, paths: tuple[FaultPaths, ...], stacking: Stacking, columns: Columns, triangle: Ints, level: Ints
) -> tuple[Ints, Ints, Ints]:
    """Parallel lists of corner, fault and wall, for pieces given by their plan triangle and level."""
    on_line = np.zeros(len(plan.xy), bool)
    for path in paths:
        on_line[path.ring] = True
    vertices = plan.triangles[triangle]
    numbers = np.flatnonzero(on_line[vertices] | (columns.depth[triangle] > 0)[:, None])
    numbers = numbers[np.argsort(vertices.ravel()[numbers], kind="stable")]
    corners = _Corners(vertices.ravel()[numbers], triangle[numbers // 3], level[numbers // 3])
    stacked, slot = np.nonzero(columns.overlaps[corners.triangle] >= 0)
    stacked_fault = columns.overlaps[corners.triangle[stacked], slot]

    found: dict[int, tuple[Ints, Ints]] = {}
    for index, path in enumerate(paths):
        rows = np.union1d(_rows_at(corners, np.unique(path.ring)), stacked[stacked_fault == index])
        walls = _walls(plan, path, index, int(stacking.upper_walls[index]), columns, corners, rows)
        found[index] = rows, walls
    for index, (fault, path) in enumerate(zip(stacking.network, paths, strict=True)):
        _clear_ends(fault, path, corners, found, index)
    rows, walls = (np.concatenate([np.empty(0, np.int64), *(part[k] for part in found.values())]) for k in (0, 1))
    faults = np.repeat(np.arange(len(found)), [len(part[0]) for part in found.values()])
    return numbers[rows[walls != 0]], faults[walls != 0], walls[walls != 0]


def _rows_at(corners: _Corners, vertices: Ints) -> Ints:
    first, last = (np.searchsorted(corners.vertex, vertices, side) for side in ("left", "right"))
    run, place = expand(last - first)
    return first[run] + place


def _walls(
    plan: Plan, path: FaultPaths, index: int, upper: int, columns: Columns, corners: _Corners, rows: Ints
) -> Ints:
    vertex, triangle = corners.vertex[rows], corners.triangle[rows]
    on_hanging, on_foot = np.isin(vertex, path.hanging), np.isin(vertex, path.foot)
    own_line = np.where(on_hanging, HANGING, np.where(on_foot, FOOT, 0))

    # Outside the polygon, the hanging wall is whatever lies to the left of either line.
    walls = np.zeros(len(rows), np.int64)
    for line, chosen in ((path.foot, on_foot), (path.hanging, on_hanging)):
        centres = plan.xy[plan.triangles[triangle[chosen]]].mean(1)
        walls[chosen] = _side(plan.xy, line, vertex[chosen], centres)
    in_gap = (columns.gaps[triangle] == index).any(1)
    walls[in_gap] = own_line[in_gap]

    inside, slot = np.nonzero(columns.overlaps[triangle] == index)
    above = corners.level[rows[inside]] - (2 * slot + 1)
    wall = np.where(above == 0, own_line[inside], np.sign(above) * upper)
    # A sheet beyond the two that the fault joins runs on past the cut-off line, so it must agree with the outside.
    runs_on = (np.abs(above) > 1) & (own_line[inside] == wall) & (on_hanging != on_foot)[inside]
    walls[inside] = np.where(runs_on, -wall, wall)
    return walls


def _side(xy: Floats, path: Ints, vertices: Ints, targets: Floats) -> Ints:
    """HANGING for targets in the angle to the left of the path at the given vertices, else FOOT."""
    if len(path) < 2:
        return np.zeros(len(vertices), np.int64)
    order = np.argsort(path)
    place = order[np.searchsorted(path, vertices, sorter=order)]
    steps = np.diff(xy[path], axis=0)
    arriving, leaving = steps[np.maximum(place - 1, 0)], steps[np.minimum(place, len(steps) - 1)]
    toward = targets - xy[vertices]
    left_in, left_out = cross(arriving, toward) > 0, cross(leaving, toward) > 0
    return np.where(np.where(cross(arriving, leaving) > 0, left_in & left_out, left_in | left_out), HANGING, FOOT)


def _clear_ends(
    fault: Fault, path: FaultPaths, corners: _Corners, found: dict[int, tuple[Ints, Ints]], index: int
) -> None:
    """A tip has no walls, and a fault that stops on another has none beyond it."""
    rows, walls = found[index]
    for end, cap in zip(fault.ends, (path.start_cap, path.end_cap), strict=True):
        at_end = np.isin(corners.vertex[rows], cap)
        if end.kind == "tip":
            walls[at_end] = 0
        elif end.kind == "truncated":
            host_rows, host_walls = found[end.host]
            walls[at_end & np.isin(rows, host_rows[host_walls == -end.wall])] = 0

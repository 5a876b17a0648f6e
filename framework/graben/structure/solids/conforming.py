"""Making a stack of horizons fit together: no crossings, exact pinch-out lines, and one surface per fault."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from graben.core.geometry import TOLERANCE, polylines
from graben.core.geometry.runs import components, edge_keys
from graben.structure.meshing import Layout, fill_faces
from graben.structure.meshing.splitting import split_edges
from graben.structure.solids.pairing import pair_pieces, slivers_across_faults
from graben_interfaces import Floats, Ints

THINNEST = 1e-4
"""Metres. Anything thinner is no rock."""

_SPLITS = 4  # sheets over one plan edge can pinch out at different places, and each takes a round


@dataclass(frozen=True, eq=False)
class Stack:
    """Horizons from the bottom up on one plan, with an elevation for every vertex of each.

    ceiling: per plan vertex, the elevation above which nothing is left; None if there is none.
    """

    layouts: tuple[Layout, ...]
    z: tuple[Floats, ...]
    ceiling: Floats | None = None


def conform(
    layouts: Sequence[Layout],
    horizon_z: Sequence[Floats],
    erosive: Sequence[bool] | None = None,
    ceiling: Floats | None = None,
) -> Stack:
    """`horizon_z` is given at each layout's `horizon_sites`, and may cross.

    Where a horizon lies under the one below, it is raised onto it; an `erosive` one cuts down those below instead.
    The plan is split along the lines where that begins, so the layouts that come back are finer than those given.
    """
    heights = [np.zeros(len(layout.sites)) for layout in layouts]
    for z, layout, values in zip(heights, layouts, horizon_z, strict=True):
        z[layout.on_horizon] = values
    stack = Stack(tuple(layouts), tuple(heights), ceiling)
    for upper in range(1, len(layouts)):
        cuts = bool(erosive and erosive[upper])
        for floor in range(upper - 1, -1 if cuts else upper - 2, -1):
            stack = _uncrossed(_split_at_zero(stack, partial(_sheet_thickness, floor=floor)), floor, cuts)
    filled = (fill_faces(layout, z[layout.on_horizon]) for layout, z in zip(stack.layouts, stack.z, strict=True))
    stack = _with_shared_faces(replace(stack, z=tuple(filled)))
    if ceiling is None:
        return stack
    for index in range(len(layouts)):
        stack = _split_at_zero(stack, partial(_cover, index=index))
    return _with_shared_faces(_under_ceiling(stack), tie=False)


def _sheet_pairs(stack: Stack, floor: int) -> tuple[Ints, Ints, Ints]:
    """The plan triangles where a floor sheet lies under a roof sheet, and the corners of both."""
    lower, upper = stack.layouts[floor : floor + 2]
    below, above = (pair_pieces(lower, upper).ordered - (0, len(lower.pieces))).T
    sheets = (lower.face[below] < 0) & (upper.face[above] < 0)
    return lower.triangle[below[sheets]], lower.pieces[below[sheets]], upper.pieces[above[sheets]]


def _sheet_thickness(stack: Stack, floor: int) -> tuple[Ints, Floats]:
    triangle, below, above = _sheet_pairs(stack, floor)
    return triangle, stack.z[floor + 1][above] - stack.z[floor][below]


def _cover(stack: Stack, index: int) -> tuple[Ints, Floats]:
    assert stack.ceiling is not None
    layout = stack.layouts[index]
    return layout.triangle, (stack.ceiling[layout.plan_vertex] - stack.z[index])[layout.pieces]


def _split_at_zero(stack: Stack, difference: Callable[[Stack], tuple[Ints, Floats]]) -> Stack:
    """With vertices wherever a difference, given at the corners of plan triangles, changes sign along an edge."""
    for _ in range(_SPLITS):
        plan = stack.layouts[0].plan
        triangle, here = difference(stack)
        there = here[:, [1, 2, 0]]
        row, edge = np.nonzero((np.minimum(here, there) < -THINNEST) & (np.maximum(here, there) > THINNEST))
        tail, head = plan.triangles[triangle[row], edge], plan.triangles[triangle[row], (edge + 1) % 3]
        share = here[row, edge] / (here - there)[row, edge]
        clear = np.minimum(share, 1 - share) * polylines.norm(plan.xy[head] - plan.xy[tail]) > TOLERANCE
        keys, first = np.unique(edge_keys(tail, head)[clear], return_index=True)
        if not len(keys):
            break
        layouts, blends, on_plan = split_edges(
            stack.layouts, keys, np.where(tail < head, share, 1 - share)[clear][first]
        )
        z = tuple(blend(values) for blend, values in zip(blends, stack.z, strict=True))
        stack = Stack(tuple(layouts), z, None if stack.ceiling is None else on_plan(stack.ceiling))
    return stack


def _uncrossed(stack: Stack, floor: int, cuts: bool) -> Stack:
    triangle, below, above = _sheet_pairs(stack, floor)
    z = list(stack.z)
    lower, upper = z[floor : floor + 2] = z[floor].copy(), z[floor + 1].copy()
    thin = upper[above] - lower[below] < THINNEST
    thin[slivers_across_faults(*stack.layouts[floor : floor + 2])[triangle]] = False
    below, above = below[thin], above[thin]
    if cuts:
        lower[below] = np.inf
        np.minimum.at(lower, below, upper[above])
    else:
        upper[above] = -np.inf
        np.maximum.at(upper, above, lower[below])
    return replace(stack, z=tuple(z))


def _under_ceiling(stack: Stack) -> Stack:
    assert stack.ceiling is not None
    tops = (stack.ceiling[layout.plan_vertex] for layout in stack.layouts)
    return replace(stack, z=tuple(np.where(z > top - THINNEST, top, z) for z, top in zip(stack.z, tops, strict=True)))


def _with_shared_faces(stack: Stack, tie: bool = True) -> Stack:
    """Faces of one fault coincide where they overlap, give way to the sheets, and leave no prism upside down."""
    starts = np.cumsum([0, *(len(z) for z in stack.z)])
    z, on_horizon = np.concatenate(stack.z), np.concatenate([layout.on_horizon for layout in stack.layouts])
    pairs: dict[str, list[Ints]] = {kind: [np.empty((2, 0), np.int64)] for kind in ("prisms", "coincident", "ordered")}
    for floor, (lower, upper) in enumerate(zip(stack.layouts, stack.layouts[1:], strict=False)):
        corners = np.vstack([lower.pieces + starts[floor], upper.pieces + starts[floor + 1]])
        pairing = pair_pieces(lower, upper)
        exempt = slivers_across_faults(lower, upper)[np.r_[lower.triangle, upper.triangle]]
        for kind, found in pairs.items():
            pieces = getattr(pairing, kind)
            found.append(corners[pieces[~exempt[pieces[:, 0]]].T].reshape(2, -1))
    if tie:
        z = _tied(z, on_horizon, *np.hstack(pairs["coincident"]))
        below, above = np.hstack(pairs["prisms"] + pairs["ordered"])
        movable = ~on_horizon[below]
        _relax(z, below[movable], above[movable], lower=True)
    bottom, top = np.hstack(pairs["prisms"])
    _relax(z, bottom, top, lower=False)
    return replace(stack, z=tuple(np.split(z, starts[1:-1])))


def _tied(z: Floats, on_horizon: np.ndarray, one: Ints, other: Ints) -> Floats:
    """A cut-off vertex keeps its elevation and lends it to the faces that pass through it."""
    loose = ~(on_horizon[one] & on_horizon[other])
    group = components(len(z), one[loose], other[loose])
    weight = np.where(np.bincount(group, on_horizon)[group] > 0, on_horizon, True)
    return np.where(on_horizon, z, (np.bincount(group, z * weight) / np.bincount(group, weight))[group])


def _relax(z: Floats, below: Ints, above: Ints, lower: bool) -> None:
    """Move one side of each pair until none is upside down. Values only pass on, one way, so this ends."""
    while (crossed := z[below] > z[above]).any():
        if lower:
            np.minimum.at(z, below[crossed], z[above[crossed]])
        else:
            np.maximum.at(z, above[crossed], z[below[crossed]])

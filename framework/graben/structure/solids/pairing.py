"""Which pieces of a floor and a roof bound the same prism. This follows from the faults alone, not from heights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.core.geometry import polylines
from graben.structure.faults import given_name
from graben.structure.faults.heights import upper_wall
from graben.structure.meshing import Layout
from graben_interfaces import Bools, Ints


@dataclass(frozen=True, eq=False)
class Pairing:
    """Pairs of pieces over one plan triangle, (n, 2), numbered through the floor's and then the roof's.

    prisms: bottom and top. Under a thrust both belong to the floor, and over one both belong to the roof.
    coincident: a floor's and a roof's face of the same fault, with no rock between them.
    ordered: every floor piece with the lowest roof piece that lies above it.
    """

    prisms: Ints
    coincident: Ints
    ordered: Ints


def pair_pieces(floor: Layout, roof: Layout) -> Pairing:
    triangle, level = np.r_[floor.triangle, roof.triangle], np.r_[floor.level, roof.level]
    of_roof = np.arange(len(triangle)) >= len(floor.triangle)
    faults = [*floor.network, *roof.network]
    face = np.r_[floor.face, np.where(roof.face >= 0, roof.face + len(floor.network), -1)]
    name, family = (
        np.r_[np.unique(names, return_inverse=True)[1], -1][face]
        for names in ([fault.name for fault in faults], [given_name(fault) for fault in faults])
    )

    # Thrusts that fold both surfaces cut the column into storeys, each with its own floor and roof.
    folds = np.flatnonzero(level % 2)
    keys = triangle[folds] * len(faults) + name[folds]
    _, in_floor, in_roof = np.intersect1d(keys[~of_roof[folds]], keys[of_roof[folds]], return_indices=True)
    shared_folds = np.c_[folds[~of_roof[folds]][in_floor], folds[of_roof[folds]][in_roof]]
    divides = np.zeros(len(triangle), bool)
    divides[shared_folds] = True
    passed = np.cumsum(divides)
    storey = passed - passed[np.arange(len(triangle)) - level]

    kept = ~divides
    for own, other, start, step in ((floor, roof, 0, 1), (roof, floor, len(floor.triangle), -1)):
        lone = np.flatnonzero((own.level % 2 == 1) & ~divides[start : start + len(own.level)])
        overhang = start + lone[_reaches_past(own, other, lone, step)]
        kept[overhang] = kept[overhang + step] = False

    rest = np.flatnonzero(kept)
    rest = rest[np.lexsort((storey[rest], triangle[rest]))]
    pairs = rest.reshape(-1, 2)
    empty = (family[pairs[:, 0]] == family[pairs[:, 1]]) & (face[pairs[:, 0]] >= 0)
    empty &= of_roof[pairs[:, 0]] != of_roof[pairs[:, 1]]
    lower, upper = np.flatnonzero(~of_roof[rest]), np.flatnonzero(of_roof[rest])
    ordered = np.c_[rest[lower], rest[upper[np.searchsorted(upper, lower)]]]
    return Pairing(pairs[~empty], np.vstack([shared_folds, pairs[empty]]), ordered)


def _reaches_past(own: Layout, other: Layout, folds: Ints, step: int) -> Bools:
    """Whether the other surface lies on the wrong side of each thrust face: a roof under it, or a floor over it.

    That happens where their cut-off lines were drawn a little down-dip of each other, and encloses no rock.
    """
    traces = {fault.name: fault.trace for fault in other.network}
    wrong = np.zeros(len(folds), bool)
    for index in np.unique(own.face[folds]).tolist():
        fault, rows = own.network[index], own.face[folds] == index
        if fault.name in traces:
            centres = own.plan.xy[own.plan.triangles[own.triangle[folds[rows]]]].mean(1)
            same_way = np.sign(
                np.diff(fault.trace[[0, -1]], axis=0)[0] @ np.diff(traces[fault.name][[0, -1]], axis=0)[0]
            )
            wrong[rows] = (
                polylines.signed_distance(traces[fault.name], centres) * same_way * upper_wall(fault) * step < 0
            )
    return wrong


def slivers_across_faults(floor: Layout, roof: Layout) -> Bools:
    """Per plan triangle, whether it is a sliver between a fault's lines on the floor and on the roof.

    There the two surfaces belong to different blocks, so one being under the other says nothing about the unit.
    """
    plan = floor.plan
    on_line = np.zeros(len(plan.xy), bool)
    for path in (*floor.paths, *roof.paths):
        on_line[path.ring] = True
    narrow = np.asarray(on_line[plan.triangles].all(1))
    for layout in (floor, roof):
        narrow[layout.triangle[layout.face >= 0]] = False
    candidates = np.flatnonzero(narrow)
    centres = polylines.PointSet(plan.xy[plan.triangles[candidates]].mean(1))
    roof_paths = {fault.name: path for fault, path in zip(roof.network, roof.paths, strict=True)}
    between = np.zeros(len(plan.triangles), bool)
    for fault, path in zip(floor.network, floor.paths, strict=True):
        if fault.name in roof_paths and len(candidates):
            one, other = plan.xy[path.foot], plan.xy[roof_paths[fault.name].foot]
            back = other[::-1] if (one[-1] - one[0]) @ (other[-1] - other[0]) > 0 else other
            between[candidates[centres.winding(np.vstack([one, back]))[0]]] = True
    return between

"""Which pieces of a floor and a roof bound the same prism. This follows from the faults alone, not from heights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from graben.faults import given_name
from graben.meshing import Layout
from graben_interfaces import Ints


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

    rest = np.flatnonzero(~divides)
    rest = rest[np.lexsort((storey[rest], triangle[rest]))]
    pairs = rest.reshape(-1, 2)
    empty = (family[pairs[:, 0]] == family[pairs[:, 1]]) & (face[pairs[:, 0]] >= 0)
    empty &= of_roof[pairs[:, 0]] != of_roof[pairs[:, 1]]
    lower, upper = np.flatnonzero(~of_roof[rest]), np.flatnonzero(of_roof[rest])
    ordered = np.c_[rest[lower], rest[upper[np.searchsorted(upper, lower)]]]
    return Pairing(pairs[~empty], np.vstack([shared_folds, pairs[empty]]), ordered)

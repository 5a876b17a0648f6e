"""Where a cell lies within its body: how far from the base and the top, and what lies beyond them."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.plurigaussian.logs import AIR
from graben_builtins.voxels.cells import MAX_BODIES
from graben_interfaces import NO_CLASS, Codes, Ints

_BANDS = 5
_BAND_AT = np.array([0, 0, 1, 2, 2, 3, 3, 3, 3, 4])
"""By the distance in cells: 1, 2, up to 4, up to 8, and more."""

KINDS = 3
"""The wall below with its distance, the wall above with its distance, and the two distances together."""
POSITIONS = (MAX_BODIES + 2) * _BANDS
"""The numbers of each kind stay below this."""


def positions_in_body(bodies: Codes, body: int, beside: Codes | None = None) -> Ints:
    """Three numbers, (KINDS, columns, levels), for each cell of `body` in the columns `bodies`.

    Parameters
    ----------
    beside
        Per cell, another body that touches it from the side, or `NO_CLASS`. Such a cell counts as lying on that body,
        so what lines a body's base in the logs also lines its flanks.
    """
    positions = np.zeros((KINDS, *bodies.shape), np.int16)
    beside = np.full(bodies.shape, NO_CLASS, np.uint8) if beside is None else beside
    _find_positions(np.ascontiguousarray(bodies), body, beside, positions)
    return positions


def bodies_beside(bodies: Codes, body: int, rows: slice, adjacent: Ints) -> Codes:
    """`beside` for some rows of `bodies`, given the rows of the four columns that are `adjacent` to each."""
    beside = np.full(bodies[rows].shape, NO_CLASS, np.uint8)
    for others in adjacent[rows].T:
        neighbours = bodies[others]
        np.copyto(beside, neighbours, where=(neighbours != body) & (neighbours < AIR))
    return beside


@kernel()
def _find_positions(bodies: Codes, body: int, beside: Codes, positions: Ints) -> None:
    count, levels = bodies.shape
    for column in range(count):
        for kind in range(2):
            wall, distance = NO_CLASS, 0
            for step in range(levels):
                level = step if kind == 0 else levels - 1 - step
                if bodies[column, level] != body:
                    wall, distance = bodies[column, level], 0
                    continue
                distance = min(distance + 1, len(_BAND_AT) - 1)
                nearest, band = wall, _BANDS - 1 if wall == NO_CLASS else _BAND_AT[distance]
                if beside[column, level] != NO_CLASS and band > 0 and kind == 0:
                    nearest, band = beside[column, level], 0
                number = 0 if nearest == NO_CLASS else 1 if nearest == AIR else nearest + 2
                positions[kind, column, level] = number * _BANDS + band
                positions[2, column, level] += band * _BANDS**kind

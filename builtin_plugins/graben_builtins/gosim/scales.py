"""Moving a model between grids whose cells differ by powers of two."""

from __future__ import annotations

import numpy as np

from graben_builtins.jit import kernel
from graben_builtins.voxels.cells import BLANK, BODY
from graben_interfaces import Bools, Codes


def coarsen(model: Codes, scale: int) -> Codes:
    """Every `scale`-th cell, which keeps the shares of thin bodies; the nearest hard cell where there is one."""
    if scale == 1:
        return model
    coarse = model[::scale, ::scale, ::scale].copy()
    _keep_hard(model, scale, coarse, np.full(coarse.shape, 255, np.uint8))
    return coarse


@kernel()
def _keep_hard(model: Codes, scale: int, coarse: Codes, offset: Codes) -> None:
    for i in range(model.shape[0]):
        for j in range(model.shape[1]):
            for k in range(model.shape[2]):
                if model[i, j, k] > BODY:
                    a, b, c, away = i // scale, j // scale, k // scale, i % scale + j % scale + k % scale
                    if away < offset[a, b, c]:
                        coarse[a, b, c], offset[a, b, c] = model[i, j, k], away


def carry_down(before: Codes, after: Codes, fine: Codes, void: int, filler: int) -> Codes:
    """The start on the next finer grid, with the changes that the coarse grid made from `before` to `after`.

    Elsewhere the fine start stays, since it holds detail that the coarse grid never saw. It also stays where a change
    is only a speck or a thread, which is no more than the coarse grid's rounding.
    """
    changed = before != after
    beside = np.zeros(changed.shape, np.uint8)
    for axis in range(3):
        count, flags = np.moveaxis(beside, axis, 0), np.moveaxis(changed, axis, 0)
        count[1:] += flags[:-1]
        count[:-1] += flags[1:]
    model = fine.copy()
    _carry(after, changed & (beside >= 3), model, void, filler)
    return model


@kernel()
def _carry(after: Codes, carried: Bools, model: Codes, void: int, filler: int) -> None:
    for i in range(model.shape[0]):
        for j in range(model.shape[1]):
            for k in range(model.shape[2]):
                if model[i, j, k] == BLANK or (carried[i >> 1, j >> 1, k >> 1] and model[i, j, k] < void):
                    body = after[i >> 1, j >> 1, k >> 1] & BODY
                    model[i, j, k] = filler if body == void else body

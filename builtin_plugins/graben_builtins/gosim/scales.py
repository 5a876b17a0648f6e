"""Moving a model between grids whose cells differ by powers of two."""

from __future__ import annotations

import numpy as np

from graben_builtins.gosim.cells import BLANK, BODY
from graben_builtins.jit import kernel
from graben_interfaces import Codes


def coarsen(model: Codes, scale: int) -> Codes:
    """Every `scale`-th cell, which keeps the shares of thin bodies; the nearest hard cell where there is one."""
    return model if scale == 1 else _coarsen(model, scale)


@kernel()
def _coarsen(model: Codes, scale: int) -> Codes:
    coarse = model[::scale, ::scale, ::scale].copy()
    offset = np.full(coarse.shape, 255, np.uint8)
    for i in range(model.shape[0]):
        for j in range(model.shape[1]):
            for k in range(model.shape[2]):
                if model[i, j, k] > BODY:
                    a, b, c, away = i // scale, j // scale, k // scale, i % scale + j % scale + k % scale
                    if away < offset[a, b, c]:
                        coarse[a, b, c], offset[a, b, c] = model[i, j, k], away
    return coarse


@kernel()
def carry_down(before: Codes, after: Codes, fine: Codes, void: int, filler: int) -> Codes:
    """The start on the next finer grid, with the changes that the coarse grid made from `before` to `after`.

    Elsewhere the fine start stays, since it holds detail that the coarse grid never saw. It also stays where a change
    is only a speck or a thread, which is no more than the coarse grid's rounding.
    """
    model = fine.copy()
    changed = np.zeros((before.shape[0] + 2, before.shape[1] + 2, before.shape[2] + 2), np.uint8)
    for a in range(before.shape[0]):
        for b in range(before.shape[1]):
            for c in range(before.shape[2]):
                changed[a + 1, b + 1, c + 1] = before[a, b, c] != after[a, b, c]
    for i in range(fine.shape[0]):
        for j in range(fine.shape[1]):
            for k in range(fine.shape[2]):
                old, new = before[i >> 1, j >> 1, k >> 1] & BODY, after[i >> 1, j >> 1, k >> 1] & BODY
                if fine[i, j, k] == BLANK:
                    model[i, j, k] = filler if new == void else new
                elif fine[i, j, k] < void and new != old:
                    a, b, c = i // 2 + 1, j // 2 + 1, k // 2 + 1
                    beside = changed[a - 1, b, c] + changed[a + 1, b, c] + changed[a, b - 1, c] + changed[a, b + 1, c]
                    if beside + changed[a, b, c - 1] + changed[a, b, c + 1] >= 3:
                        model[i, j, k] = new
    return model
